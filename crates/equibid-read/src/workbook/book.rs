//! A workbook in any format, as named sheets of cells.

use super::{
    archive::Archive,
    damage::guarded,
    excel::{Excel, Put},
    ods,
};
use crate::{
    error::{FormatError, Result},
    naming::position,
    number::Decimal,
    sheet::{Cell, CellBudget, Sheet, SheetRow},
    source::Columns,
    text::Bytes,
    value::Value,
    words::trim,
};

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

#[derive(Default)]
pub struct Workbook {
    document: ods::Document,
    /// Gives the cells of an Excel file as they are needed. Any other document holds its own.
    excel: Option<Excel>,
    budget: CellBudget,
    /// The sheets that have been read whole.
    read: Vec<String>,
}

impl Workbook {
    /// The workbook that these bytes are, if they are one.
    pub fn of(bytes: &Bytes) -> Result<Option<Self>> {
        let start = bytes.start(ZIP.len() as u64)?;
        if start != ZIP && start != COMPOUND_FILE {
            return Ok(None);
        }
        let mut book = Self::default();
        book.excel = guarded(|| {
            if start == COMPOUND_FILE {
                return Excel::xls(bytes).map(Some);
            }
            match Archive::new(bytes)? {
                archive if archive.has("workbook.xml") => Excel::zipped(archive, true).map(Some),
                archive if archive.has("workbook.bin") => Excel::zipped(archive, false).map(Some),
                archive if archive.has("content.xml") => {
                    book.document = ods::read(archive, &mut book.budget)?;
                    Ok(None)
                }
                _ => Err(FormatError::OtherArchive.into()),
            }
        })?;
        book.document = book.excel.as_ref().map_or(book.document, Excel::outline);
        Ok(Some(book))
    }

    /// A workbook of sheets that a program has handed over.
    pub fn of_sheets(sheets: Vec<(String, Columns)>) -> Self {
        let sheets = sheets.into_iter().map(|(name, own)| Sheet::of_columns(&name, own)).collect();
        Self { document: ods::Document { sheets, ..Default::default() }, ..Self::default() }
    }

    /// The names of the sheets that hold cells.
    pub fn names(&self) -> Vec<String> {
        self.document.sheets.iter().map(|sheet| sheet.name().into()).collect()
    }

    pub fn is_hidden(&self, name: &str) -> bool {
        self.document.hidden.iter().any(|hidden| hidden == name)
    }

    /// The names of the sheets that have not been read whole.
    pub fn unread_names(&self) -> Vec<String> {
        self.names().into_iter().filter(|name| !self.read.contains(name)).collect()
    }

    /// The sheet's own spelling of a name, which may differ in letter case and spaces.
    pub fn find(&self, name: &str) -> Option<String> {
        let names = self.names();
        let like = || names.iter().find(|sheet| trim(sheet).to_lowercase() == name.to_lowercase());
        names.iter().find(|sheet| *sheet == name).or_else(like).cloned()
    }

    /// The sheets of a table that goes on past Excel's last row: `name`, "`name` 2" and so on.
    pub fn pages(&self, name: &str) -> Vec<String> {
        let page = |page| if page == 1 { name.into() } else { format!("{name} {page}") };
        (1..).map_while(|number| self.find(&page(number))).collect()
    }

    fn each_cell(excel: &mut Option<Excel>, held: &Sheet, put: Put) -> Result<()> {
        if let Some(excel) = excel {
            return guarded(|| excel.each_cell(held.name(), put));
        }
        for (at, cell) in held.cells() {
            if !put(at, cell.value.clone())? {
                break;
            }
        }
        Ok(())
    }

    pub fn sheet(&mut self, name: &str) -> Result<Option<Sheet>> {
        let Some(name) = self.find(name) else { return Ok(None) };
        let Self { document, excel, budget, read } = self;
        let (held, mut sheet) = (document.sheet(&name), Sheet::named(&name));
        sheet.metadata = match excel {
            Some(excel) => guarded(|| excel.metadata(&name, budget))?,
            None => held.metadata.clone(),
        };
        // Of two cells in one place, the first counts.
        for at in std::mem::take(&mut sheet.metadata.uncomputed) {
            sheet.put(at, Value::uncomputed(), budget)?;
        }
        Self::each_cell(excel, held, &mut |at, value| sheet.put(at, value, budget).map(|()| true))?;
        read.push(name);
        sheet.finish(budget).map(Some)
    }

    /// A look at a sheet: at least its first `rows` rows that are not blank.
    pub fn top_of(&mut self, name: &str, rows: usize) -> Result<Option<Sheet>> {
        let Some(name) = self.find(name) else { return Ok(None) };
        let mut sheet = Sheet::named(&name);
        let mut budget = CellBudget::default();
        Self::each_cell(&mut self.excel, self.document.sheet(&name), &mut |at, value| {
            sheet.put(at, value, &mut budget).map(|()| sheet.rows.len() <= rows)
        })?;
        sheet.finish(&mut budget).map(Some)
    }

    /// Gives `visit` each row of one of the sheets, and keeps none. `visit` pays for what it keeps.
    pub fn each_row(
        &mut self,
        name: &str,
        mut visit: impl FnMut(&SheetRow, &mut CellBudget) -> Result<()>,
    ) -> Result<()> {
        let Self { document, excel, budget, read } = self;
        read.push(name.into());
        let mut row = SheetRow::default();
        Self::each_cell(excel, document.sheet(name), &mut |(index, column), value| {
            if index != row.index && !row.cells.is_empty() {
                visit(&row, budget)?;
                row.cells.clear();
            }
            row.index = index;
            let is_next = row.cells.last().is_none_or(|last| last.column < column);
            row.cells.extend(is_next.then(|| Cell::new(column, value)));
            Ok(true)
        })?;
        if row.cells.is_empty() { Ok(()) } else { visit(&row, budget) }
    }

    /// The number that a defined name stands for, if that is a constant or one cell. `in_hand` is a
    /// sheet whose cell it may take.
    pub fn named_number(&mut self, name: &str, in_hand: &Sheet) -> Option<f64> {
        let names = &self.document.names;
        let (_, formula) = names.iter().find(|(defined, _)| defined.eq_ignore_ascii_case(name))?;
        let formula = formula.trim_start_matches('=').replace(['$', '\''], "");
        if let Ok(number) = formula.parse() {
            return Some(number);
        }
        let (sheet, cell) = formula.split(':').next()?.rsplit_once(['!', '.'])?;
        let at = position(cell)?;
        if sheet == in_hand.name() {
            return in_hand.take(at)?.number(Decimal::default()).ok();
        }
        self.top_of(sheet, at.0 as usize + 1).ok()??.get(at)?.number(Decimal::default()).ok()
    }
}

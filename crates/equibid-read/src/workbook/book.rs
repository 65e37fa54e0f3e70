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
    sheet::{Cell, CellBudget, Row, Sheet},
    source::Columns,
    text::Bytes,
    value::Value,
    words::trim,
};

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

enum Content {
    Excel(Box<Excel>),
    Ods(ods::Document),
}

pub struct Workbook {
    content: Content,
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
        let mut budget = CellBudget::default();
        let content = guarded(|| {
            let excel = if start == COMPOUND_FILE {
                Excel::xls(bytes)
            } else {
                match Archive::new(bytes)? {
                    archive if archive.has("workbook.xml") => Excel::xlsx(archive),
                    archive if archive.has("workbook.bin") => Excel::xlsb(archive),
                    archive if archive.has("content.xml") => {
                        return ods::read(archive, &mut budget).map(Content::Ods);
                    }
                    _ => Err(FormatError::OtherArchive.into()),
                }
            };
            Ok(Content::Excel(Box::new(excel?)))
        })?;
        Ok(Some(Self { content, budget, read: Vec::new() }))
    }

    /// A workbook of sheets that a program has handed over.
    pub fn of_sheets(sheets: Vec<(String, Columns)>) -> Self {
        let sheets = sheets.into_iter().map(|(name, own)| Sheet::of_columns(&name, own)).collect();
        let document = ods::Document { sheets, ..Default::default() };
        Self { content: Content::Ods(document), budget: CellBudget::default(), read: Vec::new() }
    }

    /// The names of the sheets that hold cells.
    pub fn names(&self) -> Vec<String> {
        match &self.content {
            Content::Excel(excel) => excel.names(),
            Content::Ods(document) => {
                document.sheets.iter().map(|sheet| sheet.name().into()).collect()
            }
        }
    }

    pub fn is_hidden(&self, name: &str) -> bool {
        match &self.content {
            Content::Excel(excel) => excel.is_hidden(name),
            Content::Ods(document) => document.hidden.iter().any(|hidden| hidden == name),
        }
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

    fn each_cell(content: &mut Content, name: &str, put: Put) -> Result<()> {
        match content {
            Content::Excel(excel) => guarded(|| excel.each_cell(name, put)),
            Content::Ods(document) => {
                for (at, cell) in document.sheet(name).into_iter().flat_map(Sheet::cells) {
                    if !put(at, cell.value.clone())? {
                        break;
                    }
                }
                Ok(())
            }
        }
    }

    pub fn sheet(&mut self, name: &str) -> Result<Option<Sheet>> {
        let Some(name) = self.find(name) else { return Ok(None) };
        let Self { content, budget, read } = self;
        let mut sheet = Sheet::named(&name);
        sheet.metadata = match content {
            Content::Excel(excel) => guarded(|| excel.metadata(&name, budget))?,
            Content::Ods(document) => {
                document.sheet(&name).map(|sheet| sheet.metadata.clone()).unwrap_or_default()
            }
        };
        // Of two cells in one place, the first counts.
        for at in std::mem::take(&mut sheet.metadata.uncomputed) {
            sheet.put(at, Value::uncomputed(), budget)?;
        }
        Self::each_cell(content, &name, &mut |at, value| {
            sheet.put(at, value, budget).map(|()| true)
        })?;
        read.push(name);
        sheet.finish(budget).map(Some)
    }

    /// A look at a sheet: at least its first `rows` rows that are not blank.
    pub fn top_of(&mut self, name: &str, rows: usize) -> Result<Option<Sheet>> {
        let Some(name) = self.find(name) else { return Ok(None) };
        let mut sheet = Sheet::named(&name);
        let mut budget = CellBudget::default();
        Self::each_cell(&mut self.content, &name, &mut |at, value| {
            sheet.put(at, value, &mut budget).map(|()| sheet.rows.len() <= rows)
        })?;
        sheet.finish(&mut budget).map(Some)
    }

    /// Gives `visit` each row of a sheet, and keeps none. `visit` pays for what it keeps.
    pub fn each_row(
        &mut self,
        name: &str,
        mut visit: impl FnMut(&Row, &mut CellBudget) -> Result<()>,
    ) -> Result<()> {
        let Self { content, budget, read } = self;
        read.push(name.into());
        let mut row = Row::default();
        Self::each_cell(content, name, &mut |(index, column), value| {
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
        let names = match &self.content {
            Content::Excel(excel) => excel.defined_names(),
            Content::Ods(document) => &document.names,
        };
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

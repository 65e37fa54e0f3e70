//! A table of cases: a header and the rows below it, in a sheet or in a text file.

use std::borrow::Cow;

use equibid_market::Mechanism;

use super::{
    header::Header,
    header_rows::{ABOVE_HEADER, HeaderRows},
    own_columns::OwnColumns,
    rows::{is_units, units_warning},
};
use crate::{
    delimited::Delimited,
    error::{Result, TableError},
    key::CaseKey,
    labels::{heads_case_names, heads_index},
    naming::Naming,
    number::Decimal,
    sheet::{Cell, Rows, Sheet, SheetRow},
    unread::{self, Unread, counts_rows},
    value::Value,
};

enum Storage {
    Sheet(Sheet),
    /// It is read again for each pass, so that its size does not matter.
    Text(Delimited),
}

pub struct CaseTable {
    content: Storage,
    pub header: Header,
    /// The row below the header that holds its units, if there is one.
    units: Option<u32>,
    pub decimal: Decimal,

    notes: Vec<String>,
}

fn header_rows(rows: Rows) -> Option<HeaderRows> {
    HeaderRows::find(rows.map_while(Result::ok))
}

/// How many known headers the best row, or column, of some rows has.
pub fn header_score(rows: Rows) -> usize {
    header_rows(rows).map_or(0, |found| found.score.max(found.score_down))
}

/// Whether a sheet has headers of firms and of scenarios, across or down.
pub fn holds_cases(sheet: Sheet) -> bool {
    let sheet = upright(sheet);
    // A column of headers with only words beside it is a glossary.
    if sheet.naming.transposed && sheet.cells().all(|(_, cell)| cell.value.is_words()) {
        return false;
    }
    header_rows(sheet.all_rows()).is_some_and(|found| {
        found.keys().any(CaseKey::makes_a_firm) && found.keys().any(CaseKey::is_of_scenario)
    })
}

/// The sheet, transposed if its headers run down a column.
pub fn upright(sheet: Sheet) -> Sheet {
    let runs_down = header_rows(sheet.all_rows()).is_some_and(|found| found.runs_down());
    if runs_down { sheet.transposed() } else { sheet }
}

impl CaseTable {
    pub fn of_sheet(sheet: Sheet) -> Result<Self> {
        let sheet = upright(sheet);
        let header = Header::of_sheet(&sheet)?;
        let notes = Vec::from_iter(unread::hidden(&sheet));
        Self::new(Storage::Sheet(sheet), header, Decimal::default(), notes)
    }

    pub fn of_text(file: Delimited) -> Result<Self> {
        let Some(found) = header_rows(file.rows()?).filter(|row| row.score.max(row.score_down) > 1)
        else {
            file.rows()?.take(ABOVE_HEADER).try_for_each(|row| row.map(drop))?;
            return Err(TableError::NoHeader.into());
        };
        let notes = Vec::from_iter(file.text.warning());
        let decimal = Decimal::of_delimiter(file.delimiter);
        if found.runs_down() {
            let Self { content, header, .. } = Self::of_sheet(Sheet::of_rows(file.rows()?)?)?;
            return Self::new(content, header, decimal, notes);
        }
        let header = Header::new(&found, &Naming::default(), &[])?;
        Self::new(Storage::Text(file), header, decimal, notes)
    }

    /// Finds the row of units, and learns the decimal mark.
    fn new(
        content: Storage,
        header: Header,
        mut decimal: Decimal,
        notes: Vec<String>,
    ) -> Result<Self> {
        let mut table = Self { content, header, units: None, decimal, notes };
        let mut units = None;
        for (position, row) in table.rows_where(Self::is_body)?.enumerate() {
            let row = row?;
            let numeric = table.keyed(&row).filter(|(key, ..)| key.is_numeric());
            if position == 0 && table.is_units(&row) {
                units = Some(row.index);
            }
            numeric.for_each(|(.., cell)| cell.value.show_decimal_mark(&mut decimal));
        }
        table.notes.extend(units.map(|row| units_warning(&table.header.naming, row)));
        Ok(Self { units, decimal, ..table })
    }

    fn is_units(&self, row: &SheetRow) -> bool {
        let mechanism =
            self.header.column(CaseKey::Mechanism).and_then(|column| row.get(column)?.label());
        let cells = self.keyed(row).map(|(key, _, cell)| (key.numbers(), &cell.value));
        is_units(cells, self.decimal)
            && mechanism.is_none_or(|text| text.parse::<Mechanism>().is_err())
    }

    fn rows(&self) -> Result<Rows<'_>> {
        match &self.content {
            Storage::Sheet(sheet) => Ok(sheet.all_rows()),
            Storage::Text(file) => {
                Ok(Box::new(file.rows()?.map(|row| row as Result<Cow<SheetRow>>)))
            }
        }
    }

    fn is_body(&self, row: &SheetRow) -> bool {
        row.index > self.header.rows.1 && Some(row.index) != self.units
    }

    /// The rows that are `wanted`, and any error.
    fn rows_where(&self, wanted: fn(&Self, &SheetRow) -> bool) -> Result<Rows<'_>> {
        let is_kept =
            move |row: &Result<Cow<SheetRow>>| row.as_ref().map_or(true, |row| wanted(self, row));
        Ok(Box::new(self.rows()?.filter(is_kept)))
    }

    /// The cells of a row that have a key and hold something, with that key and its number.
    pub fn keyed<'a>(&self, row: &'a SheetRow) -> impl Iterator<Item = (CaseKey, usize, &'a Cell)> {
        let filled = row.cells.iter().filter(|cell| !cell.value.is_missing());
        filled.filter_map(|cell| {
            self.header.keys.get(&cell.column).map(|&(key, number)| (key, number, cell))
        })
    }

    /// A row with a name and nothing else is a heading or a footnote.
    fn is_record(&self, row: &SheetRow) -> bool {
        self.is_body(row) && self.keyed(row).any(|(key, ..)| key != CaseKey::Name)
    }

    /// The rows that each state a case.
    pub fn records(&self) -> Result<Rows<'_>> {
        self.rows_where(Self::is_record)
    }

    /// What shows that a text file's cells have slipped out of their columns.
    pub fn misalignment(&self, row: &SheetRow) -> Option<TableError> {
        let (Storage::Text(file), Some(width)) = (&self.content, self.header.width) else {
            return None;
        };
        let swallows_rows = |cell: &Cell| match &cell.value {
            Value::Text(text) if text.contains(['\n', '\r']) => {
                text.bytes().filter(|&byte| byte == file.delimiter).count() + 1
                    >= self.header.keys.len()
            }
            _ => false,
        };
        if row.cells.last().is_some_and(|cell| cell.column >= width) {
            Some(TableError::LongLine { width, delimiter: file.delimiter.into() })
        } else {
            row.cells.iter().any(swallows_rows).then_some(TableError::RunawayQuote)
        }
    }

    /// The column that may be an index: the first, if it has no key and no telling header.
    fn index_column(&self, first: &SheetRow) -> Option<u32> {
        let column = first.cells.first()?.column;
        let is_leading = self.header.keys.keys().all(|&keyed| column < keyed);
        let headed = self.header.unread.iter().find(|(unread, _)| *unread == column);
        let is_plain = headed.is_none_or(|(_, text)| heads_index(text));
        (is_leading && is_plain).then_some(column)
    }

    /// Whether a cell of the `position`th record says nothing but which record that is.
    fn is_index(&self, row: &SheetRow, column: u32, position: usize) -> bool {
        let name = self.header.column(CaseKey::Name).and_then(|column| row.get(column));
        // "parameter, value" heads a table that runs down.
        let is_heading = |text: String| text.eq_ignore_ascii_case("value");
        row.get(column).is_some_and(|cell| {
            counts_rows(cell, position)
                || Some(cell) == name
                || cell.label().is_some_and(is_heading)
        })
    }

    /// If no column is headed `name`, takes the names from one such as `Case`, or from an index that
    /// has words or dates. Returns whether it did. Numbers alone are names only if `numbers_name`.
    pub fn name_by_labels(&mut self, numbers_name: bool) -> Result<bool> {
        if self.header.column(CaseKey::Name).is_some() {
            return Ok(false);
        }
        let headed = self.header.unread.iter().filter(|(_, text)| heads_case_names(text));
        let mut columns: Vec<_> = headed.map(|&(column, _)| (column, numbers_name)).collect();
        let first = self.records()?.next().transpose()?;
        columns.extend(first.and_then(|row| self.index_column(&row)).map(|column| (column, false)));
        // Words are preferred, since a column of numbers may stand beside them.
        let in_turn = columns.iter().map(|&(column, _)| (column, false));
        for (column, takes_numbers) in in_turn.chain(columns.iter().copied().filter(|own| own.1)) {
            let is_name = |(position, row): (usize, Cow<SheetRow>)| {
                let cell = row.get(column).filter(|cell| !cell.is_missing());
                let is_label = cell.is_some_and(|cell| {
                    takes_numbers || cell.is_words() || matches!(cell, Value::Date(_))
                });
                is_label && !self.is_index(&row, column, position)
            };
            if self.records()?.map_while(Result::ok).enumerate().any(is_name) {
                self.header.add(column, CaseKey::Name, None)?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The column that says nothing but which record each is, if there is one.
    pub fn index(&self) -> Result<Option<u32>> {
        let first = self.records()?.next().transpose()?;
        let Some(column) = first.and_then(|row| self.index_column(&row)) else { return Ok(None) };
        let mut records = self.records()?.map_while(Result::ok).enumerate();
        Ok(records.all(|(position, row)| self.is_index(&row, column, position)).then_some(column))
    }

    /// Lets `read` take what it uses of each record, and returns the warnings about the table. The
    /// columns that are `expected` need no word, and nor do the headers of the user's `own`.
    pub fn read_rows(
        &self,
        (expected, own): (&[u32], &OwnColumns),
        mut read: impl FnMut(&SheetRow),
    ) -> Result<Vec<String>> {
        let Header { naming, rows: (top, bottom), keys, .. } = &self.header;
        let mut unread = Unread::new(naming);
        let index = self.index()?;
        let mut records = 0;
        for row in self.rows()? {
            let row = row?;
            if self.is_record(&row) {
                read(&row);
                records += 1;
            } else if row.index < *top || Some(row.index) == self.units {
                row.take_where(|cell| cell.value.is_words());
            } else if row.index <= *bottom {
                let is_second = |cell: &Cell| row.index != self.header.row && cell.value.is_words();
                row.take_where(|cell| {
                    keys.contains_key(&cell.column) || is_second(cell) || own.has(cell.column)
                });
            }
            row.take_where(|cell| {
                row.index >= *top && expected.binary_search(&cell.column).is_ok()
            });
            unread.add(&row);
        }
        if let Some(column) = index {
            let is_headed = self.header.unread.iter().any(|(unread, _)| *unread == column);
            unread.forget(column, records + usize::from(is_headed));
        }
        Ok(self.notes.iter().cloned().chain(unread.warning()).collect())
    }
}

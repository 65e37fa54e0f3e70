//! Cells, stored sparsely so that one stray cell far away costs nothing.

use std::borrow::Cow;

use super::{
    limits,
    number::{self, Decimal},
    words::trim,
};

/// LibreOffice's largest sheets end here.
const LAST_ROW: u32 = 1 << 24;

/// What a cell that is not blank holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A number.
    Number(f64),
    /// Never empty, and without spaces at either end.
    Text(Box<str>),
    /// A value that can be no input, described to follow "is": "the error #N/A", "a date".
    Unusable(Box<str>),
}

impl Value {
    /// A text cell, or nothing if the text is blank.
    pub fn text(text: &str) -> Option<Self> {
        Some(trim(text)).filter(|text| !text.is_empty()).map(|text| Self::Text(text.into()))
    }

    pub(crate) fn uncomputed() -> Self {
        Self::Unusable("a formula with no stored value (open the file in a spreadsheet program, recalculate and save it)".into())
    }

    /// Lets a cell of a column of numbers show the file's decimal mark.
    pub(crate) fn teach(&self, decimal: &mut Decimal) {
        if let Self::Text(text) = self {
            decimal.observe(text);
        }
    }

    /// The number, or what is wrong, as the rest of a sentence.
    pub(crate) fn number(&self, decimal: Decimal) -> Result<f64, String> {
        match self {
            Self::Number(number) => Ok(*number),
            Self::Text(text) => number::parse(text, decimal),
            Self::Unusable(what) => Err(format!("is {what}, not a number")),
        }
    }

    /// The cell as a name.
    pub fn label(&self) -> Option<String> {
        match self {
            Self::Number(number) => Some(number.to_string()),
            Self::Text(text) => Some(text.to_string()),
            Self::Unusable(_) => None,
        }
    }
}

/// The cells of one row that are not blank, from left to right.
#[derive(Clone, Debug, Default)]
pub struct Row {
    /// Counted from 0.
    pub index: u32,
    pub cells: Vec<(u32, Value)>,
    /// How many cells it has with the blank ones, where the format counts them.
    pub width: Option<u32>,
}

impl From<Row> for Cow<'_, Row> {
    fn from(row: Row) -> Self {
        Cow::Owned(row)
    }
}

impl Row {
    pub fn get(&self, column: u32) -> Option<&Value> {
        self.cells.binary_search_by_key(&column, |cell| cell.0).ok().map(|at| &self.cells[at].1)
    }
}

/// The rows of a sheet that are not blank, from the top down.
#[derive(Debug, Default)]
pub struct Sheet {
    pub name: String,
    pub rows: Vec<Row>,
}

/// The memory left for the cells of one workbook.
pub struct Budget(usize);

impl Default for Budget {
    fn default() -> Self {
        Self(limits::CELL_BYTES)
    }
}

impl Budget {
    pub fn spend(&mut self, value: &Value) -> Result<(), String> {
        let text = match value {
            Value::Number(_) => 0,
            Value::Text(text) | Value::Unusable(text) => text.len() + 32,
        };
        let left = self.0.checked_sub(size_of::<(u32, Value)>() + text);
        self.0 = left.ok_or_else(|| {
            limits::exceeded("the content of its cells", limits::CELL_BYTES as u64)
        })?;
        Ok(())
    }
}

impl Sheet {
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), rows: Vec::new() }
    }

    /// A sheet with no name, from its columns.
    pub fn of_columns(columns: Vec<Vec<Option<Value>>>) -> Self {
        let height = columns.iter().map(Vec::len).max().unwrap_or(0) as u32;
        let mut rows: Vec<_> = (0..height).map(|index| Row { index, ..Row::default() }).collect();
        for (cells, column) in columns.into_iter().zip(0..) {
            for (row, cell) in rows.iter_mut().zip(cells) {
                row.cells.extend(cell.map(|value| (column, value)));
            }
        }
        rows.retain(|row| !row.cells.is_empty());
        Self { name: String::new(), rows }
    }

    /// Adds a cell. Files list them in order, but nothing makes them, so [`Sheet::sorted`] follows.
    pub fn put(
        &mut self,
        (row, column): (u32, u32),
        value: Value,
        budget: &mut Budget,
    ) -> Result<(), String> {
        budget.spend(&value)?;
        if row > LAST_ROW {
            return Err(format!(
                "sheet {} has a cell beyond the last row that a spreadsheet can have",
                self.name
            ));
        }
        match self.rows.last_mut() {
            Some(last) if last.index == row => last.cells.push((column, value)),
            last => {
                last.into_iter().for_each(|last| last.cells.shrink_to_fit());
                // A row's own memory is about that of a short text.
                budget.spend(&Value::uncomputed())?;
                self.rows.push(Row { index: row, cells: vec![(column, value)], width: None });
            }
        }
        Ok(())
    }

    pub fn sorted(mut self) -> Self {
        self.rows.sort_by_key(|row| row.index);
        self.rows.dedup_by(|next, kept| {
            let same = next.index == kept.index;
            if same {
                kept.cells.append(&mut next.cells);
            }
            same
        });
        self.rows.iter_mut().for_each(|row| row.cells.sort_by_key(|cell| cell.0));
        self
    }

    pub fn row(&self, row: u32) -> Option<&Row> {
        self.rows.binary_search_by_key(&row, |row| row.index).ok().map(|at| &self.rows[at])
    }

    pub fn get(&self, (row, column): (u32, u32)) -> Option<&Value> {
        self.row(row)?.get(column)
    }
}

/// `E18`, for a row and a column counted from 0.
pub fn address((row, column): (u32, u32)) -> String {
    let mut letters = Vec::new();
    let mut rest = u64::from(column) + 1;
    while rest > 0 {
        letters.push(char::from(b'A' + ((rest - 1) % 26) as u8));
        rest = (rest - 1) / 26;
    }
    letters.iter().rev().collect::<String>() + &(u64::from(row) + 1).to_string()
}

/// The rows of a table that are not blank.
pub type Rows<'a> = Box<dyn Iterator<Item = Result<Cow<'a, Row>, String>> + Send + 'a>;

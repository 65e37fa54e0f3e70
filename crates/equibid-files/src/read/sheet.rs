//! Cells, stored sparsely so that one stray cell far away costs nothing.

use super::number::{self, Decimal};

/// What a cell that is not blank holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    /// Never empty, and without spaces at either end.
    Text(Box<str>),
    /// A value that can be no input, described to follow "is": "the error #N/A", "a date".
    Unusable(Box<str>),
}

/// Trims white space, and the invisible characters that come with pasted text.
pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
    })
}

/// The start of a user's text, to quote in a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

impl Value {
    /// A text cell, or nothing if the text is blank.
    pub fn text(text: &str) -> Option<Self> {
        Some(trim(text)).filter(|text| !text.is_empty()).map(|text| Self::Text(text.into()))
    }

    /// The number, or what is wrong, as the rest of a sentence.
    pub fn number(&self, decimal: Decimal) -> Result<f64, String> {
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

impl Sheet {
    /// Adds a cell. Files list them in order, but nothing makes them.
    pub fn put(&mut self, (row, column): (u32, u32), value: Value) {
        if let Some(last) = self.rows.last_mut().filter(|last| last.index < row) {
            last.cells.shrink_to_fit();
        }
        let at = match self.rows.last() {
            Some(last) if last.index == row => self.rows.len() - 1,
            _ => self.rows.binary_search_by_key(&row, |row| row.index).unwrap_or_else(|at| {
                self.rows.insert(at, Row { index: row, cells: Vec::new() });
                at
            }),
        };
        let cells = &mut self.rows[at].cells;
        match cells.binary_search_by_key(&column, |cell| cell.0) {
            Ok(at) => cells[at].1 = value,
            Err(at) => cells.insert(at, (column, value)),
        }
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

//! What the header of a list says.

use std::ops::Range;

use crate::table::synonyms::Synonyms;

/// A column that is read.
pub struct ListColumn {
    /// Our name for what it holds, whatever heads it.
    pub name: &'static str,
    /// Counted from 0.
    pub index: u32,
    /// The values of a column of numbers. Nothing for one of labels.
    pub range: Option<equibid_market::Range>,
}

/// Arithmetic on a row's numbers.
pub trait Arithmetic: Send + Sync {
    /// Its value, given one for each of its columns.
    fn value(&self, operands: &[f64]) -> f64;
    /// Whether it holds a number of its own.
    fn has_constant(&self) -> bool;
}

/// What the user says that a field is.
pub struct GivenField {
    /// The user's words.
    pub text: String,
    /// The columns that they name. There are none if the table has no such field.
    pub columns: Vec<u32>,
    /// Nothing if the field is just one column, or none.
    pub formula: Option<Box<dyn Arithmetic>>,
}

/// What the header of a list says.
#[derive(Default)]
pub struct ListHeader {
    /// The word for what a row is.
    pub item: &'static str,
    /// The columns that it may have, if they go by many names.
    pub known: &'static [Synonyms],
    pub read: Vec<ListColumn>,
    /// The row that names them.
    pub row: u32,
    /// All the rows of the header.
    pub rows: Range<u32>,
    /// Whether one label makes a row an item, as a name does for a firm with plants. Otherwise such
    /// a row is a heading or a footnote.
    pub label_suffices: bool,
    /// What the user says of some fields. Each header in a formula has a place in `read`, under the
    /// name of that field.
    pub given: Vec<(&'static str, GivenField)>,
}

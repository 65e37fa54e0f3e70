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

/// Whether a row is kept, given the number of a cell or a formula, and the cell's text.
pub type Test = Box<dyn Fn(Option<f64>, &str) -> bool + Send + Sync>;

/// What must hold for a row to be kept.
pub struct Condition {
    /// The user's words.
    pub text: String,
    /// What is tested. It has a column.
    pub left: GivenField,
    /// It is not asked about a blank.
    pub test: Test,
}

/// What the user says of a table, besides its usual fields.
#[derive(Default)]
pub struct Choices {
    /// Those whose headers it has.
    pub conditions: Vec<Condition>,
    /// Fields with names of their own, as plants have in a table of availability.
    pub named: Vec<(String, GivenField)>,
    /// The option that gives a condition, spelt with the word CONDITION. Only an import has one.
    pub form: Option<String>,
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
    pub choices: Choices,
}

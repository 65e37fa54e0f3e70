//! What the header of a list says.

use std::ops::RangeInclusive;

use equibid_market::Range;

use crate::table::{formula::Formula, given::Given};

/// A column that is read.
pub struct Column {
    /// Our name for what it holds, whatever heads it.
    pub name: &'static str,
    /// Counted from 0.
    pub index: u32,
    /// The values of a column of numbers. Nothing for one of labels.
    pub range: Option<Range>,
}

/// What the header of a list says.
pub struct Columns {
    pub read: Vec<Column>,
    /// The row that names them.
    pub row: u32,
    /// All the rows of the header.
    pub rows: RangeInclusive<u32>,
    /// Whether one label makes a row an item, as a name does for a firm with plants. Otherwise such
    /// a row is a heading or a footnote.
    pub label_suffices: bool,
    /// What the user says of some fields. Each header in a formula has a place in `read`, under the
    /// name of that field.
    pub given: Vec<(Given, Option<Formula>)>,
}

//! The columns of a table that are the user's own, such as a group or a note.

use std::sync::Arc;

use equibid_study::{OwnCells, keys::table::CASE, words::first_few};

use super::is_result_column;
use crate::{
    key::CaseKey,
    labels::{recognise_text, split},
    naming::Naming,
    sheet::SheetRow,
    value::Value,
    words::{excerpt, nearest},
};

/// So many columns are carried. Any others are left to the warning about cells that were not read.
const MOST_COLUMNS: usize = 200;
/// So is a text that no cell of a workbook could hold. Excel counts in UTF-16.
const LONGEST: usize = 32_767;
/// And a column with a longer header.
const LONGEST_HEADER: usize = 255;
/// The warning names so many columns.
const NAMED: usize = 24;
/// This goes before a header that a result has too.
const PREFIX: &str = "user_";

/// Whether a header is that of an input, or nearly. That is more likely a slip than a note.
fn is_like_an_input(header: &str) -> bool {
    let inputs = CaseKey::all().filter(|&key| key != CaseKey::Name);
    let inputs: Vec<_> = inputs.map(|key| split(key.spelling()).0).collect();
    let inputs: Vec<_> = inputs.iter().map(String::as_str).collect();
    !is_result_column(header) && nearest(&split(header).0, &inputs).is_some()
}

/// Each column, with the header that it has in the results.
#[derive(Default)]
pub struct OwnColumns(Vec<(u32, Arc<str>)>);

impl OwnColumns {
    /// Those among the columns that no reader uses. A column `case` only tells the rows apart.
    pub fn new<'a>(unread: impl Iterator<Item = &'a (u32, String)>) -> Self {
        let mut columns: Vec<(u32, Arc<str>)> = Vec::new();
        let own = unread.filter(|(_, text)| {
            text.len() <= LONGEST_HEADER && !is_like_an_input(text) && split(text).0 != CASE.name
        });
        for (column, text) in own.take(MOST_COLUMNS) {
            let is_taken = is_result_column(text) || recognise_text(text).is_some();
            let stem = format!("{}{text}", if is_taken { PREFIX } else { "" });
            let mut header = stem.clone();
            for copy in 2.. {
                if !columns.iter().any(|(_, other)| other.eq_ignore_ascii_case(&header)) {
                    break;
                }
                header = format!("{stem} ({copy})");
            }
            columns.push((*column, header.into()));
        }
        Self(columns)
    }

    pub fn has(&self, column: u32) -> bool {
        self.0.binary_search_by_key(&column, |(own, _)| *own).is_ok()
    }

    /// Takes a row's cells.
    pub fn take(&self, row: &SheetRow) -> Option<OwnCells> {
        let text = |column: u32| {
            let text = match row.get(column)? {
                truth @ Value::Truth(_) => truth.shown(),
                other => other.label().filter(|text| text.encode_utf16().count() <= LONGEST)?,
            };
            row.take(column).map(|_| text)
        };
        let cell = |(column, header): &(u32, Arc<str>)| {
            (Arc::clone(header), text(*column).unwrap_or_default())
        };
        (!self.0.is_empty()).then(|| self.0.iter().map(cell).collect())
    }

    /// Names them, since one may have been meant as an input. Their headers are on `row`.
    pub fn warning(&self, naming: &Naming, row: u32) -> Option<String> {
        let named = self.0.iter().map(|(column, header)| {
            format!("{}{} ({})", naming.prefix(), naming.address((row, *column)), excerpt(header))
        });
        (!self.0.is_empty()).then(|| {
            let named = first_few(named, NAMED);
            format!("These columns are no inputs, and go into the results as text: {named}.")
        })
    }
}

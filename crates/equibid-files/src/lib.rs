//! What the readers and the writers of files share.
//!
//! Both fail with a [`FileError`], which names the file and the cause. Where an option would mend
//! the fault, a message carries a [`Hint`], and the command line or Python turns it into its own
//! flag or keyword with a [`Spelling`]. [`without_panic`] guards calls into libraries that panic on
//! a damaged file, and returns a [`Panic`] instead. [`lingo_cells`] has the addresses of the cells
//! in LINGO's workbooks.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod error;
mod guard;
mod hint;
pub mod lingo_cells;

pub use error::{FileError, extension, is_in_use};
pub use guard::{Panic, without_panic};
pub use hint::{Hint, Spelling};

/// A spreadsheet takes text that starts with one of these for a formula.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// Whether a CSV file holds a text behind an apostrophe. That keeps `=1` from becoming a formula,
/// and `'=1` then needs one more, to be told from it.
pub fn takes_apostrophe(text: &str) -> bool {
    let rest = text.trim_start_matches('\'');
    rest.starts_with(FORMULA_STARTS) || rest.trim_start().starts_with(FORMULA_STARTS)
}

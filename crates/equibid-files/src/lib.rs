//! What the readers and the writers of files share.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod error;
mod guard;
mod hint;
pub mod lingo_cells;

pub use error::{FileError, extension};
pub use guard::{Panic, without_panic};
pub use hint::{Hint, Spelling};

/// A spreadsheet takes text that starts with one of these for a formula.
pub const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

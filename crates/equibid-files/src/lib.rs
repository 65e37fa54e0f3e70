//! What the readers and the writers of files share.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod error;
mod guard;
pub mod lingo_cells;

pub use error::{FileError, extension};
pub use guard::{Panic, without_panic};

/// A spreadsheet takes text that starts with one of these for a formula.
pub const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

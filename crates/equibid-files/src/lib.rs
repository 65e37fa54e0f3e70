//! Files: cases are read by a [`Source`], and results are written by an [`Output`].
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod error;
mod lingo_cells;
pub mod plot;
mod read;
mod write;

pub use error::FileError;
pub use read::{ReadOptions, Source, restore};
pub use write::{
    CaseLayout, Datum, Output, Progress, Shape, cases_to_json, offer_plot, to_json, wide_table,
    write_cases, write_text,
};

//! Writes results and cases, in the format of the file's extension.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod cases;
mod csv;
mod destination;
mod failure;
mod format;
mod html;
mod json;
mod output;
mod resume;
mod xlsx;

pub use cases::{CaseLayout, write_cases, write_study};
pub use failure::Failure;
pub use json::{cases_to_json, to_json};
pub use output::{Output, write_text};
pub use resume::Progress;

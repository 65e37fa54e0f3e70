//! Writes results and cases, in the format of the file's extension.
//!
//! An [`Output`] is one file of results. [`Output::create`] tests the path before any solving
//! starts, [`Output::write`] takes the records one at a time, and [`Output::finish`] puts the whole
//! file in place. Inside it, each format implements the trait `Format`. To resume a sweep,
//! [`Progress`] finds the rows of the earlier run that can be kept.
//!
//! [`write_cases`] writes cases for the user to edit, in a [`CaseLayout`], and [`write_study`]
//! writes an imported study. [`to_json`] and [`cases_to_json`] return text instead of writing a
//! file. A [`Failure`] says why a file could not be written.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod by_case;
mod cases;
mod caveat;
mod csv;
mod destination;
mod failure;
mod figure;
mod format;
mod html;
mod json;
mod output;
mod resume;
mod tex;
mod xlsx;

pub use cases::{CaseLayout, write_cases, write_study};
pub use failure::Failure;
pub use json::{cases_to_json, to_json, write_json_line};
pub use output::{Output, write_text};
pub use resume::{KeptRow, Progress, Resumption};

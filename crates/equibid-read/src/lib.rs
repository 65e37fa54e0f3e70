//! Reads cases, whatever the format and the layout of their file.
//!
//! # How the types work together
//!
//! A [`Source`] opens an [`Input`] with the user's [`ReadOptions`], and checks the file as a whole.
//! [`Source::entries`] then gives one entry for each case. A single bad case is an entry with an
//! error, so the others can still be solved.
//!
//! Inside, `detect` recognises the file's `Layout`. The layout collects what the file states of
//! each case in a `Stated`, and `stated::build` makes the case from that. A table is either a
//! `CaseTable`, with one case on each row, or a `List` of firms, scenarios, plants or periods. Each
//! cell is a [`Value`]. `Unread` keeps the cells that no reader took, so that a warning can name
//! them. Every cause of failure is in `error/`.
//!
//! [`stored`] reads back a line of results, and [`StoredRun`] the run of a workbook of results.
//! [`lists`] lends the readers of plants, load, buses and
//! lines to `equibid-import`, so that a table means the same there as on a sheet of a study.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod availability;
mod delimited;
mod detect;
mod error;

mod import_notes;
mod item;
mod json;
mod key;
mod labels;
mod layout;
mod limits;
mod lingo;
pub mod lists;
mod naming;
mod network;
mod number;
mod recorded;
mod result;
mod result_book;
mod run_book;
mod sheet;
mod source;

mod stated;
mod table;
mod terms;
mod text;
mod tree;
mod unread;
mod value;
mod words;
mod workbook;

pub use layout::ReadOptions;
pub use result::stored;
pub use run_book::{Agreement, StoredRun};
pub use source::{Columns, Input, Source};
pub use tree::Tree;
pub use value::Value;

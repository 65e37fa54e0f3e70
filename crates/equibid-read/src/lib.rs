//! Reads cases, whatever the format and the layout.
//!
//! A [`Source`] asks `detect` for a file's `Layout`. Each layout says what it states of a case
//! (`Stated`), and `stated::build` makes the case. A table is a `CaseTable`, with a case on each row,
//! or a `List` of firms, scenarios, plants or periods. A cell that no reader takes is named in a
//! warning (`Unread`), and every cause of failure is in `error/`.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod delimited;
mod detect;
mod error;
mod import;
mod json;
mod key;
mod layout;
mod limits;
mod lingo;
mod naming;
mod network;
mod number;
mod recorded;
mod result;
mod result_book;
mod sheet;
mod source;
mod spelling;
mod stated;
mod table;
mod text;
mod unread;
mod value;
mod words;
mod workbook;

pub use import::{ImportOptions, Owners, import};
pub use json::Tree;
pub use layout::ReadOptions;
pub use result::stored;
pub use source::{Columns, Input, Source};
pub use value::Value;

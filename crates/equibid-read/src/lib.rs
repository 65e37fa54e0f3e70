//! Reads cases, whatever the format and the layout.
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
mod ledger;
mod limits;
mod lingo;
mod naming;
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
mod value;
mod words;
mod workbook;

pub use import::{ImportOptions, Owners, import};
pub use json::Tree;
pub use layout::ReadOptions;
pub use result::stored;
pub use source::{Columns, Input, Source};
pub use value::Value;

//! The result workbook.

mod book;
mod charts;
mod comparison;
mod late_sheet;
mod lingo;
mod lists;
mod network;
mod search;
mod table;

pub use book::Book;
pub use lingo::LingoInput;
pub use table::{MOST_CHARACTERS, Table};

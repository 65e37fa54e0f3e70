//! The result workbook.

mod book;
mod charts;
mod comparison;
mod details;
mod lingo;
mod run;
mod side_by_side;
mod table;

pub use book::Book;
pub use lingo::LingoInput;
pub use table::{MOST_CHARACTERS, SheetTable};

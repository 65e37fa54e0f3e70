//! The workbook of the LINGO models. It is read by address, and never by header.

mod book;
mod case_sheet;
mod headers;

pub use book::{Lingo, holds_cases, limits};
pub use case_sheet::CaseSheet;

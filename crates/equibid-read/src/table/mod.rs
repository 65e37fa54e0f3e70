//! Tables with headers, for any number of firms and scenarios.

mod case_rows;
mod cells;
mod header;
mod one_market;

pub use case_rows::CaseRows;
pub use header::{ABOVE_HEADER, find_header, heads_case_rows, recognise_word};
pub use one_market::OneMarket;

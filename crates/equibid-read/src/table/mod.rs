//! Tables with headers, for any number of firms and scenarios.

mod case_rows;
pub mod cells;
mod grid;
mod header;
mod heading;
pub mod labels;
mod list;
mod market_sheet;
mod one_market;

pub use case_rows::CaseRows;
pub use grid::{Table, holds_cases, sense};
pub use heading::ABOVE_HEADER;
pub use one_market::{SHEETS as MARKET_SHEETS, open as one_market};

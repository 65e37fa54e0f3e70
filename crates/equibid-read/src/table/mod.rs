//! Tables with headers, for any number of firms and scenarios.

mod case_rows;
pub mod cells;
mod firms;
mod grid;
mod header;
mod heading;
pub mod labels;
mod list;
pub mod load;
mod market_sheet;
mod one_market;
pub mod plants;
pub mod roster;
mod series;

pub use case_rows::CaseRows;
pub use grid::{Table, holds_cases, sense};
pub use heading::ABOVE_HEADER;
pub use one_market::{has_sheets as has_market_sheets, open as one_market};

//! Tables with headers, for any number of firms and scenarios.

pub mod availability;
mod by_case;
mod case_rows;
mod case_table;

mod firms;

mod header;
mod header_rows;
mod keyed_list;
pub mod lines;
pub mod list;
pub mod load;
mod market_sheet;
pub mod network;
pub mod network_sheets;
mod one_market;
pub mod own_columns;
pub mod owners;
pub mod plant_sheet;
pub mod plants;
mod recorded_columns;
mod rows;
mod series;
pub mod synonyms;
pub mod time;

pub use case_rows::{CaseRows, is_result_column};
pub use case_table::{CaseTable, header_score, holds_cases};
pub use header_rows::ABOVE_HEADER;
pub use one_market::{has_sheets as has_market_sheets, open as one_market};

//! Cases in the form of JSON.

mod case;
mod file;
mod flat;

pub use case::{CaseReader, of_trees};
pub use file::open;

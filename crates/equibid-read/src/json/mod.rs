//! Cases in the form of JSON.

mod case;
mod file;
mod flat;

pub use case::Trees;
pub use file::open;

//! Cases in the form of JSON.

mod case;
mod file;
mod flat;
mod tree;

pub use case::Trees;
pub use file::open;
pub use tree::Tree;

//! Cases in the form of JSON.

mod case;
mod file;
mod flat;
pub mod lists;
mod members;
mod tree;

pub use case::Trees;
pub use file::open;
pub use tree::Tree;

//! Cases in the form of JSON.

mod case;
mod file;
mod tree;

pub use case::Trees;
pub use file::open;
pub use tree::Tree;

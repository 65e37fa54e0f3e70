//! Nested values, as JSON, a cell that holds a list, and Python give them.

pub mod lists;
pub mod members;
mod node;

pub use node::{Tree, with_words_quoted};

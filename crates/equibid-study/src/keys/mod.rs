//! The keys of results: declared once in [`table`], and laid out as [`columns`] or as a [`tree`].

pub mod columns;
mod datum;
pub mod headings;
mod key;
pub mod merger;
pub mod nested;
pub mod network;
mod network_results;
mod node;
pub mod settings;
pub mod stated;
pub mod table;
pub mod tree;

pub use datum::{Datum, Look};
pub use key::{At, Key};
pub use nested::Part;
pub use node::{Node, as_json};

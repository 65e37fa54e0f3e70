//! The sheets of the LINGO models, in their own cells.

mod input;
mod output;
mod rows;
mod scratch;

pub use input::LingoInput;
pub use output::LingoOutput;

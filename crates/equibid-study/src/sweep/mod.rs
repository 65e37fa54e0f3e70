//! A grid over parameters, laid on every case.

mod axis;
mod grid;
mod line;
mod parameter;
mod spread;

pub use axis::Axis;
pub use grid::{Point, Shard, Sweep};
pub use parameter::names as parameter_names;

pub(crate) use grid::BaseCase;

//! Plots, for the report and for figures. Each kind is added at the foot of a `Drawing`.
//!
//! All read in black and white: lines differ by their dashes and symbols, and areas by their
//! hatching.

mod bars;
mod frame;
pub(crate) mod graph;
mod hatch;
mod heat;
mod jumps;
mod layout;
mod legend;
mod lines;
mod rows;
mod series;
mod style;
mod symbol;
mod ticks;

pub(crate) use bars::bars;
pub(crate) use frame::{HEIGHT, heading, paper};
pub use heat::{Heat, Marker, Side, Tile};
pub(crate) use lines::Lines;
pub use lines::lines;
pub(crate) use rows::Rows;
pub use series::PlotSeries;
pub use style::{COLOURS, NEUTRAL, Stroke, colour_code, colour_of};

//! SVG plots, drawn by plotters. Colours are Okabe and Ito's, or viridis, which read the same to
//! the colour-blind.

mod bars;
mod frame;
pub(crate) mod graph;
mod heat;
mod layout;
mod lines;
mod style;
mod ticks;

pub use bars::bars;
pub use heat::{Heat, Marker, Tile};
pub use lines::{PlotSeries, lines};
pub use style::{COLOURS, NEUTRAL, Stroke, colour_code};

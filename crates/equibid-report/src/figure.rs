//! Plots with their captions, and a figure's range in words.

use equibid_study::significant;
use serde::Serialize;

/// The title of an axis that shows one mechanism less the first.
pub const GAIN: &str = "welfare gain (% of first best)";

#[derive(Serialize)]
pub struct Plot {
    caption: String,
    pub svg: String,
    /// Whether it takes the width of the page.
    is_wide: bool,
}

impl Plot {
    pub fn new(caption: impl Into<String>, svg: String) -> Self {
        Self { caption: caption.into(), svg, is_wide: false }
    }

    pub fn wide_if(self, is_wide: bool) -> Self {
        Self { is_wide, ..self }
    }
}

#[derive(Serialize)]
pub struct Group {
    pub title: String,
    pub plots: Vec<Plot>,
}

/// A share of the time, which reads as 0% only if it is none.
pub fn percent_of_time(share: f64) -> String {
    format!("{}%", significant(100.0 * share, 3))
}

/// "1% to 2%", or the one figure if both ends read the same.
pub fn from_to([least, most]: [String; 2]) -> String {
    if least == most { least } else { format!("{least} to {most}") }
}

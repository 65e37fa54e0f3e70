//! Plots with their captions, and a figure's range in words.

use serde::Serialize;

/// The title of an axis that shows one mechanism less the first.
pub const GAIN: &str = "welfare gain (% of first best)";

#[derive(Serialize)]
pub struct Plot {
    caption: String,
    svg: String,
}

impl Plot {
    pub fn new(caption: impl Into<String>, svg: String) -> Self {
        Self { caption: caption.into(), svg }
    }
}

#[derive(Serialize)]
pub struct Group {
    pub title: String,
    pub plots: Vec<Plot>,
}

/// "1% to 2%", or the one figure if both ends read the same.
pub fn from_to([least, most]: [String; 2]) -> String {
    if least == most { least } else { format!("{least} to {most}") }
}

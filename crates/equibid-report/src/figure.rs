//! Plots with their captions.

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

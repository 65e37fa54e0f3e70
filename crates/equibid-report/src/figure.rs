//! Plots with their captions.

use serde::Serialize;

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
pub struct Section {
    pub title: String,
    pub plots: Vec<Plot>,
}

//! What every plot looks like: its size, its colours, its strokes and its text.

use plotters::style::RGBColor;

/// A plot's size in pixels. At a phone's width its text is still legible.
pub const SIZE: (u32, u32) = (520, 370);

pub const FONT: (&str, u32) = ("sans-serif", 17);

/// The most entries in a legend, and so the most colours.
pub const COLOURS: usize = 7;

pub const PALETTE: [RGBColor; COLOURS] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(70, 70, 70),
];

/// The colour for what belongs to no firm or mechanism.
pub const NEUTRAL: usize = COLOURS - 1;

/// A colour of the palette as 0xRRGGBB.
pub fn colour_code(colour: usize) -> u32 {
    let RGBColor(red, green, blue) = PALETTE[colour % COLOURS];
    u32::from_be_bytes([0, red, green, blue])
}

/// About how wide a text is, in pixels, in the widest of the usual sans-serif fonts.
pub fn width(text: &str) -> u32 {
    let of = |sign: char| match sign {
        '.' | ',' | ' ' | '-' | 'i' | 'l' | 'j' | 'f' | 't' | 'r' | '(' | ')' => 6,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '&' | '<' | '>' | '=' | '#' => 14,
        'A'..='Z' => 11,
        _ if sign.is_ascii() => 9,
        _ => 15,
    };
    text.chars().map(of).sum()
}

/// How a series is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stroke {
    /// A solid line.
    Line,
    /// A dashed line.
    Dashed,
    /// A dot at each point.
    Dots,
    /// A cross at each point. One with no y is drawn at the foot of the plot.
    Crosses,
}

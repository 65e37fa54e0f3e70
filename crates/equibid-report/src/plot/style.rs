//! What every plot looks like: its size, its colours, its strokes and its text.

use equibid_drawing::{Colour, Pen};
use equibid_market::Mechanism;

use super::{hatch::Hatch, symbol::Symbol};

/// A plot's width in pixels. In a file that is 3.5 inches, the column of a journal.
pub const WIDTH: f64 = 504.0;
/// The size of text, which is 8 points in a file, and the height of a line of it.
pub const FONT: f64 = 16.0;
pub const LINE: f64 = 19.0;
/// The pen of axes and outlines.
pub const RULE: Pen = Pen::new(Colour::BLACK, 1.0);

/// How one thing is told from the others, in colour and without.
#[derive(Clone, Copy)]
pub struct Style {
    pub pen: Pen,
    pub symbol: Symbol,
    pub hatch: Hatch,
}

const fn style(
    code: u32,
    width: f64,
    dashes: &'static [f64],
    symbol: Symbol,
    hatch: Hatch,
) -> Style {
    Style { pen: Pen { colour: Colour(code), width, dashes }, symbol, hatch }
}

/// The most entries in a legend, and so the most colours, for things other than designs.
pub const COLOURS: usize = 7;
/// The colour for what belongs to no firm or design.
pub const NEUTRAL: usize = COLOURS - 1;

/// Those colours, and then the three that only the designs have. These are Okabe and Ito's, which
/// the colour-blind can tell apart. Where the designs agree, each line is thinner than the one that
/// it covers, and their symbols lie one within another.
pub const STYLES: [Style; COLOURS + 3] = [
    style(0x33_2288, 2.0, &[], Symbol::Circle, Hatch::None),
    style(0xCC_9900, 2.0, &[14.0, 3.0, 2.0, 3.0], Symbol::Square, Hatch::Rising),
    style(0xAA_4499, 2.0, &[2.0, 3.0], Symbol::Triangle, Hatch::Dots),
    style(0x77_8822, 2.0, &[18.0, 4.0], Symbol::Diamond, Hatch::Falling),
    style(0x88_2255, 2.0, &[10.0, 3.0, 2.0, 3.0, 2.0, 3.0], Symbol::Wedge, Hatch::Level),
    style(0xCC_6677, 2.0, &[4.0, 2.0], Symbol::Arrow, Hatch::Upright),
    style(0x46_4646, 2.0, &[], Symbol::Star, Hatch::Crossed),
    style(0x00_72B2, 2.6, &[], Symbol::Ring, Hatch::None),
    style(0xD5_5E00, 2.2, &[9.0, 5.0], Symbol::Triangle, Hatch::Rising),
    style(0x00_9E73, 1.8, &[2.5, 3.5], Symbol::Box, Hatch::Dots),
];

/// The number of a design's style, which is the same whatever its place in the run.
pub fn colour_of(mechanism: Mechanism) -> usize {
    match (mechanism.has_forward_market(), mechanism.pays_forward_price()) {
        (true, true) => COLOURS,
        (false, _) => COLOURS + 1,
        (true, false) => COLOURS + 2,
    }
}

/// A design's colour as 0xRRGGBB.
pub fn colour_code(mechanism: Mechanism) -> u32 {
    STYLES[colour_of(mechanism)].pen.colour.0
}

/// How a series is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stroke {
    /// A line, with the dashes of its colour.
    Line,
    /// The same, with its symbol at each point if they are few, and otherwise at some.
    Marked,
    /// A thin dashed line, for what the others are compared with.
    Dashed,
    /// Its symbol at each point.
    Dots,
    /// A cross at each point. One with no y is drawn in a strip below the others.
    Crosses,
}

impl Stroke {
    /// The pen of its line, if it has one.
    pub fn pen(self, colour: usize) -> Option<Pen> {
        let pen = STYLES[colour].pen;
        match self {
            Self::Line | Self::Marked => Some(pen),
            Self::Dashed => Some(Pen { width: 1.1, dashes: &[6.0, 4.0], ..pen }),
            Self::Dots | Self::Crosses => None,
        }
    }
}

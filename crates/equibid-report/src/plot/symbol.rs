//! The marks of points.

use std::f64::consts::TAU;

use equibid_drawing::{Colour, Drawing, Pen, Position};

/// The usual size of a symbol, in pixels from its centre.
pub const RADIUS: f64 = 4.6;

#[derive(Clone, Copy, PartialEq)]
pub enum Symbol {
    Circle,
    /// A larger circle, which has room for a triangle.
    Ring,
    /// A larger square, which has room for a ring.
    Box,
    Square,
    Triangle,
    Diamond,
    Wedge,
    Arrow,
    Star,
    Cross,
}

impl Symbol {
    /// Draws it.
    pub fn draw(
        self,
        drawing: &mut Drawing,
        (x, y): Position,
        radius: f64,
        colour: Colour,
        fill: Option<Colour>,
    ) {
        let pen = Pen::new(colour, (0.27 * radius).max(0.8));
        // A polygon has its corners, the turn of the first from the top, and how far they reach.
        let (corners, turn, reach): (u32, f64, [f64; 2]) = match self {
            Self::Circle => return drawing.circle((x, y), radius, fill, Some(pen)),
            Self::Ring => return drawing.circle((x, y), 1.15 * radius, fill, Some(pen)),
            Self::Cross => {
                let arm = |side: f64| [(x - radius, y - side), (x + radius, y + side)];
                return drawing.strokes([radius, -radius].map(arm), pen);
            }
            Self::Square => (4, 0.125, [1.2; 2]),
            Self::Box => (4, 0.125, [2.1; 2]),
            Self::Triangle => (3, 0.0, [0.95; 2]),
            Self::Diamond => (4, 0.0, [1.3; 2]),
            Self::Wedge => (3, 0.5, [1.15; 2]),
            Self::Arrow => (3, 0.25, [1.15; 2]),
            Self::Star => (10, 0.0, [1.25, 0.6]),
        };
        let corner = |at: u32| {
            let (sin, cos) = (TAU * (turn + f64::from(at) / f64::from(corners))).sin_cos();
            let reach = radius * reach[at as usize % 2];
            (x + reach * sin, y - reach * cos)
        };
        drawing.polygon((0..corners).map(corner).collect(), fill, Some(pen));
    }
}

//! Drawings as SVG and PDF, with their font.
//!
//! A [`Drawing`] is a list of lines, fills and texts in pixels, with y downward. It knows nothing
//! of plots. [`Drawing::pdf`] and [`Drawing::svg`] give it as a file that holds the letters that it
//! uses, and [`Drawing::inline_svg`] as a part of a page. [`width`] and [`wrapped`] measure text in
//! the same font, which is DejaVu Sans.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod colour;
mod font;
mod pdf;
mod subset;
mod svg;

use std::collections::BTreeSet;

pub use colour::Colour;
pub use font::{width, wrapped};
pub use subset::FontError;

/// The size of a pixel in a file, in points.
const PIXEL: f64 = 0.5;
/// A text's baseline is this share of its size below the middle of its capitals and digits.
const BASELINE: f64 = 0.36;

/// Pixels from the left, and from the top.
pub type Position = (f64, f64);

/// How a line is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    /// Its colour.
    pub colour: Colour,
    /// Its width.
    pub width: f64,
    /// The lengths of its dashes and its gaps in turn. A solid line has none.
    pub dashes: &'static [f64],
}

impl Pen {
    /// A pen for solid lines.
    pub const fn new(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: &[] }
    }
}

/// Which part of a text stands at its position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchor {
    /// Its left end.
    Start,
    /// Its middle.
    Middle,
    /// Its right end.
    End,
    /// Its middle, and it reads from the bottom up.
    Upright,
}

#[derive(Clone, Debug)]
enum Shape {
    Line(Vec<Position>, Pen),
    Strokes(Vec<[Position; 2]>, Pen),
    Polygon(Vec<Position>, Option<Colour>, Option<Pen>),
    Circle(Position, f64, Option<Colour>, Option<Pen>),
    Rectangle([Position; 2], Colour),
    Text { words: String, at: Position, anchor: Anchor, size: f64, colour: Colour },
}

/// Shapes on white paper, of which the later cover the earlier.
#[derive(Clone, Debug)]
pub struct Drawing {
    /// Its width.
    pub width: f64,
    /// Its height, which may grow as parts are added at its foot.
    pub height: f64,
    shapes: Vec<Shape>,
}

impl Drawing {
    /// An empty drawing.
    pub fn new(width: f64, height: f64) -> Self {
        Self { width, height, shapes: Vec::new() }
    }

    /// Draws a line through some points.
    pub fn line(&mut self, points: impl Into<Vec<Position>>, pen: Pen) {
        self.shapes.push(Shape::Line(points.into(), pen));
    }

    /// Draws separate straight strokes, each between two points.
    pub fn strokes(&mut self, strokes: impl IntoIterator<Item = [Position; 2]>, pen: Pen) {
        let strokes = Vec::from_iter(strokes);
        self.shapes.extend((!strokes.is_empty()).then_some(Shape::Strokes(strokes, pen)));
    }

    /// Fills a polygon, draws its outline, or both.
    pub fn polygon(&mut self, corners: Vec<Position>, fill: Option<Colour>, pen: Option<Pen>) {
        self.shapes.push(Shape::Polygon(corners, fill, pen));
    }

    /// Fills a circle, draws its outline, or both.
    pub fn circle(&mut self, at: Position, radius: f64, fill: Option<Colour>, pen: Option<Pen>) {
        self.shapes.push(Shape::Circle(at, radius, fill, pen));
    }

    /// Fills the rectangle between its top left corner and its bottom right one.
    pub fn rectangle(&mut self, corners: [Position; 2], fill: Colour) {
        self.shapes.push(Shape::Rectangle(corners, fill));
    }

    /// Writes one line of text as it is, with the middle of its height at `at`.
    pub fn text(&mut self, text: &str, at: Position, anchor: Anchor, size: f64, colour: Colour) {
        let at = match anchor {
            Anchor::Upright => (at.0 + BASELINE * size, at.1),
            _ => (at.0, at.1 + BASELINE * size),
        };
        let words = font::printable(text).collect();
        self.shapes.push(Shape::Text { words, at, anchor, size, colour });
    }

    fn letters(&self) -> BTreeSet<char> {
        let texts = self.shapes.iter().filter_map(|shape| match shape {
            Shape::Text { words, .. } => Some(words),
            _ => None,
        });
        texts.flat_map(|words| words.chars()).collect()
    }

    /// The letters in it that the font lacks.
    pub fn missing_letters(&self) -> String {
        self.letters().into_iter().filter(|&letter| !font::has(letter)).collect()
    }
}

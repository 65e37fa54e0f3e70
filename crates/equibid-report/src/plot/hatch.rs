//! Areas that can be told apart without colour.

use equibid_drawing::{Colour, Drawing, Pen, Position};

use super::style::{RULE, STYLES};

/// The pixels between two lines, or two dots.
const PITCH: f64 = 7.0;

/// A rectangle's top left corner, and its bottom right one.
pub type Area = [Position; 2];

#[derive(Clone, Copy, PartialEq)]
pub enum Hatch {
    None,
    Rising,
    Falling,
    Crossed,
    Level,
    Upright,
    Dots,
}

/// The multiples of `pitch` in a range. The hatching of neighbours joins, since they share these.
fn multiples(low: f64, high: f64, pitch: f64) -> impl Iterator<Item = f64> + Clone {
    ((low / pitch).ceil() as i64..(high / pitch).ceil() as i64).map(move |at| at as f64 * pitch)
}

impl Hatch {
    fn strokes(self, area @ [(left, top), (right, foot)]: Area) -> Vec<[Position; 2]> {
        // The lines x = c + slant·y, cut to the area.
        let slanted = |slant: f64| {
            let (least, most) = ((slant * top).min(slant * foot), (slant * top).max(slant * foot));
            let cut = |c: f64| {
                let y = |x: f64| (slant * (x - c)).clamp(top, foot);
                [y(left), y(right)].map(|y| (c + slant * y, y))
            };
            multiples(left - most, right - least, 1.4 * PITCH).map(cut).collect()
        };
        let (xs, ys) = (multiples(left, right, PITCH), multiples(top, foot, PITCH));
        match self {
            Self::None => Vec::new(),
            Self::Rising => slanted(-1.0),
            Self::Falling => slanted(1.0),
            Self::Crossed => [Self::Rising.strokes(area), Self::Falling.strokes(area)].concat(),
            Self::Level => ys.map(|y| [(left, y), (right, y)]).collect(),
            Self::Upright => xs.map(|x| [(x, top), (x, foot)]).collect(),
            Self::Dots => {
                ys.flat_map(|y| xs.clone().map(move |x| [(x - 0.8, y), (x + 0.8, y)])).collect()
            }
        }
    }

    pub fn draw(self, drawing: &mut Drawing, areas: impl IntoIterator<Item = Area>) {
        let pen = Pen::new(Colour(0x22_2222), if self == Self::Dots { 1.6 } else { 0.7 });
        drawing.strokes(areas.into_iter().flat_map(|area| self.strokes(area)), pen);
    }
}

pub fn outline(drawing: &mut Drawing, [(left, top), (right, foot)]: Area) {
    drawing.polygon(vec![(left, top), (right, top), (right, foot), (left, foot)], None, Some(RULE));
}

/// A colour, and the hatching over it.
#[derive(Clone, Copy, PartialEq)]
pub struct Fill(pub Colour, pub Hatch);

impl Fill {
    /// That of a bar with this place among the styles.
    pub fn of_bar(colour: usize) -> Self {
        Self(STYLES[colour].pen.colour.tint(0.55), STYLES[colour].hatch)
    }

    /// Draws a box with an outline.
    pub fn draw(self, drawing: &mut Drawing, area: Area) {
        drawing.rectangle(area, self.0);
        self.1.draw(drawing, [area]);
        outline(drawing, area);
    }
}

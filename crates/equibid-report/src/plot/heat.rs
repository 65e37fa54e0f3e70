//! Heat maps.

use std::ops::Range;

use equibid_drawing::{Anchor, Colour, Drawing, Pen};
use equibid_study::extremes;

use super::{
    frame::{Frame, GAP, HEIGHT, MARGIN, Ruler, inline, span, write},
    hatch::{Area, Fill, Hatch, outline},
    legend::{Sample, legend},
    style::{LINE, STYLES, Stroke},
    symbol::{RADIUS, Symbol},
    ticks,
};

/// Values are drawn in this many shades, so that neighbours of one shade are one rectangle.
const SHADES: f64 = 32.0;
/// The width of the colour bar, in pixels.
const BAR: f64 = 14.0;
/// A cell reaches this many pixels under its neighbours, or a viewer would draw seams.
const OVERLAP: f64 = 0.6;
const DEPENDS: Fill = Fill(Colour(0xF0_E442), Hatch::Dots);
const UNPROVEN: Fill = Fill(Colour(0x96_9696), Hatch::Crossed);
const DISPUTED: Hatch = Hatch::Level;
const NEGATIVE: Hatch = Hatch::Rising;

/// What a heat map shows at one place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tile {
    /// Nothing was computed here.
    Absent,
    /// There is no proven equilibrium here.
    Unproven,
    /// The ranking depends on the equilibrium here.
    Depends,
    /// A value in the robust equilibria, with which others disagree.
    Disputed(f64),
    /// A value.
    Value(f64),
}

impl Tile {
    pub(crate) fn is_disputed(&self) -> bool {
        matches!(self, Self::Disputed(_))
    }

    pub(crate) fn value(&self) -> Option<f64> {
        if let Self::Value(value) | Self::Disputed(value) = *self { Some(value) } else { None }
    }
}

/// A point to mark, in units of cells.
pub struct Marker<'a> {
    /// Its entry in the legend.
    pub label: &'a str,
    /// A dot or a cross.
    pub stroke: Stroke,
    /// Its column and row.
    pub at: (f64, f64),
}

/// What the values on one side of zero mean.
pub struct Side {
    /// Its entry in the legend.
    pub label: String,
    /// Its place among the styles.
    pub colour: usize,
}

/// A grid of cells, with a colour bar.
pub struct Heat<'a> {
    /// The titles of x, y and the colour.
    pub titles: [&'a str; 3],
    /// The value that each column stands for, and each row, in rising order.
    pub values: [Vec<f64>; 2],
    /// The rows, from the bottom up.
    pub rows: Vec<Vec<Tile>>,
    /// If the values have a sign: the side below zero, which is hatched, and the side above.
    pub sides: Option<[Side; 2]>,
    /// Points to mark.
    pub markers: Vec<Marker<'a>>,
}

/// A cross or a dot, which shows on any shade.
fn symbol(stroke: Stroke) -> (Symbol, Colour, Option<Colour>) {
    match stroke {
        Stroke::Crosses => (Symbol::Cross, Colour::BLACK, None),
        _ => (Symbol::Circle, Colour::BLACK, Some(Colour::WHITE)),
    }
}

impl Heat<'_> {
    fn cells(&self) -> impl Iterator<Item = &Tile> {
        self.rows.iter().flatten()
    }

    /// The range of a colour scale that covers all of `maps`.
    pub fn scale<'a>(maps: impl IntoIterator<Item = &'a Heat<'a>>) -> Range<f64> {
        let values = maps.into_iter().flat_map(|map| {
            map.cells().filter_map(Tile::value).chain(map.sides.as_ref().map(|_| 0.0))
        });
        let ends = extremes(values.filter(|value| value.is_finite())).unwrap_or_default();
        let wide = span([ends.0, ends.1].into_iter());
        // Values that differ by rounding alone keep one shade.
        if ends.1 - ends.0 > 0.5 * (wide.end - wide.start) { ends.0..ends.1 } else { wide }
    }

    /// The fill of a value. Even the least gain is told from none, and from a loss.
    fn shade(&self, value: f64, scale: &Range<f64>) -> Fill {
        let stepped =
            |share: f64| ((share * SHADES).floor().clamp(0.0, SHADES - 1.0) + 0.5) / SHADES;
        let Some(sides) = &self.sides else {
            let share = stepped((value - scale.start) / (scale.end - scale.start));
            return Fill(Colour::viridis(share), Hatch::None);
        };
        let size = stepped(value.abs() / scale.end.max(-scale.start));
        let strength = if value == 0.0 { 0.0 } else { 0.1 + 0.9 * size };
        let colour = STYLES[sides[usize::from(value > 0.0)].colour].pen.colour;
        Fill(colour.tint(strength), if value < 0.0 { NEGATIVE } else { Hatch::None })
    }

    fn fill(&self, cell: &Tile, scale: &Range<f64>) -> Option<Fill> {
        match *cell {
            Tile::Absent => None,
            Tile::Unproven => Some(UNPROVEN),
            Tile::Depends => Some(DEPENDS),
            Tile::Value(value) | Tile::Disputed(value) => Some(self.shade(value, scale)),
        }
    }

    /// Draws the colour bar to the right of the map.
    fn draw_bar(&self, drawing: &mut Drawing, [(_, top), (edge, foot)]: Area, scale: &Ruler) {
        let Range { start: low, end: high } = scale.range;
        let (left, right) = (edge + GAP, edge + GAP + BAR);
        let down = |value: f64| foot - (foot - top) * scale.share(value);
        let steps =
            (0..2 * SHADES as u32).map(|at| high - (high - low) * f64::from(at) / (2.0 * SHADES));
        for value in steps {
            let next = value - (high - low) / (2.0 * SHADES);
            let area = [(left, down(value)), (right, (down(next) + OVERLAP).min(foot))];
            drawing.rectangle(area, self.shade(0.5 * (value + next), &scale.range).0);
        }
        if self.sides.is_some() && low < 0.0 {
            let below = [(left, down(0.0)), (right, foot)];
            NEGATIVE.draw(drawing, [below]);
            outline(drawing, below);
        }
        outline(drawing, [(left, top), (right, foot)]);
        scale.draw_upright(drawing, right, (top, foot), 1.0);
        let title = scale.title_lines(foot - top);
        let first = drawing.width - MARGIN - LINE * (title.len() as f64 - 0.5);
        write(drawing, &title, (first, 0.5 * (top + foot)), Anchor::Upright);
    }

    /// Each run of cells in a row that have the same `key`, with its area, from the top down.
    fn runs<K: PartialEq>(&self, frame: &Frame, key: impl Fn(&Tile) -> K) -> Vec<(K, Area)> {
        let mut runs = Vec::new();
        for (y, row) in self.rows.iter().enumerate().rev() {
            let (mut x, y) = (-0.5, y as f64);
            for run in row.chunk_by(|left, right| key(left) == key(right)) {
                let end = x + run.len() as f64;
                runs.push((key(&run[0]), frame.between((x, y - 0.5), (end, y + 0.5))));
                x = end;
            }
        }
        runs
    }

    /// Draws a line between neighbours that are hatched in different ways, as where the sign turns.
    fn draw_borders(&self, drawing: &mut Drawing, frame: &Frame, hatch: impl Fn(&Tile) -> Hatch) {
        let mut borders = Vec::new();
        for (y, row) in self.rows.iter().enumerate() {
            for (x, cell) in row.iter().enumerate() {
                let corner = |right: f64, up: f64| frame.place((x as f64 + right, y as f64 + up));
                let differs =
                    |other: Option<&Tile>| other.is_some_and(|own| hatch(own) != hatch(cell));
                if differs(row.get(x + 1)) {
                    borders.push([corner(0.5, -0.5), corner(0.5, 0.5)]);
                }
                if differs(self.rows.get(y + 1).map(|above| &above[x])) {
                    borders.push([corner(-0.5, 0.5), corner(0.5, 0.5)]);
                }
            }
        }
        drawing.strokes(borders, Pen::new(Colour::BLACK, 1.2));
    }

    /// The legend: the markers, and each kind of cell that needs a word.
    fn draw_legend(&self, drawing: &mut Drawing) {
        let any = |is_so: &dyn Fn(&Tile) -> bool| self.cells().any(is_so);
        let sides = self.sides.iter().flat_map(|[below, above]| [(above, 1.0), (below, -1.0)]);
        let sides = sides.map(|(side, sign)| {
            let is_there = any(&|cell| cell.value().is_some_and(|value| sign * value > 0.0));
            (is_there, &*side.label, self.shade(0.5 * sign, &(-1.0..1.0)))
        });
        let is_level = self.sides.is_some() && any(&|cell| cell.value() == Some(0.0));
        let kinds = [
            (is_level, "zero", Fill(Colour::WHITE, Hatch::None)),
            (any(&|cell| *cell == Tile::Depends), "it depends on the equilibrium", DEPENDS),
            (any(&Tile::is_disputed), "other equilibria disagree", Fill(Colour::WHITE, DISPUTED)),
            (any(&|cell| *cell == Tile::Unproven), "not proven", UNPROVEN),
        ];
        let kinds = sides.chain(kinds).filter(|kind| kind.0).map(|kind| (kind.1, kind.2.into()));
        let markers = self.markers.iter().map(|marker| {
            (marker.label, Sample { symbol: Some(symbol(marker.stroke)), ..Sample::default() })
        });
        legend(drawing, markers.chain(kinds));
    }

    /// Adds the plot, whose cells together are so high, on a colour scale with this range.
    pub fn draw(&self, drawing: &mut Drawing, height: f64, scale: &Range<f64>) {
        self.draw_legend(drawing);
        let [x, y] = [0, 1].map(|k| {
            let range = -0.5..self.values[k].len() as f64 - 0.5;
            Ruler { title: self.titles[k], range, marks: ticks::of_cells(&self.values[k]) }
        });
        let colours = Ruler::upright(self.titles[2], scale.clone());
        let height = height.max(colours.least_height());
        let has_values = self.cells().any(|cell| cell.value().is_some());
        let beside = if has_values { GAP + BAR + colours.room(height) - MARGIN } else { 0.0 };
        let frame = Frame::new(drawing, x, y, height, beside);
        let end = frame.area[1];
        for (fill, [start, (right, foot)]) in self.runs(&frame, |cell| self.fill(cell, scale)) {
            let corner = ((right + OVERLAP).min(end.0), (foot + OVERLAP).min(end.1));
            fill.into_iter().for_each(|fill| drawing.rectangle([start, corner], fill.0));
        }
        let hatch = |cell: &Tile| self.fill(cell, scale).map_or(Hatch::None, |fill| fill.1);
        let hatched = self.runs(&frame, hatch);
        for kind in [NEGATIVE, DEPENDS.1, UNPROVEN.1] {
            kind.draw(drawing, hatched.iter().filter(|run| run.0 == kind).map(|run| run.1));
        }
        let disputed = self.runs(&frame, Tile::is_disputed);
        DISPUTED.draw(drawing, disputed.into_iter().filter(|run| run.0).map(|run| run.1));
        self.draw_borders(drawing, &frame, hatch);
        for marker in &self.markers {
            let ((symbol, colour, fill), at) = (symbol(marker.stroke), frame.place(marker.at));
            drawing.circle(at, RADIUS + 3.0, Some(Colour::WHITE), None);
            symbol.draw(drawing, at, RADIUS, colour, fill);
        }
        if has_values {
            self.draw_bar(drawing, frame.area, &colours);
        }
        frame.draw(drawing, 0.0);
    }

    /// The plot as an element of a page, on a colour scale that covers all of `maps`.
    pub fn svg_among<'a>(&self, maps: impl IntoIterator<Item = &'a Heat<'a>>) -> String {
        inline(|drawing| self.draw(drawing, HEIGHT, &Self::scale(maps)))
    }

    /// The plot as an element of a page.
    pub fn svg(&self) -> String {
        self.svg_among([self])
    }
}

//! Heat maps.

use std::ops::Range;

use plotters::{prelude::*, style::colors::colormaps::ViridisRGB};

use super::{
    frame::{Drawn, Pane, Ruler, canvas, frame, legend, span},
    style::{FONT, NEUTRAL, PALETTE, SIZE, Stroke},
    ticks,
};

/// Values are drawn in this many shades, so that neighbours of one shade are one rectangle.
const SHADES: i32 = 24;
/// Up to this many cells a side, there is room for a dot in each that depends.
const DOTTED: usize = 50;
/// The width of the colour bar, in pixels.
const BAR: u32 = 22;
const DEPENDS: RGBColor = RGBColor(240, 228, 66);
const UNPROVEN: RGBColor = RGBColor(150, 150, 150);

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

/// A grid of cells, with a colour bar.
pub struct Heat<'a> {
    /// The titles of x, y and the colour.
    pub titles: [&'a str; 3],
    /// The value that each column stands for, and each row, in rising order.
    pub values: [Vec<f64>; 2],
    /// The rows, from the bottom up.
    pub rows: Vec<Vec<Tile>>,
    /// Whether the values are differences, shown blue above zero and orange below.
    pub diverging: bool,
    /// Points to mark.
    pub markers: Vec<Marker<'a>>,
}

impl Heat<'_> {
    fn colour(&self, shade: i32) -> RGBColor {
        let share = (f64::from(shade) + 0.5) / f64::from(SHADES);
        if !self.diverging {
            return ViridisRGB::get_color(share);
        }
        let RGBColor(red, green, blue) = PALETTE[usize::from(share < 0.5)];
        let strength = 0.12 + 0.88 * (2.0 * share - 1.0).abs();
        let tint = |part: u8| (255.0 - strength * f64::from(255 - part)) as u8;
        RGBColor(tint(red), tint(green), tint(blue))
    }

    fn colour_bar(&self, area: &Pane, scale: &Ruler) -> Drawn {
        let Range { start: low, end: high } = scale.range;
        let mut bar = ChartBuilder::on(area)
            .margin_top(10)
            .margin_bottom(58)
            .margin_right(4)
            .right_y_label_area_size(scale.room())
            .build_cartesian_2d(0.0..1.0, low..high)?;
        let edge = |shade: i32| low + (high - low) * f64::from(shade) / f64::from(SHADES);
        bar.configure_mesh()
            .disable_mesh()
            .disable_x_axis()
            .y_labels(scale.ticks)
            .y_desc(scale.title)
            .y_label_formatter(&|at| scale.tick(at))
            .label_style(FONT)
            .axis_desc_style(FONT)
            .draw()?;
        let corners = |shade| [(0.0, edge(shade)), (1.0, edge(shade + 1))];
        bar.draw_series(
            (0..SHADES).map(|at| Rectangle::new(corners(at), self.colour(at).filled())),
        )?;
        Ok(())
    }

    /// Each run of cells in a row that have the same `key`: its first cell, the x of its two ends,
    /// and its y.
    fn runs<K: PartialEq>(&self, key: impl Fn(&Tile) -> K) -> Vec<(Tile, Range<f64>, f64)> {
        let mut runs = Vec::new();
        for (row, y) in self.rows.iter().zip((0..).map(f64::from)) {
            let mut x = -0.5;
            for run in row.chunk_by(|left, right| key(left) == key(right)) {
                runs.push((run[0], x..x + run.len() as f64, y));
                x += run.len() as f64;
            }
        }
        runs
    }

    /// The legend: the markers, and each kind of cell that needs a word.
    fn entries(&self) -> impl Iterator<Item = (&str, usize, Stroke)> {
        let any = |is_so: fn(&Tile) -> bool| self.rows.iter().flatten().any(is_so);
        let kinds = [
            any(|cell| *cell == Tile::Unproven).then_some(("grey: not proven", Stroke::Crosses)),
            any(|cell| *cell == Tile::Depends).then_some(("yellow: it depends", Stroke::Dots)),
            any(Tile::is_disputed).then_some(("ruled: others disagree", Stroke::Line)),
        ];
        let markers = self.markers.iter().map(|marker| (marker.label, marker.stroke));
        markers.chain(kinds.into_iter().flatten()).map(|(label, stroke)| (label, NEUTRAL, stroke))
    }

    /// The plot.
    pub fn svg(&self) -> String {
        self.svg_among([self])
    }

    /// The plot, on a colour scale that covers all of `maps`.
    pub fn svg_among<'a>(&self, maps: impl IntoIterator<Item = &'a Heat<'a>>) -> String {
        let cells = maps.into_iter().flat_map(|map| map.rows.iter().flatten());
        let values = span(cells.filter_map(Tile::value));
        let most = values.start.abs().max(values.end.abs());
        let (low, high) = if self.diverging { (-most, most) } else { (values.start, values.end) };
        let fill = |cell: &Tile| match *cell {
            Tile::Absent => None,
            Tile::Unproven => Some(UNPROVEN),
            Tile::Depends => Some(DEPENDS),
            Tile::Value(value) | Tile::Disputed(value) => Some(self.colour(
                (((value - low) / (high - low) * f64::from(SHADES)) as i32).clamp(0, SHADES - 1),
            )),
        };
        let sizes = [self.rows.first().map_or(1, Vec::len), self.rows.len()];
        let side = sizes[0].max(sizes[1]);
        let svg = canvas(SIZE, |area| {
            let colours = Ruler::of_numbers(self.titles[2], low..high, 6);
            let (area, bar) =
                legend(area, self.entries())?.split_horizontally(SIZE.0 - BAR - colours.room());
            self.colour_bar(&bar, &colours)?;
            let scale = |k: usize| {
                let marks = ticks::of_cells(&self.values[k]);
                Ruler::marked(self.titles[k], -0.5..sizes[k] as f64 - 0.5, marks)
            };
            let mut chart = frame(&area, scale(0), scale(1))?;
            for (cell, Range { start, end }, y) in self.runs(fill) {
                let corners = [(start, y - 0.5), (end, y + 0.5)];
                chart.draw_series(fill(&cell).map(|own| Rectangle::new(corners, own.filled())))?;
                let centres = (0..(end - start) as usize).map(|k| (start + 0.5 + k as f64, y));
                if cell == Tile::Unproven {
                    let size = (110 / side as u32).clamp(1, 5);
                    chart.draw_series(centres.map(|at| Cross::new(at, size, BLACK)))?;
                } else if cell == Tile::Depends && side <= DOTTED {
                    chart.draw_series(centres.map(|at| Circle::new(at, 1, BLACK.filled())))?;
                }
            }
            for (_, x, y) in self.runs(Tile::is_disputed).iter().filter(|run| run.0.is_disputed()) {
                chart.draw_series([PathElement::new(
                    [(x.start, *y), (x.end, *y)],
                    BLACK.mix(0.5),
                )])?;
            }
            for &Marker { stroke, at, .. } in &self.markers {
                for (colour, extra) in [(WHITE, 2), (PALETTE[NEUTRAL], 0)] {
                    if stroke == Stroke::Crosses {
                        chart.draw_series([Cross::new(at, 6, colour.stroke_width(2 + extra))])?;
                    } else {
                        chart.draw_series([Circle::new(at, 5 + extra, colour.filled())])?;
                    }
                }
            }
            Ok(())
        });
        // Without this, a browser draws seams between the cells.
        svg.replacen("<svg ", "<svg class=\"heat\" ", 1)
    }
}

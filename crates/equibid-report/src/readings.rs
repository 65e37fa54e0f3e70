//! From what is known of a figure at each point, to lines and heat maps. The report and a figure's
//! own file both draw by this.

use equibid_market::Mechanism;
use equibid_study::{Axis, surface::Surface};

use crate::{
    Presentation,
    plot::{Heat, PlotSeries, Side, Stroke, Tile, colour_of},
};

/// A heat map has at most this many cells a side. More points than that share cells.
pub const SIDE: usize = 100;
/// The legend's words for a band.
pub const RANGE: &str = "range of the equilibria found";

/// What is known of a figure at one point.
#[derive(Clone, Copy)]
pub enum Reading {
    /// It has no value here, or the point was not solved.
    Absent,
    Unproven,
    /// Its value, and its least and its most over the equilibria found.
    Proven([f64; 3]),
}

/// What is proven with its band, and a cross for each x at which nothing is.
pub fn series(
    label: &str,
    colour: usize,
    stroke: Stroke,
    readings: impl Iterator<Item = (f64, Reading)> + Clone,
) -> [PlotSeries; 2] {
    let values = readings.clone().map(|(x, reading)| match reading {
        Reading::Proven(values) => (x, values),
        _ => (x, [f64::NAN; 3]),
    });
    let points = values.clone().map(|(x, [own, ..])| (x, own));
    let band = values.map(|(x, [_, least, most])| (x, least, most));
    let unproven = readings.filter(|(_, reading)| matches!(reading, Reading::Unproven));
    let crosses = unproven.map(|(x, _)| (x, f64::NAN));
    [
        PlotSeries::new(label, colour, stroke, points).with_band(band),
        PlotSeries::new("not proven", colour, Stroke::Crosses, crosses),
    ]
}

/// The same along an axis of a sweep, given the reading at each step. The line breaks at jumps.
pub fn along(
    axis: &Axis,
    (label, colour, stroke): (&str, usize, Stroke),
    at: impl Fn(usize) -> Reading,
) -> [PlotSeries; 2] {
    let steps = Surface::order(axis);
    let [line, crosses] =
        series(label, colour, stroke, steps.iter().map(|&(step, x)| (x, at(step))));
    [line.broken_at_jumps(), crosses]
}

/// Whether an axis's values crowd at its low end, as logarithmic steps do.
pub fn is_logarithmic(axis: &Axis) -> bool {
    let steps = Surface::order(axis);
    let [low, middle, high] = [0, steps.len() / 2, steps.len() - 1].map(|at| steps[at].1);
    low > 0.0 && high > 20.0 * low && middle < 0.25 * high
}

/// The legend's words for a design's gain over the first.
pub fn gain_label(presentation: &Presentation, own: Mechanism, first: Mechanism) -> String {
    format!("{} minus {}", presentation.design(own), presentation.design(first))
}

/// The sides of a map of that gain, each in the colour of the design that is higher there.
pub fn gain_sides(presentation: &Presentation, own: Mechanism, first: Mechanism) -> [Side; 2] {
    [first, own].map(|design| Side {
        label: format!("higher under {}", presentation.design(design)),
        colour: colour_of(design),
    })
}

/// The mean of a block of cells. One point that is not proven, or that depends, marks the whole
/// block.
fn merged(cells: impl Iterator<Item = Tile>) -> Tile {
    let cells: Vec<_> = cells.collect();
    let values = || cells.iter().filter_map(Tile::value);
    let mean = values().sum::<f64>() / values().count() as f64;
    match [Tile::Unproven, Tile::Depends].into_iter().find(|mark| cells.contains(mark)) {
        Some(mark) => mark,
        None if cells.iter().any(Tile::is_disputed) => Tile::Disputed(mean),
        None if values().count() > 0 => Tile::Value(mean),
        None => Tile::Absent,
    }
}

/// The heat map over a level axis and an upright one, given the cell at each pair of their steps.
pub fn heat<'a>(
    axes: [&Axis; 2],
    titles: [&'a str; 3],
    sides: Option<[Side; 2]>,
    at: impl Fn(usize, usize) -> Tile,
) -> Heat<'a> {
    let [xs, ys] = axes.map(Surface::order);
    let [columns, rows] =
        [&xs, &ys].map(|steps| steps.chunks(steps.len().div_ceil(SIDE)).collect::<Vec<_>>());
    let values =
        [&columns, &rows].map(|blocks| Vec::from_iter(blocks.iter().map(|block| block[0].1)));
    let block = |xs: &[(usize, f64)], ys: &[(usize, f64)]| {
        merged(xs.iter().flat_map(|x| ys.iter().map(|y| at(x.0, y.0))))
    };
    let rows = rows.iter().map(|ys| columns.iter().map(|xs| block(xs, ys)).collect()).collect();
    Heat { titles, values, rows, sides, markers: Vec::new() }
}

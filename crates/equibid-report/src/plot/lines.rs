//! Lines and points.

use equibid_study::words::short;
use plotters::prelude::*;

use super::{
    frame::{Ruler, canvas, frame, legend, span},
    style::{COLOURS, PALETTE, SIZE, Stroke},
    ticks,
};

/// A series keeps about this many points, which is more than a plot has pixels across.
const MOST_POINTS: usize = 1200;

/// Points of one kind. A line breaks where a y is not a number.
#[derive(Clone, Debug)]
pub struct PlotSeries {
    /// Its entry in the legend, if not empty.
    pub label: String,
    /// An index into the palette.
    pub colour: usize,
    /// How it is drawn.
    pub stroke: Stroke,
    /// Its x and y.
    pub points: Vec<(f64, f64)>,
    /// Each x with the least and the most y, for a shaded band.
    band: Vec<(f64, f64, f64)>,
}

impl PlotSeries {
    /// A series.
    pub fn new(
        label: impl Into<String>,
        colour: usize,
        stroke: Stroke,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let points = points.into_iter().collect();
        Self { label: label.into(), colour, stroke, points, band: Vec::new() }
    }

    /// The series with a band behind it, unless that has no width anywhere.
    #[must_use]
    pub fn with_band(mut self, band: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        self.band = band.into_iter().collect();
        if !self.band.iter().any(|(_, least, most)| least < most) {
            self.band.clear();
        }
        self
    }

    /// The outline of each unbroken part of the band, thinned so that it loses no end.
    fn outlines(&self) -> impl Iterator<Item = Vec<(f64, f64)>> {
        let size = (2 * self.band.len()).div_ceil(MOST_POINTS).max(1);
        let widest = |run: &[(f64, f64, f64)]| {
            run.iter().fold(run[0], |all, point| (all.0, all.1.min(point.1), all.2.max(point.2)))
        };
        self.band
            .split(|point| !point.1.is_finite())
            .filter(|part| part.len() > 1)
            .take(MOST_POINTS)
            .map(move |part| {
                let part: Vec<_> = part.chunks(size).map(widest).collect();
                let foot = part.iter().map(|&(x, least, _)| (x, least));
                foot.chain(part.iter().rev().map(|&(x, _, most)| (x, most))).collect()
            })
    }

    /// Of each run of points, the lowest, the highest, and a gap if it has one, in their order.
    fn thinned(&self) -> Vec<(f64, f64)> {
        let kept = |run: &[(f64, f64)]| {
            let finite = || (0..run.len()).filter(|&at| run[at].1.is_finite());
            let by_height = |l: &usize, r: &usize| run[*l].1.total_cmp(&run[*r].1);
            let chosen = [
                finite().min_by(by_height),
                finite().max_by(by_height),
                run.iter().position(|point| !point.1.is_finite()),
            ];
            let places = (0..run.len()).filter(|at| chosen.contains(&Some(*at)));
            places.map(|at| run[at]).collect::<Vec<_>>()
        };
        let size = (2 * self.points.len()).div_ceil(MOST_POINTS).max(1);
        self.points.chunks(size).flat_map(kept).collect()
    }
}

/// A plot of series against titled axes. With `logarithmic`, x must be above 0.
pub fn lines(x_title: &str, y_title: &str, logarithmic: bool, series: &[PlotSeries]) -> String {
    let place = |x: f64| if logarithmic { x.log10() } else { x };
    let series: Vec<_> = series.iter().filter(|series| !series.points.is_empty()).collect();
    let points = || series.iter().flat_map(|series| &series.points);
    let xs = span(points().map(|point| place(point.0)));
    let bands = series.iter().flat_map(|line| &line.band).flat_map(|point| [point.1, point.2]);
    let ys = span(points().map(|point| point.1).chain(bands));
    let whole = points().all(|point| point.0.fract() == 0.0);
    let foot = ys.start + 0.02 * (ys.end - ys.start);
    let x_label = |&x: &f64| if whole && x.fract().abs() > 1e-9 { String::new() } else { short(x) };
    let x = if logarithmic {
        let round = ticks::round_ratios(10f64.powf(xs.start), 10f64.powf(xs.end));
        Ruler::marked(x_title, xs, round.into_iter().map(|x| (place(x), short(x))).collect())
    } else {
        Ruler::new(x_title, xs, &x_label, 7)
    };
    canvas(SIZE, |area| {
        let area = legend(area, series.iter().map(|own| (&*own.label, own.colour, own.stroke)))?;
        let mut chart = frame(&area, x, Ruler::of_numbers(y_title, ys, 7))?;
        let placed = |points: Vec<(f64, f64)>| -> Vec<_> {
            points.into_iter().map(|(x, y)| (place(x), y)).collect()
        };
        for series in &series {
            let shade = PALETTE[series.colour % COLOURS].mix(0.2).filled();
            chart.draw_series(series.outlines().map(|own| Polygon::new(placed(own), shade)))?;
        }
        for series in &series {
            let colour = PALETTE[series.colour % COLOURS];
            let (thin, thick) = (colour.stroke_width(1), colour.stroke_width(2));
            let points = placed(series.thinned());
            let radius = if points.len() > 100 { 2 } else { 4 };
            if series.stroke == Stroke::Crosses {
                let places = points.iter().map(|&(x, y)| (x, if y.is_finite() { y } else { foot }));
                chart.draw_series(places.map(|at| Cross::new(at, radius + 1, thick)))?;
                continue;
            }
            for run in points.split(|point| !point.1.is_finite()).filter(|run| !run.is_empty()) {
                let run = run.to_vec();
                let dot = |point| Circle::new(point, radius, colour.filled());
                match (series.stroke, run.len()) {
                    (Stroke::Line, 2..) => chart.draw_series(LineSeries::new(run, thick))?,
                    (Stroke::Dashed, 2..) => {
                        chart.draw_series(DashedLineSeries::new(run, 7, 5, thin))?
                    }
                    _ => chart.draw_series(run.into_iter().map(dot))?,
                };
            }
        }
        Ok(())
    })
}

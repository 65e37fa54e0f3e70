//! Lines and points.

use plotters::prelude::*;

use super::{COLOURS, PALETTE, SIZE, Scale, canvas, frame, legend, short, span};

/// A series keeps about this many points, which is more than a plot has pixels across.
const MOST_POINTS: usize = 1200;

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

/// Points of one kind. A line breaks where a y is not a number.
#[derive(Clone, Debug)]
pub struct Series {
    /// Its entry in the legend, if not empty.
    pub label: String,
    /// An index into the palette.
    pub colour: usize,
    /// How it is drawn.
    pub stroke: Stroke,
    /// Its x and y.
    pub points: Vec<(f64, f64)>,
}

impl Series {
    /// A series.
    pub fn new(
        label: impl Into<String>,
        colour: usize,
        stroke: Stroke,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        Self { label: label.into(), colour, stroke, points: points.into_iter().collect() }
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
            (0..run.len())
                .filter(|at| chosen.contains(&Some(*at)))
                .map(|at| run[at])
                .collect::<Vec<_>>()
        };
        self.points
            .chunks((2 * self.points.len()).div_ceil(MOST_POINTS).max(1))
            .flat_map(kept)
            .collect()
    }
}

/// A plot of series against titled axes. With `logarithmic`, x must be above 0.
pub fn lines(x_title: &str, y_title: &str, logarithmic: bool, series: &[Series]) -> String {
    let place = |x: f64| if logarithmic { x.log10() } else { x };
    let series: Vec<_> = series.iter().filter(|series| !series.points.is_empty()).collect();
    let points = || series.iter().flat_map(|series| &series.points);
    let xs = span(points().map(|point| place(point.0)));
    let ys = span(points().map(|point| point.1));
    let whole = points().all(|point| point.0.fract() == 0.0);
    let foot = ys.start + 0.02 * (ys.end - ys.start);
    let x_label = |&x: &f64| match (logarithmic, whole && x.fract().abs() > 1e-9) {
        (true, _) => short(format!("{:.1e}", 10f64.powf(x)).parse().unwrap_or(x)),
        (false, true) => String::new(),
        (false, false) => short(x),
    };
    canvas(SIZE, |area| {
        let area = legend(
            area,
            &series
                .iter()
                .map(|series| (&*series.label, series.colour, series.stroke))
                .collect::<Vec<_>>(),
        )?;
        let x = Scale { title: x_title, range: xs, label: &x_label, ticks: 7 };
        let mut chart =
            frame(&area, x, Scale { title: y_title, range: ys, label: &|&y| short(y), ticks: 7 })?;
        for series in series.iter() {
            let colour = PALETTE[series.colour % COLOURS];
            let points: Vec<_> = series.thinned().into_iter().map(|(x, y)| (place(x), y)).collect();
            let radius = if points.len() > 100 { 2 } else { 4 };
            if series.stroke == Stroke::Crosses {
                chart.draw_series(points.iter().map(|&(x, y)| {
                    Cross::new(
                        (x, if y.is_finite() { y } else { foot }),
                        radius + 1,
                        colour.stroke_width(2),
                    )
                }))?;
                continue;
            }
            for run in points.split(|point| !point.1.is_finite()).filter(|run| !run.is_empty()) {
                match series.stroke {
                    Stroke::Line if run.len() > 1 => {
                        chart.draw_series(LineSeries::new(run.to_vec(), colour.stroke_width(2)))?
                    }
                    Stroke::Dashed if run.len() > 1 => chart.draw_series(DashedLineSeries::new(
                        run.to_vec(),
                        7,
                        5,
                        colour.stroke_width(1),
                    ))?,
                    _ => chart.draw_series(
                        run.iter().map(|&point| Circle::new(point, radius, colour.filled())),
                    )?,
                };
            }
        }
        Ok(())
    })
}

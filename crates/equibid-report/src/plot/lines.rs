//! Lines and points.

use plotters::prelude::*;

use super::{
    frame::{Scale, canvas, frame, legend, span},
    style::{COLOURS, PALETTE, SIZE, Stroke, short},
    ticks,
};

/// A series keeps about this many points, which is more than a plot has pixels across.
const MOST_POINTS: usize = 1200;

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
    /// Each x with the least and the most y, for a shaded band.
    band: Vec<(f64, f64, f64)>,
}

impl Series {
    /// A series.
    pub fn new(
        label: impl Into<String>,
        colour: usize,
        stroke: Stroke,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        Self {
            label: label.into(),
            colour,
            stroke,
            points: points.into_iter().collect(),
            band: Vec::new(),
        }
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
    let ys = span(
        points()
            .map(|point| point.1)
            .chain(series.iter().flat_map(|line| &line.band).flat_map(|point| [point.1, point.2])),
    );
    let whole = points().all(|point| point.0.fract() == 0.0);
    let foot = ys.start + 0.02 * (ys.end - ys.start);
    let x_label = |&x: &f64| if whole && x.fract().abs() > 1e-9 { String::new() } else { short(x) };
    let x = if logarithmic {
        let round = ticks::round_ratios(10f64.powf(xs.start), 10f64.powf(xs.end));
        Scale::marked(x_title, xs, round.into_iter().map(|x| (place(x), short(x))).collect())
    } else {
        Scale::new(x_title, xs, &x_label, 7)
    };
    canvas(SIZE, |area| {
        let area = legend(
            area,
            &series
                .iter()
                .map(|series| (&*series.label, series.colour, series.stroke))
                .collect::<Vec<_>>(),
        )?;
        let mut chart = frame(&area, x, Scale::new(y_title, ys, &|&y| short(y), 7))?;
        for series in &series {
            let shade = PALETTE[series.colour % COLOURS].mix(0.2).filled();
            let placed = |outline: Vec<(f64, f64)>| {
                outline.into_iter().map(|(x, y)| (place(x), y)).collect::<Vec<_>>()
            };
            chart.draw_series(
                series.outlines().map(|outline| Polygon::new(placed(outline), shade)),
            )?;
        }
        for series in &series {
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

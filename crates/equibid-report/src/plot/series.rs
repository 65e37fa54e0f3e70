//! The points of one kind in a plot, and what is kept of them where they are too many.

use equibid_drawing::Colour;

use super::{
    frame::span,
    jumps,
    legend::Sample,
    style::{NEUTRAL, STYLES, Stroke},
    symbol::Symbol,
};

/// A series keeps about this many points, which is more than a plot has pixels across.
const MOST_POINTS: usize = 1200;
/// The share of the plot's height from which a jump in a band is large.
const LARGE: f64 = 0.1;

/// An x, with the least and the most y.
pub type Extent = (f64, f64, f64);

/// Points of one kind. A line breaks where a y is not a number.
#[derive(Clone, Debug)]
pub struct PlotSeries {
    /// Its entry in the legend, if not empty.
    pub label: String,
    /// Its place among the styles.
    pub colour: usize,
    /// How it is drawn.
    pub stroke: Stroke,
    /// Its x and y.
    pub points: Vec<(f64, f64)>,
    /// A band behind a line, or a stroke through each dot.
    pub band: Vec<Extent>,
    /// Whether its symbols are filled. Those that have room for another are not.
    pub is_filled: bool,
}

/// Some items, with `gap` of an item after each one at whose step `breaks`.
fn broken<T: Copy>(items: &[T], breaks: impl Fn(usize) -> bool, gap: fn(T) -> T) -> Vec<T> {
    let with_gap = |(at, &item): (usize, &T)| {
        [item].into_iter().chain((at + 1 < items.len() && breaks(at)).then(|| gap(item)))
    };
    items.iter().enumerate().flat_map(with_gap).collect()
}

impl PlotSeries {
    /// A series.
    pub fn new(
        label: impl Into<String>,
        colour: usize,
        stroke: Stroke,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let (label, points) = (label.into(), points.into_iter().collect());
        let is_filled = !matches!(STYLES[colour].symbol, Symbol::Ring | Symbol::Box);
        Self { label, colour, stroke, points, band: Vec::new(), is_filled }
    }

    /// The series with a band that has an entry for each point, unless it has no width anywhere.
    #[must_use]
    pub fn with_band(mut self, band: impl IntoIterator<Item = Extent>) -> Self {
        self.band = band.into_iter().collect();
        if !self.band.iter().any(|(_, least, most)| least < most) {
            self.band.clear();
        }
        self
    }

    /// The series with a break in its line, and in its band, wherever that jumps.
    #[must_use]
    pub fn broken_at_jumps(self) -> Self {
        let Self { points, band, .. } = &self;
        let range = span(self.heights());
        let visible = jumps::VISIBLE * (range.end - range.start);
        let is_wide = |at: usize| band.get(at).is_some_and(|own| own.2 - own.1 > visible);
        let steep = |points: &[_]| jumps::steep(points, |step| is_wide(step) || is_wide(step + 1));
        let of_line = steep(points);
        let of_least = steep(&Vec::from_iter(band.iter().map(|own| (own.0, own.1))));
        let of_most = steep(&Vec::from_iter(band.iter().map(|own| (own.0, own.2))));
        let changes_sides = |step: usize| {
            let ends = || [step, step + 1].map(|at| [points[at].1, band[at].1, band[at].2]);
            !band.is_empty() && jumps::changes_sides(ends(), visible)
        };
        let breaks = |at: usize| of_line[at] || changes_sides(at);
        // The search may miss an end of the range by a little, which is no reason to cut the band.
        let is_large = |at: usize| {
            let (from, to) = (band[at], band[at + 1]);
            (to.1 - from.1).abs().max((to.2 - from.2).abs()) > LARGE * (range.end - range.start)
        };
        let band_breaks = |at: usize| (of_least[at] || of_most[at]) && (breaks(at) || is_large(at));
        let band = broken(band, band_breaks, |own| (own.0, f64::NAN, f64::NAN));
        let points = broken(points, breaks, |own| (own.0, f64::NAN));
        Self { points, band, ..self }
    }

    /// Each y of its points and its band.
    pub(super) fn heights(&self) -> impl Iterator<Item = f64> {
        let band = self.band.iter().flat_map(|own| [own.1, own.2]);
        self.points.iter().map(|point| point.1).chain(band)
    }

    pub(super) fn ink(&self) -> Colour {
        STYLES[self.colour].pen.colour
    }

    /// How it looks in a legend.
    pub(super) fn sample(&self) -> Sample {
        // White keeps a line out of its own symbols.
        let open = (self.stroke == Stroke::Marked).then_some(Colour::WHITE);
        let fill = self.is_filled.then_some(self.ink()).or(open);
        let symbol = match self.stroke {
            Stroke::Line | Stroke::Dashed => None,
            Stroke::Marked | Stroke::Dots => Some((STYLES[self.colour].symbol, self.ink(), fill)),
            Stroke::Crosses => Some((Symbol::Cross, STYLES[NEUTRAL].pen.colour, None)),
        };
        Sample { fill: None, pen: self.stroke.pen(self.colour), symbol }
    }

    /// Each unbroken part of the band, thinned so that it loses no end.
    pub(super) fn band_parts(&self) -> impl Iterator<Item = Vec<Extent>> {
        let size = (2 * self.band.len()).div_ceil(MOST_POINTS).max(1);
        let widest = |run: &[Extent]| {
            run.iter().fold(run[0], |all, point| (all.0, all.1.min(point.1), all.2.max(point.2)))
        };
        let parts = self.band.split(|point| !point.1.is_finite()).filter(|part| !part.is_empty());
        parts.take(MOST_POINTS).map(move |part| part.chunks(size).map(widest).collect())
    }

    /// Of each run of points, the lowest, the highest, and a gap if it has one, in their order.
    pub(super) fn thinned(&self) -> Vec<(f64, f64)> {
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

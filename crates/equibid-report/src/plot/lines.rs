//! Lines and points.

use equibid_drawing::{Colour, Drawing, Pen, Position};
use equibid_study::words::capitalised;

use super::{
    frame::{Frame, HEIGHT, LEVEL_ROOM, Ruler, ZERO, inline, span},
    hatch::{Fill, Hatch},
    legend::{Sample, legend},
    series::PlotSeries,
    style::{COLOURS, STYLES, Stroke},
    symbol::{RADIUS, Symbol},
    ticks,
};

/// Up to this many points, a marked line has a symbol at each. Past it, it has this many.
const FEW: usize = 31;
const SYMBOLS: usize = 7;
/// Past this many points a line is drawn thin, so that its turns stay apart.
const DENSE: usize = 500;
/// The height in pixels of a strip of crosses.
const STRIP: f64 = 16.0;
/// The most pixels that the designs of one case share.
const WIDEST_CASE: f64 = 26.0;
/// The strength of a band's colour.
const SHADE: f64 = 0.18;
/// A band that is nowhere as high as this many pixels is left out.
const THINNEST: f64 = 1.0;

/// Series against titled axes.
#[derive(Default)]
pub struct Lines<'a> {
    pub x_title: &'a str,
    pub y_title: &'a str,
    /// If so, x must be above 0.
    pub is_logarithmic: bool,
    /// Whether x counts cases. The designs of one case then stand side by side.
    pub has_cases: bool,
    /// Whether y is a difference, whose plot has a line at zero.
    pub is_gain: bool,
    /// The legend's words for the bands, if any.
    pub band_label: &'a str,
    pub series: Vec<PlotSeries>,
}

/// A plot of series against axes with Equibid's own titles, as SVG.
pub fn lines(x_title: &str, y_title: &str, is_logarithmic: bool, series: &[PlotSeries]) -> String {
    let (x_title, y_title) = (&*capitalised(x_title), &*capitalised(y_title));
    Lines { x_title, y_title, is_logarithmic, series: series.into(), ..Lines::default() }.svg()
}

/// Whether its crosses have no y, and so stand in a strip.
fn is_strip(series: &PlotSeries) -> bool {
    series.stroke == Stroke::Crosses && series.points.iter().all(|point| !point.1.is_finite())
}

/// Draws a series' symbols, which are the smaller the more they are.
fn draw_symbols(drawing: &mut Drawing, series: &PlotSeries, places: &[Position], count: usize) {
    let radius = (RADIUS * (20.0 / count as f64).powf(0.45)).clamp(2.0, RADIUS);
    let (own, ink) = (STYLES[series.colour].symbol, series.ink());
    let (symbol, colour, fill) = series.sample().symbol.unwrap_or((own, ink, Some(ink)));
    places.iter().for_each(|&at| symbol.draw(drawing, at, radius, colour, fill));
}

impl Lines<'_> {
    fn along(&self, x: f64) -> f64 {
        if self.is_logarithmic { x.log10() } else { x }
    }

    /// Where a point of a series is.
    fn place(&self, frame: &Frame, series: &PlotSeries, (x, y): (f64, f64)) -> Position {
        let dots = || self.series.iter().filter(|own| own.stroke == Stroke::Dots);
        let level = dots().position(|own| std::ptr::eq(own, series)).filter(|_| self.has_cases);
        let aside = level.map_or(0.0, |at| (at as f64 + 0.5) / dots().count() as f64 - 0.5);
        let (across, down) = frame.place((self.along(x), y));
        let pitch = frame.place((1.0, y)).0 - frame.place((0.0, y)).0;
        (across + aside * (0.7 * pitch).min(WIDEST_CASE), down)
    }

    fn x_ruler(&self) -> Ruler<'_> {
        let xs = || self.series.iter().flat_map(|series| &series.points).map(|point| point.0);
        let (title, range) = (self.x_title, span(xs().map(|x| self.along(x))));
        if self.is_logarithmic {
            let round = ticks::round_ratios(10f64.powf(range.start), 10f64.powf(range.end));
            let marks = round.into_iter().map(|(x, label)| (x.log10(), label)).collect();
            Ruler { title, range, marks }
        } else {
            let least_step = if xs().all(|x| x.fract() == 0.0) { 1.0 } else { 0.0 };
            Ruler::level(title, range, least_step, LEVEL_ROOM)
        }
    }

    /// The legend. A line has the symbol of any dots of its colour that have no entry.
    fn draw_legend(&self, drawing: &mut Drawing, shown: &[&PlotSeries], banded: &[&PlotSeries]) {
        let entries = shown.iter().map(|series| {
            let is_own = |other: &&&PlotSeries| {
                other.colour == series.colour
                    && other.stroke == Stroke::Dots
                    && other.label.is_empty()
            };
            let dots = shown.iter().find(is_own).and_then(|dots| dots.sample().symbol);
            let sample = series.sample();
            (&*series.label, Sample { symbol: sample.symbol.or(dots), ..sample })
        });
        let band = banded.first().map(|first| {
            let ink = if banded.len() == 1 { first.ink() } else { Colour(0x55_5555) };
            let sample = match first.stroke {
                Stroke::Dots => Sample { pen: Some(Pen::new(ink, 1.0)), ..Sample::default() },
                _ => Fill(ink.tint(SHADE), Hatch::None).into(),
            };
            (self.band_label, sample)
        });
        let (crosses, others): (Vec<_>, Vec<_>) =
            entries.zip(shown).partition(|(_, series)| is_strip(series));
        legend(drawing, others.into_iter().chain(crosses).map(|(entry, _)| entry).chain(band));
    }

    /// Fills every band, and then draws their edges, so that none is lost behind another.
    fn draw_bands(&self, drawing: &mut Drawing, frame: &Frame, banded: &[&PlotSeries]) {
        let mut edges = Vec::new();
        for series in banded {
            let pen = Pen { width: 0.8, ..STYLES[series.colour].pen };
            let mut strokes = Vec::new();
            for part in series.band_parts() {
                let ends = part.iter().map(|&(x, least, most)| {
                    [least, most].map(|y| self.place(frame, series, (x, y)))
                });
                let ends = Vec::from_iter(ends);
                let is_wide = |[foot, top]: &[Position; 2]| foot.1 - top.1 >= THINNEST;
                if series.stroke == Stroke::Dots || ends.len() == 1 {
                    strokes.extend(ends.into_iter().filter(is_wide));
                    continue;
                }
                // An edge along a part without width would fill the gaps between the line's dashes.
                let runs = ends.chunk_by(|one, next| is_wide(one) || is_wide(next));
                for run in runs.filter(|run| run.len() > 1) {
                    let [foot, top] =
                        [0, 1].map(|end| Vec::from_iter(run.iter().map(|own| own[end])));
                    let corners = foot.iter().chain(top.iter().rev()).copied().collect();
                    drawing.polygon(corners, Some(series.ink().tint(SHADE)), None);
                    edges.extend([(foot, pen), (top, pen)]);
                }
            }
            drawing.strokes(strokes, Pen::new(series.ink(), 1.0));
        }
        edges.into_iter().for_each(|(edge, pen)| drawing.line(edge, pen));
    }

    /// Draws the lines, and then the symbols over them.
    fn draw_series(&self, drawing: &mut Drawing, frame: &Frame, shown: &[&PlotSeries]) {
        let mut symbols = Vec::new();
        for (series, turn) in shown.iter().zip(0..) {
            let thinned = series.thinned();
            let runs = thinned.split(|point| !point.1.is_finite()).filter(|run| !run.is_empty());
            let place = |&point: &(f64, f64)| self.place(frame, series, point);
            let runs = Vec::from_iter(runs.map(|run| Vec::from_iter(run.iter().map(place))));
            let all = runs.concat();
            let count = all.len();
            let Some(pen) = series.stroke.pen(series.colour) else {
                symbols.push((series, all, count));
                continue;
            };
            // Where one design's dashes lie on another's line, a white edge sets them off.
            let covers = series.colour > COLOURS
                && shown.iter().any(|own| (COLOURS..series.colour).contains(&own.colour));
            for run in runs.iter().filter(|run| run.len() > 1) {
                if covers && count <= DENSE {
                    drawing
                        .line(&**run, Pen { colour: Colour::WHITE, width: pen.width + 1.6, ..pen });
                }
                let width = if count > DENSE { 0.5 * pen.width } else { pen.width };
                drawing.line(&**run, Pen { width, ..pen });
            }
            if series.stroke == Stroke::Marked && count <= FEW {
                symbols.push((series, all, count));
                continue;
            }
            symbols.push((
                series,
                runs.iter().filter(|run| run.len() == 1).flatten().copied().collect(),
                count,
            ));
            if series.stroke == Stroke::Marked {
                // Each line has its symbols at other points than the rest.
                let step = count / SYMBOLS;
                let first = step * (2 * turn + 1) / (2 * shown.len());
                symbols.push((
                    series,
                    all.into_iter().skip(first).step_by(step).collect(),
                    SYMBOLS,
                ));
            }
        }
        // The largest symbols go first, and hide no others.
        symbols.sort_by_key(|own| (own.0.is_filled, STYLES[own.0.colour].symbol != Symbol::Box));
        for (series, places, count) in symbols {
            draw_symbols(drawing, series, &places, count);
        }
    }

    /// Adds the plot, whose data are so high.
    pub fn draw(&self, drawing: &mut Drawing, height: f64) {
        let shown = Vec::from_iter(self.series.iter().filter(|series| !series.points.is_empty()));
        let heights = || shown.iter().flat_map(|series| series.heights());
        let mut y =
            Ruler::upright(self.y_title, span(heights().chain(self.is_gain.then_some(0.0))));
        if !heights().any(f64::is_finite) {
            y.marks.clear();
        }
        if shown.iter().any(|series| is_strip(series)) {
            // The lowest label makes way for the symbol beside the first strip.
            let lowest = y.range.start + (y.range.end - y.range.start) * 0.4 * STRIP / height;
            y.marks.retain(|mark| mark.0 > lowest);
        }
        let is_banded = |series: &&PlotSeries| {
            series.band.iter().any(|own| height * (y.share(own.2) - y.share(own.1)) >= THINNEST)
        };
        let banded = Vec::from_iter(shown.iter().copied().filter(is_banded));
        self.draw_legend(drawing, &shown, &banded);

        let frame = Frame::new(drawing, self.x_ruler(), y, height, 0.0);
        let [(left, _), (right, foot)] = frame.area;
        self.draw_bands(drawing, &frame, &banded);
        if self.is_gain && !frame.y.marks.is_empty() {
            let zero = frame.place((0.0, 0.0)).1;
            drawing.line([(left, zero), (right, zero)], ZERO);
        }
        let (strips, mut others): (Vec<_>, Vec<_>) = shown.iter().partition(|own| is_strip(own));
        // The solid design goes first, and what is no design last, in its own order.
        others.sort_by_key(|series: &&PlotSeries| {
            (series.colour < COLOURS, series.colour.max(COLOURS))
        });
        self.draw_series(drawing, &frame, &others);
        // What has no value stands apart from the scale, where it cannot be read as one.
        for (series, y) in strips.iter().zip((0..).map(|at| foot + STRIP * f64::from(at))) {
            drawing.line([(left, y), (right, y)], Pen::new(Colour(0xAA_AAAA), 0.6));
            let place =
                |&(x, _): &(f64, f64)| (frame.place((self.along(x), 0.0)).0, y + 0.5 * STRIP);
            let places = Vec::from_iter(series.thinned().iter().map(place));
            draw_symbols(drawing, series, &places, places.len().max(FEW));
            // Its symbol beside the strip says whose it is.
            let own = PlotSeries::new("", series.colour, Stroke::Dots, []);
            let own = PlotSeries { is_filled: series.is_filled, ..own };
            draw_symbols(drawing, &own, &[(left - 0.8 * STRIP, y + 0.5 * STRIP)], 1);
        }
        frame.draw(drawing, STRIP * strips.len() as f64);
    }

    /// The plot as an element of a page.
    pub fn svg(&self) -> String {
        inline(|drawing| self.draw(drawing, HEIGHT))
    }
}

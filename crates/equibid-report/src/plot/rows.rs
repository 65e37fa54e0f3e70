//! Values along a level axis, in rows that have names.

use equibid_drawing::{Anchor, Colour, Drawing, Pen, width, wrapped};

use super::{
    frame::{Frame, GAP, Ruler, ZERO, span, write},
    hatch::Fill,
    legend::{Sample, legend},
    series::PlotSeries,
    style::{FONT, LINE, RULE, Stroke, WIDTH},
    symbol::RADIUS,
    ticks,
};

/// In pixels: the widest line of a name, and the greatest height of all the rows.
const NAME_ROOM: f64 = 170.0;
const HIGHEST: f64 = 900.0;
/// The pixels between the series of one row, and the height of a bar.
const APART: f64 = 7.0;
const BAR: f64 = 26.0;
/// The share of the axis that is added at its left for crosses.
const STRIP: f64 = 0.08;

/// Series whose x is the place of a row from the top. A cross stands apart from the scale.
pub struct Rows<'a> {
    pub names: Vec<String>,
    pub title: &'a str,
    /// Whether the values are differences, whose plot has a line at zero.
    pub is_gain: bool,
    /// Whether each row has one value, which is then a bar from zero with its number beside it.
    pub has_bars: bool,
    /// The legend's words for the strokes through the values.
    pub band_label: &'a str,
    pub series: Vec<PlotSeries>,
}

impl Rows<'_> {
    fn labels(&self) -> impl DoubleEndedIterator<Item = Vec<String>> {
        self.names.iter().map(|name| wrapped(name, FONT, NAME_ROOM))
    }

    /// The colours of the series, each of which has its own level within a row.
    fn levels(&self) -> Vec<(usize, bool)> {
        let mut levels = Vec::from_iter(self.series.iter().map(|own| (own.colour, own.is_filled)));
        levels.dedup();
        levels
    }

    fn height(&self) -> f64 {
        let lines = self.labels().map(|lines| lines.len()).max().unwrap_or(1);
        let own = if self.has_bars { BAR + GAP } else { APART * self.levels().len() as f64 };
        (self.names.len() as f64 + 0.4) * (LINE * lines as f64 + 2.0).max(own + GAP)
    }

    /// Whether the rows fit on a page.
    pub fn fits(&self) -> bool {
        self.height() <= HIGHEST
    }

    fn rulers(&self, has_crosses: bool) -> [Ruler<'_>; 2] {
        let count = self.names.len() as f64;
        let marks = (0..).map(f64::from).zip(self.labels().rev().map(|own| own.join("\n")));
        let y = Ruler { title: "", range: -0.7..count - 0.3, marks: marks.collect() };
        let room = WIDTH - y.room(0.0);
        let values = || self.series.iter().flat_map(PlotSeries::heights).filter(|y| y.is_finite());
        let mut range = span(values().chain((self.is_gain || self.has_bars).then_some(0.0)));
        if self.has_bars {
            // Each number stands to the right of its bar, or of zero.
            let widest = values().map(|own| width(&ticks::label(own), FONT)).fold(0.0, f64::max);
            range.end += (range.end - range.start) * (widest + GAP) / (room - widest - 3.0 * GAP);
        }
        let mut x = Ruler::level(self.title, range, 0.0, room);
        if values().next().is_none() {
            x.marks.clear();
        }
        if has_crosses {
            x.range.start -= STRIP * (x.range.end - x.range.start);
        }
        [x, y]
    }

    /// Adds the plot.
    pub fn draw(&self, drawing: &mut Drawing) {
        let shown = || self.series.iter().filter(|series| !series.points.is_empty());
        let is_cross = |series: &&PlotSeries| series.stroke == Stroke::Crosses;
        let entries = shown().filter(|series| !self.has_bars || is_cross(series));
        let band = Sample { pen: Some(RULE), ..Sample::default() };
        let band = shown().any(|own| !own.band.is_empty()).then_some((self.band_label, band));
        legend(drawing, entries.map(|series| (&*series.label, series.sample())).chain(band));

        let has_crosses = shown().any(|series| is_cross(&series));
        let [x, y] = self.rulers(has_crosses);
        let frame = Frame::new(drawing, x, y, self.height(), 0.0);
        let [(left, top), (right, foot)] = frame.area;
        let across = |value: f64| frame.place((value, 0.0)).0;
        let down = |row: f64| frame.place((0.0, self.names.len() as f64 - 1.0 - row)).1;
        let guides = (0..self.names.len()).filter(|_| !self.has_bars).map(|row| down(row as f64));
        drawing.strokes(guides.map(|y| [(left, y), (right, y)]), Pen::new(Colour(0xDD_DDDD), 0.6));
        let edge = left + (right - left) * STRIP / (1.0 + STRIP);
        let strip = has_crosses.then_some([(edge, top), (edge, foot)]);
        drawing.strokes(strip, Pen::new(Colour(0xAA_AAAA), 0.6));
        if (self.is_gain || self.has_bars) && !frame.x.marks.is_empty() {
            drawing.line([(across(0.0), top), (across(0.0), foot)], ZERO);
        }
        let levels = self.levels();
        for series in shown() {
            let level = levels.iter().position(|&own| own == (series.colour, series.is_filled));
            let level = level.unwrap_or(0) as f64 - 0.5 * (levels.len() - 1) as f64;
            let down = |row: f64| down(row) + if self.has_bars { 0.0 } else { APART * level };
            for (at, &(row, value)) in series.points.iter().enumerate() {
                let y = down(row);
                if self.has_bars && value.is_finite() {
                    let ends = (across(value.min(0.0)), across(value.max(0.0)));
                    let area = [(ends.0, y - 0.5 * BAR), (ends.1, y + 0.5 * BAR)];
                    Fill::of_bar(series.colour).draw(drawing, area);
                    let end = series.band.get(at).map_or(ends.1, |own| across(own.2).max(ends.1));
                    write(drawing, &[ticks::label(value)], (end + GAP, y), Anchor::Start);
                } else if let Some((symbol, colour, fill)) = series.sample().symbol
                    && (value.is_finite() || is_cross(&series))
                {
                    let x = if value.is_finite() { across(value) } else { 0.5 * (left + edge) };
                    symbol.draw(drawing, (x, y), RADIUS, colour, fill);
                }
            }
            let ranges = series.band.iter().filter(|(_, least, most)| least < most);
            let strokes = ranges.flat_map(|&(row, least, most)| {
                let (y, ends) = (down(row), [across(least), across(most)]);
                let [first, last] = ends.map(|x| [(x, y - 3.0), (x, y + 3.0)]);
                [first, ends.map(|x| (x, y)), last]
            });
            drawing.strokes(strokes, RULE);
        }
        frame.draw(drawing, 0.0);
    }
}

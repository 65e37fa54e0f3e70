//! What surrounds a plot's data: the canvas, the axes and the legend.

use std::ops::Range;

use equibid_study::{extremes, words::short};
use plotters::{
    coord::{Shift, types::RangedCoordf64},
    prelude::*,
    style::text_anchor::{HPos, Pos, VPos},
};

use super::{
    style::{COLOURS, FONT, PALETTE, Stroke, width},
    ticks::Mark,
};

/// In pixels: around a plot, between two labels, and for an upright title beside its axis's labels.
const MARGIN: u32 = 10;
const GAP: u32 = 8;
const TITLE_ROOM: u32 = 34;
/// A label that is wider than twice this names a bar, and stays within the axis.
const MOST_OVERHANG: u32 = 48;
/// In pixels: the height of a line of text, and the widest entry of a legend.
const LINE: u32 = 18;
const ENTRY: u32 = 420;

pub type Drawn<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;
pub type Pane<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Axes<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// The span of some numbers with a margin, which is never empty.
pub fn span(numbers: impl Iterator<Item = f64>) -> Range<f64> {
    let Some((low, high)) = extremes(numbers.filter(|n| n.is_finite())) else { return 0.0..1.0 };
    // A span of only rounding would be drawn as if it were a trend.
    let margin = (0.04 * (high - low)).max(1e-4 * low.abs().max(high.abs()));
    let margin = if margin > 1e-100 { margin } else { 1.0 };
    low - margin..high + margin
}

/// Draws on a blank canvas. A plot that cannot be drawn is left out, and spoils no report.
pub fn canvas(size: (u32, u32), draw: impl FnOnce(&Pane) -> Drawn) -> String {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    let drawn = area
        .fill(&WHITE)
        .map_err(Into::into)
        .and_then(|()| draw(&area))
        .and_then(|()| Ok(area.present()?));
    drop(area);
    drawn.map(|()| svg).unwrap_or_default()
}

/// An axis: its title, its range, and how a place on it is labelled.
pub struct Ruler<'a> {
    pub title: &'a str,
    pub range: Range<f64>,
    label: &'a dyn Fn(&f64) -> String,
    pub ticks: usize,
    /// Ticks at chosen places, in rising order. A label may have several lines.
    marks: Vec<Mark>,
}

impl<'a> Ruler<'a> {
    /// An axis with up to so many ticks, at round places.
    pub fn new(
        title: &'a str,
        range: Range<f64>,
        label: &'a dyn Fn(&f64) -> String,
        ticks: usize,
    ) -> Self {
        Self { title, range, label, ticks, marks: Vec::new() }
    }

    /// An axis of numbers, with up to so many ticks.
    pub fn of_numbers(title: &'a str, range: Range<f64>, ticks: usize) -> Self {
        Self::new(title, range, &|&at| short(at), ticks)
    }

    /// An axis with these ticks alone.
    pub fn marked(title: &'a str, range: Range<f64>, marks: Vec<Mark>) -> Self {
        Self { marks, ..Self::new(title, range, &|_| String::new(), 0) }
    }

    /// Every so many of the marks, so that those left are `room` of `pixels` apart.
    fn spaced_marks(&self, room: u32, pixels: u32) -> impl Iterator<Item = &Mark> {
        let least =
            (self.range.end - self.range.start) * f64::from(room) / f64::from(pixels.max(1));
        let fits = |&step: &usize| {
            self.marks.iter().zip(&self.marks[step..]).all(|(one, next)| next.0 - one.0 >= least)
        };
        let count = self.marks.len().max(1);
        self.marks.iter().step_by((1..count).find(fits).unwrap_or(count))
    }

    /// A tick's label. The tick at 0 is a sum of steps, and misses it by a rounding.
    pub fn tick(&self, &at: &f64) -> String {
        let is_zero = at.abs() < 1e-9 * (self.range.end - self.range.start);
        (self.label)(&if is_zero { 0.0 } else { at })
    }

    fn places(&self) -> Vec<f64> {
        RangedCoordf64::from(self.range.clone()).key_points(self.ticks)
    }

    fn widest(&self) -> u32 {
        let marks = self.marks.iter().flat_map(|mark| mark.1.lines()).map(width);
        self.places().iter().map(|at| width(&self.tick(at))).chain(marks).max().unwrap_or(0)
    }

    /// The room that an upright axis needs for its labels and its title.
    pub fn room(&self) -> u32 {
        self.widest() + TITLE_ROOM
    }

    /// Takes ticks away until their labels fit side by side along so many pixels.
    fn thin(&mut self, pixels: u32) {
        let step = |axis: &Self| {
            axis.places().windows(2).map(|pair| pair[1] - pair[0]).fold(f64::INFINITY, f64::min)
        };
        while self.ticks > 2
            && f64::from(self.widest() + GAP)
                > f64::from(pixels) * step(self) / (self.range.end - self.range.start)
        {
            self.ticks -= 1;
        }
    }
}

/// Draws the marks of both axes.
fn draw_marks(area: &Pane, chart: &Axes, x: &Ruler, y: &Ruler) -> Drawn {
    let (left, top) = area.get_base_pixel();
    let pixel = |at: (f64, f64)| {
        let (across, down) = chart.backend_coord(&at);
        (across - left, down - top)
    };
    let style = |across, up| TextStyle::from(FONT).pos(Pos::new(across, up));
    let (length, height) = chart.plotting_area().dim_in_pixel();
    for (at, label) in x.spaced_marks(x.widest() + GAP / 2, length) {
        let (across, down) = pixel((*at, y.range.start));
        area.draw(&PathElement::new([(across, down), (across, down + 6)], BLACK))?;
        for (line, below) in label.lines().zip((down + 11..).step_by(LINE as usize)) {
            area.draw(&Text::new(line, (across, below), style(HPos::Center, VPos::Top)))?;
        }
    }
    for (at, label) in y.spaced_marks(LINE + GAP, height) {
        let (across, down) = pixel((x.range.start, *at));
        area.draw(&PathElement::new([(across - 6, down), (across, down)], BLACK))?;
        area.draw(&Text::new(&**label, (across - 10, down), style(HPos::Right, VPos::Center)))?;
    }
    Ok(())
}

pub fn frame<'a, 'b>(area: &'a Pane<'b>, mut x: Ruler, y: Ruler) -> Drawn<Axes<'a, 'b>> {
    // The last label is centred on its tick, and may reach past the end of the axis.
    let overhang = (x.widest() / 2 + GAP / 2).min(MOST_OVERHANG);
    let label_lines = x.marks.iter().map(|mark| mark.1.lines().count() as u32).max().unwrap_or(1);
    x.thin(area.dim_in_pixel().0.saturating_sub(y.room() + overhang + MARGIN));
    let mut chart = ChartBuilder::on(area)
        .margin(MARGIN)
        .margin_right(overhang)
        .x_label_area_size(30 + LINE * label_lines)
        .y_label_area_size(y.room())
        .build_cartesian_2d(x.range.clone(), y.range.clone())?;
    chart
        .configure_mesh()
        .x_desc(x.title)
        .y_desc(y.title)
        .x_labels(x.ticks)
        .y_labels(y.ticks)
        .x_label_formatter(&|at| x.tick(at))
        .y_label_formatter(&|at| y.tick(at))
        .label_style(FONT)
        .axis_desc_style(FONT)
        .max_light_lines(0)
        .bold_line_style(RGBColor(232, 232, 232))
        .draw()?;
    draw_marks(area, &chart, &x, &y)?;
    Ok(chart)
}

/// Draws a legend across the top, where it hides nothing, and returns the area below it.
pub fn legend<'a, 'b>(
    area: &Pane<'a>,
    entries: impl IntoIterator<Item = (&'b str, usize, Stroke)>,
) -> Drawn<Pane<'a>> {
    let mut x = 24;
    let mut y = 16;
    for (label, colour, stroke) in entries.into_iter().filter(|entry| !entry.0.is_empty()) {
        let mut label: String = label.chars().filter(|c| !c.is_control()).take(40).collect();
        while width(&label) > ENTRY {
            label.pop();
        }
        let width = 36 + width(&label) as i32;
        if x + width > area.dim_in_pixel().0 as i32 && x > 24 {
            x = 24;
            y += 20;
        }
        let colour = PALETTE[colour % COLOURS];
        match stroke {
            Stroke::Line => {
                area.draw(&PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(3)))?
            }
            Stroke::Dashed => [0, 12].into_iter().try_for_each(|at| {
                area.draw(&PathElement::new([(x + at, y), (x + at + 8, y)], colour.stroke_width(2)))
            })?,
            Stroke::Dots => area.draw(&Circle::new((x + 10, y), 5, colour.filled()))?,
            Stroke::Crosses => area.draw(&Cross::new((x + 10, y), 5, colour.stroke_width(2)))?,
        }
        area.draw(&Text::new(label, (x + 26, y - 6), FONT))?;
        x += width;
    }
    Ok(area.split_vertically(y + 8).1)
}

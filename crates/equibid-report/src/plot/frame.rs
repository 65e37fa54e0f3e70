//! What surrounds a plot's data: the paper, a heading and the axes.

use std::ops::Range;

use equibid_drawing::{Anchor, Colour, Drawing, Pen, Position, width, wrapped};
use equibid_study::extremes;

use super::{
    hatch::{Area, outline},
    style::{FONT, LINE, RULE, WIDTH},
    ticks::{self, Mark},
};

/// In pixels: the usual height of a plot's data, the margin of the paper, and the length of a tick.
pub const HEIGHT: f64 = 270.0;
pub const MARGIN: f64 = 4.0;
pub const TICK: f64 = 5.0;
/// The pixels between two labels, or between labels and a title.
pub const GAP: f64 = 8.0;
/// About the pixels that the labels of a level axis share.
pub const LEVEL_ROOM: f64 = 390.0;
/// The pen of the line at zero.
pub const ZERO: Pen = Pen::new(Colour(0x55_5555), 1.0);

/// The span of some numbers with a margin, which is never empty.
pub fn span(numbers: impl Iterator<Item = f64>) -> Range<f64> {
    let Some((low, high)) = extremes(numbers.filter(|n| n.is_finite())) else { return 0.0..1.0 };
    // A span of only rounding would be drawn as if it were a trend.
    let margin = (0.05 * (high - low)).max(1e-4 * low.abs().max(high.abs()));
    let margin = if margin > 1e-100 { margin } else { 1.0 };
    low - margin..high + margin
}

/// Blank paper, a column wide.
pub fn paper() -> Drawing {
    Drawing::new(WIDTH, MARGIN)
}

/// What `draw` puts on blank paper, as an element of a page.
pub fn inline(draw: impl FnOnce(&mut Drawing)) -> String {
    let mut drawing = paper();
    draw(&mut drawing);
    drawing.inline_svg()
}

/// Writes lines of text, with the first at `at`.
pub fn write(drawing: &mut Drawing, lines: &[impl AsRef<str>], (x, y): Position, anchor: Anchor) {
    for (line, by) in lines.iter().zip((0..).map(|at| LINE * f64::from(at))) {
        let at = if anchor == Anchor::Upright { (x + by, y) } else { (x, y + by) };
        drawing.text(line.as_ref(), at, anchor, FONT, Colour::BLACK);
    }
}

/// Adds lines of text that are centred as near to `x` as the paper allows.
fn centred(drawing: &mut Drawing, text: &str, x: f64) {
    let lines = wrapped(text, FONT, drawing.width - 2.0 * MARGIN);
    let half = 0.5 * lines.iter().map(|line| width(line, FONT)).fold(0.0, f64::max) + MARGIN;
    let x = x.min(drawing.width - half).max(half);
    write(drawing, &lines, (x, drawing.height + 0.5 * LINE), Anchor::Middle);
    drawing.height += LINE * lines.len() as f64;
}

/// Adds a heading, unless it is empty. It is set off from any plot above it.
pub fn heading(drawing: &mut Drawing, text: &str) {
    if drawing.height > HEIGHT / 2.0 {
        drawing.height += 2.0 * GAP;
    }
    centred(drawing, text, 0.5 * drawing.width);
}

/// An axis: its title, its range, and its ticks in rising order. A label may have several lines.
pub struct Ruler<'a> {
    pub title: &'a str,
    pub range: Range<f64>,
    pub marks: Vec<Mark>,
}

impl<'a> Ruler<'a> {
    /// An upright axis of numbers.
    pub fn upright(title: &'a str, range: Range<f64>) -> Self {
        Self { title, marks: ticks::round(&range, ticks::MOST, 0.0), range }
    }

    /// A level axis of numbers, with as many ticks as fit in `room`, at least `least_step` apart.
    pub fn level(title: &'a str, range: Range<f64>, least_step: f64, room: f64) -> Self {
        let with = |most| {
            let marks = ticks::round(&range, most, least_step);
            Self { title, range: range.clone(), marks }
        };
        let fits = |own: &Self| own.spaced(own.widest() + 2.0 * GAP, room).len() == own.marks.len();
        (3..=ticks::MOST).rev().map(with).find(fits).unwrap_or_else(|| with(3))
    }

    /// How far along it a value is, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.range.start) / (self.range.end - self.range.start)
    }

    /// Every so many of the marks, so that those left are `room` of `pixels` apart.
    pub fn spaced(&self, room: f64, pixels: f64) -> Vec<&Mark> {
        let fits = |&step: &usize| {
            let mut pairs = self.marks.iter().zip(&self.marks[step..]);
            pairs.all(|(one, next)| pixels * (self.share(next.0) - self.share(one.0)) >= room)
        };
        let count = self.marks.len().max(1);
        self.marks.iter().step_by((1..count).find(fits).unwrap_or(count)).collect()
    }

    pub fn widest(&self) -> f64 {
        let lines = self.marks.iter().flat_map(|mark| mark.1.lines());
        lines.map(|line| width(line, FONT)).fold(0.0, f64::max)
    }

    fn label_lines(&self) -> f64 {
        self.marks.iter().map(|mark| mark.1.lines().count()).max().unwrap_or(1) as f64
    }

    /// A title that is very long makes an upright axis higher, so that the data keep some width.
    pub fn least_height(&self) -> f64 {
        width(self.title, FONT) / 2.0
    }

    /// Its title in lines, if it stands upright and is so high.
    pub fn title_lines(&self, height: f64) -> Vec<String> {
        wrapped(self.title, FONT, height + GAP)
    }

    /// The room that it then needs for its ticks, its labels and its title.
    pub fn room(&self, height: f64) -> f64 {
        let title = LINE * self.title_lines(height).len() as f64;
        TICK + 0.5 * GAP + self.widest() + GAP + title + MARGIN
    }

    /// Draws its ticks and labels along an upright edge, to the left of it if `side` is −1.
    pub fn draw_upright(&self, drawing: &mut Drawing, x: f64, (top, foot): (f64, f64), side: f64) {
        let anchor = if side < 0.0 { Anchor::End } else { Anchor::Start };
        for (at, label) in self.spaced(LINE * self.label_lines(), foot - top) {
            let (y, lines) = (foot - (foot - top) * self.share(*at), Vec::from_iter(label.lines()));
            drawing.line([(x, y), (x + side * TICK, y)], RULE);
            let first = y - 0.5 * LINE * (lines.len() as f64 - 1.0);
            write(drawing, &lines, (x + side * (TICK + 0.5 * GAP), first), anchor);
        }
    }
}

/// The place of a plot's data on the paper.
pub struct Frame<'a> {
    pub x: Ruler<'a>,
    pub y: Ruler<'a>,
    pub area: Area,
}

impl<'a> Frame<'a> {
    /// Takes room at the foot of a drawing for data so high, with `beside` left to their right.
    pub fn new(drawing: &Drawing, x: Ruler<'a>, y: Ruler<'a>, height: f64, beside: f64) -> Self {
        let height = height.max(y.least_height());
        let top = drawing.height + GAP;
        let (mut left, mut right) = (y.room(height), drawing.width - MARGIN - beside);
        // A label is centred on its tick, and may reach past an end of the axis.
        let (half, length) = (0.5 * x.widest() + MARGIN, right - left);
        if let (Some(first), Some(last)) = (x.marks.first(), x.marks.last()) {
            left = left.max(half - 0.8 * length * x.share(first.0));
            right = right.min(drawing.width - half + 0.8 * length * (1.0 - x.share(last.0)));
        }
        Self { x, y, area: [(left, top), (right, top + height)] }
    }

    pub fn place(&self, (x, y): (f64, f64)) -> Position {
        let [(left, top), (right, foot)] = self.area;
        (left + (right - left) * self.x.share(x), foot - (foot - top) * self.y.share(y))
    }

    /// The area between two opposite corners.
    pub fn between(&self, one: (f64, f64), other: (f64, f64)) -> Area {
        let (one, other) = (self.place(one), self.place(other));
        [(one.0.min(other.0), one.1.min(other.1)), (one.0.max(other.0), one.1.max(other.1))]
    }

    /// Draws the axes, with `strip` pixels between the data and the level one.
    pub fn draw(&self, drawing: &mut Drawing, strip: f64) {
        let [(left, top), (right, foot)] = self.area;
        self.y.draw_upright(drawing, left, (top, foot), -1.0);
        let title = self.y.title_lines(foot - top);
        write(drawing, &title, (MARGIN + 0.5 * LINE, 0.5 * (top + foot)), Anchor::Upright);
        let foot = foot + strip;
        outline(drawing, [(left, top), (right, foot)]);
        for (at, label) in self.x.spaced(self.x.widest() + 0.5 * GAP, right - left) {
            let (x, lines) = (self.place((*at, 0.0)).0, Vec::from_iter(label.lines()));
            drawing.line([(x, foot), (x, foot + TICK)], RULE);
            write(drawing, &lines, (x, foot + TICK + 2.0 + 0.5 * LINE), Anchor::Middle);
        }
        drawing.height = foot + TICK + LINE * self.x.label_lines() + 0.7 * GAP;
        centred(drawing, self.x.title, 0.5 * (left + right));
        drawing.height += MARGIN;
    }
}

//! A legend across the top of a plot, where it hides nothing.

use equibid_drawing::{Anchor, Colour, Drawing, Pen, Position, width, wrapped};

use super::{
    frame::{MARGIN, write},
    hatch::Fill,
    style::{FONT, LINE},
    symbol::{RADIUS, Symbol},
};

/// The pixels after a sample, and between two entries.
const GAP: f64 = 7.0;
const APART: f64 = 18.0;
/// An entry is cut short after this many lines. Only a name that was pasted by mistake is so long.
const MOST_LINES: usize = 4;

/// What stands before the words of an entry.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Sample {
    pub fill: Option<Fill>,
    pub pen: Option<Pen>,
    /// A symbol, its colour and its fill.
    pub symbol: Option<(Symbol, Colour, Option<Colour>)>,
}

impl From<Fill> for Sample {
    fn from(fill: Fill) -> Self {
        Self { fill: Some(fill), ..Self::default() }
    }
}

impl Sample {
    fn width(&self) -> f64 {
        match (self.pen, self.fill) {
            (Some(_), _) => 37.0,
            (_, Some(_)) => 22.0,
            _ => 12.0,
        }
    }

    fn draw(&self, drawing: &mut Drawing, (left, y): Position) {
        let right = left + self.width();
        if let Some(fill) = self.fill {
            fill.draw(drawing, [(left, y - 7.0), (right, y + 7.0)]);
        }
        if let Some(pen) = self.pen {
            drawing.line([(left, y), (right, y)], pen);
        }
        if let Some((symbol, colour, fill)) = self.symbol {
            symbol.draw(drawing, (0.5 * (left + right), y), RADIUS, colour, fill);
        }
    }
}

/// Adds the entries that have words, each once, in as many rows as they need.
pub fn legend<'a>(drawing: &mut Drawing, entries: impl IntoIterator<Item = (&'a str, Sample)>) {
    let room = drawing.width - 2.0 * MARGIN;
    let mut seen = Vec::new();
    // Each row has its width, and each entry its place in the row.
    let mut rows: Vec<(f64, Vec<_>)> = Vec::new();
    for entry @ (words, sample) in entries {
        if words.is_empty() || seen.contains(&entry) {
            continue;
        }
        seen.push(entry);
        let lead = sample.width() + GAP;
        let mut lines = wrapped(words, FONT, room - lead);
        if lines.len() > MOST_LINES {
            lines.splice(MOST_LINES - 1.., ["…".into()]);
        }
        let size = lead + lines.iter().map(|line| width(line, FONT)).fold(0.0, f64::max);
        match rows.last_mut().filter(|(taken, _)| taken + APART + size <= room) {
            Some((taken, row)) => {
                row.push((*taken + APART, sample, lines));
                *taken += APART + size;
            }
            None => rows.push((size, vec![(0.0, sample, lines)])),
        }
    }
    let left = 0.5 * (drawing.width - rows.iter().map(|row| row.0).fold(0.0, f64::max));
    for (_, row) in rows {
        let y = drawing.height + 0.5 * LINE;
        for (place, sample, lines) in &row {
            sample.draw(drawing, (left + place, y));
            write(drawing, lines, (left + place + sample.width() + GAP, y), Anchor::Start);
        }
        let lines = row.iter().map(|entry| entry.2.len()).max().unwrap_or(0);
        drawing.height += LINE * lines as f64 + 2.0;
    }
}

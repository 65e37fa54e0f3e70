//! Stacked bars.

use plotters::prelude::*;

use super::{
    frame::{Ruler, canvas, frame, legend, span},
    style::{COLOURS, PALETTE, SIZE, Stroke, width},
};

/// About the pixels that all the bars share, less the gaps between their names.
const ROOM: u32 = 370;

/// A name in lines of at most so many pixels, unless one word is longer.
fn wrapped(name: &str, pixels: u32) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in name.split(' ') {
        match lines.last_mut().filter(|line| width(line) + width(" ") + width(word) <= pixels) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.into()),
        }
    }
    lines.join("\n")
}

/// A bar for each of `names`, stacked from each layer's label and values. Negative parts stack
/// down.
pub fn bars(
    x_title: &str,
    y_title: &str,
    names: &[String],
    layers: &[(String, Vec<f64>)],
) -> String {
    let end_of_bar = |at: usize, side: fn(f64, f64) -> f64| {
        layers.iter().map(|layer| side(layer.1[at], 0.0)).sum::<f64>()
    };
    let heights =
        span((0..names.len()).flat_map(|at| [end_of_bar(at, f64::min), end_of_bar(at, f64::max)]));
    let labels = names.iter().map(|name| wrapped(name, ROOM / (names.len() as u32 + 1)));
    let marks = (0..).map(f64::from).zip(labels).collect();
    canvas(SIZE, |area| {
        let entries = layers.iter().zip(0..).map(|(layer, at)| (&*layer.0, at, Stroke::Dots));
        let area = legend(area, entries)?;
        let x = Ruler::marked(x_title, -0.6..names.len() as f64 - 0.4, marks);
        let mut chart = frame(&area, x, Ruler::of_numbers(y_title, heights, 7))?;
        let mut stacks = vec![[0.0; 2]; names.len()];
        for (colour, (_, values)) in layers.iter().enumerate() {
            let fill = PALETTE[colour % COLOURS].filled();
            for ((&value, stack), x) in values.iter().zip(&mut stacks).zip((0..).map(f64::from)) {
                let base = &mut stack[usize::from(value < 0.0)];
                *base += value;
                let corners = [(x - 0.35, *base - value), (x + 0.35, *base)];
                chart.draw_series([Rectangle::new(corners, fill)])?;
            }
        }
        Ok(())
    })
}

//! Stacked bars.

use plotters::prelude::*;

use super::{COLOURS, PALETTE, SIZE, Scale, Stroke, canvas, frame, legend, short, span};

/// A bar for each of `names`, stacked from each layer's label and values. Negative parts stack down.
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
    let name = |&x: &f64| {
        names
            .get(x.round() as usize)
            .filter(|_| (x - x.round()).abs() < 1e-9 && x > -0.1)
            .cloned()
            .unwrap_or_default()
    };
    canvas(SIZE, |area| {
        let area = legend(
            area,
            &layers
                .iter()
                .zip(0..)
                .map(|(layer, colour)| (&*layer.0, colour, Stroke::Dots))
                .collect::<Vec<_>>(),
        )?;
        let x = Scale {
            title: x_title,
            range: -0.6..names.len() as f64 - 0.4,
            label: &name,
            ticks: (names.len() + 1).min(9),
        };
        let mut chart = frame(
            &area,
            x,
            Scale { title: y_title, range: heights, label: &|&y| short(y), ticks: 7 },
        )?;
        let mut stacks = vec![[0.0; 2]; names.len()];
        for (colour, (_, values)) in layers.iter().enumerate() {
            chart.draw_series(values.iter().zip(&mut stacks).zip(0..).map(
                |((&value, stack), at)| {
                    let base = &mut stack[usize::from(value < 0.0)];
                    let x = f64::from(at);
                    *base += value;
                    Rectangle::new(
                        [(x - 0.35, *base - value), (x + 0.35, *base)],
                        PALETTE[colour % COLOURS].filled(),
                    )
                },
            ))?;
        }
        Ok(())
    })
}

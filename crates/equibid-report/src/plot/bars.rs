//! Stacked bars.

use equibid_drawing::{width, wrapped};
use equibid_study::words::capitalised;

use super::{
    frame::{Frame, HEIGHT, LEVEL_ROOM, Ruler, inline, span},
    hatch::Fill,
    legend::legend,
    style::{COLOURS, FONT},
};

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
    // No number is broken, however many bars there are.
    let room = (LEVEL_ROOM / (names.len() as f64 + 0.6)).max(width("−1.23e-10", FONT));
    let labels = names.iter().map(|name| wrapped(name, FONT, room).join("\n"));
    let marks = (0..).map(f64::from).zip(labels).collect();
    let fills = || layers.iter().zip((0..COLOURS).cycle().map(Fill::of_bar));
    let x_title = capitalised(x_title);
    inline(|drawing| {
        legend(drawing, fills().map(|(layer, fill)| (&*layer.0, fill.into())));
        let x = Ruler { title: &x_title, range: -0.6..names.len() as f64 - 0.4, marks };
        let frame = Frame::new(drawing, x, Ruler::upright(y_title, heights), HEIGHT, 0.0);
        let mut stacks = vec![[0.0; 2]; names.len()];
        for ((_, values), fill) in fills() {
            let parts = values.iter().zip(&mut stacks).zip((0..).map(f64::from));
            for ((&value, stack), x) in parts.filter(|((value, _), _)| value.is_normal()) {
                let base = &mut stack[usize::from(value < 0.0)];
                *base += value;
                fill.draw(drawing, frame.between((x - 0.35, *base - value), (x + 0.35, *base)));
            }
        }
        frame.draw(drawing, 0.0);
    })
}

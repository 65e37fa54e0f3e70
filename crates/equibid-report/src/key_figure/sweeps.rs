//! The figure of a sweep: lines against one parameter, or heat maps over two. Further parameters,
//! and further cases, have a plot each.

use equibid_drawing::Drawing;
use equibid_study::{Axis, Sweep, words::short};

use super::{Figure, Group, PANELS, layer::Layer};
use crate::{
    plot::{HEIGHT, Heat, Lines, Side, Stroke, heading},
    readings::{RANGE, along, gain_sides, heat, is_logarithmic},
};

/// An axis, its place in the sweep, and the points from one of its values to the next.
#[derive(Clone, Copy)]
struct Direction<'a> {
    axis: &'a Axis,
    at: usize,
    stride: usize,
}

/// The points of a case that one plot shows. They start at `first`.
struct Panel<'a> {
    group: &'a Group,
    first: usize,
    heading: Vec<String>,
}

/// The axes that tell plots apart, and those of each plot. One with a single value is neither.
fn directions(sweep: &Sweep) -> (Vec<Direction<'_>>, Vec<Direction<'_>>) {
    let axes = sweep.axes();
    let is_varied = |&at: &usize| axes[at].count() > 1 || (sweep.size() == 1 && at == 0);
    let direction = |at: usize| Direction {
        axis: &axes[at],
        at,
        stride: axes[at + 1..].iter().map(Axis::count).product(),
    };
    let mut outer = Vec::from_iter((0..axes.len()).filter(is_varied).map(direction));
    let inner = outer.split_off(outer.len().saturating_sub(2));
    (outer, inner)
}

/// The height of each of so many plots, which together fit on a page.
fn height(plots: usize) -> f64 {
    HEIGHT / (plots as f64).sqrt()
}

impl Figure {
    /// The panels that there is room for, and whether they are all.
    fn panels(&self, sweep: &Sweep) -> (Vec<Panel<'_>>, bool) {
        let (outer, inner) = directions(sweep);
        let size: usize = inner.iter().map(|own| own.axis.count()).product();
        let is_headed = self.groups.len() > 1 || self.shape.is_series || self.is_incomplete;
        let starts = self
            .groups
            .iter()
            .flat_map(|group| (0..sweep.size()).step_by(size).map(move |first| (group, first)));
        let mut panels = starts.map(|(group, first)| {
            let values = outer.iter().map(|&Direction { axis, at, stride }| {
                format!(
                    "{} = {}",
                    group.titles[at],
                    short(axis.value(first / stride % axis.count()))
                )
            });
            let heading = is_headed.then(|| group.heading.clone()).into_iter().chain(values);
            Panel { group, first, heading: heading.collect() }
        });
        // Lines share a plot, but each design has a map of its own.
        let designs = self.groups.iter().map(|group| group.layers.len()).max().unwrap_or(1);
        let room = if inner.len() == 1 { PANELS } else { (PANELS / designs).max(1) };
        (panels.by_ref().take(room).collect(), panels.next().is_none())
    }

    pub(super) fn leaves_out_panels(&self) -> bool {
        self.shape.sweep.as_ref().is_some_and(|sweep| !self.panels(sweep).1)
    }

    fn draw_lines(&self, drawing: &mut Drawing, panels: &[Panel], x: Direction) {
        for Panel { group, first, heading: words } in panels {
            let series = group.layers.iter().filter(|layer| !layer.is_empty()).flat_map(|layer| {
                let look = (&*self.label(layer), layer.colour(), Stroke::Marked);
                along(x.axis, look, |step| layer.at(first + step * x.stride).reading)
            });
            let lines = Lines {
                x_title: &group.titles[x.at],
                y_title: &self.title(),
                is_logarithmic: is_logarithmic(x.axis),
                is_gain: self.has_sign(),
                has_cases: false,
                band_label: RANGE,
                series: series.collect(),
            };
            heading(drawing, &words.join(", "));
            lines.draw(drawing, height(panels.len()));
        }
    }

    fn sides(&self, layer: &Layer) -> Option<[Side; 2]> {
        let of_gain = layer.mechanism.zip(self.base());
        of_gain.map(|(own, first)| gain_sides(&self.presentation, own, first)).or_else(|| {
            let sides = [("below zero", 1), ("above zero", 0)];
            self.has_sign()
                .then(|| sides.map(|(label, colour)| Side { label: label.into(), colour }))
        })
    }

    fn draw_maps(&self, drawing: &mut Drawing, panels: &[Panel], [x, y]: [Direction; 2]) {
        let title = self.title();
        let mut maps = Vec::new();
        for Panel { group, first, heading } in panels {
            let titles = [&*group.titles[x.at], &group.titles[y.at], &title];
            for layer in &group.layers {
                let map = heat([x.axis, y.axis], titles, self.sides(layer), |across, up| {
                    let known = layer.at(first + across * x.stride + up * y.stride);
                    self.key.tile(known.reading, known.ranking)
                });
                // The legend of a gain names its two designs.
                let design =
                    (!self.key.is_gain() || group.layers.len() > 1).then(|| self.label(layer));
                maps.push(([heading, design.as_slice()].concat().join(", "), map));
            }
        }
        let scale = Heat::scale(maps.iter().map(|(_, map)| map));
        for (words, map) in &maps {
            heading(drawing, words);
            map.draw(drawing, height(maps.len()), &scale);
        }
    }

    pub(super) fn draw_sweep(&self, drawing: &mut Drawing, sweep: &Sweep) {
        let (panels, _) = self.panels(sweep);
        match directions(sweep).1[..] {
            [x, y] => self.draw_maps(drawing, &panels, [x, y]),
            [x] => self.draw_lines(drawing, &panels, x),
            _ => {}
        }
    }
}

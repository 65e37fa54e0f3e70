//! The plots of a whole run.

use equibid_game::Status;
use equibid_market::Mechanism;
use equibid_study::{Axis, Record};

use crate::figure::{Group, Plot};
use crate::plot::{Cell, Heat, Series, Stroke, lines, short};
use equibid_study::{
    Shape,
    surface::{EFFICIENCY, FIGURES, Layer, Sample, Slice, Surface, WELFARE},
};

/// A heat map has at most this many cells a side. More points than that share cells.
const SIDE: usize = 100;
/// The cases that are plotted one by one.
const CASES: usize = 200_000;

/// One mechanism's efficiency over the cases, in percent.
struct Efficiencies {
    mechanism: Mechanism,
    sum: f64,
    count: usize,
    proven: Vec<(f64, f64)>,
    unproven: Vec<(f64, f64)>,
}

pub struct Overview {
    surface: Option<Surface>,
    by_mechanism: Vec<Efficiencies>,
}

/// A figure of a layer, or the difference in efficiency between two.
#[derive(Clone, Copy)]
enum Shown<'a> {
    Figure(&'a Layer, usize),
    Gain(&'a Layer, &'a Layer),
}

impl Shown<'_> {
    fn at(self, point: usize) -> Cell {
        let cell = |layer: &Layer, figure: usize| match layer.at(point) {
            Sample::Absent => Cell::Absent,
            Sample::Unproven => Cell::Unproven,
            Sample::Proven(values) => Cell::Value(values[figure]),
        };
        match self {
            Self::Figure(layer, figure) => cell(layer, figure),
            Self::Gain(layer, first) => match (cell(layer, EFFICIENCY), cell(first, EFFICIENCY)) {
                (Cell::Value(own), Cell::Value(other)) => Cell::Value(own - other),
                (Cell::Value(_), other) | (other, _) => other,
            },
        }
    }

    fn label(self) -> String {
        match self {
            Self::Figure(layer, _) => layer.mechanism.to_string(),
            Self::Gain(layer, first) => format!("{} less {}", layer.mechanism, first.mechanism),
        }
    }
}

const GAIN: &str = "welfare gain (% of first best)";

fn gains<'a>(slice: &Slice<'a>) -> impl Iterator<Item = Shown<'a>> {
    slice.layers.iter().skip(1).map(|layer| Shown::Gain(layer, &slice.layers[0]))
}

fn line_plots(slice: &Slice, axis: &Axis) -> Vec<Plot> {
    let steps = Surface::order(axis);
    // Values that crowd at the low end, as logarithmic steps do, get a logarithmic axis.
    let low = steps[0].1;
    let middle = steps[steps.len() / 2].1;
    let high = steps[steps.len() - 1].1;
    let logarithmic = low > 0.0 && high > 20.0 * low && middle < 0.25 * high;
    let plot = |caption: &str, title: &str, shown: Vec<(usize, Shown)>| {
        let series = shown.into_iter().flat_map(|(colour, shown)| {
            let cells = || steps.iter().map(move |&(step, x)| (x, shown.at(slice.first + step)));
            let proven = cells()
                .map(|(x, cell)| (x, if let Cell::Value(value) = cell { value } else { f64::NAN }));
            let unproven =
                cells().filter(|(_, cell)| *cell == Cell::Unproven).map(|(x, _)| (x, f64::NAN));
            [
                Series::new(shown.label(), colour, Stroke::Line, proven),
                Series::new("not proven", colour, Stroke::Crosses, unproven),
            ]
        });
        Plot::new(caption, lines(axis.name(), title, logarithmic, &series.collect::<Vec<_>>()))
    };
    let mut plots = Vec::from_iter(
        (slice.layers.len() > 1)
            .then(|| plot("Which design is better", GAIN, (1..).zip(gains(slice)).collect())),
    );
    for (figure, caption) in
        ["Welfare", "Forward price", "Consumer surplus", "Efficiency"].into_iter().enumerate()
    {
        plots.push(plot(
            caption,
            FIGURES[figure],
            slice.layers.iter().map(|layer| Shown::Figure(layer, figure)).enumerate().collect(),
        ));
    }
    plots
}

/// The mean of a block of cells. One unproven point marks the whole block.
fn merged(cells: impl Iterator<Item = Cell>) -> Cell {
    let mut sum = 0.0;
    let mut count = 0.0;
    for cell in cells {
        match cell {
            Cell::Unproven => return cell,
            Cell::Value(value) => (sum, count) = (sum + value, count + 1.0),
            Cell::Absent => {}
        }
    }
    if count > 0.0 { Cell::Value(sum / count) } else { Cell::Absent }
}

fn heat_maps(slice: &Slice, across: &Axis, up: &Axis) -> Vec<Plot> {
    let [xs, ys] = [across, up].map(Surface::order);
    let [columns, rows] =
        [&xs, &ys].map(|steps| steps.chunks(steps.len().div_ceil(SIDE)).collect::<Vec<_>>());
    let label = |blocks: &[&[(usize, f64)]], at: usize| {
        short(format!("{:.2e}", blocks[at][0].1).parse().unwrap_or(0.0))
    };
    let map = |caption: String, title: &str, shown: Shown| {
        let block =
            |xs: &[(usize, f64)], ys: &[(usize, f64)]| {
                merged(xs.iter().flat_map(|x| {
                    ys.iter().map(|y| shown.at(slice.first + x.0 * up.count() + y.0))
                }))
            };
        let heat = Heat {
            titles: [across.name(), up.name(), title],
            labels: [&|at| label(&columns, at), &|at| label(&rows, at)],
            rows: rows.iter().map(|ys| columns.iter().map(|xs| block(xs, ys)).collect()).collect(),
            diverging: matches!(shown, Shown::Gain(..)),
            markers: Vec::new(),
        };
        Plot::new(caption, heat.svg())
    };
    let mut plots: Vec<_> = gains(slice)
        .map(|gain| map(format!("Which design is better: {}", gain.label()), GAIN, gain))
        .collect();
    let figures: &[_] = if slice.layers.len() > 1 {
        &[(WELFARE, "Welfare")]
    } else {
        &[(WELFARE, "Welfare"), (1, "Forward price"), (EFFICIENCY, "Efficiency")]
    };
    for (layer, &(figure, caption)) in
        slice.layers.iter().flat_map(|layer| figures.iter().map(move |figure| (layer, figure)))
    {
        plots.push(map(
            format!("{caption} under {}", layer.mechanism),
            FIGURES[figure],
            Shown::Figure(layer, figure),
        ));
    }
    plots
}

impl Overview {
    pub fn new(shape: &Shape) -> Self {
        Self { surface: shape.sweep.as_ref().map(Surface::new), by_mechanism: Vec::new() }
    }

    pub fn add(&mut self, record: &Record) {
        self.surface.iter_mut().for_each(|surface| surface.add(record));
        let Some(mechanism) = record.mechanism else { return };
        if self.by_mechanism.iter().all(|own| own.mechanism != mechanism) {
            self.by_mechanism.push(Efficiencies {
                mechanism,
                sum: 0.0,
                count: 0,
                proven: Vec::new(),
                unproven: Vec::new(),
            });
        }
        let is_plotted = self.surface.is_none() && record.number <= CASES;
        for own in self.by_mechanism.iter_mut().filter(|own| own.mechanism == mechanism) {
            match record
                .result
                .as_ref()
                .ok()
                .filter(|_| record.status() == Status::Equilibrium)
                .map(|solved| solved.economics.efficiency)
            {
                Some(Some(share)) => {
                    own.sum += 100.0 * share;
                    own.count += 1;
                    own.proven.extend(is_plotted.then_some((record.number as f64, 100.0 * share)));
                }
                Some(None) => {}
                None => own.unproven.extend(is_plotted.then_some((record.number as f64, f64::NAN))),
            }
        }
    }

    /// A sentence on the mean efficiency of each mechanism's equilibria.
    pub fn efficiencies(&self) -> Option<String> {
        let counted = || self.by_mechanism.iter().filter(|own| own.count > 0);
        let means = counted()
            .map(|own| format!("{:.2}% under {}", own.sum / own.count as f64, own.mechanism));
        let verb = if counted().all(|own| own.count == 1) { "is" } else { "averages" };
        means.reduce(|left, right| format!("{left}, and {right}")).map(|means| {
            format!("As a share of first best, welfare in equilibrium {verb} {means}.")
        })
    }

    /// The plots, and notes on what they leave out.
    pub fn groups(&self) -> (Vec<Group>, Vec<String>) {
        let Some(surface) = &self.surface else {
            let series = self.by_mechanism.iter().enumerate().flat_map(|(colour, own)| {
                [
                    Series::new(own.mechanism.name(), colour, Stroke::Dots, own.proven.clone()),
                    Series::new("not proven", colour, Stroke::Crosses, own.unproven.clone()),
                ]
            });
            let several =
                self.by_mechanism.iter().any(|own| own.proven.len() + own.unproven.len() > 1);
            let plot = Plot::new(
                "Welfare by mechanism",
                lines("case", FIGURES[EFFICIENCY], false, &series.collect::<Vec<_>>()),
            );
            let thinned = self.by_mechanism.iter().any(|own| own.count > 600).then(|| "With this many cases, the plot shows the highest and the lowest of each run of them.".into());
            return (
                Vec::from_iter(several.then(|| Group { title: String::new(), plots: vec![plot] })),
                Vec::from_iter(thinned),
            );
        };
        let axes = surface.axes();
        let (slices, all) = surface.slices(axes.len().min(2));
        let plots = |slice: &Slice| match axes {
            [.., across, up] => heat_maps(slice, across, up),
            _ => line_plots(slice, &axes[0]),
        };
        let mut notes = Vec::from_iter((!all).then(|| "The plots show the first cases of the sweep, and a few values of any parameter before the last two.".into()));
        if axes.len() > 1 && axes.iter().any(|axis| axis.count() > SIDE) {
            notes.push("A cell of a heat map is the mean of several points, and is grey if any of them is not proven.".into());
        }
        (
            slices
                .iter()
                .map(|slice| Group { title: slice.title.clone(), plots: plots(slice) })
                .collect(),
            notes,
        )
    }
}

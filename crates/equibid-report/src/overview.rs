//! The plots of a whole run.

use equibid_market::Mechanism;
use equibid_study::{Axis, Ranking, Record, welfare_range};

use crate::design;
use crate::figure::{GAIN, Group, Plot, from_to};
use crate::plot::{Cell, Heat, Series, Stroke, lines};
use equibid_study::{
    Shape,
    surface::{
        EFFICIENCY, FIGURES, FORWARD_PRICE, Layer, Sample, Slice, Spreads, Standing, Surface,
        WELFARE,
    },
};

/// A heat map has at most this many cells a side. More points than that share cells.
const SIDE: usize = 100;
/// The cases that are plotted one by one.
const CASES: usize = 200_000;
/// Up to this many cases, a stroke shows the range of each.
const RANGED: usize = 190;
/// Past this many, the plot of them is thinned.
const THINNED: usize = 600;

const OF_MANY_CASES: &str =
    "With this many cases, the plot shows the highest and the lowest of each run of them.";
const OF_STROKES: &str =
    "A dot is a result's own equilibrium. Among few cases, a stroke spans all those found.";
const OF_SLICES: &str = "The plots show the first cases of the sweep, and a few values of any parameter before the last two.";
const OF_BANDS: &str = "A line follows the equilibrium that the loop reached. Its band spans all the equilibria found.";
const OF_MAPPED_RANGES: &str = "Where several equilibria were found, a map of gains shows the one nearest to 0, \
    and any other map the highest value.";
const OF_ROBUST_FIRST: &str = "Where the ranking, or the operator's best b, depends on the equilibrium, \
    a line and a map of gains take the robust equilibria instead. A ruled cell is one where other equilibria disagree.";
const OF_ROBUST: &str = "The plots show the robust equilibria. A line follows the one with the least welfare, \
    and its band spans the others. A point without one is marked as not proven.";
const OF_BLOCKS: &str =
    "A cell of a heat map is the mean of several points, and is marked if any of them is.";

/// One mechanism's efficiency over the cases, in percent.
struct Efficiencies {
    mechanism: Mechanism,
    /// Of the least and of the most, over the equilibria found.
    sums: [f64; 2],
    count: usize,
    proven: Vec<(f64, f64)>,
    /// A stroke from the least to the most, for each case with several equilibria.
    ends: Vec<(f64, f64)>,
    unproven: Vec<(f64, f64)>,
}

impl Efficiencies {
    fn add(&mut self, record: &Record, is_plotted: bool) {
        let case = record.number as f64;
        let Some(solved) = record.result.as_ref().ok().filter(|_| record.status().is_proven())
        else {
            return self.unproven.extend(is_plotted.then_some((case, f64::NAN)));
        };
        let Some(share) = solved.economics.efficiency else { return };
        let percent = |welfare: f64| 100.0 * welfare / solved.market.first_best_welfare();
        let [least, most] = <[f64; 2]>::from(welfare_range(&solved.solution)).map(percent);
        self.sums = [self.sums[0] + least, self.sums[1] + most];
        self.count += 1;
        self.proven.extend(is_plotted.then_some((case, 100.0 * share)));
        if is_plotted && self.count <= RANGED && least < most {
            self.ends.extend([(case, least), (case, most), (case, f64::NAN)]);
        }
    }
}

pub struct Overview {
    surface: Option<Surface>,
    /// Whether some result lists several equilibria.
    has_ranges: bool,
    /// Whether robust results were asked for, and whether any were found beside ordinary ones.
    is_robust: bool,
    has_robust_beside: bool,
    by_mechanism: Vec<Efficiencies>,
}

/// A figure of a layer, or the difference in efficiency between two.
#[derive(Clone, Copy)]
enum Shown<'a> {
    Figure(&'a Layer, usize),
    Gain(&'a Layer, &'a Layer),
}

impl Shown<'_> {
    /// What is known at a point: the figure over the equilibria found, and any ranking.
    fn spread(self, point: usize) -> Result<(Spreads, Option<Standing>), Cell> {
        let of = |layer: &Layer, figure: usize| match layer.at(point) {
            Sample::Absent => Err(Cell::Absent),
            Sample::Unproven => Err(Cell::Unproven),
            Sample::Proven(values, ranking) => Ok((values[figure], ranking)),
        };
        match self {
            Self::Figure(layer, figure) => Ok((of(layer, figure)?.0, None)),
            Self::Gain(layer, first) => {
                let (own, ranking) = of(layer, EFFICIENCY)?;
                Ok((own.less(&of(first, EFFICIENCY)?.0), ranking))
            }
        }
    }

    /// A cell of a heat map. No cell rests on which equilibrium the loop happened to reach.
    fn at(self, point: usize) -> Cell {
        match (self.spread(point), self) {
            (Err(cell), _) => cell,
            (Ok((_, Some(Standing { ranking: Ranking::Depends, .. }))), _) => Cell::Depends,
            (Ok((Spreads { preferred, .. }, standing)), Self::Gain(..)) => {
                let gain = 0f64.max(preferred.least()).min(preferred.most());
                let is_disputed = standing.is_some_and(|own| own.is_disputed);
                if is_disputed { Cell::Disputed(gain) } else { Cell::Value(gain) }
            }
            (Ok((spreads, _)), Self::Figure(..)) => Cell::Value(spreads.all.most()),
        }
    }

    fn mechanism(self) -> Mechanism {
        let (Self::Figure(layer, _) | Self::Gain(layer, _)) = self;
        layer.mechanism
    }

    fn design(self) -> &'static str {
        design::name(self.mechanism())
    }

    /// The two kinds of two settlements often coincide, so one is dashed and hides nothing.
    fn stroke(self) -> Stroke {
        if self.mechanism().pays_forward_price() { Stroke::Line } else { Stroke::Dashed }
    }
}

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
            let spreads =
                || steps.iter().map(move |&(step, x)| (x, shown.spread(slice.first + step)));
            let proven = spreads()
                .map(|(x, own)| (x, own.map_or(f64::NAN, |(spreads, _)| spreads.preferred.own)));
            let band = spreads().map(|(x, own)| {
                own.map_or((x, f64::NAN, f64::NAN), |(spreads, _)| {
                    (x, spreads.all.least(), spreads.all.most())
                })
            });
            let unproven = spreads()
                .filter(|(_, own)| matches!(own, Err(Cell::Unproven)))
                .map(|(x, _)| (x, f64::NAN));
            [
                Series::new(shown.design(), colour, shown.stroke(), proven).with_band(band),
                Series::new("not proven", colour, Stroke::Crosses, unproven),
            ]
        });
        Plot::new(caption, lines(axis.name(), title, logarithmic, &series.collect::<Vec<_>>()))
    };
    let mut plots = Vec::from_iter((slice.layers.len() > 1).then(|| {
        let first = design::name(slice.layers[0].mechanism);
        let caption = format!("Which design is better: the gain over {first}");
        plot(&caption, GAIN, (1..).zip(gains(slice)).collect())
    }));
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

/// The mean of a block of cells. One point that is not proven, or that depends, marks the whole block.
fn merged(cells: impl Iterator<Item = Cell>) -> Cell {
    let mut sum = 0.0;
    let mut count = 0.0;
    let mut depends = false;
    let mut is_disputed = false;
    for cell in cells {
        match cell {
            Cell::Unproven => return cell,
            Cell::Value(value) => (sum, count) = (sum + value, count + 1.0),
            Cell::Disputed(value) => (sum, count, is_disputed) = (sum + value, count + 1.0, true),
            Cell::Depends => depends = true,
            Cell::Absent => {}
        }
    }
    if depends {
        Cell::Depends
    } else if is_disputed {
        Cell::Disputed(sum / count)
    } else if count > 0.0 {
        Cell::Value(sum / count)
    } else {
        Cell::Absent
    }
}

/// A slice's heat maps, with their captions.
fn heat_maps<'a>(slice: &Slice, across: &'a Axis, up: &'a Axis) -> Vec<(String, Heat<'a>)> {
    let [xs, ys] = [across, up].map(Surface::order);
    let [columns, rows] =
        [&xs, &ys].map(|steps| steps.chunks(steps.len().div_ceil(SIDE)).collect::<Vec<_>>());
    let values = [&columns, &rows].map(|blocks| Vec::from_iter(blocks.iter().map(|own| own[0].1)));
    let map = |caption: String, title: &'static str, shown: Shown| {
        let block =
            |xs: &[(usize, f64)], ys: &[(usize, f64)]| {
                merged(xs.iter().flat_map(|x| {
                    ys.iter().map(|y| shown.at(slice.first + x.0 * up.count() + y.0))
                }))
            };
        let heat = Heat {
            titles: [across.name(), up.name(), title],
            values: values.clone(),
            rows: rows.iter().map(|ys| columns.iter().map(|xs| block(xs, ys)).collect()).collect(),
            diverging: matches!(shown, Shown::Gain(..)),
            markers: Vec::new(),
        };
        (caption, heat)
    };
    let mut plots: Vec<_> = gains(slice)
        .map(|gain| {
            let (own, first) = (gain.design(), design::name(slice.layers[0].mechanism));
            map(format!("Which design is better: the gain of {own} over {first}"), GAIN, gain)
        })
        .collect();
    let figures: &[_] = if slice.layers.len() > 1 {
        &[(WELFARE, "Welfare")]
    } else {
        &[(WELFARE, "Welfare"), (FORWARD_PRICE, "Forward price"), (EFFICIENCY, "Efficiency")]
    };
    for (layer, &(figure, caption)) in
        slice.layers.iter().flat_map(|layer| figures.iter().map(move |figure| (layer, figure)))
    {
        plots.push(map(
            format!("{caption} under {}", design::name(layer.mechanism)),
            FIGURES[figure],
            Shown::Figure(layer, figure),
        ));
    }
    plots
}

/// The heat maps of one case's slices. Those that show the same figure share a colour scale.
fn mapped(slices: &[Slice], across: &Axis, up: &Axis) -> Vec<Group> {
    let maps: Vec<_> = slices.iter().map(|slice| heat_maps(slice, across, up)).collect();
    let plot = |(caption, map): &(String, Heat)| {
        let all = maps.iter().flatten().map(|(_, other)| other);
        Plot::new(caption, map.svg_among(all.filter(|other| other.titles == map.titles)))
    };
    let group = |(slice, own): (&Slice, &Vec<_>)| Group {
        title: slice.title.clone(),
        plots: own.iter().map(plot).collect(),
    };
    slices.iter().zip(&maps).map(group).collect()
}

impl Overview {
    pub fn new(shape: &Shape) -> Self {
        Self {
            surface: shape.sweep.as_ref().map(Surface::new),
            has_ranges: false,
            is_robust: shape.robust,
            has_robust_beside: false,
            by_mechanism: Vec::new(),
        }
    }

    pub fn add(&mut self, record: &Record) {
        self.surface.iter_mut().for_each(|surface| surface.add(record));
        self.has_ranges |= record.solution().is_some_and(|own| own.equilibria.len() > 1);
        self.has_robust_beside |= record.result.iter().any(|own| !own.robust_beside().is_empty());
        let Some(mechanism) = record.mechanism else { return };
        if self.by_mechanism.iter().all(|own| own.mechanism != mechanism) {
            self.by_mechanism.push(Efficiencies {
                mechanism,
                sums: [0.0; 2],
                count: 0,
                proven: Vec::new(),
                ends: Vec::new(),
                unproven: Vec::new(),
            });
        }
        let is_plotted = self.surface.is_none() && record.number <= CASES;
        let own = self.by_mechanism.iter_mut().filter(|own| own.mechanism == mechanism);
        own.for_each(|own| own.add(record, is_plotted));
    }

    /// A sentence on the mean efficiency of each mechanism's equilibria.
    pub fn efficiencies(&self) -> Option<String> {
        let counted = || self.by_mechanism.iter().filter(|own| own.count > 0);
        let means = counted().map(|own| {
            let ends = own.sums.map(|sum| format!("{:.2}%", sum / own.count as f64));
            (own.mechanism, from_to(ends))
        });
        let verb = if counted().all(|own| own.count == 1) { "is" } else { "averages" };
        let means = design::under_each(means);
        (!means.is_empty())
            .then(|| format!("As a share of first best, welfare in equilibrium {verb} {means}."))
    }

    /// The plots, and notes on what they leave out.
    pub fn groups(&self) -> (Vec<Group>, Vec<String>) {
        self.surface.as_ref().map_or_else(|| self.by_case(), |surface| self.by_point(surface))
    }

    fn by_case(&self) -> (Vec<Group>, Vec<String>) {
        if self.by_mechanism.iter().all(|own| own.proven.len() + own.unproven.len() <= 1) {
            return Default::default();
        }
        let series = self.by_mechanism.iter().enumerate().flat_map(|(colour, own)| {
            let ends = own.ends.iter().copied().filter(|_| own.count <= RANGED);
            [
                Series::new(design::name(own.mechanism), colour, Stroke::Dots, own.proven.clone()),
                Series::new("", colour, Stroke::Line, ends),
                Series::new("not proven", colour, Stroke::Crosses, own.unproven.clone()),
            ]
        });
        let svg = lines("case", FIGURES[EFFICIENCY], false, &series.collect::<Vec<_>>());
        let group =
            Group { title: String::new(), plots: vec![Plot::new("Welfare by design", svg)] };
        let is_thinned = self.by_mechanism.iter().any(|own| own.count > THINNED);
        (vec![group], notes([(is_thinned, OF_MANY_CASES), (self.has_ranges, OF_STROKES)]))
    }

    fn by_point(&self, surface: &Surface) -> (Vec<Group>, Vec<String>) {
        let axes = surface.axes();
        let (slices, is_whole) = surface.slices(axes.len().min(2));
        let groups = match axes {
            [.., across, up] => slices
                .chunk_by(|one, next| std::ptr::eq(one.layers, next.layers))
                .flat_map(|of_case| mapped(of_case, across, up))
                .collect(),
            _ => slices
                .iter()
                .map(|own| Group { title: own.title.clone(), plots: line_plots(own, &axes[0]) })
                .collect(),
        };
        let is_map = axes.len() > 1;
        let notes = notes([
            (!is_whole, OF_SLICES),
            (self.is_robust, OF_ROBUST),
            (self.has_ranges && is_map, OF_MAPPED_RANGES),
            (self.has_ranges && !is_map && !self.is_robust, OF_BANDS),
            (self.has_robust_beside, OF_ROBUST_FIRST),
            (is_map && axes.iter().any(|axis| axis.count() > SIDE), OF_BLOCKS),
        ]);
        (groups, notes)
    }
}

/// The notes that apply.
fn notes(all: impl IntoIterator<Item = (bool, &'static str)>) -> Vec<String> {
    all.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.into()).collect()
}

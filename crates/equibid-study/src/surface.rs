//! A sweep's main figures, kept by their place in the grid, for plots and charts.
#![allow(missing_docs)]

use equibid_game::Solution;
use equibid_market::{Market, Mechanism, Outcome};

use crate::{
    Axis, Basis, Ranking, Record, Solved, Sweep, Wind, find_or_push, proven, robust_beside,
};

/// The cases of a sweep that are kept.
const CASES: usize = 4;
/// The points of a case that are kept.
const POINTS: usize = 1 << 20;
/// The slices of a case that are drawn, when it has more axes than a plot.
const SLICES: usize = 4;

/// What is known at a point under one mechanism.
#[derive(Clone)]
pub enum Sample {
    /// It is in another shard, or the run was interrupted.
    Absent,
    /// There is no proven equilibrium, or no robust one where that was asked for.
    Unproven,
    /// Each of [`FIGURES`], and how it stands to the first mechanism. Those from [`AVAILABLE`] on
    /// are there only for a case with an availability or a cap.
    Proven(Box<[Spreads]>, Option<Standing>),
}

/// A ranking, by the robust equilibria where that over all those found depends.
#[derive(Clone, Copy)]
pub struct Standing {
    pub ranking: Ranking,
    /// Whether other equilibria disagree with it.
    pub is_disputed: bool,
}

/// A figure over all the equilibria found, and over the robust ones where those are known.
#[derive(Clone, Copy)]
pub struct Spreads {
    pub all: Spread,
    pub preferred: Spread,
}

impl Spreads {
    /// The difference between this figure and another.
    #[must_use]
    pub fn less(&self, other: &Self) -> Self {
        Self { all: self.all.less(&other.all), preferred: self.preferred.less(&other.preferred) }
    }
}

/// A figure in a result's own equilibrium, and its least and its greatest over those found. Single
/// precision is enough for a plot, and a sweep may have a million points.
#[derive(Clone, Copy)]
pub struct Spread {
    pub own: f64,
    below: f32,
    above: f32,
}

impl Spread {
    fn new(own: f64, others: impl Iterator<Item = f64> + Clone) -> Self {
        let below = own - others.clone().fold(own, f64::min);
        let above = others.fold(own, f64::max) - own;
        Self { own, below: below as f32, above: above as f32 }
    }

    pub fn least(&self) -> f64 {
        self.own - f64::from(self.below)
    }

    pub fn most(&self) -> f64 {
        self.own + f64::from(self.above)
    }

    /// The difference between this figure and another, over every pair of their equilibria.
    #[must_use]
    pub fn less(&self, other: &Self) -> Self {
        Self {
            own: self.own - other.own,
            below: self.below + other.above,
            above: self.above + other.below,
        }
    }
}

fn figures(market: &Market, outcome: &Outcome) -> Vec<f64> {
    let economics = market.economics(outcome);
    let mut figures = vec![
        outcome.welfare(),
        outcome.forward_price(),
        economics.consumer_surplus,
        100.0 * economics.efficiency.unwrap_or(1.0),
    ];
    if market.case().has_availability() || market.case().price_cap.is_some() {
        let Wind { available, sold_forward, used, curtailed } =
            Wind::of(market, outcome, &economics);
        figures.extend([available, sold_forward, used, curtailed, economics.unserved]);
    }
    figures
}

impl Sample {
    fn of(solved: &Solved) -> Self {
        let each = |solutions: &[Solution]| -> Vec<_> {
            solutions.iter().map(|solution| figures(&solved.market, &solution.outcome)).collect()
        };
        let own = figures(&solved.market, &solved.solution.outcome);
        let others = each(solved.solution.equilibria.get(1..).unwrap_or_default());
        let robust = each(robust_beside(solved));
        let spreads = |figure: usize| {
            let of = |all: &Vec<f64>| all[figure];
            let all = Spread::new(own[figure], others.iter().chain(&robust).map(of));
            let preferred =
                robust.first().map_or(all, |least| Spread::new(of(least), robust.iter().map(of)));
            Spreads { all, preferred }
        };
        let standing = solved.versus.and_then(|versus| {
            let (ranking, _) = Basis::RobustFirst.rank(&versus)?;
            Some(Standing { ranking, is_disputed: ranking != versus.ranking })
        });
        Self::Proven((0..own.len()).map(spreads).collect(), standing)
    }
}

pub const FIGURES: [&str; 9] = [
    "welfare",
    "forward price f",
    "consumer surplus",
    "efficiency (% of first best)",
    "wind available",
    "wind sold forward",
    "wind used",
    "wind curtailed",
    "demand unserved",
];
pub const WELFARE: usize = 0;
pub const FORWARD_PRICE: usize = 1;
pub const EFFICIENCY: usize = 3;
pub const AVAILABLE: usize = 4;
pub const SOLD_FORWARD: usize = 5;
pub const USED: usize = 6;
pub const CURTAILED: usize = 7;
pub const UNSERVED: usize = 8;

pub struct Layer {
    pub mechanism: Mechanism,
    samples: Vec<Sample>,
}

impl Layer {
    pub fn at(&self, point: usize) -> &Sample {
        self.samples.get(point).unwrap_or(&Sample::Absent)
    }
}

struct SweptCase {
    number: usize,
    label: String,
    layers: Vec<Layer>,
    has_availability: bool,
    has_cap: bool,
}

/// The points of one case at which all but the last axes are fixed. They follow `first`.
pub struct Slice<'a> {
    pub title: String,
    pub layers: &'a [Layer],
    pub first: usize,
    pub has_availability: bool,
    pub has_cap: bool,
}

pub struct Surface {
    sweep: Sweep,
    cases: Vec<SweptCase>,
    /// Whether some point is not kept.
    pub incomplete: bool,
}

impl Surface {
    pub fn new(sweep: &Sweep) -> Self {
        Self { sweep: sweep.clone(), cases: Vec::new(), incomplete: false }
    }

    pub fn axes(&self) -> &[Axis] {
        self.sweep.axes()
    }

    pub fn add(&mut self, record: &Record) {
        let (Some(point), Some(mechanism)) = (&record.point, record.mechanism) else { return };
        let at = (point.number() - 1) % self.sweep.size();
        let is_own = |case: &SweptCase| case.number == record.number;
        if at >= POINTS || (self.cases.len() == CASES && !self.cases.iter().any(is_own)) {
            self.incomplete = true;
            return;
        }
        let new = || SweptCase {
            number: record.number,
            label: record.label().into(),
            layers: Vec::new(),
            has_availability: false,
            has_cap: false,
        };
        let SweptCase { layers, has_availability, has_cap, .. } =
            find_or_push(&mut self.cases, is_own, new);
        if let Ok(solved) = &record.result {
            *has_availability |= solved.market.case().has_availability();
            *has_cap |= solved.market.case().price_cap.is_some();
        }
        let new = || Layer { mechanism, samples: Vec::new() };
        let samples = &mut find_or_push(layers, |layer| layer.mechanism == mechanism, new).samples;
        samples.resize(samples.len().max(at + 1), Sample::Absent);
        let wanted = proven(record).filter(|solved| solved.solution.robust != Some(false));
        samples[at] = wanted.map_or(Sample::Unproven, Sample::of);
    }

    /// A few slices of each case in which the last `free` axes vary, evenly spread, and whether
    /// they are all that there are.
    pub fn slices(&self, free: usize) -> (Vec<Slice<'_>>, bool) {
        let fixed = &self.axes()[..self.axes().len() - free];
        let count: usize = fixed.iter().map(Axis::count).product();
        let size = self.sweep.size() / count;
        let shown = count.min(SLICES);
        let mut slices = Vec::new();
        for (case, k) in self.cases.iter().flat_map(|case| (0..shown).map(move |k| (case, k))) {
            let index = k * (count - 1) / (shown - 1).max(1);
            let mut title = case.label.clone();
            let mut stride = count;
            for axis in fixed {
                stride /= axis.count();
                title += &format!(", {}", axis.label(index / stride % axis.count()));
            }
            if case.layers.iter().any(|layer| layer.samples.len() > index * size) {
                slices.push(Slice {
                    title,
                    layers: &case.layers,
                    first: index * size,
                    has_availability: case.has_availability,
                    has_cap: case.has_cap,
                });
            }
        }
        (slices, shown == count && !self.incomplete)
    }

    /// The steps of an axis that are kept, by rising value.
    pub fn order(axis: &Axis) -> Vec<(usize, f64)> {
        let mut steps: Vec<_> =
            (0..axis.count().min(POINTS)).map(|step| (step, axis.value(step))).collect();
        steps.sort_by(|l, r| l.1.total_cmp(&r.1));
        steps
    }
}

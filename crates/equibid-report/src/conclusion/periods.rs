//! The periods of a series of load, and their totals under each mechanism.

use equibid_market::Mechanism;
use equibid_study::{Record, Solved, significant, welfare_range};

use crate::{figure::from_to, plot::short};

/// The periods that are kept for plots. The totals count every one.
const KEPT: usize = 200_000;
/// The periods without a proof that are named.
const NAMED: usize = 200;

/// A figure that is totalled, and whether its mean is shown in place of its sum.
pub struct Figure {
    pub name: &'static str,
    pub is_mean: bool,
    of: fn(&Solved) -> f64,
}

const fn sum(name: &'static str, of: fn(&Solved) -> f64) -> Figure {
    Figure { name, is_mean: false, of }
}

pub const FIGURES: [Figure; 10] = [
    sum("welfare", |own| own.solution.outcome.welfare()),
    sum("welfare, in the worst equilibria found", |own| welfare_range(&own.solution).0),
    sum("welfare, in the best equilibria found", |own| welfare_range(&own.solution).1),
    sum("first-best welfare", |own| own.market.first_best_welfare()),
    Figure { name: "mean spot price", is_mean: true, of: |own| own.economics.expected_price },
    Figure {
        name: "mean competitive price",
        is_mean: true,
        of: |own| own.market.competitive_price(),
    },
    sum("consumer surplus", |own| own.economics.consumer_surplus),
    sum("producer profit", |own| own.economics.producer_profit),
    sum("production cost", |own| own.economics.production_cost),
    sum("deviation cost", |own| own.economics.deviation_cost),
];
pub const WELFARE: usize = 0;
pub const LEAST_WELFARE: usize = 1;
pub const MOST_WELFARE: usize = 2;
pub const FIRST_BEST: usize = 3;
pub const PRICE: usize = 4;
pub const COMPETITIVE_PRICE: usize = 5;

/// Each of [`FIGURES`].
pub type Figures = [f64; FIGURES.len()];

/// A period that is proven under every mechanism.
pub struct Period {
    pub load: f64,
    pub by_mechanism: Vec<Figures>,
}

pub struct Periods {
    /// How many results a period has.
    width: usize,
    pub mechanisms: Vec<Mechanism>,
    /// The results so far of the period in hand, where they are proven.
    pending: Vec<Option<Figures>>,
    pub totals: Vec<Figures>,
    pub counted: usize,
    pub kept: Vec<Period>,
    pub left_out: usize,
    /// The first of those.
    pub left_out_names: Vec<String>,
}

impl Periods {
    pub fn new(width: usize) -> Self {
        Self {
            width,
            mechanisms: Vec::new(),
            pending: Vec::new(),
            totals: vec![Figures::default(); width],
            counted: 0,
            kept: Vec::new(),
            left_out: 0,
            left_out_names: Vec::new(),
        }
    }

    pub fn add(&mut self, record: &Record) {
        self.mechanisms.extend(record.mechanism.filter(|_| self.mechanisms.len() < self.width));
        let proven = record.result.as_ref().ok().filter(|_| record.status().is_proven());
        self.pending.push(proven.map(|solved| FIGURES.map(|figure| (figure.of)(solved))));
        if self.pending.len() < self.width {
            return;
        }
        let Some(by_mechanism) = self.pending.drain(..).collect::<Option<Vec<_>>>() else {
            self.left_out += 1;
            self.left_out_names.extend((self.left_out <= NAMED).then(|| record.label().into()));
            return;
        };
        self.counted += 1;
        for (totals, own) in self.totals.iter_mut().zip(&by_mechanism) {
            totals.iter_mut().zip(own).for_each(|(total, figure)| *total += figure);
        }
        self.kept.extend(
            record.load.filter(|_| self.counted <= KEPT).map(|load| Period { load, by_mechanism }),
        );
    }

    pub fn sentences(&self) -> Vec<String> {
        let all = self.counted + self.left_out;
        let which = match self.left_out {
            0 => format!("all {all} periods"),
            count => format!(
                "{} periods ({count} of {all} are left out for lack of a proof)",
                self.counted
            ),
        };
        let Some(first) = self.totals.first().filter(|own| own[FIRST_BEST] > 0.0) else {
            return Vec::from_iter(
                (self.left_out > 0).then(|| format!("The totals are over {which}.")),
            );
        };
        let listed = |figure: &dyn Fn(&Figures) -> String| {
            let each = self
                .mechanisms
                .iter()
                .zip(&self.totals)
                .map(|(mechanism, own)| format!("{} under {mechanism}", figure(own)));
            each.collect::<Vec<_>>().join(" and ")
        };
        let efficiency = |own: &Figures| {
            let percent = |at: usize| format!("{:.2}%", 100.0 * own[at] / own[FIRST_BEST]);
            from_to([LEAST_WELFARE, MOST_WELFARE].map(percent))
        };
        let mean = |total: f64| short(significant(total / self.counted as f64, 4));
        vec![format!(
            "Over {which}, welfare as a share of first best is {}. The mean price is {}, against a competitive {}.",
            listed(&efficiency),
            listed(&|own| mean(own[PRICE])),
            mean(first[COMPETITIVE_PRICE])
        )]
    }
}

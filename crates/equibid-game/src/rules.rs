//! How an equilibrium is sought.

use crate::{step::Step, tuning::TUNING, watch::Watch};

/// How far the search goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The LINGO loop, and then other means until an equilibrium is proven.
    #[default]
    Auto,
    /// The LINGO loop and nothing more.
    Plain,
}

/// The surprises in demand that a robust equilibrium must survive: equally likely levels of Y,
/// evenly spread from the lower of the lowest Y and the least marginal cost.
#[derive(Clone, Copy, Debug)]
pub struct Tremble {
    /// How many levels there are.
    pub levels: usize,
    /// How far they spread, as a multiple of the distance to the highest Y.
    pub width: f64,
}

/// The settings of one search, with every default resolved.
#[derive(Clone, Debug)]
pub struct Rules {
    /// How far the search goes.
    pub method: Method,
    /// A firm is still when neither of its numbers moves by more than this.
    pub precision: f64,
    /// The loop stops after this many turns and one more.
    pub max_rep: usize,
    /// The regret allowed, as a share of first-best welfare.
    pub tolerance: f64,
    /// Whether `auto` may try the closed form for firms that all run, and the limit of a loop that
    /// crawls.
    pub candidate: bool,
    /// Scales the work that `auto` may take after the loop.
    pub effort: f64,
    /// The share of that work which this case gets, if it is one period of a long series.
    pub series_share: f64,
    /// The periods of that series, or 1.
    pub periods: usize,
    /// A stage to leave out, so that `scripts/survey` can measure what it earns.
    pub without: Option<Step>,
    /// How many seeded starts are searched for further equilibria.
    pub starts: usize,
    /// Whether the equilibria with the least and the most welfare are sought.
    pub range: bool,
    /// Whether every pure-strategy equilibrium is to be bounded, which needs `range`.
    pub all_equilibria: bool,
    /// Whether the result is the robust equilibrium.
    pub robust: bool,
    /// What a robust equilibrium must survive.
    pub tremble: Tremble,
    /// Whether a mixed equilibrium is sought where no other is found.
    pub mixed: bool,
    /// Its regret allowed, as a share of first-best welfare.
    pub mixed_tolerance: f64,
    /// The seed of every random start.
    pub seed: u64,
    /// How many turns are recorded.
    pub traced_turns: usize,
    /// The link to the user.
    pub watch: Watch,
}

impl Rules {
    /// The defaults for a number of firms.
    pub fn for_firms(firms: usize) -> Self {
        Self {
            method: Method::Auto,
            precision: TUNING.precision,
            max_rep: TUNING.turns_per_firm * firms,
            tolerance: TUNING.tolerance,
            candidate: true,
            effort: 1.0,
            series_share: 1.0,
            periods: 1,
            without: None,
            starts: 0,
            range: false,
            all_equilibria: false,
            robust: false,
            tremble: Tremble { levels: TUNING.tremble_levels, width: TUNING.tremble_width },
            mixed: false,
            mixed_tolerance: TUNING.mixed_tolerance,
            seed: 0,
            traced_turns: 0,
            watch: Watch::default(),
        }
    }

    /// The defaults for one of so many periods, which share a fixed amount of work.
    pub fn for_period(firms: usize, periods: usize) -> Self {
        let share = (TUNING.full_periods as f64 / periods.max(1) as f64).min(1.0);
        let least = TUNING.least_turns_per_firm as f64 / TUNING.turns_per_firm as f64;
        let max_rep = (share.max(least) * TUNING.turns_per_firm as f64).round() as usize * firms;
        let series_share = share.max(least * least);
        Self { max_rep, series_share, periods: periods.max(1), ..Self::for_firms(firms) }
    }

    /// How far a prover's bound may lie above the best offer that it finds, as a share of
    /// first-best welfare. It leaves most of the tolerance to the offers.
    pub fn gap(&self) -> f64 {
        TUNING.widest_gap.min(TUNING.gap_share * self.tolerance)
    }

    /// The same for a firm whose rivals mix.
    pub fn mixed_gap(&self) -> f64 {
        TUNING.gap_share * self.mixed_tolerance
    }
}

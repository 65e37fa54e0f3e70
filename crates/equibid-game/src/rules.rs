//! How an equilibrium is sought.

use equibid_prover::Exact;

use crate::watch::Watch;

/// The share of the tolerance that the prover's gap may take up.
const GAP_SHARE: f64 = 0.1;
const MIXED_GAP_SHARE: f64 = 0.2;
/// The loop's precision and its turns for each firm, unless they are given.
const PRECISION: f64 = 1e-6;
const TURNS_A_FIRM: usize = 100;
/// The periods of a series share the work of this many cases, but none gets less than the next two.
const FULL_PERIODS: f64 = 240.0;
const LEAST_THRIFT: f64 = 0.025;
const LEAST_TURNS_A_FIRM: usize = 12;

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
    /// Whether `auto` may try the closed form for firms that all run.
    pub candidate: bool,
    /// Scales the work that `auto` may take after the loop.
    pub effort: f64,
    /// The share of that work which the search for an equilibrium of single offers takes.
    pub thrift: f64,
    /// How many seeded starts are searched for further equilibria.
    pub starts: usize,
    /// Whether the equilibria with the least and the most welfare are sought.
    pub range: bool,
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
    /// The default tolerance.
    pub const TOLERANCE: f64 = 1e-8;
    /// The default for a mixed equilibrium.
    pub const MIXED_TOLERANCE: f64 = 1e-6;

    /// The defaults for a number of firms.
    pub fn for_firms(firms: usize) -> Self {
        Self {
            method: Method::Auto,
            precision: PRECISION,
            max_rep: TURNS_A_FIRM * firms,
            tolerance: Self::TOLERANCE,
            candidate: true,
            effort: 1.0,
            thrift: 1.0,
            starts: 0,
            range: false,
            mixed: false,
            mixed_tolerance: Self::MIXED_TOLERANCE,
            seed: 0,
            traced_turns: 0,
            watch: Watch::default(),
        }
    }

    /// The defaults for one of so many periods. Most that are proven at all are proven early, and the
    /// rest would take most of a long series' time, so its periods share a fixed amount of work.
    pub fn for_period(firms: usize, periods: usize) -> Self {
        let thrift = (FULL_PERIODS / periods.max(1) as f64).clamp(LEAST_THRIFT, 1.0);
        let turns = ((thrift * TURNS_A_FIRM as f64) as usize).max(LEAST_TURNS_A_FIRM);
        Self { max_rep: turns * firms, thrift, ..Self::for_firms(firms) }
    }

    /// The exact engine for a firm whose rivals mix.
    pub(crate) fn mixed_prover(&self) -> Exact<'_> {
        Exact { gap: MIXED_GAP_SHARE * self.mixed_tolerance, ..self.prover() }
    }

    /// The exact engine, with a gap that leaves most of the tolerance to the offers.
    pub fn prover(&self) -> Exact<'_> {
        let default = Exact::default();
        Exact {
            gap: default.gap.min(GAP_SHARE * self.tolerance),
            stop: &self.watch.stop,
            ..default
        }
    }
}

//! What a search found.

use std::fmt;

use equibid_market::{Chance, Offer, Outcome};
use equibid_prover::{BestResponse, Optimality};

use crate::notice::{Deviation, Notice};

/// What is known of a set of offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// No firm can gain more than the tolerance. This is proven.
    Equilibrium,
    /// The offers settled, but the bound on regret is above the tolerance.
    Unproven,
    /// The firms' best responses repeat for ever.
    Cycle,
    /// The search ended without an equilibrium. One may exist all the same.
    NotFound,
    /// The offers that were checked leave a firm a gain above the tolerance.
    NotAnEquilibrium,
    /// The case could not be read, or a number in it is out of range.
    Invalid,
    /// Firms draw their offers from lists, and none can gain more than the mixed tolerance. This is proven.
    MixedEquilibrium,
}

impl Status {
    /// Every status.
    pub const ALL: &[Self] = &[
        Self::Equilibrium,
        Self::Unproven,
        Self::Cycle,
        Self::NotFound,
        Self::NotAnEquilibrium,
        Self::Invalid,
        Self::MixedEquilibrium,
    ];

    /// Whether it is an equilibrium of either kind.
    pub fn is_proven(self) -> bool {
        matches!(self, Self::Equilibrium | Self::MixedEquilibrium)
    }

    /// The name used in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Equilibrium => "equilibrium",
            Self::Unproven => "unproven",
            Self::Cycle => "cycle",
            Self::NotFound => "not-found",
            Self::NotAnEquilibrium => "not-an-equilibrium",
            Self::Invalid => "invalid",
            Self::MixedEquilibrium => "mixed-equilibrium",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A stage of the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// The LINGO loop.
    Loop,
    /// Further turns from where the loop settled.
    Polish,
    /// The closed form for firms that all run.
    Candidate,
    /// Rounds of best responses, with Anderson mixing.
    Anderson,
    /// A marginal firm offers flat below its cost, and is priced out.
    Undercut,
    /// Rounds of best responses, each taken only in part.
    Damping,
    /// Newton steps within a regime.
    Newton,
    /// Another start.
    Restart,
    /// A direct search for the least regret.
    LeastRegret,
    /// The search for the least and the most welfare.
    Range,
    /// The search for a mixed equilibrium.
    DoubleOracle,
}

impl Step {
    /// Every stage, in the order in which they are tried.
    pub const ALL: &[Self] = &[
        Self::Loop,
        Self::Polish,
        Self::Anderson,
        Self::Candidate,
        Self::Damping,
        Self::Newton,
        Self::Restart,
        Self::Undercut,
        Self::LeastRegret,
        Self::Range,
        Self::DoubleOracle,
    ];

    /// The name used in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Loop => "loop",
            Self::Polish => "polish",
            Self::Candidate => "candidate",
            Self::Anderson => "anderson",
            Self::Undercut => "undercut",
            Self::Damping => "damping",
            Self::Newton => "newton",
            Self::Restart => "restart",
            Self::LeastRegret => "least-regret",
            Self::Range => "range",
            Self::DoubleOracle => "double-oracle",
        }
    }
}

/// One firm's move.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Turn {
    /// The stage of the search.
    pub step: Step,
    /// The firm, counted from 0.
    pub firm: usize,
    /// Its new offer, with its profit and gain.
    pub response: BestResponse,
}

impl Turn {
    /// For the other crates of Equibid; no part of the stable interface.
    #[doc(hidden)]
    pub fn new(step: Step, firm: usize, response: BestResponse) -> Self {
        Self { step, firm, response }
    }
}

/// Why a firm's offer may be one of many that make an equilibrium.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fragility {
    /// It is neither idle nor full in at most one market, so other offers earn it the same, but not its rivals.
    pub tie: bool,
    /// It holds some price exactly where a rival would enter, or reach a capacity.
    pub kink: bool,
}

/// Offers, the market's outcome at them, and what is proven of them. Lists are by firm.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// What is known of the offers.
    pub status: Status,
    /// The offers. In a mixed equilibrium they are each firm's likeliest.
    pub offers: Vec<Offer>,
    /// In a mixed equilibrium, the offers that each firm draws from. Otherwise it is empty.
    pub mixes: Vec<Vec<Chance>>,
    /// The clearing at those offers, or its expectation over the mixes.
    pub outcome: Outcome,
    /// The proven bound on each firm's regret, in money.
    pub regrets: Vec<f64>,
    /// Each firm's best response to the offers.
    pub best_responses: Vec<BestResponse>,
    /// `rep`: the turns taken.
    pub turns: usize,
    /// The stage that found the equilibrium, if there is one.
    pub found_by: Option<Step>,
    /// `st1` and `st2`: how the last two turns ended.
    pub last_turns: [Option<Optimality>; 2],
    /// The firm whose turn it was when the LINGO loop stopped.
    pub next_mover: usize,
    /// If the status is `cycle`: everyone's offers after each turn of one period.
    pub cycle: Vec<Vec<Offer>>,
    /// For an equilibrium, what each firm's part in it rests on. Otherwise it is empty.
    pub fragility: Vec<Fragility>,
    /// With seeded starts or a range: the equilibria that differ in outcome, beginning with this one.
    pub equilibria: Vec<Solution>,
    /// Every turn, if a trace was asked for.
    pub trace: Vec<Turn>,
    /// What the user should know, in sentences.
    pub warnings: Vec<String>,
    /// What the game noticed, of which the front doors make [`Solution::warnings`].
    #[doc(hidden)]
    pub notices: Vec<Notice>,
}

impl Solution {
    /// The proven bound on the largest regret, in money.
    pub fn regret(&self) -> f64 {
        // `f64::max` would pass over a NaN.
        let larger = |most: f64, next: f64| if next > most || next.is_nan() { next } else { most };
        self.regrets.iter().copied().fold(0.0, larger)
    }

    /// The least and the greatest of some figure over [`Solution::equilibria`].
    pub fn range(&self, figure: impl Fn(&Outcome) -> f64) -> Option<(f64, f64)> {
        let figures = self.equilibria.iter().map(|other| figure(&other.outcome));
        figures.map(|figure| (figure, figure)).reduce(|l, r| (l.0.min(r.0), l.1.max(r.1)))
    }

    /// The firm that gains most by changing its offer, and its best response.
    pub fn deviation(&self) -> (usize, &BestResponse) {
        let responses = self.best_responses.iter().enumerate();
        responses.fold((0, &self.best_responses[0]), |most, next| {
            if next.1.gain > most.1.gain { next } else { most }
        })
    }

    /// [`Solution::deviation`], for a notice; no part of the stable interface.
    #[doc(hidden)]
    pub fn best_deviation(&self) -> Deviation {
        let (firm, best) = self.deviation();
        Deviation { firm, offer: best.offer, gain: best.gain }
    }
}

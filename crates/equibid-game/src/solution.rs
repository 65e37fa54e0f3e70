//! What a search found.

use equibid_duopoly::AllEquilibria;
use equibid_engine::{BestResponse, Optimality};
use equibid_market::{Chance, Fragility, Offer, Outcome};

use crate::{
    notice::{Deviation, Notice},
    profiles::profiles,
    status::Status,
    step::Step,
};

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
    /// The regret that the status allows, as a share of first-best welfare. If the solution has
    /// mixes, it is the mixed tolerance.
    pub tolerance: f64,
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
    /// With seeded starts or a range: the equilibria that differ in outcome, beginning with this
    /// one.
    pub equilibria: Vec<Solution>,
    /// What is proven of all pure-strategy equilibria, if that was asked for.
    pub all_equilibria: Option<AllEquilibria>,
    /// If a robust equilibrium was asked for: whether this is one. If not, it is the ordinary
    /// result.
    pub robust: Option<bool>,
    /// Every turn, if a trace was asked for.
    pub trace: Vec<Turn>,
    /// What the user should know, in sentences.
    pub warnings: Vec<String>,
    /// What the game noticed, of which the crate `equibid` makes [`Solution::warnings`].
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

    /// Everyone's offers as a firm meets them, each set with its probability.
    #[doc(hidden)]
    pub fn rivals_of(&self, firm: usize) -> Vec<(f64, Vec<Offer>)> {
        if self.mixes.is_empty() {
            vec![(1.0, self.offers.clone())]
        } else {
            profiles(&self.mixes, Some(firm))
        }
    }

    /// Everyone's offers, in each set that has a chance.
    pub(crate) fn profiles(&self) -> Vec<(f64, Vec<Offer>)> {
        if self.mixes.is_empty() { self.rivals_of(0) } else { profiles(&self.mixes, None) }
    }

    /// Each firm's move to its best response.
    pub(crate) fn deviations(&self) -> impl Iterator<Item = Deviation> {
        let responses = self.best_responses.iter().enumerate();
        responses.map(|(firm, best)| Deviation { firm, offer: best.offer, gain: best.gain })
    }

    /// [`Solution::deviation`], for a notice; no part of the stable interface.
    #[doc(hidden)]
    pub fn best_deviation(&self) -> Deviation {
        let (firm, best) = self.deviation();
        Deviation { firm, offer: best.offer, gain: best.gain }
    }
}

//! What a search found.

use std::fmt;

use equibid_market::{Offer, Outcome};

use crate::{BestResponse, Optimality};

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
}

impl Status {
    /// The name used in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Equilibrium => "equilibrium",
            Self::Unproven => "unproven",
            Self::Cycle => "cycle",
            Self::NotFound => "not-found",
            Self::NotAnEquilibrium => "not-an-equilibrium",
            Self::Invalid => "invalid",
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
}

impl Step {
    /// The name used in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Loop => "loop",
            Self::Polish => "polish",
        }
    }
}

/// Offers, the market's outcome at them, and what is proven of them. Lists are by firm.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// What is known of the offers.
    pub status: Status,
    /// The offers.
    pub offers: Vec<Offer>,
    /// The clearing at those offers.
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
    /// What the user should know, in sentences.
    pub warnings: Vec<String>,
}

impl Solution {
    /// The proven bound on the largest regret, in money.
    pub fn regret(&self) -> f64 {
        self.regrets.iter().copied().fold(0.0, f64::max)
    }

    /// The firm that gains most by changing its offer, and its best response.
    pub fn deviation(&self) -> (usize, &BestResponse) {
        let responses = self.best_responses.iter().enumerate();
        responses.fold((0, &self.best_responses[0]), |most, next| {
            if next.1.gain > most.1.gain { next } else { most }
        })
    }
}

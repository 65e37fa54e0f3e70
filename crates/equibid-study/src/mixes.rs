//! What a mix means, and how near a result is to an exact equilibrium.

use equibid_game::Solution;
use equibid_market::Market;

use crate::record::Solved;

/// What one profile of a mix leads to. A profile is one offer for each firm.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MixOutcome {
    /// The probability that the firms draw it.
    pub probability: f64,
    /// `E[p]` over the scenarios. On a network it is the hub's.
    pub expected_price: f64,
    /// Its welfare.
    pub welfare: f64,
}

/// The outcome of each profile, the likeliest first. There are none unless there are mixes.
pub fn mix_outcomes(market: &Market, solution: &Solution) -> Vec<MixOutcome> {
    let draws = solution.outcome.draws().filter(|_| !solution.mixes.is_empty());
    let mut outcomes = Vec::from_iter(draws.map(|(probability, draw)| MixOutcome {
        probability,
        expected_price: market.expected_price(draw),
        welfare: draw.welfare(),
    }));
    outcomes.sort_by(|left, right| right.probability.total_cmp(&left.probability));
    outcomes
}

/// The largest regret, as a share of that firm's own profit. It is absent if that firm makes no
/// profit, or its regret has no bound. It is 0 if no firm has any regret.
pub fn regret_share(solution: &Solution) -> Option<f64> {
    let regret = solution.regret();
    if regret == 0.0 {
        return Some(0.0);
    }
    let firm = solution.regrets.iter().position(|&own| own == regret)?;
    let profit = solution.outcome.profits()[firm];
    (profit > 0.0 && regret.is_finite()).then(|| regret / profit)
}

impl Solved {
    /// What each profile of its mixes leads to, the likeliest first. It is empty without mixes.
    pub fn outcomes(&self) -> Vec<MixOutcome> {
        mix_outcomes(&self.market, &self.solution)
    }

    /// The largest regret, as a share of that firm's own profit, unless it makes none.
    pub fn regret_share(&self) -> Option<f64> {
        regret_share(&self.solution)
    }

    /// The probability that each line binds, over the scenarios and any mixes.
    pub fn binds(&self) -> Vec<f64> {
        crate::Congestion::of(&self.market, &self.solution.outcome).by_line
    }
}

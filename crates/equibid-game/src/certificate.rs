//! The regret certificate: the only thing that makes offers an equilibrium.

use equibid_market::{Market, Offer};
use equibid_prover::{BestResponse, Engine};
use rayon::prelude::*;

use crate::{
    rules::Rules,
    solution::{Solution, Status},
};

/// With this many firms × scenarios, a best response is worth handing to another thread.
const PARALLEL_PAIRS: usize = 100;

/// Whether the firms' best responses are shared out among threads.
pub fn is_shared_out(market: &Market) -> bool {
    market.firms().len() * market.scenarios().len() >= PARALLEL_PAIRS
}

/// Every firm's best response to the same offers.
pub fn best_responses(engine: &dyn Engine, market: &Market, offers: &[Offer]) -> Vec<BestResponse> {
    let has_takers = market.players().count() < offers.len();
    let outcome = has_takers.then(|| market.clear_admitted(offers));
    let respond = |firm: usize| match &outcome {
        Some(outcome) if market.firms()[firm].price_taker => {
            BestResponse::of_price_taker(offers[firm], outcome.profits()[firm])
        }
        _ => engine.best_response(market, offers, firm),
    };
    if is_shared_out(market) {
        (0..offers.len()).into_par_iter().map(respond).collect()
    } else {
        (0..offers.len()).map(respond).collect()
    }
}

/// The proven bound on a firm's regret, given the profit that clearing gives it.
///
/// The engine and the clearing each give the present profit, and the lower one counts. A bound that
/// the clearing exceeds by more than `rounding` is no proof.
fn regret(best: &BestResponse, profit: f64, rounding: f64) -> f64 {
    let present = best.profit - best.gain;
    match best.bound {
        Some(bound) if profit.is_finite() && profit <= bound + rounding && present <= bound => {
            (bound - profit).abs().max(bound - present)
        }
        _ => f64::INFINITY,
    }
}

/// Judges `offers` as `equilibrium`, `not-an-equilibrium` or `unproven`.
pub(crate) fn certify(market: &Market, offers: &[Offer], rules: &Rules) -> Solution {
    let outcome = market.clear_admitted(offers);
    let best_responses = best_responses(&rules.prover(), market, offers);
    let allowed = rules.tolerance * market.first_best_welfare();
    let mut regrets = vec![0.0; offers.len()];
    for firm in market.players() {
        regrets[firm] = regret(&best_responses[firm], outcome.profits()[firm], allowed);
    }
    let status = if regrets.iter().all(|&regret| regret <= allowed) {
        Status::Equilibrium
    } else if best_responses.iter().any(|best| best.gain > allowed) {
        Status::NotAnEquilibrium
    } else {
        Status::Unproven
    };
    Solution {
        status,
        offers: offers.to_vec(), mixes: Vec::new(),
        outcome,
        regrets,
        best_responses,
        turns: 0,
        found_by: None,
        last_turns: [None; 2],
        next_mover: market.case().first_mover,
        cycle: Vec::new(),
        fragility: Vec::new(),
        equilibria: Vec::new(),
        trace: Vec::new(),
        warnings: Vec::new(),
        notices: Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use equibid_prover::Optimality;

    use super::*;

    #[test]
    fn a_bound_proves_nothing_if_clearing_beats_it_or_gives_no_number() {
        let best =
            BestResponse::new(Offer::new(0.0, 1.0, 0.0), 2.0, Some(2.5), 1.0, Optimality::Global);
        assert_eq!([0.5, 1.0, 2.0].map(|profit| regret(&best, profit, 0.0)), [2.0, 1.5, 1.5]);
        assert_eq!([3.0, f64::NAN].map(|profit| regret(&best, profit, 0.1)), [f64::INFINITY; 2]);
    }
}

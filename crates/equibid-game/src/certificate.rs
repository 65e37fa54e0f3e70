//! The regret certificate: the only thing that makes offers an equilibrium.

use equibid_market::{Market, Offer};
use rayon::prelude::*;

use crate::{BestResponse, Engine, Rules, Solution, Status};

/// With this many firms × scenarios, a best response is worth handing to another thread.
const PARALLEL_PAIRS: usize = 100;

/// Every firm's best response to the same offers.
pub fn best_responses(engine: &dyn Engine, market: &Market, offers: &[Offer]) -> Vec<BestResponse> {
    let respond = |firm| engine.best_response(market, offers, firm);
    if offers.len() * market.scenarios().len() >= PARALLEL_PAIRS {
        (0..offers.len()).into_par_iter().map(respond).collect()
    } else {
        (0..offers.len()).map(respond).collect()
    }
}

/// Judges `offers` as `equilibrium`, `not-an-equilibrium` or `unproven`.
pub(crate) fn certify(market: &Market, offers: &[Offer], rules: &Rules) -> Solution {
    let outcome = market.clear_admitted(offers);
    let best_responses = best_responses(&rules.prover(), market, offers);
    // The engine and the clearing each give the present profit. The lower one counts.
    let regret = |(best, &profit): (&BestResponse, &f64)| match best.bound {
        Some(bound) if profit.is_finite() => (bound - profit.min(best.profit - best.gain)).max(0.0),
        _ => f64::INFINITY,
    };
    let regrets: Vec<f64> = best_responses.iter().zip(outcome.profits()).map(regret).collect();
    let allowed = rules.tolerance * market.first_best_welfare();
    let status = if regrets.iter().all(|&regret| regret <= allowed) {
        Status::Equilibrium
    } else if best_responses.iter().any(|best| best.gain > allowed) {
        Status::NotAnEquilibrium
    } else {
        Status::Unproven
    };
    Solution {
        status,
        offers: offers.to_vec(),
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
    }
}

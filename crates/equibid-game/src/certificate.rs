//! The regret certificate: the only thing that makes offers an equilibrium.

use equibid_engine::{BestResponse, Scope};
use equibid_market::{Chance, Market, Offer, Outcome};
use rayon::prelude::*;

use crate::{
    model::Model,
    profiles::{likeliest, profiles},
    rules::Rules,
    solution::Solution,
    status::Status,
    tuning::TUNING,
};

/// Whether the firms' best responses are computed in parallel.
pub fn uses_threads(market: &Market) -> bool {
    market.firms().len() * market.scenarios().len() >= TUNING.threaded_market
}

/// Every firm's response to the same offers, by whatever engine takes the model's turns.
pub fn best_responses(model: &Model, offers: &[Offer]) -> Vec<BestResponse> {
    let outcome = model.clear(offers);
    by_firm(model.market(), offers, &outcome, |firm| model.respond(offers, firm, Scope::Global))
}

/// What `respond` gives for each firm that chooses its offer. A price taker has nothing to gain.
fn by_firm(
    market: &Market,
    offers: &[Offer],
    outcome: &Outcome,
    respond: impl Fn(usize) -> BestResponse + Send + Sync,
) -> Vec<BestResponse> {
    let of = |firm: usize| {
        if !market.firms()[firm].is_player() {
            BestResponse::of_price_taker(offers[firm], outcome.profits()[firm])
        } else {
            respond(firm)
        }
    };
    let firms = 0..market.firms().len();
    if uses_threads(market) {
        firms.into_par_iter().with_max_len(1).map(of).collect()
    } else {
        firms.map(of).collect()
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

/// What is proven of an outcome, given each firm's best response. `proven` is the status if no
/// regret exceeds `tolerance`.
fn verdict(
    market: &Market,
    outcome: Outcome,
    best_responses: Vec<BestResponse>,
    tolerance: f64,
    proven: Status,
) -> Solution {
    let allowed = tolerance * market.first_best_welfare();
    let mut regrets = vec![0.0; best_responses.len()];
    for firm in market.players() {
        regrets[firm] = regret(&best_responses[firm], outcome.profits()[firm], allowed);
    }
    let status = if regrets.iter().all(|&regret| regret <= allowed) {
        proven
    } else if best_responses.iter().any(|best| best.gain > allowed) {
        Status::NotAnEquilibrium
    } else {
        Status::Unproven
    };
    Solution {
        status,
        offers: Vec::new(),
        mixes: Vec::new(),
        outcome,
        regrets,
        tolerance,
        best_responses,
        turns: 0,
        found_by: None,
        last_turns: [None; 2],
        next_mover: market.case().first_mover,
        cycle: Vec::new(),
        fragility: Vec::new(),
        equilibria: Vec::new(),
        all_equilibria: None,
        robust: None,
        trace: Vec::new(),
        warnings: Vec::new(),
        notices: Vec::new(),
    }
}

/// Judges `offers` as `equilibrium`, `not-an-equilibrium` or `unproven`.
pub(crate) fn certify(model: &Model, offers: &[Offer], rules: &Rules) -> Solution {
    let market = model.market();
    let outcome = model.clear(offers);
    let best_responses = by_firm(market, offers, &outcome, |firm| model.prove(offers, firm));
    let judged = verdict(market, outcome, best_responses, rules.tolerance, Status::Equilibrium);
    Solution { offers: offers.to_vec(), ..judged }
}

/// Judges a mix for each firm as `mixed-equilibrium`, `not-an-equilibrium` or `unproven`.
pub(crate) fn certify_mixes(model: &Model, mixes: &[Vec<Chance>], rules: &Rules) -> Solution {
    let market = model.market();
    let draws =
        profiles(mixes, None).into_iter().map(|(weight, offers)| (weight, model.clear(&offers)));
    let outcome = Outcome::expectation(draws.collect());
    let fixed_price = market.expected_price(&outcome);
    let offers: Vec<Offer> = mixes.iter().map(|mix| likeliest(mix)).collect();
    let best_responses = by_firm(market, &offers, &outcome, |firm| {
        let mut best = model.prove_against_mixes(&profiles(mixes, Some(firm)), firm, fixed_price);
        best.gain = (best.profit - outcome.profits()[firm]).max(0.0);
        best
    });
    let judged =
        verdict(market, outcome, best_responses, rules.mixed_tolerance, Status::MixedEquilibrium);
    Solution { offers, mixes: mixes.to_vec(), ..judged }
}

#[cfg(test)]
mod tests {
    use equibid_engine::Optimality;

    use super::*;

    #[test]
    fn a_bound_proves_nothing_if_clearing_beats_it_or_gives_no_number() {
        let best =
            BestResponse::new(Offer::new(0.0, 1.0, 0.0), 2.0, Some(2.5), 1.0, Optimality::Global);
        assert_eq!([0.5, 1.0, 2.0].map(|profit| regret(&best, profit, 0.0)), [2.0, 1.5, 1.5]);
        assert_eq!([3.0, f64::NAN].map(|profit| regret(&best, profit, 0.1)), [f64::INFINITY; 2]);
    }
}

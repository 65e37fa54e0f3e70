//! How often a firm loses money.

use equibid_market::{Market, Outcome};

/// A loss below this share of first-best welfare is rounding. A level cost is offered with a slope
/// of 10⁻⁶·Z, which moves profits by a few millionths of that welfare.
const LEAST_LOSS: f64 = 1e-5;

/// The probability that a firm's profit is negative, over the scenarios and the draws of any mixes.
pub fn loss_probability(market: &Market, outcome: &Outcome, firm: usize) -> f64 {
    let least = LEAST_LOSS * market.first_best_welfare();
    let in_draw = |(chance, draw): (f64, &Outcome)| {
        let profits = market.scenarios().iter().zip(market.profit_by_scenario(draw, firm));
        let losing = profits.filter(|&(_, profit)| profit < -least);
        chance * losing.map(|(scenario, _)| scenario.probability).sum::<f64>()
    };
    (outcome.draws().map(in_draw).sum::<f64>() + 0.0).min(1.0)
}

/// That of each firm.
pub fn loss_probabilities(market: &Market, outcome: &Outcome) -> Vec<f64> {
    (0..market.firms().len()).map(|firm| loss_probability(market, outcome, firm)).collect()
}

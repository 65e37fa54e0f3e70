//! The tie rule, by clearing the market: the present offer, else the nearest slope, then intercept.

use equibid_market::Offer;

use crate::trial::{Bench, Trial};

/// An idle firm asks this share more than the price, so that rounding leaves it no sliver.
const CLEAR_OF: f64 = 1e-14;

/// The firm's idle offer nearest to the present one: it asks at least the highest price.
pub fn idle(bench: &Bench) -> Trial {
    let present = bench.offers[bench.firm];
    let top = bench.market.spot_levels().highest();
    let asking = |price: f64| Offer::new(price, present.slope, present.deviation_slope);
    let outcome = bench.clear(asking(top));
    let possible = outcome
        .spot_prices()
        .iter()
        .zip(bench.market.scenarios())
        .filter(|(_, s)| s.probability > 0.0);
    let price = possible.map(|(&price, _)| price).fold(f64::NEG_INFINITY, f64::max);
    bench.try_offer(asking(
        (price + CLEAR_OF * (price.abs() + top.abs())).min(top).max(present.intercept),
    ))
}

/// Profits within `tie` of each other are equal.
pub fn choose(bench: &Bench, best: Trial, present: Trial, tie: f64) -> Trial {
    let among_best = |trial: &Trial| trial.profit >= best.profit - tie;
    if let Some(kept) = [present, idle(bench)].into_iter().find(among_best) {
        return kept;
    }
    // Offers tie when they turn about the firm's sale in the highest scenario. They do so up to
    // the slope at which it would sell in another market too.
    let outcome = bench.clear(best.offer);
    let scenarios = bench.market.scenarios();
    let top = bench.market.spot_levels().highest();
    let Some(highest) = scenarios.iter().position(|scenario| scenario.intercept == top) else {
        return best;
    };
    let output = outcome.outputs(bench.firm)[highest];
    let price = outcome.spot_prices()[highest];
    let q = outcome.predispatch()[bench.firm];
    let lower = outcome
        .spot_prices()
        .iter()
        .zip(scenarios)
        .filter(|(_, s)| s.intercept < top && s.probability > 0.0);
    let next = lower.map(|(&price, _)| price).fold(f64::NEG_INFINITY, f64::max);
    let wanted = present.offer.spot_slope();
    let slopes = [
        wanted,
        ((price - next) / output).min(wanted),
        ((price - outcome.forward_price()) / output).min(wanted),
    ];
    let turned =
        slopes.map(|slope| bench.try_offer(bench.through(q, price - slope * (output - q), slope)));
    let nearer = |trial: &Trial| {
        (trial.offer.spot_slope() - wanted).abs() <= (best.offer.spot_slope() - wanted).abs()
    };
    turned.into_iter().find(|trial| among_best(trial) && nearer(trial)).unwrap_or(best)
}

//! The tie rule, by clearing the market: the present offer, else the nearest slope, then intercept.

use equibid_market::Offer;

use crate::trial::{Bench, Tried};

/// An idle firm asks this share more than the price, so that rounding leaves it no sliver.
const CLEAR_OF: f64 = 1e-14;

/// Solvers put an output at capacity only to this share.
const NEARLY_FULL: f64 = 1e-9;

/// The firm's idle offer nearest to the present one: it asks at least the highest price.
pub fn idle(bench: &Bench) -> Tried {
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
pub fn choose(bench: &Bench, best: Tried, present: Tried, tie: f64) -> Tried {
    let among_best = |trial: &Tried| trial.profit >= best.profit - tie;
    if let Some(kept) = [present, idle(bench)].into_iter().find(among_best) {
        return kept;
    }
    // Offers tie when they turn about the firm's highest sale below its capacity. They do so up to
    // the slope at which it would sell in another market too, or no longer be full in one.
    let outcome = bench.clear(best.offer);
    let capacity = bench.market.fleet(bench.firm).capacity();
    let possible =
        outcome.spot_prices().iter().zip(outcome.outputs(bench.firm)).zip(bench.market.scenarios());
    let sales =
        possible.filter(|(_, s)| s.probability > 0.0).map(|((&price, &output), _)| (price, output));
    let free = sales.clone().filter(|&(_, output)| output < capacity * (1.0 - NEARLY_FULL));
    let Some((price, output)) = free.max_by(|l, r| l.0.total_cmp(&r.0)) else { return best };
    let q = outcome.predispatch()[bench.firm];
    let prices = sales.map(|(other, _)| other);
    let below = prices.clone().filter(|&other| other < price).fold(f64::NEG_INFINITY, f64::max);
    let above = prices.filter(|&other| other > price).fold(f64::INFINITY, f64::min);
    let wanted = present.offer.spot_slope();
    let to_full = ((above - price) / (capacity - output)).min(wanted);
    let forward = outcome.forward_price() - price;
    let to_forward = if forward > 0.0 { forward / (capacity - output) } else { -forward / output };
    let slopes = [to_full, ((price - below) / output).min(to_full), to_forward.min(to_full)];
    let turned =
        slopes.map(|slope| bench.try_offer(bench.through(q, price - slope * (output - q), slope)));
    let nearer = |trial: &Tried| {
        (trial.offer.spot_slope() - wanted).abs() <= (best.offer.spot_slope() - wanted).abs()
    };
    turned.into_iter().find(|trial| among_best(trial) && nearer(trial)).unwrap_or(best)
}

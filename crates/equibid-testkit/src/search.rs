//! A search for a better offer that knows nothing of regimes: it only clears the market.

use equibid_market::{Market, Offer};

use crate::random::Draw;

/// The best profit that random offers and a shrinking random walk find for `firm`.
pub fn best_profit(
    market: &Market,
    offers: &[Offer],
    firm: usize,
    samples: usize,
    draw: &mut Draw,
) -> f64 {
    let z = market.demand_slope();
    let outcome = market.clear_admitted(offers);
    let top = market.spot_levels().highest();
    let span = (top - market.firms()[firm].linear_cost)
        .max(top - market.spot_levels().intercept(0))
        .max(1e-9);
    let mut trial = offers.to_vec();
    // A point is a pre-dispatch, the price asked for it, and the logarithm of the slope.
    let mut profit = |[output, price, steepness]: [f64; 3]| {
        trial[firm] = market.offer_through(&offers[firm], output, price, z * 10f64.powf(steepness));
        market.clear_admitted(&trial).profits()[firm]
    };
    let output = outcome.predispatch()[firm];
    let offer = offers[firm];
    let present =
        [output, offer.intercept + offer.slope * output, (offer.spot_slope() / z).log10()];
    let mut sampled = (f64::NEG_INFINITY, present);
    for _ in 0..samples {
        let steepness =
            if draw.count(0, 3) == 0 { draw.between(-6.5, 6.5) } else { draw.between(-1.5, 1.5) };
        let point = [
            draw.between(0.0, 1.0).powi(2) * span / z,
            top - draw.between(0.0, 1.2) * span,
            steepness,
        ];
        let value = profit(point);
        if value > sampled.0 {
            sampled = (value, point);
        }
    }
    let walk = |(mut value, mut point): (f64, [f64; 3])| {
        for step in 0..samples {
            let size = 10f64.powf(-0.5 - 6.0 * step as f64 / samples as f64);
            let mut nudge =
                |k: usize, scale: f64| point[k] + size * scale * draw.between(-1.0, 1.0);
            let next = [nudge(0, span / z), nudge(1, span), nudge(2, 4.0)];
            let gained = profit(next);
            if gained > value {
                value = gained;
                point = next;
            }
        }
        value
    };
    [sampled, (outcome.profits()[firm], present)]
        .into_iter()
        .map(walk)
        .fold(f64::NEG_INFINITY, f64::max)
}

//! A search for a better offer that knows nothing of regimes: it only clears the market.

use equibid_market::{Chance, Market, Offer, Outcome};

use crate::random::Draw;

/// A firm's profit in `outcome`, with its contract settled at the price that `present` fixed.
pub fn objective(market: &Market, present: &Outcome, outcome: &Outcome, firm: usize) -> f64 {
    let prices = outcome.spot_prices().iter().zip(present.spot_prices());
    let rise: f64 = market
        .scenarios()
        .iter()
        .zip(prices)
        .map(|(s, (new, old))| s.probability * (new - old))
        .sum();
    outcome.profits()[firm] - market.firms()[firm].contract * rise
}

/// The best profit that random offers and a shrinking random walk find for `firm`.
pub fn best_profit(
    market: &Market,
    offers: &[Offer],
    firm: usize,
    samples: usize,
    draw: &mut Draw,
) -> f64 {
    best_profit_from(market, offers, firm, offers[firm], samples, draw)
}

/// The same, with one of the walks starting at `start`.
pub fn best_profit_from(
    market: &Market,
    offers: &[Offer],
    firm: usize,
    start: Offer,
    samples: usize,
    draw: &mut Draw,
) -> f64 {
    let present = market.clear_admitted(offers);
    let mut trial = offers.to_vec();
    trial[firm] = start;
    let output = market.clear_admitted(&trial).predispatch()[firm];
    let profit = |offer| {
        trial[firm] = offer;
        objective(market, &present, &market.clear_admitted(&trial), firm)
    };
    maximise(market, firm, (start, output), samples, draw, profit)
}

/// The most that `firm` is found to gain by one offer, while everyone draws from `mixes`.
pub fn mixed_gain(
    market: &Market,
    mixes: &[Vec<Chance>],
    firm: usize,
    samples: usize,
    draw: &mut Draw,
) -> f64 {
    let mut profiles = vec![(1.0, Vec::new())];
    for (index, mix) in mixes.iter().enumerate() {
        let own = if index == firm { &[Chance::new(1.0, mix[0].offer)][..] } else { mix };
        let extended = |(weight, offers): &(f64, Vec<Offer>)| {
            own.iter()
                .map(|next| (weight * next.probability, [&offers[..], &[next.offer]].concat()))
                .collect::<Vec<_>>()
        };
        profiles = profiles.iter().flat_map(extended).collect();
    }
    let output = market.clear_admitted(&profiles[0].1).predispatch()[firm];
    let mut value = |offer: Offer| {
        let in_profile = |(weight, offers): &mut (f64, Vec<Offer>)| {
            offers[firm] = offer;
            let outcome = market.clear_admitted(offers);
            *weight
                * (outcome.profits()[firm]
                    - market.firms()[firm].contract * market.expected_price(&outcome))
        };
        profiles.iter_mut().map(in_profile).sum::<f64>()
    };
    let present: f64 =
        mixes[firm].iter().map(|chance| chance.probability * value(chance.offer)).sum();
    maximise(market, firm, (mixes[firm][0].offer, output), samples, draw, value) - present
}

/// The most that any function of `firm`'s offer is found to be. One walk starts at `start`, which
/// sells about `output`.
pub fn maximise(
    market: &Market,
    firm: usize,
    (start, output): (Offer, f64),
    samples: usize,
    draw: &mut Draw,
    mut of: impl FnMut(Offer) -> f64,
) -> f64 {
    let z = market.demand_slope();
    let top = market.spot_levels().highest();
    let range = top - market.spot_levels().intercept(0);
    let span = (top - market.fleet(firm).price_at(0.0)).max(range).max(1e-9)
        + z * market.firms()[firm].contract;
    let at_start = (
        of(start),
        [output, start.intercept + start.slope * output, (start.spot_slope() / z).log10()],
    );
    // A point is a pre-dispatch, the price asked for it, and the logarithm of the slope.
    let mut profit = |[output, price, steepness]: [f64; 3]| {
        let own = &market.firms()[firm];
        let price = price - if own.is_cost_plus() { market.fleet(firm).price_at(0.0) } else { 0.0 };
        if own.fixed_slope {
            return of(Offer::new(
                price - start.slope * output,
                start.slope,
                start.deviation_slope,
            ));
        }
        of(market.offer_through(&start, output, price, z * 10f64.powf(steepness)))
    };
    let mut sampled = (f64::NEG_INFINITY, at_start.1);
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
    [sampled, at_start].into_iter().map(walk).fold(f64::NEG_INFINITY, f64::max)
}

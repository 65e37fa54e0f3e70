//! Ties and kinks: the two reasons why an equilibrium may be one of a continuum.

use equibid_market::Market;

use crate::{Fragility, Solution};

/// An output or a price gap below this share of its scale is none. The loop leaves about this much.
const NONE: f64 = 1e-6;

pub(crate) fn of(market: &Market, solution: &Solution) -> Vec<Fragility> {
    let (outcome, offers, z) = (&solution.outcome, &solution.offers, market.demand_slope());
    let (mechanism, scenarios, q) = (market.mechanism(), market.scenarios(), outcome.predispatch());
    let mut fragility = vec![Fragility::default(); offers.len()];
    if offers.len() == 1 {
        return fragility;
    }
    let least = NONE * (market.first_best_welfare() / z).sqrt();
    // Each market's Y and price, and its scenario unless it is the forward market.
    let spot = scenarios
        .iter()
        .zip(outcome.spot_prices())
        .enumerate()
        .filter(|(_, (s, _))| s.probability > 0.0);
    let forward = mechanism.has_forward_market().then_some((
        market.spot_levels().mean(),
        outcome.forward_price(),
        None,
    ));
    let markets =
        spot.map(|(s, (scenario, &price))| (scenario.intercept, price, Some(s))).chain(forward);
    let output = |firm: usize, scenario: Option<usize>| {
        scenario.map_or(q[firm], |s| outcome.outputs(firm)[s])
    };

    for (firm, fragility) in fragility.iter_mut().enumerate() {
        let minds_forward =
            mechanism.pays_forward_price() || market.firms()[firm].deviation_cost > 0.0;
        let mut sales = markets
            .clone()
            .filter(|&(_, _, s)| output(firm, s) > least && (s.is_some() || minds_forward));
        fragility.tie = sales.next().is_none_or(|first| sales.all(|other| other.0 == first.0));
    }
    for (_, price, s) in markets {
        let on_edge = |firm: usize| {
            let threshold = offers[firm].intercept - offers[firm].deviation_slope * q[firm];
            output(firm, s) <= least && (threshold - price).abs() <= least * z
        };
        if (0..offers.len()).any(on_edge) {
            fragility
                .iter_mut()
                .enumerate()
                .for_each(|(firm, fragility)| fragility.kink |= output(firm, s) > least);
        }
    }
    fragility
}

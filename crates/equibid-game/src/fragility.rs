//! Ties and kinks: the two reasons why an equilibrium may be one of a continuum.

use equibid_market::{Market, Outcome, Predispatch};

use crate::solution::{Fragility, Solution};

/// An output or a price gap below this share of its scale is none. The loop leaves about this much.
const NONE: f64 = 1e-6;

/// A scenario that has some probability, or the forward market.
#[derive(Clone, Copy)]
struct Sale {
    intercept: f64,
    price: f64,
    scenario: Option<usize>,
}

impl Sale {
    fn all(market: &Market, outcome: &Outcome) -> Vec<Self> {
        let spot = market.scenarios().iter().zip(outcome.spot_prices()).enumerate();
        let spot = spot.filter(|(_, (scenario, _))| scenario.probability > 0.0).map(
            |(s, (scenario, &price))| Self {
                intercept: scenario.intercept,
                price,
                scenario: Some(s),
            },
        );
        let forward = match market.mechanism().predispatch() {
            Predispatch::ForwardMarket => Some(Self {
                intercept: market.spot_levels().mean(),
                price: outcome.forward_price(),
                scenario: None,
            }),
            Predispatch::ExpectedOutput => None,
        };
        spot.chain(forward).collect()
    }

    fn output(&self, outcome: &Outcome, firm: usize) -> f64 {
        self.scenario.map_or(outcome.predispatch()[firm], |s| outcome.outputs(firm)[s])
    }
}

pub(crate) fn of(market: &Market, solution: &Solution) -> Vec<Fragility> {
    let Solution { outcome, offers, .. } = solution;
    let z = market.demand_slope();
    let mut fragility = vec![Fragility::default(); offers.len()];
    if offers.len() == 1 {
        return fragility;
    }
    let least = NONE * (market.first_best_welfare() / z).sqrt();
    let sales = Sale::all(market, outcome);
    let sells = |firm: usize, sale: &Sale| sale.output(outcome, firm) > least;

    for (firm, fragility) in fragility.iter_mut().enumerate() {
        let minds_forward =
            market.mechanism().pays_premium() || market.firms()[firm].deviation_cost > 0.0;
        let counts = |sale: &&Sale| sells(firm, sale) && (sale.scenario.is_some() || minds_forward);
        let mut own = sales.iter().filter(counts);
        fragility.tie =
            own.next().is_none_or(|first| own.all(|other| other.intercept == first.intercept));
    }
    for sale in &sales {
        let on_edge = |firm: usize| {
            let offer = &offers[firm];
            let threshold = offer.intercept - offer.deviation_slope * outcome.predispatch()[firm];
            !sells(firm, sale) && (threshold - sale.price).abs() <= least * z
        };
        if (0..offers.len()).any(on_edge) {
            for (firm, fragility) in fragility.iter_mut().enumerate() {
                fragility.kink |= sells(firm, sale);
            }
        }
    }
    fragility
}

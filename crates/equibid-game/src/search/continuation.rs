//! Continuation in the operator's b, where that is near 0.
//!
//! One offer then fixes the expected price, and a turn moves an intercept by next to nothing, so
//! iterations crawl. But the equilibrium hardly changes with b, and can be approached from above.

use std::{iter::successors, ops::ControlFlow::Continue};

use equibid_market::{Market, Offer};

use super::state::{Flow, StagedSearch};
use crate::{
    model::Model,
    offers::{Choices, greatest_operator_slope, has_operator_slope_near_zero},
    play::iteration::Iteration,
    tuning::TUNING,
};

fn with_operator_slope(market: &Market, slope: f64) -> Option<Market> {
    let mut case = market.case().clone();
    market.players().for_each(|firm| case.firms[firm].slope = Some(slope));
    Market::new(case).ok()
}

/// A spot supply curve, as the arguments of [`Choices::through`]. It means the same at any b.
type SpotCurve = [f64; 3];

fn curves(model: &Model, offers: &[Offer]) -> Vec<SpotCurve> {
    let outcome = model.clear(offers);
    let curve = |(firm, (offer, &output)): (usize, (&Offer, &f64))| {
        [output, Choices::of(model.market(), firm).price_asked(offer, output), offer.spot_slope()]
    };
    offers.iter().zip(outcome.predispatch()).enumerate().map(curve).collect()
}

fn offers(market: &Market, curves: &[SpotCurve]) -> Vec<Offer> {
    let mut offers = market.starting_offers().to_vec();
    for firm in market.players() {
        let [output, price, slope] = curves[firm];
        offers[firm] = Choices::of(market, firm).through(output, price, slope);
    }
    offers
}

pub(super) fn run(search: &mut StagedSearch) -> Flow {
    let market = search.game.market;
    if !has_operator_slope_near_zero(market) {
        return Continue(());
    }
    let first = TUNING.near_zero_slope / TUNING.step_down * market.demand_slope();
    let slopes = successors(Some(first), |slope| Some(slope * TUNING.step_down));
    let slopes =
        slopes.take_while(|&slope| slope * TUNING.step_down > greatest_operator_slope(market));
    let mut reached = curves(search.game.model, &search.latest);
    for variant in slopes.filter_map(|slope| with_operator_slope(market, slope)) {
        let start = offers(&variant, &reached);
        reached = search.game.aside(&variant, |game| {
            curves(game.model, &Iteration::accelerated().run(game, &start).offers)
        });
    }
    // At the market's own b, a move that gains a firm next to nothing can cost a rival far more.
    let roughly = Iteration {
        target: TUNING.roughly,
        most_rounds: TUNING.memory,
        ..Iteration::accelerated()
    };
    search.latest = offers(market, &reached);
    search.iterate(roughly, search.latest.clone())
}

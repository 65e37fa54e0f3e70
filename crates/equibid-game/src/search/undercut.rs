//! Limit pricing: the marginal firm offers flat below its cost, so that a rival's limit price
//! leaves it nothing to gain. At exactly its cost it would gain a sliver from the rival's least
//! slope, and best responses circle about that, just above the tolerance.

use std::{iter::successors, ops::ControlFlow::Continue};

use super::state::{Flow, StagedSearch};
use crate::{
    offers::{Choices, MarketScale},
    play::iteration::Iteration,
    tuning::TUNING,
};
use equibid_engine::Scope;

pub(super) fn run(search: &mut StagedSearch) -> Flow {
    let market = search.game.market;
    let top = search.best.outcome.spot_prices().iter().copied().fold(f64::MIN, f64::max);
    let dearest = top + TUNING.price_step * MarketScale::of(market).price;
    let cost = |&firm: &usize| Choices::of(market, firm).least_cost();
    let contenders = market.players().filter(|firm| cost(firm) < dearest);
    let Some(firm) = contenders.max_by(|l, r| cost(l).total_cmp(&cost(r))) else {
        return Continue(());
    };
    let (choices, start) = (Choices::of(market, firm), search.best.offers.clone());
    let cuts = successors(Some(TUNING.price_step), |cut| Some(cut * TUNING.step_down));
    for cut in cuts.take_while(|&cut| cut > TUNING.negligible) {
        if !search.game.has_work_left() {
            break;
        }
        let mut offers = start.clone();
        offers[firm] =
            choices.through(0.0, choices.least_cost() - cut * MarketScale::of(market).price, 0.0);
        for rival in market.players().filter(|&rival| rival != firm) {
            search.game.turn(&mut offers, rival, Scope::Global);
        }
        search.iterate(Iteration::brief(Scope::Global), offers)?;
    }
    Continue(())
}

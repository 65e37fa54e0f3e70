//! Markets whose operator's b is near 0.
//!
//! One offer then pins the expected price, and a turn moves an intercept by next to nothing, so
//! iterations crawl. But the equilibrium hardly changes with b, and can be approached from above.

use equibid_market::{Market, Offer, Predispatch};

use crate::{game::Game, mixing::Mixing};

/// A b below this multiple of Z is near 0.
const NEAR_ZERO: f64 = 3e-3;
/// `auto` plays no more rounds of the LINGO loop than this there.
pub(crate) const ROUNDS: usize = 8;
/// The multiples of Z from which it is approached.
const RUNGS: [f64; 4] = [0.03, 3e-3, 3e-4, 1e-5];

pub(crate) fn is_pinned(market: &Market) -> bool {
    match market.mechanism().predispatch() {
        Predispatch::ForwardMarket => false,
        Predispatch::ExpectedOutput => greatest_slope(market) < NEAR_ZERO * market.demand_slope(),
    }
}

fn greatest_slope(market: &Market) -> f64 {
    market.players().map(|firm| market.starting_offers()[firm].slope).fold(0.0, f64::max)
}

fn with_slope(market: &Market, slope: f64) -> Option<Market> {
    let mut case = market.case().clone();
    market.players().for_each(|firm| case.firms[firm].slope = Some(slope));
    Market::new(case).ok()
}

/// The offers in `to` that have the spot supply curves of `offers` in `from`.
fn carried(from: &Market, offers: &[Offer], to: &Market) -> Vec<Offer> {
    let outcome = from.clear_admitted(offers);
    let mut carried = to.starting_offers().to_vec();
    for firm in to.players() {
        let offer = &offers[firm];
        let output = outcome.predispatch()[firm];
        let price = offer.intercept + offer.slope * output;
        carried[firm] = to.offer_through(&carried[firm], output, price, offer.spot_slope());
    }
    carried
}

/// Iterates at ever smaller b, and returns where that leads in the game's own market.
pub(crate) fn approach(game: &mut Game, mixing: Mixing, start: &[Offer]) -> Vec<Offer> {
    let market = game.market;
    let slopes = RUNGS.map(|share| share * market.demand_slope()).into_iter();
    let rungs = slopes.filter(|&slope| slope > greatest_slope(market));
    let mut last = market.clone();
    let mut offers = start.to_vec();
    for rung in rungs.filter_map(|slope| with_slope(market, slope)) {
        let start = carried(&last, &offers, &rung);
        offers = game.aside(&rung, |game| mixing.run(game, &start).offers);
        last = rung;
    }
    carried(&last, &offers, market)
}

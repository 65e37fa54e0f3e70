//! Starts that are apt to lead to an equilibrium in another regime.

use equibid_duopoly::Explored;
use equibid_market::Offer;

use super::cleared::{ClearedOffers, PricedOutput, highest};
use crate::{offers::Choices, tuning::TUNING};

/// The offers of an equilibrium with one firm's changed, for each of the largest firms.
pub(super) fn starts_near(at: &ClearedOffers, explored: Explored) -> Vec<Vec<Offer>> {
    let predispatch = at.outcome.predispatch();
    let mut firms: Vec<usize> = at.market.players().collect();
    firms.sort_by(|&l, &r| predispatch[r].total_cmp(&predispatch[l]));
    let mut starts = Vec::new();
    for &firm in firms.iter().take(TUNING.most_movers) {
        for offer in other_offers(at, firm, explored) {
            let mut offers = at.offers.clone();
            offers[firm] = offer;
            starts.push(offers);
        }
    }
    starts
}

/// Flatter offers, with which the firm stands idle when demand is low, and offers of its cost. The
/// flat ones and the steep one lead to kinks. Those between lead to isolated equilibria, and so are
/// left out where Newton's method has sought those.
fn other_offers(at: &ClearedOffers, firm: usize, explored: Explored) -> Vec<Offer> {
    let Some(top) = highest(at.sales(firm)) else { return Vec::new() };
    let choices = Choices::of(at.market, firm);
    let (z, cost) = (at.market.demand_slope(), choices.least_cost());
    let halfway = PricedOutput {
        price: 0.5 * (top.price + at.outcome.forward_price()),
        output: 0.5 * top.output,
    };
    let slope = at.offers[firm].spot_slope().max(z);
    let count = if explored == Explored::Partly { usize::MAX } else { 1 };
    let flatter = TUNING.flatter_slopes.into_iter().take(count);
    let flatter = flatter.map(|share| at.through(firm, halfway, share * slope));
    let is_kept_out = at.free_sales(firm).next().is_none() && cost < top.price;
    let [flat, moderate, steep] = TUNING.slopes_at_cost;
    let slopes = [flat, moderate].into_iter().take(count).chain(is_kept_out.then_some(steep));
    flatter.chain(slopes.map(|slope| choices.through(0.0, cost, slope * z))).collect()
}

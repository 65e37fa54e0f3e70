//! Applies the tie rule, by clearing the market at each offer that it proposes.

use equibid_market::{Offer, Outcome};
use equibid_plane::{Sale, Sales};

use crate::trial::{Bench, TriedOffer};

/// An idle firm asks this share more than the price, so that rounding leaves it no sliver.
const CLEAR_OF: f64 = 1e-14;
/// Solvers put an output at 0 or at capacity only to this share of the firm's greatest output.
const HELD_WITHIN: f64 = 1e-9;

/// The firm's sale at each level of demand.
fn spot_sales(bench: &Bench, outcome: &Outcome) -> Vec<Sale> {
    let all = bench.market.spot_levels().all().iter();
    let sale = |s| Sale { output: outcome.outputs(bench.firm)[s], price: outcome.spot_prices()[s] };
    all.filter_map(|level| bench.scenario_at(level.intercept)).map(sale).collect()
}

/// The firm's idle offer nearest to the present one: it asks at least the highest price.
pub fn idle(bench: &Bench) -> TriedOffer {
    let (present, top) = (bench.offers[bench.firm], bench.market.spot_levels().highest());
    let asking = |price: f64| Offer::new(price, present.slope, present.deviation_slope);
    let sales = spot_sales(bench, &bench.clear(asking(top)));
    let price = sales.iter().map(|sale| sale.price).fold(f64::NEG_INFINITY, f64::max);
    let above = price + CLEAR_OF * (price.abs() + top.abs());
    bench.try_offer(asking(above.min(top).max(present.intercept)))
}

/// Profits within `tie` of each other are equal.
pub fn choose(bench: &Bench, best: TriedOffer, present: TriedOffer, tie: f64) -> TriedOffer {
    let among_best = |trial: &TriedOffer| trial.lower_bound() >= best.lower_bound() - tie;
    if let Some(kept) = [present, idle(bench)].into_iter().find(among_best) {
        return kept;
    }
    let (Bench { market, firm, .. }, present) = (*bench, present.offer);
    let outcome = bench.clear(best.offer);
    let (q, spot) = (outcome.predispatch()[firm], spot_sales(bench, &outcome));
    let most = spot.iter().map(|sale| sale.output).fold(0.0, f64::max);
    let mut sales = Sales::new(market.fleet(firm).capacity(), HELD_WITHIN * most);
    spot.into_iter().for_each(|sale| sales.add(sale));
    let threshold = present.intercept - present.deviation_slope * q;
    let nearest = |sales: Sales| {
        let least = market.spot_slope_range(&present).0;
        let (sale, slope) = sales.nearest_line(threshold, present.spot_slope(), least);
        bench.try_offer(bench.through(q, sale.price - slope * (sale.output - q), slope))
    };
    // The forward sale need only be kept if it changes the profit.
    let of_spot = nearest(sales);
    sales.add(Sale { output: q, price: outcome.forward_price() });
    [of_spot, nearest(sales)].into_iter().find(among_best).unwrap_or(best)
}

//! The map of a firm's profit over its offers, in a market without a network.

use equibid_market::Offer;
use equibid_study::Solved;

use crate::{
    plot::{Heat, Marker, Stroke, Tile},
    shown::{along, is_proven, lowest_shown, price_range},
};

/// The map's columns and rows.
const GRID: (usize, usize) = (41, 33);

/// A firm's profit over the price that it asks for its pre-dispatch, and its slope.
pub fn profit_map(solved: &Solved, firm: usize) -> String {
    let Solved { market, solution, .. } = solved;
    let present = solution.offers[firm];
    let q = solution.outcome.predispatch()[firm];
    let z = market.demand_slope();
    let place = |offer: &Offer| (offer.intercept + offer.slope * q, offer.spot_slope().log10());
    let here = place(&present);
    let better = place(&solution.best_responses[firm].offer);
    let width = ((solution.outcome.forward_price() - market.fleet(firm).price_at(q)).abs()
        + q * present.slope.min(10.0 * z))
    .max(0.1 * (price_range(solved).1 - price_range(solved).0));
    let prices = (here.0 - width, here.0 + width);
    let (flattest, steepest) = market.spot_slope_range(&present);
    let slopes = (
        (here.1.min(better.1) - 1.5).max(flattest.log10()),
        (here.1.max(better.1).max(z.log10()) + 1.5).min(steepest.log10()),
    );

    let fixed_price = market.expected_price(&solution.outcome);
    let mut offers = solution.offers.clone();
    let floor = lowest_shown(market, solution.best_responses[firm].profit);
    let mut profit = |column, row| {
        let (price, slope) = (along(prices, column, GRID.0), along(slopes, row, GRID.1));
        offers[firm] = market.offer_through(&present, q, price, 10f64.powf(slope));
        let outcome = market.clear_admitted(&offers);
        Tile::Value(market.settled_profit(&outcome, firm, Some(fixed_price)).max(floor))
    };
    let rows =
        (0..GRID.1).map(|row| (0..GRID.0).map(|column| profit(column, row)).collect()).collect();
    let cell = |value: f64, (low, high): (f64, f64), count: usize| {
        ((value - low) / (high - low)).clamp(0.0, 1.0) * (count - 1) as f64
    };
    let marker = |label, stroke, (price, slope)| Marker {
        label,
        stroke,
        at: (cell(price, prices, GRID.0), cell(slope, slopes, GRID.1)),
    };
    let markers = if is_proven(solved) {
        vec![marker("equilibrium", Stroke::Dots, here)]
    } else {
        vec![
            marker("its offer, not proven", Stroke::Crosses, here),
            marker("its best response", Stroke::Dots, better),
        ]
    };
    let slope = if market.mechanism().has_forward_market() { "Slope b" } else { "Slope b + d" };
    let titles = ["Price asked for its q: a + b·q", slope, "Profit"];
    let values = [
        (0..GRID.0).map(|at| along(prices, at, GRID.0)).collect(),
        (0..GRID.1).map(|at| 10f64.powf(along(slopes, at, GRID.1))).collect(),
    ];
    Heat { titles, values, rows, sides: None, markers }.svg()
}

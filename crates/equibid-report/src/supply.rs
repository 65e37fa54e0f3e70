//! Supply curves, as the points of a line.

use equibid_market::{Market, Offer, Predispatch};
use equibid_study::Solved;

/// A level cost is drawn with this share of Z for its slope, so that it is a function of the price.
const LEVEL: f64 = 1e-9;

/// A straight part of a curve.
#[derive(Clone, Copy)]
pub struct SupplyPiece {
    /// The price at which it starts.
    price: f64,
    slope: f64,
    /// The output that it adds, which may be infinite.
    length: f64,
}

/// A firm's plants in merit order, with `a + b·y + d·(y − q)` added to their marginal cost.
fn costs(market: &Market, firm: usize, added: Offer, predispatch: f64) -> Vec<SupplyPiece> {
    let fleet = market.fleet(firm);
    let ends = fleet.pieces().iter().skip(1).map(|next| next.output).chain([fleet.capacity()]);
    let ramps = fleet.pieces().iter().zip(ends).map(|(piece, end)| SupplyPiece {
        price: piece.price
            + added.intercept
            + added.slope * piece.output
            + added.deviation_slope * (piece.output - predispatch),
        slope: (piece.slope + added.spot_slope()).max(LEVEL * market.demand_slope()),
        length: end - piece.output,
    });
    ramps.collect()
}

pub fn merit_order(solved: &Solved, firm: usize) -> Vec<SupplyPiece> {
    costs(&solved.market, firm, Offer::new(0.0, 0.0, 0.0), 0.0)
}

/// A firm's true marginal cost in the spot market, given its pre-dispatch.
pub fn true_cost(Solved { market, solution, .. }: &Solved, firm: usize) -> Vec<SupplyPiece> {
    let added = Offer::new(0.0, 0.0, market.firms()[firm].deviation_cost);
    costs(market, firm, added, solution.outcome.predispatch()[firm])
}

/// What a firm offers in the spot market.
pub fn offered(solved: &Solved, firm: usize) -> Vec<SupplyPiece> {
    let Solved { market, solution, .. } = solved;
    let offer = solution.offers[firm];
    match (market.firms()[firm].price_taker, market.mechanism().predispatch()) {
        (true, Predispatch::ForwardMarket) => merit_order(solved, firm),
        (true, Predispatch::ExpectedOutput) => true_cost(solved, firm),
        (false, _) if market.firms()[firm].is_cost_plus() => {
            costs(market, firm, offer, solution.outcome.predispatch()[firm])
        }
        (false, _) => vec![SupplyPiece {
            price: offer.intercept - offer.deviation_slope * solution.outcome.predispatch()[firm],
            slope: offer.spot_slope(),
            length: market.fleet(firm).capacity(),
        }],
    }
}

/// The sum of some ramps, as output and price, within a window of prices and up to `most` output.
pub fn line(ramps: &[SupplyPiece], (low, high): (f64, f64), most: f64) -> Vec<(f64, f64)> {
    let knots = ramps.iter().flat_map(|ramp| [ramp.price, ramp.price + ramp.slope * ramp.length]);
    let mut prices: Vec<f64> =
        knots.filter(|price| (low..high).contains(price)).chain([low, high]).collect();
    prices.sort_by(f64::total_cmp);
    let output = |price: f64| {
        ramps
            .iter()
            .map(|ramp| ((price - ramp.price) / ramp.slope).max(0.0).min(ramp.length))
            .sum::<f64>()
    };
    let mut points: Vec<_> = prices.iter().map(|&price| (output(price), price)).collect();
    if let Some(past) = points.iter().position(|point| point.0 > most) {
        let edge = past
            .checked_sub(1)
            .map(|before| (points[before], points[past]))
            .map(|(from, to)| (most, from.1 + (to.1 - from.1) * (most - from.0) / (to.0 - from.0)));
        points.truncate(past);
        points.extend(edge);
    }
    let first = points.iter().rposition(|point| point.0 == 0.0).unwrap_or(0);
    points.split_off(first)
}

//! Supply curves, as the points of a line.

use equibid_market::{Firm, Market, MeritOrder, Offer, Plant, Predispatch};
use equibid_study::{Solved, predispatch_of};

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

/// Whether a plant is in the curve that is drawn for its owner. One that is at cost is not, unless
/// the owner has no other.
pub fn is_in_own_curve(firm: &Firm, plant: &Plant) -> bool {
    !plant.at_cost || firm.plants.iter().all(|own| own.at_cost)
}

/// Some plants in merit order, with `a + b·y + d·(y − q)` added to their marginal cost.
fn costs(market: &Market, fleet: &MeritOrder, added: Offer, predispatch: f64) -> Vec<SupplyPiece> {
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

/// A firm's plants as they are in one scenario: those of its offer, or those that are at cost.
pub struct Seller<'a> {
    solved: &'a Solved,
    firm: usize,
    at_cost: bool,
    fleet: MeritOrder,
    predispatch: f64,
}

impl<'a> Seller<'a> {
    /// Those of the two that a firm has. The first is the one of its own curve.
    pub fn of(solved: &'a Solved, firm: usize, scenario: usize) -> impl Iterator<Item = Self> {
        let Solved { market, solution, .. } = solved;
        [false, true].into_iter().filter_map(move |at_cost| {
            let is_own = |plant: &Plant| plant.at_cost == at_cost;
            let plants = market.firms()[firm].own_plants();
            let plants = plants.iter().filter(|plant| is_own(plant));
            let plants: Vec<_> = plants.map(|own| own.limited_to(own.limit_in(scenario))).collect();
            (!plants.is_empty()).then(|| Self {
                solved,
                firm,
                at_cost,
                fleet: MeritOrder::new(&plants, 0.0),
                predispatch: predispatch_of(market, &solution.outcome, firm, is_own),
            })
        })
    }

    fn costs(&self, added: Offer) -> Vec<SupplyPiece> {
        costs(&self.solved.market, &self.fleet, added, self.predispatch)
    }

    pub fn merit_order(&self) -> Vec<SupplyPiece> {
        self.costs(Offer::new(0.0, 0.0, 0.0))
    }

    /// Its true marginal cost in the spot market, given its pre-dispatch.
    pub fn true_cost(&self) -> Vec<SupplyPiece> {
        let delta = self.solved.market.firms()[self.firm].deviation_cost;
        self.costs(Offer::new(0.0, 0.0, if self.at_cost { 0.0 } else { delta }))
    }

    /// What it offers in the spot market.
    pub fn offered(&self) -> Vec<SupplyPiece> {
        let Solved { market, solution, .. } = self.solved;
        let (firm, offer) = (&market.firms()[self.firm], solution.offers[self.firm]);
        match (self.at_cost || !firm.is_player(), market.mechanism().predispatch()) {
            (true, Predispatch::ForwardMarket) => self.merit_order(),
            (true, Predispatch::ExpectedOutput) => self.true_cost(),
            (false, _) if firm.is_cost_plus() => self.costs(offer),
            (false, _) => vec![SupplyPiece {
                price: offer.intercept - offer.deviation_slope * self.predispatch,
                slope: offer.spot_slope(),
                length: self.fleet.capacity(),
            }],
        }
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

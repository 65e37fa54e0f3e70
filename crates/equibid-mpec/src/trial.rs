//! Turns a solver's point into an offer, and clears the market again at it.
//!
//! A point from a relaxation, or one where complementarity has leaked, may belong to no offer. So
//! no profit counts until the market has been cleared.

use equibid_market::{Market, Offer, Outcome};

use crate::{
    qp::Values,
    wnn::{Traded, Wnn, bounds::needed_big_m, relaxation::steepness},
};

/// Solvers meet the user's M only to this share.
const LIMIT_SLACK: f64 = 1e-7;
/// A fitted steepness this near an end of its range is that end.
const AT_END: f64 = 1e-9;
/// Points whose heights vary less than this give no slope.
const NO_VARIANCE: f64 = 1e-18;

/// An offer and its profit, unless the user's M rules it out.
#[derive(Clone, Copy)]
pub struct TriedOffer {
    pub offer: Offer,
    pub profit: Option<f64>,
}

impl TriedOffer {
    /// The bound from below that it puts on the firm's best profit.
    pub fn lower_bound(&self) -> f64 {
        self.profit.unwrap_or(f64::NEG_INFINITY)
    }
}

/// The firm's problem, for trying offers on.
#[derive(Clone, Copy)]
pub struct Bench<'a> {
    pub market: &'a Market,
    pub offers: &'a [Offer],
    pub firm: usize,
    pub big_m: Option<f64>,
    /// The price of its contract, if it has one.
    pub fixed_price: Option<f64>,
}

impl Bench<'_> {
    fn with(&self, offer: Offer) -> Vec<Offer> {
        let mut offers = self.offers.to_vec();
        offers[self.firm] = offer;
        offers
    }

    pub fn clear(&self, offer: Offer) -> Outcome {
        self.market.clear_admitted(&self.with(offer))
    }

    /// The first scenario that has this Y.
    pub fn scenario_at(&self, intercept: f64) -> Option<usize> {
        self.market.scenarios().iter().position(|s| s.intercept == intercept)
    }

    /// Its profit at an offer, with its contract settled.
    pub fn profit(&self, offer: Offer) -> f64 {
        self.market.settled_profit(&self.clear(offer), self.firm, self.fixed_price)
    }

    pub fn try_offer(&self, offer: Offer) -> TriedOffer {
        let needed = || needed_big_m(self.market, &self.with(offer), self.firm);
        let admitted = offer.intercept.is_finite()
            && offer.spot_slope().is_finite()
            && self.big_m.is_none_or(|limit| needed() <= limit * (1.0 + LIMIT_SLACK));
        TriedOffer { offer, profit: admitted.then(|| self.profit(offer)) }
    }

    /// The offer of a given `b + d` through a pre-dispatch and a price.
    pub fn through(&self, predispatch: f64, price: f64, slope: f64) -> Offer {
        self.market.offer_through(&self.offers[self.firm], predispatch, price, slope)
    }
}

/// The supply curve that best fits a point's outputs and asked prices, in the model's units.
#[derive(Clone, Copy)]
pub struct FittedLine {
    pub steepness: f64,
    pub output: f64,
    pub price: f64,
}

impl FittedLine {
    /// Regresses g on g + y, which gives `s/(1 + s)` and is well posed at any slope.
    pub fn new(model: &Wnn, point: &Values, (flat, steep): (f64, f64)) -> Self {
        let weight = |m: &Traded| if m.auction.is_forward { 0.5 } else { m.auction.probability };
        let pairs = model.markets.iter().map(|m| (weight(m), point[&m.sold], point[&m.asked]));
        let sum = |of: &dyn Fn(f64, f64) -> f64| {
            pairs.clone().map(|(weight, y, g)| weight * of(y, g)).sum::<f64>()
        };
        let output = sum(&|y, _| y) / sum(&|_, _| 1.0);
        let price = sum(&|_, g| g) / sum(&|_, _| 1.0);
        let variance = sum(&|y, g| (y - output + g - price).powi(2));
        let fitted = sum(&|y, g| (g - price) * (y - output + g - price)) / variance;
        let present = steepness(model.units.slope(model.offers[model.firm].spot_slope()));
        let fitted = if variance > NO_VARIANCE { fitted } else { present };
        let end = [flat, steep].into_iter().find(|end| (fitted - end).abs() < AT_END);
        let steepness = end.unwrap_or(fitted.clamp(flat, steep));
        Self { steepness, output, price }
    }

    pub fn offer(&self, model: &Wnn, bench: &Bench) -> Offer {
        let units = model.units;
        let slope = self.steepness / (1.0 - self.steepness) * model.market.demand_slope();
        let (flattest, steepest) = model.market.spot_slope_range(&model.offers[model.firm]);
        let end = [flattest, steepest].into_iter().find(|end| (slope / end - 1.0).abs() < AT_END);
        let price = units.origin + self.price * units.price;
        bench.through(self.output * units.quantity, price, end.unwrap_or(slope))
    }
}

//! The offers that are open to a firm, and the scale on which a search moves them.

use equibid_market::{Fragility, Market, Offer};

use crate::tuning::TUNING;

/// A typical price difference and a typical output of a market. Their product is first-best welfare
/// and their ratio is Z, so a search that steps in these does not depend on the user's units.
#[derive(Clone, Copy)]
pub(crate) struct MarketScale {
    pub price: f64,
    pub output: f64,
}

impl MarketScale {
    pub fn of(market: &Market) -> Self {
        let (welfare, z) = (market.first_best_welfare(), market.demand_slope());
        Self { price: (welfare * z).sqrt(), output: (welfare / z).sqrt() }
    }
}

/// The offers that one firm may make. A search names one by a point that it passes through and by
/// its spot slope `b + d`, whichever of those slopes the mechanism lets the firm choose.
#[derive(Clone, Copy)]
pub(crate) struct Choices<'a> {
    market: &'a Market,
    firm: usize,
}

impl<'a> Choices<'a> {
    pub fn of(market: &'a Market, firm: usize) -> Self {
        Self { market, firm }
    }

    /// The offer with a spot slope, or the nearest that is allowed, which asks `price` for a
    /// pre-dispatch of `output`.
    pub fn through(self, output: f64, price: f64, spot_slope: f64) -> Offer {
        let start = &self.market.starting_offers()[self.firm];
        let is_fixed = self.market.firms()[self.firm].fixed_slope;
        let spot_slope = if is_fixed { start.spot_slope() } else { spot_slope };
        let mut offer =
            self.market.offer_through(start, output, price - self.base(output), spot_slope);
        if is_fixed {
            offer.deviation_slope = start.deviation_slope;
        }
        offer
    }

    /// What the firm asks for an output before its offer is added: its marginal cost if it is
    /// `cost_plus`.
    fn base(self, output: f64) -> f64 {
        let is_cost_plus = self.market.firms()[self.firm].is_cost_plus();
        if is_cost_plus { self.market.fleet(self.firm).price_at(output) } else { 0.0 }
    }

    /// The price that an offer asks for a pre-dispatch of `output`.
    pub fn price_asked(self, offer: &Offer, output: f64) -> f64 {
        self.base(output) + offer.intercept + offer.slope * output
    }

    /// The flattest spot slope.
    pub fn least_slope(self) -> f64 {
        self.market.spot_slope_range(&self.market.starting_offers()[self.firm]).0
    }

    /// The marginal cost of the firm's first unit.
    pub fn least_cost(self) -> f64 {
        self.market.fleet(self.firm).price_at(0.0)
    }

    /// The scale of the price that an offer asks. A steep offer's price swings with its output.
    pub fn price_scale(self, offer: &Offer) -> f64 {
        MarketScale::of(self.market).price * (1.0 + offer.slope / self.market.demand_slope())
    }
}

/// Whether no firm rests on a tie or a kink.
pub(crate) fn is_isolated(firms: &[Fragility]) -> bool {
    firms.iter().all(|firm| !firm.tie && !firm.kink)
}

/// The greatest b that a firm starts with. Under `sfsp` it is the operator's.
pub(crate) fn greatest_operator_slope(market: &Market) -> f64 {
    market.players().map(|firm| market.starting_offers()[firm].slope).fold(0.0, f64::max)
}

/// Whether the operator fixes b, and so near 0 that best responses crawl. They do so only among
/// firms that offer one line and choose its d.
pub(crate) fn has_operator_slope_near_zero(market: &Market) -> bool {
    let is_one_line = |firm: usize| !market.firms()[firm].is_cost_plus();
    !market.mechanism().has_forward_market()
        && market.players().all(|firm| is_one_line(firm) && !market.firms()[firm].fixed_slope)
        && greatest_operator_slope(market) < TUNING.near_zero_slope * market.demand_slope()
}

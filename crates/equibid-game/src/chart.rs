//! Offers as points, which can be averaged and searched among.

use equibid_market::{Market, Offer};

/// Coordinates in which offers can be averaged: for each firm, the price that it asks for an
/// anchor output, and `slope/(slope + Z)`. Both stay bounded from a flat offer to a fixed quantity.
pub(crate) struct Chart<'a> {
    market: &'a Market,
    anchors: Vec<f64>,
    price: f64,
    price_unit: f64,
}

impl<'a> Chart<'a> {
    pub fn around(market: &'a Market, offers: &[Offer]) -> Self {
        let outcome = market.clear_admitted(offers);
        let price_unit = (market.first_best_welfare() * market.demand_slope()).sqrt();
        let price_unit = if price_unit > 0.0 { price_unit } else { 1.0 };
        Self {
            market,
            anchors: outcome.predispatch().to_vec(),
            price: outcome.forward_price(),
            price_unit,
        }
    }

    /// A steep offer's price swings with its output, so it is weighed down by its steepness.
    fn price_scale(&self, offer: &Offer) -> f64 {
        self.price_unit * (1.0 + offer.slope / self.market.demand_slope())
    }

    pub fn point(&self, offers: &[Offer]) -> Vec<f64> {
        let z = self.market.demand_slope();
        let pair = |firm: usize| {
            let offer = &offers[firm];
            let asked = offer.intercept + offer.slope * self.anchors[firm] - self.price;
            [asked / self.price_scale(offer), offer.spot_slope() / (offer.spot_slope() + z)]
        };
        self.market.players().flat_map(pair).collect()
    }

    pub fn place(&self, point: &[f64], offers: &mut [Offer]) {
        for (firm, pair) in self.market.players().zip(point.chunks(2)) {
            let offer = &mut offers[firm];
            let steepness = pair[1].clamp(0.0, 1.0);
            let slope = self.market.demand_slope() * steepness / (1.0 - steepness);
            let price = self.price
                + pair[0] * self.price_scale(&self.market.offer_through(offer, 0.0, 0.0, slope));
            *offer = self.market.offer_through(offer, self.anchors[firm], price, slope);
        }
    }
}

/// A firm's offers near one of them, as the change in the price that it asks for an output, and the
/// logarithm of the change in slope. That resolves nearly flat offers too.
#[derive(Clone, Copy)]
pub(crate) struct Handle {
    pub offer: Offer,
    pub output: f64,
}

impl Handle {
    pub fn at(&self, market: &Market, pair: &[f64]) -> Offer {
        let Self { offer, output } = self;
        let asked = offer.intercept + offer.slope * output + pair[0];
        // Past the least slope it turns back, so that a search is not left on level ground.
        let (least, _) = market.spot_slope_range(offer);
        market.offer_through(
            offer,
            *output,
            asked,
            least * ((offer.spot_slope() / least).ln() + pair[1]).abs().exp(),
        )
    }

    /// The pair of another offer.
    pub fn place(&self, other: &Offer) -> [f64; 2] {
        let asked = |offer: &Offer| offer.intercept + offer.slope * self.output;
        [asked(other) - asked(&self.offer), (other.spot_slope() / self.offer.spot_slope()).ln()]
    }

    /// Steps that move the outcome by about a share of the market's scale.
    pub fn steps(&self, market: &Market, share: f64) -> [f64; 2] {
        let z = market.demand_slope();
        let turn = share * (2.0 + (z / self.offer.spot_slope()).sqrt());
        [
            share * (z * market.first_best_welfare()).sqrt() * (1.0 + self.offer.slope / z),
            turn.clamp(-2.0, 2.0),
        ]
    }
}

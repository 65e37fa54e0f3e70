//! Offers as points, which can be averaged and searched among.

use equibid_market::{Market, Offer, Outcome};

use crate::offers::Choices;

/// Coordinates for everyone's offers: for each firm, the price that it asks for its pre-dispatch in
/// some outcome, and `slope/(slope + Z)`. Both stay bounded from a flat offer to a fixed quantity.
pub(crate) struct Coordinates<'a> {
    market: &'a Market,
    around: Outcome,
}

impl<'a> Coordinates<'a> {
    pub fn around(market: &'a Market, around: Outcome) -> Self {
        Self { market, around }
    }

    pub fn point(&self, offers: &[Offer]) -> Vec<f64> {
        let z = self.market.demand_slope();
        let pair = |firm: usize| {
            let (offer, choices) = (&offers[firm], Choices::of(self.market, firm));
            let asked = choices.price_asked(offer, self.around.predispatch()[firm]);
            [
                (asked - self.around.forward_price()) / choices.price_scale(offer),
                offer.spot_slope() / (offer.spot_slope() + z),
            ]
        };
        self.market.players().flat_map(pair).collect()
    }

    /// Moves `offers` to a point.
    pub fn place(&self, point: &[f64], offers: &mut [Offer]) {
        for (firm, pair) in self.market.players().zip(point.chunks(2)) {
            let choices = Choices::of(self.market, firm);
            let steepness = pair[1].clamp(0.0, 1.0);
            let slope = self.market.demand_slope() * steepness / (1.0 - steepness);
            let scale = choices.price_scale(&choices.through(0.0, 0.0, slope));
            let price = self.around.forward_price() + pair[0] * scale;
            offers[firm] = choices.through(self.around.predispatch()[firm], price, slope);
        }
    }
}

/// Coordinates for one firm's offers near one of them: the change in the price that it asks for an
/// output, and the logarithm of the change in slope. These resolve nearly flat offers too.
#[derive(Clone, Copy)]
pub(crate) struct Neighbourhood<'a> {
    pub market: &'a Market,
    pub firm: usize,
    pub centre: Offer,
    pub output: f64,
}

impl Neighbourhood<'_> {
    fn choices(&self) -> Choices<'_> {
        Choices::of(self.market, self.firm)
    }

    pub fn offer_at(&self, point: &[f64]) -> Offer {
        let choices = self.choices();
        let asked = choices.price_asked(&self.centre, self.output) + point[0];
        // Past the least slope it turns back, so that a search is not left on level ground.
        let least = choices.least_slope();
        let slope = least * ((self.centre.spot_slope() / least).ln() + point[1]).abs().exp();
        choices.through(self.output, asked, slope)
    }

    pub fn point(&self, other: &Offer) -> [f64; 2] {
        let asked = |offer: &Offer| self.choices().price_asked(offer, self.output);
        [asked(other) - asked(&self.centre), (other.spot_slope() / self.centre.spot_slope()).ln()]
    }

    /// A step along each axis that moves the outcome by about a share of the market's scale. A flat
    /// offer must turn further for that, but no step multiplies a slope by more than e².
    pub fn steps(&self, share: f64) -> [f64; 2] {
        let flatness = (self.market.demand_slope() / self.centre.spot_slope()).sqrt();
        [
            share * self.choices().price_scale(&self.centre),
            (share * (2.0 + flatness)).clamp(-2.0, 2.0),
        ]
    }
}

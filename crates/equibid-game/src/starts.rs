//! Seeded starting offers.

use equibid_market::{Market, Offer};

/// A start asks at most this share of the way from a firm's α to the highest Y.
const DEAREST: f64 = 0.7;

/// A source of starts. They are drawn in the market's own scale, so units do not matter.
pub(crate) struct Starts(fastrand::Rng);

impl Starts {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// A fair coin.
    pub fn toss(&mut self) -> bool {
        self.0.f64() < 0.5
    }

    /// Mostly near Z, but with tails that reach a flat offer and a fixed quantity.
    pub fn slope(&mut self, market: &Market) -> f64 {
        let odds = self.0.f64();
        market.demand_slope() * (odds / (1.0 - odds)).powi(2)
    }

    /// Offers that ask anything from cost to a monopoly's price for a share of the market.
    pub fn anywhere(&mut self, market: &Market) -> Vec<Offer> {
        let top = market.spot_levels().highest();
        let mut offers = market.starting_offers().to_vec();
        let share = market.demand_slope() * (1 + offers.len()) as f64;
        for firm in market.players() {
            let fleet = market.fleet(firm);
            let room = (top - fleet.price_at(0.0)).max(0.0);
            let output = self.0.f64() * (room / share).min(fleet.capacity());
            let price = fleet.price_at(0.0) + DEAREST * room * self.0.f64();
            offers[firm] = market.offer_through(&offers[firm], output, price, self.slope(market));
        }
        offers
    }
}

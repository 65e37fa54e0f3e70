//! Seeded starting offers.

use equibid_market::{Market, Offer};

use crate::solution::Solution;

/// A start asks at most this share of the way from a firm's α to the highest Y.
const DEAREST: f64 = 0.7;

/// A nudge moves a price by up to half this share of the market's scale.
const NUDGE: f64 = 0.1;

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

    /// The outcome of `best`, with some offers turned about it. That changes what rivals can do,
    /// which is how one equilibrium of a tie differs from another.
    pub fn turned(&mut self, market: &Market, best: &Solution) -> Vec<Offer> {
        let mut offers = self.anywhere(market);
        for firm in market.players() {
            let present = &best.offers[firm];
            let output = best.outcome.predispatch()[firm];
            let slope = if self.toss() { self.slope(market) } else { present.spot_slope() };
            if output > 0.0 || self.toss() {
                offers[firm] = market.offer_through(
                    present,
                    output,
                    present.intercept + present.slope * output,
                    slope,
                );
            }
        }
        offers
    }

    /// The offers of `best`, each moved a little. Fleets have many regimes close together.
    pub fn nudged(&mut self, market: &Market, best: &Solution) -> Vec<Offer> {
        let z = market.demand_slope();
        let size = self.0.f64().powi(2);
        let mut offers = best.offers.clone();
        for firm in market.players() {
            let present = &best.offers[firm];
            let output = best.outcome.predispatch()[firm];
            let lift = NUDGE
                * size
                * (self.0.f64() - 0.5)
                * (z * market.first_best_welfare()).sqrt()
                * (1.0 + present.slope / z);
            let turn = (1.0 + size * self.0.f64()) / (1.0 + size * self.0.f64());
            offers[firm] = market.offer_through(
                present,
                output,
                present.intercept + present.slope * output + lift,
                present.spot_slope() * turn * turn,
            );
        }
        offers
    }
}

//! Seeded starting offers.

use equibid_market::{Market, Offer};

use crate::{offers::Choices, solution::Solution, tuning::TUNING};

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

    /// A slope that is mostly near Z, but with tails that reach a flat offer and a fixed quantity.
    fn slope(&mut self, market: &Market) -> f64 {
        let odds = self.0.f64();
        market.demand_slope() * (odds / (1.0 - odds)).powi(2)
    }

    /// Offers that ask anything from cost to a monopoly's price, for up to a Cournot share of the
    /// market.
    pub fn anywhere(&mut self, market: &Market) -> Vec<Offer> {
        let top = market.spot_levels().highest();
        let mut offers = market.starting_offers().to_vec();
        let cournot_slope = market.demand_slope() * (1 + offers.len()) as f64;
        for firm in market.players() {
            let choices = Choices::of(market, firm);
            let room = (top - choices.least_cost()).max(0.0);
            let output = self.0.f64() * (room / cournot_slope).min(market.fleet(firm).capacity());
            let price = choices.least_cost() + TUNING.dearest_start * room * self.0.f64();
            offers[firm] = choices.through(output, price, self.slope(market));
        }
        offers
    }

    /// The outcome of `best`, with some offers turned about it. That changes what rivals can do,
    /// which is how one equilibrium of a tie differs from another.
    pub fn turned(&mut self, market: &Market, best: &Solution) -> Vec<Offer> {
        let mut offers = self.anywhere(market);
        for firm in market.players() {
            let (present, choices) = (&best.offers[firm], Choices::of(market, firm));
            let output = best.outcome.predispatch()[firm];
            let slope = if self.toss() { self.slope(market) } else { present.spot_slope() };
            if output > 0.0 || self.toss() {
                offers[firm] = choices.through(output, choices.price_asked(present, output), slope);
            }
        }
        offers
    }

    /// The offers of `best`, each moved a little. Fleets have many regimes close together.
    pub fn perturbed(&mut self, market: &Market, best: &Solution) -> Vec<Offer> {
        let size = self.0.f64().powi(2);
        let mut offers = best.offers.clone();
        for firm in market.players() {
            let (present, choices) = (&best.offers[firm], Choices::of(market, firm));
            let output = best.outcome.predispatch()[firm];
            let step = TUNING.price_step * choices.price_scale(present);
            let price = choices.price_asked(present, output) + size * (self.0.f64() - 0.5) * step;
            let turn = (1.0 + size * self.0.f64()) / (1.0 + size * self.0.f64());
            offers[firm] = choices.through(output, price, present.spot_slope() * turn * turn);
        }
        offers
    }
}

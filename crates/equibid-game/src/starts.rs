//! Seeded starting offers, and the survey of the equilibria that they lead to.

use equibid_market::{Market, Offer};

use crate::{Solution, Status, Step, game::Game};

/// Equilibria nearer than this, by [`Outcome::distance`](equibid_market::Outcome::distance), are
/// one. A regret of 10⁻⁸ pins an outcome only to about its square root.
const SAME_OUTCOME: f64 = 1e-3;

/// A source of starts. They are drawn in the market's own scale, so units do not matter.
pub(crate) struct Starts(fastrand::Rng);

impl Starts {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.f64() < probability
    }

    /// Mostly near Z, but with tails that reach a flat offer and a fixed quantity.
    pub fn slope(&mut self, market: &Market) -> f64 {
        let odds = self.0.f64();
        market.demand_slope() * (odds / (1.0 - odds)).powi(2)
    }

    /// Offers that ask anything from cost to a monopoly's price for a share of the market.
    pub fn anywhere(&mut self, market: &Market) -> Vec<Offer> {
        let (top, firms) = (market.spot_levels().highest(), market.firms());
        let offer = |(firm, present): (&equibid_market::Firm, &Offer)| {
            let room = (top - firm.linear_cost).max(0.0);
            let output = self.0.f64() * room / (market.demand_slope() * (1 + firms.len()) as f64);
            let price = firm.linear_cost + 0.7 * room * self.0.f64();
            market.offer_through(present, output, price, self.slope(market))
        };
        firms.iter().zip(market.starting_offers()).map(offer).collect()
    }
}

/// Searches from the seeded starts, and lists the distinct equilibria in `first`. If `first` is
/// none, the first that is found takes its place.
pub(crate) fn survey(game: &mut Game, mut first: Solution) -> Solution {
    let mut found: Vec<Solution> =
        (first.status == Status::Equilibrium).then(|| first.clone()).into_iter().collect();
    // The search for the first equilibrium has used the stream of the seed itself.
    let mut starts = Starts::new(!game.rules.seed);
    for _ in 0..game.rules.starts {
        if game.stopped() {
            break;
        }
        let before = game.turns;
        let mut next = game.play(&starts.anywhere(game.market), false);
        if next.status == Status::Equilibrium
            && found.iter().all(|known| known.outcome.distance(&next.outcome) > SAME_OUTCOME)
        {
            (next.found_by, next.turns) = (Some(Step::Restart), game.turns - before);
            next.last_turns = game.last_turns;
            found.push(next);
        }
    }
    if let Some(proven) = found.first() {
        first = Solution { next_mover: first.next_mover, ..proven.clone() };
    }
    Solution { equilibria: found, ..first }
}

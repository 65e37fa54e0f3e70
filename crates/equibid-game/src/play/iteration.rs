//! Rounds of best responses, as a fixed-point iteration with Anderson acceleration.

use equibid_engine::Scope;
use equibid_market::Offer;

use super::{coordinates::Coordinates, game::Game};
use crate::{numerics::anderson::Anderson, tuning::TUNING};

/// One way to iterate.
#[derive(Clone, Copy)]
pub(crate) struct Iteration {
    /// How far a firm looks in its turn, at most.
    pub scope: Scope,
    /// It gives up after this many rounds in a row without progress.
    pub patience: usize,
    /// A firm that gains less than this share of first-best welfare keeps its offer, and the
    /// iteration ends once all do.
    pub target: f64,
    pub most_rounds: usize,
}

/// The offers after the round whose largest gain was least, and that gain.
pub(crate) struct Reached {
    pub offers: Vec<Offer>,
    pub gain: f64,
}

/// Counts the rounds in a row that have failed to cut the least gain so far by enough.
pub(crate) struct Stalls {
    least_gain: f64,
    stalled: usize,
}

impl Stalls {
    pub fn new() -> Self {
        Self { least_gain: f64::INFINITY, stalled: 0 }
    }

    /// Notes a round's largest gain, and returns that count.
    pub fn stalled_after(&mut self, gain: f64) -> usize {
        self.stalled = if gain < TUNING.progress * self.least_gain { 0 } else { self.stalled + 1 };
        self.least_gain = self.least_gain.min(gain);
        self.stalled
    }
}

impl Iteration {
    /// Anderson acceleration of global best responses, to the limit of the arithmetic.
    pub fn accelerated() -> Self {
        Self {
            scope: Scope::Global,
            patience: TUNING.patience,
            target: TUNING.least_gain,
            most_rounds: TUNING.turns_per_firm,
        }
    }

    /// The same with local responses.
    pub fn accelerated_locally() -> Self {
        Self { scope: Scope::Local, ..Self::accelerated() }
    }

    /// The same for one of many starts, which is soon given up.
    pub fn brief(scope: Scope) -> Self {
        Self { scope, patience: TUNING.brief_patience, ..Self::accelerated() }
    }

    pub fn run(self, game: &mut Game, start: &[Offer]) -> Reached {
        self.run_with(game, start, |_, _| (), |_| false)
    }

    /// `adjust` may change a firm's offer after each of its turns. It is given up after a round
    /// whose offers are `of_no_interest`.
    pub fn run_with(
        self,
        game: &mut Game,
        start: &[Offer],
        adjust: impl Fn(&mut [Offer], usize),
        of_no_interest: impl Fn(&[Offer]) -> bool,
    ) -> Reached {
        let coordinates = Coordinates::around(game.market, game.model.clear(start));
        let mut anderson = Anderson::new(TUNING.memory, TUNING.negligible);
        let target = game.money(self.target);
        let mut offers = start.to_vec();
        let mut reached = Reached { offers: offers.clone(), gain: f64::INFINITY };
        let mut progress = Stalls::new();
        for _ in 0..self.most_rounds {
            let point = coordinates.point(&offers);
            let mut gain: f64 = 0.0;
            for firm in game.market.players() {
                let before = offers[firm];
                let own = game.turn(&mut offers, firm, self.scope).gain;
                gain = gain.max(own);
                if own <= target {
                    offers[firm] = before;
                }
                adjust(&mut offers, firm);
            }
            let stalled = progress.stalled_after(gain);
            if gain < reached.gain {
                reached = Reached { offers: offers.clone(), gain };
            }
            if gain <= target
                || stalled > self.patience
                || !game.has_work_left()
                || of_no_interest(&offers)
            {
                break;
            }
            let next = anderson.next(&point, &coordinates.point(&offers));
            if next.iter().all(|value| value.is_finite()) {
                coordinates.place(&next, &mut offers);
            }
        }
        reached
    }
}

//! The limit of a loop that crawls.
//!
//! Where each round leaves a little less to gain than the last, the loop is converging linearly,
//! and Anderson acceleration finds its limit in a few rounds. A loop that swings or spirals is
//! another matter: it may leave the fixed point between its swings, and settle far away.

use equibid_market::{Offer, Outcome};

use crate::{
    model::Model,
    offers::is_isolated,
    play::{game::Game, iteration::Iteration},
    solution::Solution,
    status::Status,
    tuning::TUNING,
};

/// Watches the largest gain of each round.
#[derive(Default)]
pub(super) struct Crawl {
    last_gain: f64,
    /// The rounds in a row in which it has fallen, but not by enough.
    rounds: usize,
}

impl Crawl {
    /// Notes a round's gain. Returns whether the loop has crawled for long enough to seek its limit.
    pub fn is_due(&mut self, gain: f64) -> bool {
        let before = std::mem::replace(&mut self.last_gain, gain);
        let crawls = TUNING.progress * before <= gain && gain < before;
        self.rounds = if crawls { self.rounds + 1 } else { 0 };
        self.rounds >= TUNING.crawl_rounds
    }
}

/// The outcome of some offers, unless they rest on a tie or a kink. There the limit depends on
/// every step of the way, so only the loop itself finds its own.
fn isolated_outcome(model: &Model, offers: &[Offer]) -> Option<Outcome> {
    let outcome = model.clear(offers);
    is_isolated(&model.market().fragility(offers, &outcome)).then_some(outcome)
}

/// The fixed point that is reached from `offers`, if it is near them and is proven.
pub(super) fn limit(game: &mut Game, offers: &[Offer]) -> Option<Solution> {
    let model = game.model;
    let from = isolated_outcome(model, offers)?;
    let is_fragile = |offers: &[Offer]| isolated_outcome(model, offers).is_none();
    let reached = Iteration::accelerated().run_with(game, offers, |_, _| (), is_fragile);
    let is_at_rest = reached.gain <= game.money(game.rules.tolerance);
    let is_near =
        isolated_outcome(model, &reached.offers)?.distance(&from) <= TUNING.longest_extrapolation;
    let solution = (is_at_rest && is_near).then(|| game.certify(&reached.offers));
    solution.filter(|solution| solution.status == Status::Equilibrium)
}

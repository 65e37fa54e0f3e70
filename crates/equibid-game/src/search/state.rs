//! What the stages of one search share.

use std::ops::ControlFlow::{self, Break, Continue};

use equibid_engine::Scope;
use equibid_market::Offer;

use super::history::History;
use crate::{
    play::{game::Game, iteration::Iteration, starts::Starts},
    solution::Solution,
    status::Status,
    tuning::TUNING,
};

/// `Break` means that the search is over, so a stage passes it on with `?`.
pub(super) type Flow<T = ()> = ControlFlow<(), T>;

/// A search after the LINGO loop.
pub(super) struct StagedSearch<'a, 'b> {
    pub game: &'a mut Game<'b>,
    /// The turns of the loop.
    pub history: &'a History,
    /// The offers at which it ended, or to which a stage has carried them on.
    pub latest: Vec<Offer>,
    /// The offers with the least regret so far.
    pub best: Solution,
    pub starts: Starts,
    /// The regret at which the direct search last stalled, and from which it need not start again.
    pub lessened: f64,
}

impl StagedSearch<'_, '_> {
    /// Whether there is nothing left to seek. What keeps offers without any gain from a proof is
    /// rounding, or the prover's work limit, and other offers would fare no better.
    pub fn is_over(&self) -> bool {
        self.best.status == Status::Equilibrium
            || self.best.deviation().1.gain <= self.game.money(TUNING.accumulated_rounding)
    }

    /// Keeps a certificate if it has the least regret so far.
    pub fn keep(&mut self, solution: Solution) -> Flow {
        if solution.regret() < self.best.regret() {
            self.best = solution;
        }
        if self.is_over() { Break(()) } else { Continue(()) }
    }

    /// Puts offers through the certificate. Returns whether that showed a gain which the turns had
    /// missed.
    pub fn judge(&mut self, offers: &[Offer]) -> Flow<bool> {
        let solution = self.game.certify(offers);
        let has_learnt = self.game.learn(&solution);
        self.keep(solution)?;
        Continue(has_learnt)
    }

    /// Iterates from `offers`, and judges where that leads. If local responses turn out to have
    /// missed a gain, and it may look further, it goes on from there.
    pub fn iterate(&mut self, iteration: Iteration, mut offers: Vec<Offer>) -> Flow {
        while self.game.has_work_left() {
            let reached = iteration.run(self.game, &offers);
            offers = reached.offers;
            // The gains of a round are not regrets, but they are seldom much larger.
            let may_be_better =
                TUNING.progress * reached.gain < self.best.regret() && self.is_promising(&offers);
            if !(may_be_better && self.judge(&offers)? && iteration.scope == Scope::Global) {
                break;
            }
        }
        Continue(())
    }

    /// Whether offers cut the regret by enough, as far as the known peaks show. Most that local
    /// responses reach fail this at once, which spares them the certificate.
    fn is_promising(&mut self, offers: &[Offer]) -> bool {
        let allowed = self.game.money(self.game.rules.tolerance);
        let aim = allowed.max(TUNING.progress * self.best.regret());
        let market = self.game.market;
        self.game.responses.are_global()
            || market.players().all(|firm| self.game.respond(offers, firm).gain < aim)
    }
}

//! What `auto` does after the LINGO loop. `docs/search.md` says why each stage is there.

use std::ops::ControlFlow::{self, Break, Continue};

use equibid_market::{Offer, closed_form};

use crate::{
    Solution, Status, Step,
    game::{Game, Reach},
    mixing::Mixing,
    plain::Ending,
    starts::Starts,
};

/// The rounds that may follow the loop, at an effort of 1.
const ROUNDS: f64 = 500.0;
/// A settled loop this near the closed form, in outcome, was on its way there.
const NEAR_CANDIDATE: f64 = 1e-2;
/// Offers with no gain above this share of first-best welfare cannot be polished any further.
const NO_GAIN: f64 = 1e-13;

/// A round's gains are not regrets, but they are seldom more than this many times as large.
const WORTH_JUDGING: f64 = 2.0;
/// Newton's method starts from the offers before each of this many of the loop's last turns.
const LAST_TURNS: usize = 6;

const ANDERSON: Mixing =
    Mixing { memory: 4, damping: 1.0, rounds: 60, patience: 8, reach: Reach::Global };
const DAMPING: Mixing =
    Mixing { memory: 0, damping: 0.4, rounds: 80, patience: 12, reach: Reach::Global };
const NEWTON: Mixing =
    Mixing { memory: 4, damping: 1.0, rounds: 30, patience: 5, reach: Reach::Local };

/// The search ends at the first equilibrium, or when its work runs out.
type Flow = ControlFlow<()>;

struct Search<'a, 'b> {
    game: &'a mut Game<'b>,
    /// The offers with the least regret so far.
    best: Solution,
    last_turn: usize,
    /// Whether the last certificate showed a local response to be misleading.
    learnt: bool,
}

impl Search<'_, '_> {
    /// Puts offers through the certificate.
    fn judge(&mut self, offers: &[Offer]) -> Flow {
        let solution = self.game.certify(offers);
        self.learnt = self.game.learn(&solution);
        if solution.regret() < self.best.regret() {
            self.best = solution;
        }
        // What keeps offers without any gain from a proof is rounding, or the engine's work limit.
        let hopeless =
            self.best.deviation().1.gain <= NO_GAIN * self.game.market.first_best_welfare();
        if self.best.status == Status::Equilibrium || hopeless { Break(()) } else { Continue(()) }
    }

    /// Iterates from `start`, and judges where that leads. Returns those offers.
    fn iterate(
        &mut self,
        step: Step,
        mixing: Mixing,
        start: &[Offer],
    ) -> ControlFlow<(), Vec<Offer>> {
        let rounds =
            mixing.rounds.min(self.last_turn.saturating_sub(self.game.turns) / start.len());
        if rounds == 0 || self.game.stopped() {
            return Break(());
        }
        self.game.step = step;
        let reached = Mixing { rounds, ..mixing }.run(self.game, start);
        if reached.gain < WORTH_JUDGING * self.best.regret() {
            self.judge(&reached.offers)?;
        }
        Continue(reached.offers)
    }

    /// Tries each way of iterating from the loop's end.
    fn near_the_loop(&mut self, ending: &Ending) -> Flow {
        let step = if ending.settled { Step::Polish } else { Step::Anderson };
        let mut offers = ending.offers.clone();
        self.game.learn(&self.best);
        loop {
            offers = self.iterate(step, ANDERSON, &offers)?;
            if !std::mem::take(&mut self.learnt) {
                break;
            }
        }
        if self.game.has_candidate() {
            self.game.step = Step::Candidate;
            self.judge(&closed_form::all_dispatched(self.game.market))?;
        }
        let damped = self.iterate(Step::Damping, DAMPING, &ending.offers)?;
        self.iterate(Step::Anderson, ANDERSON, &damped)?;
        // A cycle passes through the peaks between which best responses jump. Each peak, followed
        // alone, may have a fixed point.
        let calmest = ending
            .past
            .iter()
            .rev()
            .map(|turn| turn.gain)
            .zip(1..)
            .min_by(|l, r| l.0.total_cmp(&r.0));
        for back in
            calmest.map(|turn| turn.1).into_iter().chain(0..ending.past.len().min(LAST_TURNS))
        {
            let offers = ending.offers_before(back);
            self.game.step = Step::Loop;
            self.judge(&offers)?;
            self.iterate(Step::Newton, NEWTON, &offers)?;
        }
        Continue(())
    }

    /// Tries other starts until the work runs out.
    fn elsewhere(&mut self) -> Flow {
        let market = self.game.market;
        let mut starts = Starts::new(self.game.rules.seed);
        loop {
            let mut offers = starts.anywhere(market);
            // Half of the starts keep the best outcome so far, and turn some offers about it. That
            // changes what rivals can do, which is how one equilibrium of a tie differs from another.
            if starts.toss() {
                for firm in market.players() {
                    let present = &self.best.offers[firm];
                    let output = self.best.outcome.predispatch()[firm];
                    let slope =
                        if starts.toss() { starts.slope(market) } else { present.spot_slope() };
                    if output > 0.0 || starts.toss() {
                        offers[firm] = market.offer_through(
                            present,
                            output,
                            present.intercept + present.slope * output,
                            slope,
                        );
                    }
                }
            }
            let mixing = if starts.toss() { NEWTON } else { Mixing { patience: 4, ..ANDERSON } };
            self.iterate(Step::Restart, mixing, &offers)?;
        }
    }
}

/// The closed form, if every firm runs and it is a proven equilibrium near `offers`. The loop only
/// closes in on it, while the formula is exact to rounding.
fn exactly(game: &Game, offers: &[Offer]) -> Option<Solution> {
    let outcome = game.market.clear_admitted(offers);
    let candidate = (game.has_candidate() && outcome.all_dispatched())
        .then(|| closed_form::all_dispatched(game.market))?;
    let near = game.market.clear_admitted(&candidate).distance(&outcome) <= NEAR_CANDIDATE;
    near.then(|| game.certify(&candidate)).filter(|solution| solution.status == Status::Equilibrium)
}

/// The loop's equilibrium if it reached one; else the first that is found; else the offers with
/// the least regret. Other starts are tried only if `persist` is set.
pub(crate) fn finish(game: &mut Game, ending: &Ending, persist: bool) -> Solution {
    if let Some(exact) = ending.settled.then(|| exactly(game, &ending.offers)).flatten() {
        return exact;
    }
    let rounds = (ROUNDS * game.rules.effort) as usize;
    let last_turn = game.turns.saturating_add(rounds.saturating_mul(ending.offers.len()));
    let mut search = Search { best: game.certify(&ending.offers), game, last_turn, learnt: false };
    if search.best.status != Status::Equilibrium
        && search.near_the_loop(ending).is_continue()
        && persist
    {
        let _ = search.elsewhere();
    }
    let Search { game, best, .. } = search;
    best.found_by.and_then(|_| exactly(game, &best.offers)).unwrap_or(best)
}

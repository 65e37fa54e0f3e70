//! What `auto` does after the LINGO loop. `docs/search.md` says why each stage is there.

use std::ops::ControlFlow::{self, Break, Continue};

use equibid_market::{Offer, closed_form};

use crate::{
    Solution, Status, Step,
    game::{Game, Reach},
    least_regret::{self, Peaks},
    mixing::{CONVERGED, Mixing},
    pinned,
    plain::Ending,
    starts::Starts,
    work,
};

/// A settled loop this near the closed form, in outcome, was on its way there.
const NEAR_CANDIDATE: f64 = 1e-2;
/// Offers with no gain above this share of first-best welfare cannot be polished any further.
const NO_GAIN: f64 = 1e-13;

/// A round's gains are not regrets, but they are seldom more than this many times as large.
const WORTH_JUDGING: f64 = 2.0;
/// How often other starts are tried, and the least regret sought again.
const BOUTS: usize = 2;
/// Where short cuts apply, this share of an allowance pays for as many starts as a whole one elsewhere.
const QUICK_STARTS: f64 = 0.1;
/// That search has stalled if it leaves this share of the regret.
const STALLED: f64 = 0.9;
/// A firm whose cost is within this share of the market's scale of the price may be undercut, by these.
const NEAR_COST: f64 = 0.3;
const UNDERCUTS: [f64; 6] = [1e-5, 1e-3, 5e-3, 0.02, 0.05, 0.1];
/// Newton's method starts from the offers before each of this many of the loop's last turns.
const LAST_TURNS: usize = 6;

const ANDERSON: Mixing = Mixing {
    memory: 4,
    damping: 1.0,
    rounds: 60,
    patience: 8,
    reach: Reach::Global,
    enough: CONVERGED,
    is_lazy: false,
};
/// With b near 0, a move that gains a firm next to nothing can cost a rival far more.
const LAZY: Mixing = Mixing { rounds: 4, enough: 1e-10, is_lazy: true, ..ANDERSON };
const DAMPING: Mixing = Mixing { memory: 0, damping: 0.4, rounds: 80, patience: 12, ..ANDERSON };
const WHOLE_TURNS: Mixing = Mixing { memory: 0, patience: 3, reach: Reach::Proven, ..ANDERSON };
const NEWTON: Mixing = Mixing { rounds: 30, patience: 5, reach: Reach::Local, ..ANDERSON };

/// The search ends at the first equilibrium, or when its work runs out.
type Flow = ControlFlow<()>;

struct Search<'a, 'b> {
    game: &'a mut Game<'b>,
    /// The offers with the least regret so far.
    best: Solution,
    /// Whether the last certificate showed a local response to be misleading.
    learnt: bool,
}

impl Search<'_, '_> {
    /// Puts offers through the certificate.
    fn judge(&mut self, offers: &[Offer]) -> Flow {
        let solution = self.game.certify(offers);
        self.learnt = self.game.learn(&solution);
        self.keep(solution)
    }

    fn keep(&mut self, solution: Solution) -> Flow {
        if solution.regret() < self.best.regret() {
            self.best = solution;
        }
        if self.is_over() { Break(()) } else { Continue(()) }
    }

    /// What keeps offers without any gain from a proof is rounding, or the engine's work limit.
    fn is_over(&self) -> bool {
        self.best.status == Status::Equilibrium
            || self.best.deviation().1.gain <= NO_GAIN * self.game.market.first_best_welfare()
    }

    /// Moves the best offers so far to where their regret is least.
    fn lessen_regret(&mut self) -> Flow {
        self.game.step = Step::LeastRegret;
        let mut peaks = Peaks::new(self.best.offers.len());
        peaks.learn(self.game, &self.best);
        while self.game.has_work_left() {
            let before = self.best.regret();
            let offers = least_regret::search(self.game, &self.best, &peaks);
            let solution = self.game.certify(&offers);
            let has_learnt = peaks.learn(self.game, &solution);
            self.keep(solution)?;
            if !has_learnt && self.best.regret() > STALLED * before {
                break;
            }
        }
        Continue(())
    }

    /// Everything after the loop. Other starts and the least regret take turns, with an allowance each.
    fn run(&mut self, ending: &Ending, persist: bool) -> Flow {
        let effort = self.game.rules.effort * self.game.rules.thrift;
        let is_pinned = pinned::is_pinned(self.game.market);
        self.game.allow(effort);
        let offers = if is_pinned { self.down_to_b(ending)? } else { ending.offers.clone() };
        self.game.learn(&self.best);
        self.game.allow(effort);
        self.near_the_loop(ending, offers)?;
        if is_pinned {
            self.game.allow(effort);
            self.without_haste(ending)?;
        }
        let mut starts = Starts::new(self.game.rules.seed);
        let on_starts = if work::has_short_cuts(self.game.market) { QUICK_STARTS } else { 1.0 };
        let mut lessened = f64::INFINITY;
        for _ in (0..BOUTS).filter(|_| persist) {
            self.game.allow(on_starts * effort / BOUTS as f64);
            self.elsewhere(&mut starts)?;
            if self.best.regret() < lessened {
                self.game.allow(effort);
                self.lessen_regret()?;
                lessened =
                    if self.game.has_work_left() { self.best.regret() } else { f64::INFINITY };
            }
        }
        Continue(())
    }

    /// Approaches a b near 0 from above, and judges where that leads if the firms rest there. Returns
    /// the offers.
    fn down_to_b(&mut self, ending: &Ending) -> ControlFlow<(), Vec<Offer>> {
        let offers = pinned::approach(self.game, ANDERSON, &ending.offers);
        self.game.step = Step::Anderson;
        let reached = LAZY.run(self.game, &offers);
        if reached.gain <= LAZY.enough * self.game.market.first_best_welfare() {
            self.judge(&reached.offers)?;
        }
        Continue(offers)
    }

    /// Does what was skipped for a b near 0: it iterates from the loop's own end, and plays the loop
    /// with global responses.
    fn without_haste(&mut self, ending: &Ending) -> Flow {
        self.iterate(Step::Anderson, Mixing { reach: Reach::Local, ..ANDERSON }, &ending.offers)?;
        let offers =
            self.iterate(Step::Restart, WHOLE_TURNS, self.game.market.starting_offers())?;
        self.iterate(Step::Restart, Mixing { reach: Reach::Proven, ..ANDERSON }, &offers)?;
        Continue(())
    }

    /// Whether offers leave the firm that now gains most less to gain. Most
    /// fail at once, which spares them the certificate.
    fn may_be_better(&mut self, offers: &[Offer]) -> bool {
        let (firm, _) = self.best.deviation();
        self.game.is_plain_loop()
            || self.game.respond(offers, firm, Reach::Proven).gain < self.best.regret()
    }

    /// Iterates from `start`, and judges where that leads. Returns those offers.
    fn iterate(
        &mut self,
        step: Step,
        mixing: Mixing,
        start: &[Offer],
    ) -> ControlFlow<(), Vec<Offer>> {
        if !self.game.has_work_left() {
            return Continue(start.to_vec());
        }
        self.game.step = step;
        let reached = mixing.run(self.game, start);
        if reached.gain < WORTH_JUDGING * self.best.regret() && self.may_be_better(&reached.offers)
        {
            self.judge(&reached.offers)?;
        }
        Continue(reached.offers)
    }

    /// Tries each way of iterating from the loop's end, the first from `offers`.
    fn near_the_loop(&mut self, ending: &Ending, mut offers: Vec<Offer>) -> Flow {
        let step = if ending.settled { Step::Polish } else { Step::Anderson };
        loop {
            offers = self.iterate(step, ANDERSON, &offers)?;
            if !std::mem::take(&mut self.learnt) {
                break;
            }
        }
        if self.game.has_candidate() && self.game.has_work_left() {
            self.game.step = Step::Candidate;
            self.judge(&closed_form::all_dispatched(self.game.market))?;
        }
        self.undercut()?;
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
            if !self.game.has_work_left() {
                break;
            }
            self.game.step = Step::Loop;
            self.judge(&offers)?;
            self.iterate(Step::Newton, NEWTON, &offers)?;
        }
        Continue(())
    }

    /// Lets the dearest firm near the price offer flat, further and further below its cost, so that a
    /// rival's limit price leaves it nothing to gain. At its cost it would gain a sliver of premium
    /// from the rival's least slope, and the loop circles about that.
    fn undercut(&mut self) -> Flow {
        let market = self.game.market;
        let cost = |firm: usize| market.fleet(firm).price_at(0.0);
        let price = self.best.outcome.forward_price();
        let scale = (market.demand_slope() * market.first_best_welfare()).sqrt();
        let marginal =
            market.players().filter(|&firm| (cost(firm) - price).abs() < NEAR_COST * scale);
        let Some(firm) = marginal.max_by(|&l, &r| cost(l).total_cmp(&cost(r))) else {
            return Continue(());
        };
        let start = self.best.offers.clone();
        self.game.step = Step::Undercut;
        for share in UNDERCUTS {
            let mut offers = start.clone();
            offers[firm] = market.offer_through(&start[firm], 0.0, cost(firm) - share * scale, 0.0);
            for rival in market
                .players()
                .filter(|&rival| rival != firm && self.game.has_work_left())
                .collect::<Vec<_>>()
            {
                self.game.turn(&mut offers, rival, Reach::Global);
            }
            self.iterate(Step::Undercut, Mixing { rounds: 2, ..ANDERSON }, &offers)?;
        }
        Continue(())
    }

    /// Tries other starts until the work runs out.
    fn elsewhere(&mut self, starts: &mut Starts) -> Flow {
        let market = self.game.market;
        while self.game.has_work_left() {
            let offers = match (starts.toss(), starts.toss()) {
                (true, true) => starts.anywhere(market),
                (true, false) => starts.turned(market, &self.best),
                (false, _) => starts.nudged(market, &self.best),
            };
            let is_global = self.game.is_plain_loop() && starts.toss();
            self.iterate(
                Step::Restart,
                if is_global { Mixing { patience: 4, ..ANDERSON } } else { NEWTON },
                &offers,
            )?;
        }
        Continue(())
    }
}

/// The closed form, if every firm runs and it is a proven equilibrium near `offers`. The loop only
/// closes in on it, while the formula is exact to rounding.
fn exactly(game: &mut Game, offers: &[Offer]) -> Option<Solution> {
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
    let best = game.certify(&ending.offers);
    game.trust_local_responses();
    let mut search = Search { best, game, learnt: false };
    if !search.is_over() {
        let _ = search.run(ending, persist);
    }
    let Search { game, best, .. } = search;
    best.found_by.and_then(|_| exactly(game, &best.offers)).unwrap_or(best)
}

//! Seeks the equilibria with the least and the most welfare.
//!
//! Equilibria come in families, along which a tied firm's offer turns or an idle firm's price
//! moves, and in separate regimes. So the search tries a start in each regime that is apt to hold
//! one, and follows each family to where it ends. It shows what exists, and never that nothing else
//! does.
//!
//! In one such regime a firm offers flat, and stands idle when demand is low. In another an idle
//! firm enters with a steep offer.
//!
//! Two firms of the paper's kind are first explored by their first-order conditions. That also reaches
//! the unstable equilibria, which best responses lead away from. Best responses then do what is left.

mod cleared;
mod directions;
mod regimes;
mod seeded;

use equibid_duopoly::Explored;
use equibid_engine::Scope;
use equibid_market::Offer;

pub(crate) use seeded::from_seeded_starts;

use crate::{
    all_equilibria,
    play::{game::Game, iteration::Iteration},
    solution::Solution,
    status::Status,
    step::Step,
    tuning::TUNING,
};
use cleared::ClearedOffers;
use directions::RangeDirection;

/// An end of the range.
#[derive(Clone, Copy)]
enum End {
    Least,
    Most,
}

impl End {
    fn both() -> [Self; 2] {
        [Self::Least, Self::Most]
    }

    /// How far a change in welfare moves this end outward.
    fn outward(self, change: f64) -> f64 {
        match self {
            Self::Least => -change,
            Self::Most => change,
        }
    }
}

struct RangeSearch<'a, 'b> {
    game: &'a mut Game<'b>,
    /// What the first-order conditions have found already.
    explored: Explored,
    /// The proven equilibria with the least and the most welfare so far.
    ends: [Solution; 2],
    /// Offers that have settled, and are not yet proven.
    settled: Vec<ClearedOffers<'b>>,
}

impl<'b> RangeSearch<'_, 'b> {
    /// Offers near an equilibrium stay on their peaks of profit, so local responses serve where
    /// they cost less. A last round, and then the certificate, show whether a firm would jump.
    fn cheapest_scope(&self) -> Scope {
        if self.game.responses.are_global() { Scope::Global } else { Scope::Local }
    }

    fn is_beyond(&self, end: End, welfare: f64) -> bool {
        let change = welfare - self.ends[end as usize].outcome.welfare();
        end.outward(change) > self.game.money(TUNING.same_welfare)
    }

    /// Brings changed offers back to rest, if it can. The firms that kept their offers from
    /// `before` answer first. `hold` may change a firm's offer after each of its turns. Offers that
    /// come back to the outcome of a `known` equilibrium are not followed further.
    fn settle(
        &mut self,
        mut offers: Vec<Offer>,
        before: &[Offer],
        scope: Scope,
        hold: impl Fn(&mut [Offer], usize),
        known: &[ClearedOffers],
    ) -> Option<ClearedOffers<'b>> {
        let game = &mut *self.game;
        game.has_work_left().then_some(())?;
        let is_unmoved = |&firm: &usize| offers[firm] == before[firm];
        for firm in game.market.players().filter(is_unmoved).collect::<Vec<_>>() {
            game.turn(&mut offers, firm, scope);
        }
        let roughly = Iteration { target: TUNING.roughly, ..Iteration::brief(scope) };
        let at_rest = game.money(TUNING.tolerance);
        let model = game.model;
        let is_known = |offers: &[Offer]| {
            !known.is_empty() && {
                let outcome = model.clear(offers);
                known.iter().any(|old| old.outcome.distance(&outcome) <= TUNING.same_outcome)
            }
        };
        let mut reached = roughly.run_with(game, &offers, hold, is_known);
        if scope == Scope::Local && reached.gain <= at_rest {
            let one_round = Iteration { most_rounds: 1, ..Iteration::accelerated() };
            reached = one_round.run(game, &reached.offers);
        }
        let cleared =
            (reached.gain <= at_rest).then(|| ClearedOffers::new(game.model, reached.offers))?;
        self.settled.push(cleared.clone());
        Some(cleared)
    }

    /// Moves each end to the furthest settled offers that the certificate accepts.
    fn prove(&mut self) {
        let mut settled = std::mem::take(&mut self.settled);
        settled.sort_by(|l, r| l.welfare().total_cmp(&r.welfare()));
        for end in End::both() {
            for cleared in settled.iter().take(TUNING.shortlist) {
                if !self.is_beyond(end, cleared.welfare()) {
                    break;
                }
                let polished =
                    Iteration::brief(self.cheapest_scope()).run(self.game, &cleared.offers);
                let welfare = self.game.clear(&polished.offers).welfare();
                if !self.is_beyond(end, welfare) {
                    continue;
                }
                let solution = self.game.certify(&polished.offers);
                self.game.learn(&solution);
                if solution.status == Status::Equilibrium
                    && self.is_beyond(end, solution.outcome.welfare())
                {
                    self.ends[end as usize] = solution;
                }
            }
            settled.reverse();
        }
    }

    /// The equilibrium that a step leads to, unless the firms take most of the step back.
    fn step(
        &mut self,
        from: &ClearedOffers,
        direction: &RangeDirection,
        length: f64,
    ) -> Option<ClearedOffers<'b>> {
        let model = self.game.model;
        let target = direction.step(model, from, length)?;
        let advance = |to: &ClearedOffers| direction.position(to) - direction.position(from);
        let hold = |offers: &mut [Offer], firm| direction.hold(model, &target, offers, firm);
        self.settle(target.offers.clone(), &from.offers, self.cheapest_scope(), hold, &[])
            .filter(|next| advance(next) / advance(&target) > TUNING.share_of_step)
    }

    /// Steps in a direction for as long as the equilibrium follows, and in shorter steps where it
    /// does not. With an `end`, only steps that lead outward from it count.
    fn follow(
        &mut self,
        mut from: ClearedOffers<'b>,
        direction: &RangeDirection,
        end: Option<End>,
    ) {
        let mut length = 1.0;
        // The change in welfare for a whole step, once that is known.
        let mut rate = None;
        for _ in 0..TUNING.turns_per_firm {
            let next = self.step(&from, direction, length);
            let change = |next: &ClearedOffers| next.welfare() - from.welfare();
            rate = next.as_ref().map(|next| change(next).abs() / length).or(rate);
            match next.filter(|next| end.is_none_or(|end| end.outward(change(next)) > 0.0)) {
                Some(next) => {
                    from = next;
                    length = (length * TUNING.step_factors[1]).min(1.0);
                }
                None => length *= TUNING.step_factors[0],
            }
            let least_change =
                if length < 1.0 { TUNING.range_accuracy } else { TUNING.same_welfare };
            let is_negligible = |rate: f64| rate * length < self.game.money(least_change);
            if length < TUNING.shortest_step || rate.is_some_and(is_negligible) {
                break;
            }
        }
    }

    fn follow_all(&mut self, from: &ClearedOffers<'b>, end: Option<End>) {
        for direction in directions::open_at(self.game.model, from) {
            self.follow(from.clone(), &direction, end);
        }
    }

    /// One equilibrium of each other regime that a start leads to.
    fn other_regimes(&mut self, first: &ClearedOffers<'b>) -> Vec<ClearedOffers<'b>> {
        // A forward premium gives profit more peaks, and then each scope reaches what the other
        // misses.
        let seeks_isolated = self.explored == Explored::Partly;
        let has_peaks = seeks_isolated && self.game.market.mechanism().pays_premium();
        let scopes: &[Scope] = match (self.game.responses.are_global(), has_peaks) {
            (true, true) => &[Scope::Local, Scope::Global],
            (true, false) => &[Scope::Global],
            (false, _) => &[Scope::Local],
        };
        let is_wanted =
            seeks_isolated && self.game.rules.candidate && !first.outcome.all_dispatched();
        let closed_form = is_wanted.then(|| self.game.closed_form()).flatten();
        let mut known = vec![first.clone()];
        for offers in regimes::starts_near(first, self.explored).into_iter().chain(closed_form) {
            for &scope in scopes {
                let found = self.settle(offers.clone(), &first.offers, scope, |_, _| (), &known);
                known.extend(found.filter(|new| !known.iter().any(|old| old.has_regime_of(new))));
            }
        }
        known.split_off(1)
    }

    fn run(&mut self, first: &ClearedOffers<'b>) {
        self.follow_all(first, None);
        for other in self.other_regimes(first) {
            self.follow_all(&other, None);
        }
        self.prove();
        // An end may have ties and kinks of its own, so it sets out from each until that stays put.
        for end in End::both() {
            let mut left: Option<f64> = None;
            while self.game.has_work_left() {
                let from =
                    ClearedOffers::new(self.game.model, self.ends[end as usize].offers.clone());
                let accuracy = self.game.money(TUNING.range_accuracy);
                if left.is_some_and(|left| (from.welfare() - left).abs() <= accuracy) {
                    break;
                }
                left = Some(from.welfare());
                self.follow_all(&from, Some(end));
                self.prove();
            }
        }
    }
}

/// Adds the two ends to the equilibria that `solution` lists. It must be a proven one.
pub(crate) fn widen(game: &mut Game, mut solution: Solution) -> Solution {
    if solution.equilibria.is_empty() {
        solution.equilibria.push(solution.clone());
    }
    if game.market.first_best_welfare() == 0.0 || game.players < 2 {
        return solution;
    }
    game.step = Step::Range;
    let (mut solution, explored) = all_equilibria::widen(game, solution);
    if explored == Explored::Families {
        return solution;
    }
    let by_welfare =
        |l: &&Solution, r: &&Solution| l.outcome.welfare().total_cmp(&r.outcome.welfare());
    let listed = solution.equilibria.iter();
    let known = [listed.clone().min_by(by_welfare), listed.max_by(by_welfare)]
        .map(|end| end.unwrap_or(&solution).clone());
    game.budget.grant(game.rules.effort);
    game.prefer_local_responses();
    game.responses.remember(&solution.offers);
    let first = ClearedOffers::new(game.model, solution.offers.clone());
    let mut range = RangeSearch { game, explored, ends: known.clone(), settled: Vec::new() };
    range.run(&first);
    let found = range.ends.into_iter().zip(known).filter(|(end, known)| end.offers != known.offers);
    solution.equilibria.extend(found.map(|(end, _)| end));
    solution
}

/// Offers at rest in each regime that is found beside that of `first`. They are not proven.
pub(crate) fn other_regimes(
    game: &mut Game,
    first: &Solution,
    explored: Explored,
) -> Vec<Vec<Offer>> {
    game.budget.grant(game.rules.effort);
    game.prefer_local_responses();
    let cleared = ClearedOffers::new(game.model, first.offers.clone());
    let ends = [first.clone(), first.clone()];
    let mut range = RangeSearch { game, explored, ends, settled: Vec::new() };
    range.other_regimes(&cleared).into_iter().map(|regime| regime.offers).collect()
}

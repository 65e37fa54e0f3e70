//! Seeks the equilibria with the least and the most welfare.
//!
//! Equilibria come in families, along which a tied firm's offer turns or an idle firm's price moves,
//! and in separate regimes. So the search tries a start in each regime that is apt to hold one, and
//! follows each family to where it ends. It shows what exists, and never that nothing else does.

use equibid_market::{Offer, closed_form};

use crate::{
    game::{Game, Reach},
    mixing::{CONVERGED, Mixing},
    moves::{self, Move, Profile},
    solution::{Solution, Status, Step},
};

/// The work that it may do, in allowances.
const ALLOWANCES: f64 = 1.0;
/// Equilibria whose welfare differs by less than this share of first best are one to it.
const SAME_WELFARE: f64 = 3e-6;
/// A family is followed until a step would change welfare by less than this share of first best.
const FINE_ENOUGH: f64 = 1e-4;
/// It takes at most this many steps along one move, none shorter than this.
const STEPS: usize = 40;
const SHORTEST_STEP: f64 = 4e-3;
/// A step has been followed if this share of it is left once the offers have settled.
const FOLLOWED: f64 = 0.5;
/// What a step is multiplied by when it has been, and when it has not.
const GROWTH: f64 = 1.3;
const SHRINKAGE: f64 = 0.35;
/// How often it sets out again from the ends, and how many offers it tries to prove for each.
const PASSES: usize = 3;
const PROOFS: usize = 4;

/// How offers are brought back to an equilibrium: within their regime, roughly, and in full.
const SETTLE: Mixing = Mixing {
    memory: 3,
    damping: 1.0,
    rounds: 14,
    patience: 2,
    reach: Reach::Global,
    enough: 1e-11,
    is_lazy: false,
};
const NEARBY: Mixing = Mixing { reach: Reach::Local, patience: 3, ..SETTLE };
const ANYWHERE: Mixing = Mixing { reach: Reach::Global, ..NEARBY };
const POLISH: Mixing = Mixing { enough: CONVERGED, ..SETTLE };
/// Offers that leave more than this share of first best to gain have not settled.
const UNSETTLED: f64 = 1e-8;

/// The sign of a change in welfare that moves each end outward.
const OUTWARD: [f64; 2] = [-1.0, 1.0];

struct Search<'a, 'b> {
    game: &'a mut Game<'b>,
    /// The proven equilibria with the least and the most welfare so far.
    ends: [Solution; 2],
    /// Offers that have settled, and are not yet proven.
    settled: Vec<Profile>,
}

impl Search<'_, '_> {
    /// A difference in welfare, as a share of first best.
    fn share(&self, difference: f64) -> f64 {
        difference / self.game.market.first_best_welfare()
    }

    fn is_beyond(&self, end: usize, welfare: f64) -> bool {
        OUTWARD[end] * self.share(welfare - self.ends[end].outcome.welfare()) > SAME_WELFARE
    }

    /// Lets the firms that kept their offers answer first, and then everyone.
    fn settle(
        &mut self,
        mut offers: Vec<Offer>,
        before: &[Offer],
        mixing: Mixing,
        hold: impl Fn(&mut [Offer], usize),
    ) -> Option<Profile> {
        let market = self.game.market;
        self.game.has_work_left().then_some(())?;
        let unmoved: Vec<usize> =
            market.players().filter(|&firm| offers[firm] == before[firm]).collect();
        for firm in unmoved {
            self.game.turn(&mut offers, firm, mixing.reach);
        }
        let mut reached = mixing.run_with(self.game, &offers, hold);
        if mixing.reach == Reach::Local && self.share(reached.gain) <= UNSETTLED {
            reached = Mixing { rounds: 1, ..SETTLE }.run(self.game, &reached.offers);
        }
        (self.share(reached.gain) <= UNSETTLED).then_some(())?;
        let profile = Profile::new(market, reached.offers);
        self.settled.push(profile.clone());
        Some(profile)
    }

    /// Moves each end to the furthest settled offers that the certificate accepts.
    fn prove(&mut self) {
        let mut settled = std::mem::take(&mut self.settled);
        settled.sort_by(|l, r| l.welfare().total_cmp(&r.welfare()));
        for end in 0..2 {
            for profile in settled.iter().take(PROOFS) {
                if !self.is_beyond(end, profile.welfare()) {
                    break;
                }
                let polished = POLISH.run(self.game, &profile.offers).offers;
                let solution = self.game.certify(&polished);
                self.game.learn(&solution);
                if solution.status == Status::Equilibrium
                    && self.is_beyond(end, solution.outcome.welfare())
                {
                    self.ends[end] = solution;
                }
            }
            settled.reverse();
        }
    }

    /// The equilibrium that a step of a move leads to, if it follows.
    fn step(&mut self, from: &Profile, way: &Move, step: f64) -> Option<Profile> {
        let market = self.game.market;
        let target = way.apply(market, from, step)?;
        let moved = |to: &Profile| way.place(market, to) - way.place(market, from);
        let hold = |offers: &mut [Offer], firm| way.hold(market, &target, offers, firm);
        self.settle(target.offers.clone(), &from.offers, SETTLE, hold)
            .filter(|next| moved(next) / moved(&target) > FOLLOWED)
    }

    /// Repeats a move for as long as the equilibrium follows it, in shorter steps where it does not.
    /// With an `end`, only steps that lead outward from it count.
    fn follow(&mut self, mut from: Profile, way: &Move, end: Option<usize>) {
        let mut step = 1.0;
        // The change in welfare for a whole step, as far as that is known.
        let mut rate = f64::INFINITY;
        for _ in 0..STEPS {
            let next = self.step(&from, way, step);
            let change = next.as_ref().map(|next| self.share(next.welfare() - from.welfare()));
            rate = change.map_or(rate, |change| change.abs() / step);
            match next
                .filter(|_| end.zip(change).is_none_or(|(end, change)| OUTWARD[end] * change > 0.0))
            {
                Some(next) => {
                    from = next;
                    step = (GROWTH * step).min(1.0);
                }
                None => step *= SHRINKAGE,
            }
            if step < SHORTEST_STEP
                || rate * step < if step < 1.0 { FINE_ENOUGH } else { SAME_WELFARE }
            {
                break;
            }
        }
    }

    fn follow_all(&mut self, from: &Profile, end: Option<usize>) {
        for way in moves::free_ways(self.game.market, from) {
            self.follow(from.clone(), &way, end);
        }
    }

    /// How a start in another regime is played. A forward premium gives profit more peaks, and then
    /// each way reaches equilibria that the other misses.
    fn ways_to_settle(&self) -> &'static [Mixing] {
        match (self.game.is_plain_loop(), self.game.market.mechanism().pays_premium()) {
            (true, true) => &[NEARBY, ANYWHERE],
            (true, false) => &[ANYWHERE],
            (false, _) => &[NEARBY],
        }
    }

    fn run(&mut self, first: &Profile) {
        let market = self.game.market;
        self.follow_all(first, None);
        if self.game.has_candidate() && !first.outcome.all_dispatched() {
            self.settle(closed_form::all_dispatched(market), &first.offers, NEARBY, |_, _| ());
        }
        let mut others: Vec<Profile> = vec![first.clone()];
        for offers in moves::other_regimes(market, first) {
            for &mixing in self.ways_to_settle() {
                let found = self.settle(offers.clone(), &first.offers, mixing, |_, _| ());
                others.extend(
                    found.filter(|found| others.iter().all(|known| !known.is_like(market, found))),
                );
            }
        }
        others[1..].iter().for_each(|other| self.follow_all(other, None));
        self.prove();
        let mut left = [first.welfare(); 2];
        for (pass, end) in (0..PASSES).flat_map(|pass| [(pass, 0), (pass, 1)]) {
            let from = Profile::new(market, self.ends[end].offers.clone());
            if pass == 0 || self.share(from.welfare() - left[end]).abs() > FINE_ENOUGH {
                left[end] = from.welfare();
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
    let by_welfare =
        |l: &&Solution, r: &&Solution| l.outcome.welfare().total_cmp(&r.outcome.welfare());
    let listed = solution.equilibria.iter();
    let known = [listed.clone().min_by(by_welfare), listed.max_by(by_welfare)]
        .map(|end| end.unwrap_or(&solution).clone());
    game.step = Step::Range;
    game.allow(ALLOWANCES * game.rules.effort);
    game.trust_local_responses();
    let first = Profile::new(game.market, solution.offers.clone());
    let mut search = Search { game, ends: known.clone(), settled: Vec::new() };
    search.run(&first);
    let found =
        search.ends.into_iter().zip(known).filter(|(end, known)| end.offers != known.offers);
    solution.equilibria.extend(found.map(|(end, _)| end));
    solution
}

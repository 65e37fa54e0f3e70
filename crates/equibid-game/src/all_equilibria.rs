//! The game's side of the search for all the equilibria of two firms.

use equibid_duopoly::{
    AllEquilibria, EquilibriumCount, Explored, Findings, Referee, all_equilibria, enclose, explore,
};
use equibid_engine::Scope;
use equibid_market::Offer;

use crate::{
    notice::Notice, offers::is_isolated, play::game::Game, solution::Solution, status::Status,
    step::Step, tuning::TUNING,
};

impl Referee for Game<'_> {
    fn respond(&mut self, offers: &[Offer; 2], firm: usize) -> (Offer, f64) {
        let best = self.model.respond(offers, firm, Scope::Global);
        (best.offer, best.gain)
    }

    fn is_equilibrium(&mut self, offers: &[Offer; 2]) -> bool {
        self.certify(offers).status == Status::Equilibrium
    }

    fn is_stopped(&self) -> bool {
        self.rules.watch.is_stopped()
    }
}

/// The offers of a solution's equilibria, or its own, if there are two firms.
fn pairs(solution: &Solution) -> Vec<[Offer; 2]> {
    let all = [solution].into_iter().chain(&solution.equilibria);
    let proven = all.filter(|own| own.status == Status::Equilibrium);
    proven.filter_map(|own| own.offers[..].try_into().ok()).collect()
}

fn work(game: &Game, at_effort_of_one: f64) -> u64 {
    (at_effort_of_one * game.rules.effort * game.rules.series_share) as u64
}

/// Adds to a solution's list the equilibria that it lacks. If it is no equilibrium, the first takes
/// its place.
fn join(game: &mut Game, mut solution: Solution, found: &[[Offer; 2]]) -> Solution {
    for offers in found {
        if !pairs(&solution).contains(offers) {
            let new = game.certify(offers);
            match (solution.status, new.status) {
                (Status::Equilibrium, Status::Equilibrium) => solution.equilibria.push(new),
                (_, Status::Equilibrium) => {
                    let Solution { turns, last_turns, next_mover, robust, .. } = solution;
                    let equilibria = vec![new.clone()];
                    solution =
                        Solution { turns, last_turns, next_mover, robust, equilibria, ..new };
                }
                _ => {}
            }
        }
    }
    solution
}

/// The solution with what is proven of all equilibria. Those that the claim rests on join its list,
/// unless that is a list of robust ones.
pub(crate) fn prove(game: &mut Game, mut solution: Solution) -> Solution {
    game.step = Step::AllEquilibria;
    let most_work = work(game, TUNING.work_for_all_equilibria);
    match enclose(game.market, &pairs(&solution), game, most_work, false) {
        Ok((claim, Findings { witnesses, .. })) => {
            if solution.robust != Some(true) {
                solution = join(game, solution, &witnesses);
            }
            Solution { all_equilibria: Some(claim), ..solution }
        }
        Err(_) => {
            let claim = all_equilibria(EquilibriumCount::Unknown, None, false);
            Solution { all_equilibria: Some(claim), ..solution }
        }
    }
}

/// The solution with the ends of its range that best responses tend to miss, and how much that leaves
/// for them to find.
pub(crate) fn widen(game: &mut Game, solution: Solution) -> (Solution, Explored) {
    if equibid_duopoly::not_covered(game.market).is_some() {
        return (solution, Explored::Partly);
    }
    let known = pairs(&solution);
    let is_of_family = |offers: &[Offer; 2]| {
        !is_isolated(&game.market.fragility(offers, &game.model.clear(offers)))
    };
    let has_family = known.iter().any(is_of_family);
    let most_work = work(game, TUNING.work_for_exploring);
    let (Findings { mut witnesses, .. }, explored) =
        explore(game.market, &known, has_family, game, most_work);
    // Newton's method reaches the known ones again, to within rounding.
    witnesses.retain(|offers| {
        !known.contains(offers) && {
            let outcome = game.model.clear(offers);
            known.iter().all(|old| game.model.clear(old).distance(&outcome) > TUNING.same_outcome)
        }
    });
    (join(game, solution, &witnesses), explored)
}

/// An equilibrium of each group that is found: of every group, if all equilibria are sought.
pub(crate) fn groups(game: &mut Game) -> (Vec<[Offer; 2]>, Explored) {
    let (Findings { witnesses, groups }, explored) = if game.rules.all_equilibria {
        let most_work = work(game, TUNING.work_for_all_equilibria);
        let found = enclose(game.market, &[], game, most_work, true);
        (found.map(|own| own.1).unwrap_or_default(), Explored::Partly)
    } else {
        let most_work = work(game, TUNING.work_for_exploring);
        explore(game.market, &[], false, game, most_work)
    };
    (groups.into_iter().chain(witnesses).collect(), explored)
}

/// What the user should know of a claim.
pub(crate) fn notice(
    market: &equibid_market::Market,
    claim: &AllEquilibria,
    status: Status,
) -> Option<Notice> {
    match (equibid_duopoly::not_covered(market), claim.count) {
        (Some(why), _) => Some(Notice::NotCovered(why)),
        (_, EquilibriumCount::None) if status == Status::Equilibrium => {
            Some(Notice::OnlyApproximate)
        }
        (_, EquilibriumCount::None) => Some(Notice::NoPureEquilibrium),
        (_, count) => {
            (!claim.closed || count == EquilibriumCount::Unknown).then_some(Notice::NotClosed)
        }
    }
}

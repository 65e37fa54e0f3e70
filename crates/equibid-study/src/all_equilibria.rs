//! What follows from the bounds on all equilibria, for a ranking and for a result's remarks.

use equibid_game::{
    AllEquilibria, EquilibriumCount, Notice, Solution, Status, claim_of_all_equilibria,
};

use crate::{
    remark::{Disagreement, Remark},
    versus::{LEVEL, Ranking, difference},
};

/// Whether a ranking of the listed equilibria is proven of all pure-strategy ones.
///
/// The listed ones pass a tolerance, so they can lie a little outside the bounds on the exact ones.
/// Where there are bounds, they must therefore give the same ranking, even if that is `depends`.
pub(crate) fn holds_of_all(ranking: Ranking, both: [&Solution; 2], first_best: f64) -> bool {
    let has_pure = |own: &&Solution| {
        own.status == Status::Equilibrium
            && own.all_equilibria.is_none_or(|claim| claim.count != EquilibriumCount::None)
    };
    let of_bounds = match both.map(|own| own.all_equilibria?.welfare) {
        [Some(own), Some(first)] => Ranking::of(difference(own, first), LEVEL * first_best),
        _ => Ranking::Depends,
    };
    both.iter().all(has_pure) && ranking == of_bounds
}

/// Whether a claim leaves no equilibrium within `allowed` of this welfare.
pub(crate) fn excludes(claim: &AllEquilibria, welfare: f64, allowed: f64) -> bool {
    let is_outside = |(low, high)| welfare + allowed < low || welfare - allowed > high;
    claim.count == EquilibriumCount::None || claim.welfare.is_some_and(is_outside)
}

/// Once it is proven that there is no equilibrium, that is said first, and the search's limit no
/// longer matters.
pub(crate) fn settle(notices: &mut Vec<Notice>) {
    if let Some(at) = notices.iter().position(|own| *own == Notice::NoPureEquilibrium) {
        notices[..=at].rotate_right(1);
        notices.retain(|own| !matches!(own, Notice::RanOut(_)));
    }
}

/// Takes back a claim that a cross-check has put in doubt, and what was said of it.
pub(crate) fn withdraw(solution: &mut Solution, remarks: &mut Vec<Remark>) {
    let unknown = claim_of_all_equilibria(EquilibriumCount::Unknown, None, false);
    if solution.all_equilibria.is_some_and(|claim| claim != unknown) {
        solution.all_equilibria = Some(unknown);
        let of_claim = [Notice::NotClosed, Notice::NoPureEquilibrium, Notice::OnlyApproximate];
        remarks.retain(|own| !matches!(own, Remark::Search(notice) if of_claim.contains(notice)));
        remarks.push(Remark::Engines(Disagreement::AllEquilibria));
    }
}

#[cfg(test)]
mod tests {
    use equibid_market::Mechanism;
    use equibid_testkit::worked_example;

    use super::*;
    use crate::{CrossCheck, Limits, Settings, Solved, Task};

    fn solved(settings: &Settings) -> Solved {
        let case = worked_example(Mechanism::TwoSettlement);
        Task::Solve.on_case(case, &Limits::default(), settings).unwrap()
    }

    #[test]
    fn a_ranking_is_proven_only_where_the_bounds_give_it_too() {
        use EquilibriumCount::{Several, Unknown};
        use Ranking::{Depends, Higher, Lower, Same};
        let plain = solved(&Settings::default()).solution;
        let with = |count, welfare| {
            let mut solution = plain.clone();
            solution.all_equilibria = Some(claim_of_all_equilibria(count, welfare, false));
            solution
        };
        let first = with(Several, Some((10.0, 10.4)));
        let mut mixed = plain.clone();
        mixed.status = Status::MixedEquilibrium;
        // With this first best, differences up to 1 count as none.
        for (own, proven) in [
            (with(Several, Some((11.5, 20.0))), Some(Higher)),
            (with(Unknown, Some((0.0, 8.9))), Some(Lower)),
            (with(Several, Some((9.5, 10.9))), Some(Same)),
            (with(Several, Some((11.3, 20.0))), Some(Depends)),
            (with(Unknown, None), Some(Depends)),
            (plain.clone(), Some(Depends)),
            (with(EquilibriumCount::None, None), None),
            (mixed, None),
        ] {
            for &ranking in Ranking::ALL {
                let holds = holds_of_all(ranking, [&own, &first], 1.0 / LEVEL);
                assert_eq!(holds, proven == Some(ranking), "{:?}", own.all_equilibria);
            }
        }
    }

    #[test]
    fn a_cross_check_withdraws_a_claim_that_the_other_engine_refutes() {
        let settings = Settings { all_equilibria: true, ..Settings::default() };
        let Solved { market, solution, .. } = solved(&settings);
        let rules = settings.rules(2, &Limits::default());
        let is_withdrawn = |change: fn(&mut Solution)| {
            let (mut own, mut remarks) = (solution.clone(), Vec::new());
            change(&mut own);
            CrossCheck::new(&market, &mut own, true, (&settings, &rules), &mut remarks);
            let is_said = remarks.contains(&Remark::Engines(Disagreement::AllEquilibria));
            assert_eq!(is_said, own.all_equilibria.unwrap().welfare.is_none());
            is_said
        };
        assert!(!is_withdrawn(|_| ()));
        assert!(is_withdrawn(|own| own.best_responses[0].bound = Some(0.0)));
        assert!(is_withdrawn(|own| {
            own.status = Status::Cycle;
            own.all_equilibria = Some(claim_of_all_equilibria(EquilibriumCount::None, None, true));
        }));
    }
}

//! The bounds on all equilibria, against equilibria that were found by other means.

use std::sync::atomic::Ordering;

use equibid_game::{AllEquilibria, EquilibriumCount, NotCovered, Notice, Rules, Solution, Status};
use equibid_market::{Case, Mechanism, Outcome, closed_form};
use equibid_testkit::{assert_near, market, random::Draw, reference, search, worked_example};
use rayon::prelude::*;

use crate::{solve, solve_by};

/// A regret of 10⁻⁸ lets welfare be off by about its square root.
const WITHIN_TOLERANCE: f64 = 1e-4;

fn enclosed_by(case: &Case, change: impl FnOnce(&mut Rules)) -> (Solution, AllEquilibria) {
    let solution = solve_by(case, |rules| {
        (rules.range, rules.all_equilibria) = (true, true);
        change(rules);
    });
    let claim = solution.all_equilibria.unwrap();
    (solution, claim)
}

fn enclosed(case: &Case) -> (Solution, AllEquilibria) {
    enclosed_by(case, |_| ())
}

fn assert_within(welfare: f64, claim: &AllEquilibria, case: &Case) {
    let (low, high) = claim.welfare.unwrap_or_else(|| panic!("{claim:?} of {case:?}"));
    let allowed = WITHIN_TOLERANCE * market(case).first_best_welfare();
    assert!(
        low - allowed <= welfare && welfare <= high + allowed,
        "{welfare}, {claim:?}, {case:?}"
    );
}

#[test]
fn the_reference_s_ends_are_within_closed_bounds_and_what_is_listed_is_an_equilibrium() {
    reference::rows("ranges.jsonl").par_iter().for_each(|row| {
        for mechanism in [Mechanism::TwoSettlement, Mechanism::Stochastic] {
            let case = row.case.clone().under(mechanism);
            let (market, (solution, claim)) = (market(&case), enclosed(&case));
            for end in row.known[mechanism.name()].as_array().unwrap() {
                assert_within(end["welfare"].as_f64().unwrap(), &claim, &case);
            }
            let (listed, bounds) =
                (solution.range(Outcome::welfare).unwrap(), claim.welfare.unwrap());
            let gap = (listed.0 - bounds.0).max(bounds.1 - listed.1) / market.first_best_welfare();
            assert!(claim.closed && gap <= 1e-4, "{}", row.name());
            for Solution { offers, outcome, .. } in &solution.equilibria {
                for firm in 0..2 {
                    let found = search::best_profit(&market, offers, firm, 40, &mut Draw::new(5));
                    assert!(found - outcome.profits()[firm] <= 1e-8 * market.first_best_welfare());
                }
            }
        }
    });
}

#[test]
fn no_seeded_start_leads_outside_the_bounds_or_to_a_second_outcome_where_there_is_one() {
    (0..90).into_par_iter().for_each(|seed| {
        let mut draw = Draw::new(seed);
        let (mechanism, scenarios) = (Mechanism::ALL[seed as usize % 3], draw.count(1, 4));
        let case = match seed % 5 {
            0 => draw.linear_case(mechanism, 2, scenarios),
            _ => draw.case(mechanism, 2, scenarios),
        };
        let (solution, claim) = enclosed_by(&case, |rules| rules.effort = 0.2);
        for other in solve_by(&case, |rules| rules.starts = 20).equilibria {
            if market(&case).first_best_welfare() > 0.0 {
                assert_within(other.outcome.welfare(), &claim, &case);
            }
            let distance = other.outcome.distance(&solution.outcome);
            assert!(claim.count != EquilibriumCount::One || distance < 2e-3, "seed {seed}");
        }
    });
}

#[test]
fn the_worked_example_has_only_its_closed_form() {
    for &mechanism in Mechanism::ALL {
        let case = worked_example(mechanism);
        let (market, (_, claim)) = (market(&case), enclosed(&case));
        let welfare = market.clear(&closed_form::all_dispatched(&market)).unwrap().welfare();
        let (low, high) = claim.welfare.unwrap();
        assert_eq!((claim.count, claim.closed), (EquilibriumCount::One, true));
        assert!(low <= welfare && welfare <= high);
    }
}

#[test]
fn where_best_responses_cycle_it_proves_that_there_is_none_or_lists_one() {
    let mut without = 0;
    for case in reference::hard("cycles-2x2.jsonl") {
        let (solution, claim) = enclosed_by(&case, |rules| rules.mixed = true);
        let is_none = claim.count == EquilibriumCount::None;
        assert!(claim.closed && claim.welfare.is_none() == is_none);
        assert_eq!(solution.status == Status::Equilibrium, !is_none);
        assert_eq!(solution.notices.contains(&Notice::NoPureEquilibrium), is_none);
        without += usize::from(
            is_none && solve_by(&case, |rules| rules.starts = 30).equilibria.is_empty(),
        );
    }
    assert!(without > 0);
}

#[test]
fn a_search_that_is_cut_short_claims_no_more_than_it_has_shown() {
    let case = worked_example(Mechanism::TwoSettlement);
    let welfare = solve(&case).outcome.welfare();
    let (solution, claim) = enclosed_by(&case, |rules| rules.effort = 0.002);
    assert_eq!((claim.count, claim.closed), (EquilibriumCount::Unknown, false));
    assert!(solution.notices.contains(&Notice::NotClosed));
    assert_within(welfare, &claim, &case);
    let (_, claim) = enclosed_by(&case, |rules| rules.watch.stop.store(true, Ordering::Relaxed));
    assert_eq!(
        (claim.count, claim.closed, claim.welfare),
        (EquilibriumCount::Unknown, false, None)
    );
}

#[test]
fn any_other_market_gets_the_ordinary_search_and_the_reason() {
    let mut limited = worked_example(Mechanism::Stochastic);
    limited.firms[0].capacity = Some(99.0);
    let three = Draw::new(1).case(Mechanism::Stochastic, 3, 2);
    for (case, why) in [(limited, NotCovered::BeyondThePaper), (three, NotCovered::Firms(3))] {
        let (solution, claim) = enclosed(&case);
        assert_eq!((claim.count, claim.closed), (EquilibriumCount::Unknown, false));
        assert_eq!(solution.offers, solve(&case).offers);
        assert!(solution.notices.contains(&Notice::NotCovered(why)));
    }
}

/// Best responses lead away from these, and 300 seeded starts had missed them.
#[test]
fn an_unstable_equilibrium_is_in_the_ordinary_range_and_a_search_from_it_stays_there() {
    let rows = reference::rows("ranges.jsonl");
    for row in [33, 37, 90, 161, 184].map(|row| &rows[row]) {
        let case = row.case.clone().under(Mechanism::TwoSettlement);
        let (listed, first_best) =
            (solve_by(&case, |rules| rules.range = true), market(&case).first_best_welfare());
        let (low, high) = listed.range(Outcome::welfare).unwrap();
        for end in row.known["ts"].as_array().unwrap() {
            let welfare = end["welfare"].as_f64().unwrap();
            assert_near!(welfare, welfare.clamp(low, high), 1e-3 * first_best, "{}", row.name());
        }
        for Solution { offers, outcome, .. } in &listed.equilibria {
            assert!(solve(&case.clone().with_offers(offers)).outcome.distance(outcome) < 1e-6);
        }
    }
}

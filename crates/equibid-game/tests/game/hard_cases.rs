//! Cases that the LINGO loop does not solve.

use equibid_fast_prover::Exact;
use equibid_game::{Method, Status, Step};
use equibid_market::{Firm, Mechanism, Offer, closed_form};
use equibid_testkit::{
    assert_near, counter_example, market, random::Draw, reference, search, worked_example,
};
use rayon::prelude::*;

use crate::{check, solve, solve_by, solve_plainly};

#[test]
fn every_known_equilibrium_is_found_and_the_loop_s_own_is_kept() {
    reference::rows("equilibria.jsonl")
        .par_iter()
        .filter(|row| row.known["found"] != "no")
        .for_each(|row| {
            let auto = solve(&row.case);
            let plain = solve_plainly(&row.case);
            assert_eq!(auto.status, Status::Equilibrium, "{}", row.name());
            if plain.status == Status::Equilibrium {
                assert_eq!(auto.found_by, Some(Step::Loop), "{}", row.name());
                assert!(auto.outcome.distance(&plain.outcome) < 1e-3, "{}", row.name());
            }
        });
}

#[test]
fn what_is_called_an_equilibrium_survives_an_independent_search() {
    let proven = (0..300).into_par_iter().filter(|&seed| {
        let mut draw = Draw::new(seed);
        let mechanism = draw.pick(Mechanism::ALL);
        let size = draw.pick(&[2, 2, 2, 3, 4]);
        let case = if seed % 4 == 0 {
            draw.awkward_profile(3, 3)
        } else {
            draw.case(mechanism, size, size)
        };
        let market = market(&case);
        let solution = solve_by(&case, |rules| rules.effort = 0.2);
        for firm in (0..case.firms.len()).filter(|_| solution.status == Status::Equilibrium) {
            let gain = search::best_profit(&market, &solution.offers, firm, 400, &mut draw)
                - solution.outcome.profits()[firm];
            assert!(
                gain <= 1e-8 * market.first_best_welfare(),
                "firm {firm} gains {gain} in {case:?}"
            );
        }
        solution.status == Status::Equilibrium
    });
    assert!(proven.count() > 280);
}

#[test]
fn a_cycle_is_real_and_the_offers_returned_have_no_more_regret_than_any_in_it() {
    let mut cycles = 0;
    for row in reference::rows("equilibria.jsonl").iter().filter(|row| row.known["found"] == "no") {
        let market = market(&row.case);
        let solution = solve_by(&row.case, |rules| rules.effort = 0.2);
        if solution.status != Status::Cycle {
            continue;
        }
        cycles += 1;
        assert_eq!([0, 1].map(|at| solution.notices[at].kind()), ["cycle", "gain"]);
        for (before, after) in solution.cycle.iter().zip(solution.cycle.iter().cycle().skip(1)) {
            let follows = |firm: usize| {
                let best = Exact::default().best_response(&market, before, firm).offer;
                let others_stay = (0..before.len())
                    .all(|i| i == firm || (before[i].intercept - after[i].intercept).abs() < 1e-3);
                others_stay && (best.intercept - after[firm].intercept).abs() < 1e-3
            };
            assert!((0..before.len()).any(follows), "{}", row.name());
            assert!(
                solution.regret() <= 1.001 * check(&row.case.clone().with_offers(before)).regret(),
                "{}",
                row.name()
            );
        }
    }
    assert!(cycles > 0);
}

#[test]
fn a_crawl_is_no_cycle_and_the_work_limit_is_the_user_s() {
    let mut case = worked_example(Mechanism::Stochastic);
    case.firms = vec![
        Firm::new(45.0, 1.8, 0.15).with_slope(0.01),
        Firm::new(45.0, 1.0, 1.9).with_slope(0.01),
    ];
    case.scenarios[1].intercept = 110.0;
    assert_eq!(
        solve_by(&case, |rules| (rules.method, rules.max_rep) = (Method::Plain, 30)).status,
        Status::NotFound
    );
    let foreseen = solve(&case);
    assert!(foreseen.status == Status::Equilibrium && foreseen.turns < 10);
    let after = |effort| {
        solve_by(&case, |rules| {
            rules.max_rep = 30;
            rules.effort = effort;
            rules.candidate = false;
        })
    };
    assert_eq!((after(0.0).status, after(0.0).turns), (Status::NotFound, 31));
    let found = after(1.0);
    assert_eq!((found.status, found.found_by), (Status::Equilibrium, Some(Step::Anderson)));
    assert!(found.deviation().1.gain < 1e-10);
}

#[test]
fn limit_pricing_is_flagged_as_a_kink_and_the_idle_firm_as_a_tie() {
    let mut case = worked_example(Mechanism::TwoSettlementSpot);
    case.firms = vec![
        Firm::new(10.0, 1.0, 0.0),
        Firm::new(100.0, 1.0, 0.0).with_offer(Offer::new(100.0, 0.01, 0.0)),
    ];
    let solution = solve(&case);
    assert_eq!(solution.status, Status::Equilibrium);
    assert_near!(solution.outcome.spot_prices()[1], 100.0, 1e-9);
    let flags: Vec<_> = solution.fragility.iter().map(|firm| (firm.tie, firm.kink)).collect();
    assert_eq!(flags, [(false, true), (true, false)]);
}

#[test]
fn large_markets_are_proven_and_agree_with_the_loop_of_global_responses() {
    for &mechanism in Mechanism::ALL {
        let mut draw = Draw::new(9);
        for (firms, scenarios) in [(10, 100), (50, 24), (5, 1000)] {
            let case = draw.large_case(mechanism, firms, scenarios);
            let market = market(&case);
            let solution = solve(&case);
            assert_eq!(solution.status, Status::Equilibrium, "{mechanism} {firms}×{scenarios}");
            let found = search::best_profit(&market, &solution.offers, 0, 200, &mut draw);
            assert!(found - solution.outcome.profits()[0] <= 1e-8 * market.first_best_welfare());
            if firms == 10 {
                assert!(
                    solution.outcome.distance(&solve_plainly(&case).outcome) < 1e-2,
                    "{mechanism}"
                );
            }
        }
    }
}

#[test]
fn with_b_at_0_few_turns_reach_equilibria_that_survive_an_independent_search() {
    let proven = (0..40).into_par_iter().filter(|&seed| {
        let mut draw = Draw::new(seed);
        let mut case = draw.case(Mechanism::Stochastic, 3, 4);
        case.firms.iter_mut().for_each(|firm| firm.slope = Some(0.0));
        let market = market(&case);
        let solution = solve(&case);
        for firm in (0..3).filter(|_| solution.status == Status::Equilibrium) {
            let found = search::best_profit(&market, &solution.offers, firm, 400, &mut draw);
            assert!(found - solution.outcome.profits()[firm] <= 1e-8 * market.first_best_welfare());
        }
        solution.status == Status::Equilibrium && solution.turns < 200
    });
    assert!(proven.count() >= 34);
}

#[test]
fn the_closed_form_fails_under_the_ts1_payment_rule() {
    let case = counter_example();
    let case = case.clone().with_offers(&closed_form::all_dispatched(&market(&case)));
    let checked = check(&case);
    let best = checked.best_responses[0];
    assert_eq!(checked.status, Status::NotAnEquilibrium);
    assert_near!(checked.outcome.profits()[0], 706.2214, 1e-4);
    assert_near!(best.profit, 735.9554, 1e-4);
    assert_near!(best.offer.intercept, 115.75, 0.01);
    assert_eq!(best.offer.slope, 1e-6 * 1.2);
    assert_eq!(check(&case.under(Mechanism::TwoSettlementSpot)).status, Status::Equilibrium);
}

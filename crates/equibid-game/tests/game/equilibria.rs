use equibid_game::{Method, Solution, Status, Step};
use equibid_market::{Firm, Mechanism, Offer, Scenario};
use equibid_testkit::{assert_near, reference, worked_example};

use crate::{check, solve, solve_by, solve_plainly};

fn assert_outcome(row: &reference::Row, solution: &Solution, relative: f64) {
    assert_eq!(solution.status, Status::Equilibrium, "{}", row.name());
    let outcome = &solution.outcome;
    assert_near!(
        outcome.forward_price(),
        row.number("f"),
        relative * row.number("f").abs(),
        "{}",
        row.name()
    );
    for (key, got) in
        [("q", outcome.predispatch()), ("p", outcome.spot_prices()), ("profit", outcome.profits())]
    {
        for (got, want) in got.iter().zip(row.numbers(key)) {
            assert_near!(*got, want, relative * want.abs(), "{key} of {}", row.name());
        }
    }
}

#[test]
fn reference_equilibria_with_all_firms_running_are_reproduced() {
    let rows = ["equilibria.jsonl", "ieee57.jsonl"].into_iter().flat_map(reference::rows);
    let rows: Vec<_> = rows
        .filter(|row| row.known["found"] != "no" && row.known["all_dispatched"] == true)
        .collect();
    assert!(rows.len() > 100);
    rows.iter().for_each(|row| assert_outcome(row, &solve(&row.case), 1e-9));
}

#[test]
fn the_loop_alone_reaches_the_worked_example() {
    for (mechanism, intercept, profit) in [
        (Mechanism::TwoSettlement, 39.826758, 542.258941),
        (Mechanism::Stochastic, 60.714286, 510.404828),
    ] {
        let solution = solve_plainly(&worked_example(mechanism));
        assert_eq!((solution.status, solution.found_by), (Status::Equilibrium, Some(Step::Loop)));
        assert_near!(solution.offers[0].intercept, intercept, 1e-5);
        assert_near!(solution.outcome.profits()[1], profit, 1e-4);
    }
}

#[test]
fn the_loop_counts_turns_and_starts_with_the_first_mover() {
    let mut case = worked_example(Mechanism::TwoSettlement);
    case.first_mover = 1;
    let after =
        |max_rep| solve_by(&case, |rules| (rules.method, rules.max_rep) = (Method::Plain, max_rep));
    let one = after(0);
    assert_eq!((one.turns, one.status, one.next_mover), (1, Status::NotFound, 0));
    assert_eq!((one.offers[0].intercept, one.offers[0].slope), (50.0, 1.0));
    // The best slope against a rival's slope of 1 is β + δ + Z/(1 + Z).
    assert_near!(one.offers[1].slope, 2.0, 1e-12);
    assert_eq!(after(2).turns, 3);
}

#[test]
fn offers_that_only_stopped_moving_are_unproven_until_polished() {
    let case = worked_example(Mechanism::Stochastic);
    let coarse = solve_by(&case, |rules| (rules.method, rules.precision) = (Method::Plain, 5.0));
    assert_eq!(coarse.status, Status::Unproven);
    assert_eq!(coarse.notices[0].kind(), "gain");
    let polished = solve_by(&case, |rules| (rules.candidate, rules.precision) = (false, 5.0));
    assert_eq!((polished.status, polished.found_by), (Status::Equilibrium, Some(Step::Polish)));
    assert_near!(polished.outcome.forward_price(), 82.142857, 1e-5);
}

#[test]
fn a_monopolist_with_one_scenario_sells_the_monopoly_quantity() {
    for &mechanism in Mechanism::ALL {
        let mut case = worked_example(mechanism);
        case.firms = vec![Firm::new(40.0, 2.0, 0.5).with_slope(1.0)];
        case.scenarios = vec![Scenario::new(1.0, 100.0)];
        let solution = solve(&case);
        assert_eq!(solution.status, Status::Equilibrium);
        assert_near!(solution.outcome.predispatch()[0], 60.0 / (2.0 + 2.0), 1e-9);
    }
}

#[test]
fn a_market_in_which_nobody_can_profit_is_an_equilibrium() {
    for &mechanism in Mechanism::ALL {
        let mut case = worked_example(mechanism);
        case.firms
            .iter_mut()
            .for_each(|firm| (firm.linear_cost, firm.intercept) = (200.0, Some(20.0)));
        let solution = solve(&case);
        assert_eq!(
            (solution.status, solution.regret(), solution.outcome.welfare()),
            (Status::Equilibrium, 0.0, 0.0)
        );
    }
}

#[test]
fn a_firm_too_small_for_the_tolerance_is_pointed_out_if_it_forgoes_its_profit() {
    let warns = |solution: &Solution| {
        assert_eq!(solution.status, Status::Equilibrium);
        solution.notices.iter().any(|notice| notice.kind() == "small-firm-gains")
    };
    for &mechanism in Mechanism::ALL {
        let mut case = worked_example(mechanism);
        case = case.clone().with_offers(&solve(&case).offers);
        let tiny = Firm::new(10.0, 0.0, 0.0).with_capacity(1e-7);
        case.firms.push(tiny.with_offer(Offer::new(500.0, 1.0, 0.0)));
        assert!(warns(&check(&case)));
        case.firms[2].intercept = Some(10.0);
        assert!(!warns(&check(&case)));
    }
}

#[test]
fn a_firm_that_is_just_priced_out_gains_only_rounding_and_is_not_pointed_out() {
    let mut case = worked_example(Mechanism::TwoSettlementSpot);
    let rival = Firm::new(100.0 - 1e-7, 0.0, 0.0).with_offer(Offer::new(100.0, 0.01, 0.0));
    case.firms = vec![Firm::new(10.0, 1.0, 0.0), rival];
    let solution = solve(&case);
    assert_eq!(solution.status, Status::Equilibrium);
    assert!(solution.notices.iter().all(|notice| notice.kind() != "small-firm-gains"));
}

//! Changes of units and of order that must change nothing.

use equibid_game::{Solution, Status};
use equibid_market::{Case, Mechanism};
use equibid_testkit::{assert_near, market, random::Draw};

use crate::{check, solve, solve_by};

fn rescaled(case: &Case, price: f64, quantity: f64) -> Case {
    let mut case = case.clone();
    let slope = price / quantity;
    case.demand_slope *= slope;
    case.scenarios.iter_mut().for_each(|scenario| scenario.intercept *= price);
    for firm in &mut case.firms {
        firm.linear_cost *= price;
        firm.quadratic_cost *= slope;
        firm.deviation_cost *= slope;
        firm.intercept = firm.intercept.map(|a| a * price);
        firm.slope = firm.slope.map(|b| b * slope);
        firm.deviation_slope = firm.deviation_slope.map(|d| d * slope);
    }
    case
}

/// The case with a scenario split in two, and all of them shuffled.
fn reshuffled(case: &Case, draw: &mut Draw) -> Case {
    let mut case = case.clone();
    let mut part = case.scenarios[0];
    part.probability *= 0.3;
    case.scenarios[0].probability -= part.probability;
    case.scenarios.push(part);
    draw.shuffle(&mut case.scenarios);
    case
}

const UNITS: [(f64, f64); 4] = [(1e4, 1.0), (1e-4, 1.0), (1.0, 1e4), (1.0, 1e-4)];

fn assert_same(
    case: &Case,
    base: &Solution,
    other: &Solution,
    money: f64,
    order: &[usize],
    share: f64,
) {
    let allowed = share * market(case).first_best_welfare();
    assert_eq!(other.status, base.status, "{case:?}");
    assert_near!(other.outcome.welfare() / money, base.outcome.welfare(), allowed, "{case:?}");
    for (new, &old) in order.iter().enumerate() {
        assert_near!(
            other.outcome.profits()[new] / money,
            base.outcome.profits()[old],
            allowed,
            "{case:?}"
        );
        assert_near!(
            other.best_responses[new].profit / money,
            base.best_responses[old].profit,
            allowed,
            "{case:?}"
        );
        assert_near!(other.regrets[new] / money, base.regrets[old], allowed, "{case:?}");
    }
}

#[test]
fn a_check_does_not_depend_on_units_or_order() {
    let mut draw = Draw::new(7);
    for _ in 0..300 {
        let case = draw.profile(4, 5);
        let base = check(&case);
        let mut order = Vec::from_iter(0..case.firms.len());
        for (price, quantity) in UNITS {
            assert_same(
                &case,
                &base,
                &check(&rescaled(&case, price, quantity)),
                price * quantity,
                &order,
                2e-9,
            );
        }
        assert_same(&case, &base, &check(&reshuffled(&case, &mut draw)), 1.0, &order, 2e-9);
        draw.shuffle(&mut order);
        let mut reordered = case.clone();
        reordered.firms = order.iter().map(|&firm| case.firms[firm].clone()).collect();
        assert_same(&case, &base, &check(&reordered), 1.0, &order, 2e-9);
    }
}

#[test]
fn an_equilibrium_does_not_depend_on_units_or_the_order_of_scenarios() {
    let mut draw = Draw::new(8);
    let mut compared = 0;
    for &mechanism in &Mechanism::ALL.repeat(40) {
        let case = draw.case(mechanism, 2, 3);
        let base = solve(&case);
        // Where the loop wanders, rounding decides which of many equilibria is met.
        let uncut = solve_by(&case, |rules| rules.candidate = false);
        if base.status != Status::Equilibrium || uncut.turns > 100 {
            continue;
        }
        compared += 1;
        for (price, quantity) in UNITS {
            // The loop's precision is in the user's units, as in LINGO.
            let scaled = solve_by(&rescaled(&case, price, quantity), |rules| {
                rules.precision *= price.min(price / quantity)
            });
            assert_same(&case, &base, &scaled, price * quantity, &[0, 1], 1e-6);
        }
        assert_same(&case, &base, &solve(&reshuffled(&case, &mut draw)), 1.0, &[0, 1], 1e-6);
    }
    assert!(compared > 80);
}

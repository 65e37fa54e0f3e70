//! The equilibria that survive a tremble in demand.

use equibid_fast_prover::FastProver;
use equibid_game::{Model, Rules, Solution, Status, regretted};
use equibid_market::{Case, Firm, Mechanism, Offer, Scenario};
use equibid_testkit::{assert_near, market, random::Draw, reference, search, worked_example};
use rayon::prelude::*;

use crate::{solve, solve_by};

fn solve_robustly(case: &Case) -> Solution {
    solve_by(case, |rules| rules.robust = true)
}

/// The trembling market, built here from the manual's definition.
fn trembling(case: &Case, chance: f64) -> Case {
    let intercepts = || case.scenarios.iter().map(|scenario| scenario.intercept);
    let costs = case.firms.iter().map(|firm| firm.linear_cost);
    let lowest = intercepts().chain(costs).fold(f64::MAX, f64::min);
    let width = 2.0 * (intercepts().fold(f64::MIN, f64::max) - lowest);
    let mut case = case.clone();
    case.scenarios.iter_mut().for_each(|scenario| scenario.probability *= 1.0 - chance);
    let level = |k| Scenario::new(chance / 32.0, lowest + width * (f64::from(k) + 0.5) / 32.0);
    case.scenarios.extend((0..32).map(level));
    case
}

/// A peaker that is idle in both scenarios, so that the stated market leaves its slope open.
fn with_an_idle_firm(mechanism: Mechanism) -> Case {
    let firms = [Firm::new(4.0, 0.6, 0.0), Firm::new(80.0, 1.3, 0.0)];
    let scenarios = vec![Scenario::new(0.4, 90.0), Scenario::new(0.6, 110.0)];
    Case::new(mechanism, 1.5, scenarios, firms.map(|firm| firm.with_slope(0.5)).to_vec())
}

#[test]
fn the_reference_s_least_welfare_is_reached_and_survives_an_independent_search() {
    let each = |row: &reference::Row| {
        [Mechanism::TwoSettlement, Mechanism::Stochastic].map(|mechanism| {
            let case = row.case.clone().under(mechanism);
            let (market, solution) = (market(&case), solve_robustly(&case));
            let welfare = market.first_best_welfare();
            assert_eq!((solution.status, solution.robust), (Status::Equilibrium, Some(true)));
            for firm in 0..2 {
                let best =
                    search::best_profit(&market, &solution.offers, firm, 150, &mut Draw::new(5));
                assert!(
                    best - solution.outcome.profits()[firm] <= 1e-8 * welfare,
                    "{}",
                    row.name()
                );
            }
            let known = row.known[mechanism.name()][0]["welfare"].as_f64().unwrap();
            (solution.outcome.welfare() - known).abs() <= 1e-3 * welfare
        })
    };
    let near: Vec<bool> = reference::rows("robust.jsonl").par_iter().flat_map_iter(each).collect();
    let count = near.iter().filter(|&&is_near| is_near).count();
    assert!(100 * count >= 97 * near.len(), "{count} of {}", near.len());
}

#[test]
fn every_robust_equilibrium_is_next_to_one_of_a_market_that_trembles_less() {
    let mut draw = Draw::new(61);
    let (mut listed, mut near) = (0, 0);
    for &mechanism in &Mechanism::ALL.repeat(25) {
        let case = draw.case(mechanism, 2, 2);
        let solution = solve_robustly(&case);
        for own in solution.equilibria.iter().filter(|_| solution.robust == Some(true)) {
            let start = trembling(&case, 1e-5).with_offers(&own.offers);
            // The LINGO loop would spiral away from an unstable equilibrium, so it gets one turn.
            let trembled = solve_by(&start, |rules| (rules.tolerance, rules.max_rep) = (1e-10, 0));
            let outcome = market(&case).clear(&trembled.offers).unwrap();
            listed += 1;
            near += usize::from(
                trembled.status == Status::Equilibrium && outcome.distance(&own.outcome) < 1e-3,
            );
        }
    }
    assert!(listed >= 75 && near == listed, "{near} of {listed}");
}

#[test]
fn neither_the_order_of_the_firms_nor_their_starts_matter() {
    let mut draw = Draw::new(62);
    for &mechanism in &Mechanism::ALL.repeat(12) {
        let case = match draw.count(0, 3) {
            0 => draw.fleet_case(mechanism, 2, 2),
            _ => draw.case(mechanism, 2, 2),
        };
        let offers: Vec<_> = case.firms.iter().map(|firm| draw.offer(&case, firm)).collect();
        let mut other = case.clone().with_offers(&offers);
        other.firms.reverse();
        let (one, mut other) = (solve_robustly(&case), solve_robustly(&other));
        other.offers.reverse();
        assert_eq!(one.robust, other.robust);
        assert!(one.robust == Some(false) || one.offers == other.offers, "{case:?}");
    }
}

#[test]
fn where_all_firms_run_it_is_the_closed_form() {
    for &mechanism in Mechanism::ALL {
        let case = worked_example(mechanism);
        assert!(solve_robustly(&case).outcome.distance(&solve(&case).outcome) < 1e-12);
    }
}

/// The peaker is idle and the other firm a monopolist, under either design. A tremble of 10⁻⁴ moves
/// welfare by about that share, which the limit must remove.
#[test]
fn the_limit_leaves_no_trace_of_the_tremble() {
    let monopoly = |y: f64| (y - 4.0) / (2.0 * 1.5 + 0.6);
    let welfare = |y: f64| (y - 4.0) * monopoly(y) - (1.5 + 0.6) / 2.0 * monopoly(y).powi(2);
    for &mechanism in Mechanism::ALL {
        let solution = solve_robustly(&with_an_idle_firm(mechanism));
        let expected = 0.4 * welfare(90.0) + 0.6 * welfare(110.0);
        assert_near!(solution.outcome.welfare(), expected, 1e-6 * expected, "{mechanism}");
    }
}

#[test]
fn a_threat_to_sell_below_cost_is_regretted_and_a_robust_offer_is_not() {
    let mut case = with_an_idle_firm(Mechanism::TwoSettlementSpot);
    let (market, rules) = (market(&case), Rules::for_firms(2));
    let regret = |offers: &[Offer]| {
        regretted(&Model::new(&market, &rules, |_, _| &FastProver), offers, &rules)
    };
    assert_eq!(regret(&solve_robustly(&case).offers), None);
    case.firms[1] = case.firms[1].clone().with_offer(Offer::new(60.0, 0.0, 0.0));
    let threatened = solve(&case);
    assert_eq!(threatened.status, Status::Equilibrium);
    assert_eq!(regret(&threatened.offers).map(|deviation| deviation.firm), Some(1));
}

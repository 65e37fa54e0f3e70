//! The equilibria with the least and the most welfare.

use equibid_game::{Solution, Status};
use equibid_market::{Case, Firm, Mechanism, Outcome, Scenario};
use equibid_testkit::{market, random::Draw, reference, search};
use rayon::prelude::*;

use crate::{solve, solve_by};

/// A range of welfare, as shares of first best.
type Range = [f64; 2];

fn flips([first, second]: [Range; 2]) -> bool {
    const LEVEL: f64 = 1e-5;
    second[0] - first[1] < -LEVEL && second[1] - first[0] > LEVEL
}

#[test]
fn the_known_ends_are_reached_and_the_known_flips_are_seen() {
    let each = |row: &reference::Row| {
        [Mechanism::TwoSettlement, Mechanism::Stochastic].map(|mechanism| {
            let case = row.case.clone().under(mechanism);
            let market = market(&case);
            let welfare = market.first_best_welfare();
            let solution = solve_by(&case, |rules| rules.range = true);
            let alone = solve(&case);
            assert_eq!((&solution.offers, solution.turns), (&alone.offers, alone.turns));
            for Solution { status, offers, outcome, .. } in &solution.equilibria {
                assert_eq!(*status, Status::Equilibrium);
                for firm in 0..2 {
                    let found = search::best_profit(&market, offers, firm, 150, &mut Draw::new(41));
                    assert!(found - outcome.profits()[firm] <= 1e-8 * welfare, "{}", row.name());
                }
            }
            let (low, high) = solution.range(Outcome::welfare).unwrap_or((f64::NAN, f64::NAN));
            let known =
                [0, 1].map(|end| row.known[mechanism.name()][end]["welfare"].as_f64().unwrap());
            [known, [low, high]].map(|range| range.map(|end| end / welfare))
        })
    };
    let results: Vec<_> = reference::rows("ranges.jsonl").par_iter().map(each).collect();
    let several: Vec<_> =
        results.iter().flatten().filter(|[known, _]| known[1] - known[0] > 1e-4).collect();
    let reached = several
        .iter()
        .filter(|[known, ours]| ours[0] <= known[0] + 1e-3 && ours[1] >= known[1] - 1e-3)
        .count();
    assert!(
        several.len() > 100 && 100 * reached >= 95 * several.len(),
        "{reached} of {}",
        several.len()
    );
    let flipped: Vec<_> = results.iter().filter(|[ts, sfsp]| flips([ts[0], sfsp[0]])).collect();
    let seen = flipped.iter().filter(|[ts, sfsp]| flips([ts[1], sfsp[1]])).count();
    println!("{reached} of {} ranges, and {seen} of {} flips", several.len(), flipped.len());
    assert!(flipped.len() > 30 && 100 * seen >= 95 * flipped.len(), "{seen} of {}", flipped.len());
}

#[test]
fn a_firm_that_is_kept_out_may_get_in_with_a_steep_offer() {
    let scenarios = vec![Scenario::new(0.474, 103.4), Scenario::new(0.526, 128.4)];
    let firms = [Firm::new(11.9, 0.65, 1.25), Firm::new(79.4, 0.9, 1.15)];
    let firms = firms.map(|firm| firm.with_slope(1.0)).to_vec();
    let case = Case::new(Mechanism::Stochastic, 1.4, scenarios, firms);
    let solution = solve_by(&case, |rules| rules.range = true);
    assert!(solution.outcome.predispatch()[1] < 1e-6);
    let least = solution
        .equilibria
        .iter()
        .min_by(|l, r| l.outcome.welfare().total_cmp(&r.outcome.welfare()));
    assert!(least.unwrap().outcome.predispatch()[1] > 0.1);
}

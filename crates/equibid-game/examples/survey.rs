//! The share of cases that `plain` and `auto` prove. `scripts/survey` calls it.
//!
//! Arguments: the number of 2×2 cases a mechanism, the number of larger ones, and the effort.

use std::collections::BTreeMap;

use equibid_game::{Exact, Method, Rules, Solution, Status};
use equibid_market::{Case, Mechanism};
use equibid_testkit::{market, random::Draw, reference};
use rayon::prelude::*;

fn solve(case: &Case, method: Method, effort: f64) -> Solution {
    let rules = Rules { method, effort, ..Rules::for_firms(case.firms.len()) };
    equibid_game::solve(&market(case), &Exact::default(), &rules)
}

fn report(title: &str, cases: &[Case], effort: f64) {
    let began = std::time::Instant::now();
    let results: Vec<_> =
        cases.par_iter().with_max_len(1).map(|case| solve(case, Method::Auto, effort)).collect();
    let seconds = began.elapsed().as_secs_f64();
    // A search that needed other starts began with a loop that failed.
    let doubtful = cases
        .par_iter()
        .zip(&results)
        .filter(|(_, auto)| auto.found_by.is_some_and(|step| step.name() != "restart"));
    let plain = doubtful
        .filter(|(case, _)| solve(case, Method::Plain, effort).status == Status::Equilibrium)
        .count();
    let mut tally = BTreeMap::<_, usize>::new();
    for result in &results {
        *tally
            .entry(result.found_by.map_or(result.status.name(), |step| step.name()))
            .or_default() += 1;
    }
    let left: Vec<_> =
        cases.iter().zip(&results).filter(|(_, auto)| auto.status != Status::Equilibrium).collect();
    let share = |count: usize| 100.0 * count as f64 / cases.len() as f64;
    println!(
        "{title}: {} cases, plain {:.2}%, auto {:.2}% in {seconds:.1} s {tally:?}",
        cases.len(),
        share(plain),
        share(cases.len() - left.len())
    );
    let mut regrets: Vec<_> =
        left.iter().map(|(case, auto)| auto.regret() / market(case).first_best_welfare()).collect();
    regrets.sort_by(f64::total_cmp);
    if let Some(largest) = regrets.last() {
        let idle = left.iter().filter(|(_, auto)| !auto.outcome.all_dispatched()).count();
        println!(
            "    {} left, {idle} with a firm idle somewhere; regret over welfare: median {:.0e}, largest {largest:.0e}",
            left.len(),
            regrets[regrets.len() / 2]
        );
    }
}

fn main() {
    let argument = |at: usize, default: f64| {
        std::env::args().nth(at).map_or(default, |text| text.parse().expect("a number"))
    };
    let small = argument(1, 10_000.0) as usize;
    let large = argument(2, 1000.0) as usize;
    let effort = argument(3, 1.0);
    let rows = reference::rows("equilibria.jsonl");
    for found in ["plain", "rescued", "no"] {
        let cases: Vec<_> = rows
            .iter()
            .filter(|row| row.known["found"] == found)
            .map(|row| row.case.clone())
            .collect();
        report(&format!("reference, found = {found}"), &cases, effort);
    }
    for &mechanism in Mechanism::ALL {
        let mut draw = Draw::new(2026);
        report(
            &format!("{mechanism}, 2×2"),
            &(0..small).map(|_| draw.case(mechanism, 2, 2)).collect::<Vec<_>>(),
            effort,
        );
    }
    for &mechanism in Mechanism::ALL {
        let mut draw = Draw::new(2026);
        let mut larger = || {
            let firms = draw.count(3, 6);
            let scenarios = draw.count(3, 12);
            draw.case(mechanism, firms, scenarios)
        };
        report(
            &format!("{mechanism}, 3–6 × 3–12"),
            &(0..large).map(|_| larger()).collect::<Vec<_>>(),
            effort,
        );
    }
}

//! The share of cases that are proven, for each family and mechanism. `scripts/survey` calls it.
//!
//! Arguments: the number of random 2×2 cases a mechanism, the number in each other family, and the effort.

use equibid_game::{Exact, Method, Rules, Solution, Status};
use equibid_market::{Case, Mechanism};
use equibid_testkit::{market, random::Draw, reference};
use rayon::prelude::*;

type Family = fn(&mut Draw, Mechanism) -> Case;

const FAMILIES: [(&str, Family); 4] = [
    ("Random 2×2", |draw, mechanism| draw.case(mechanism, 2, 2)),
    ("The same with β = δ = 0", |draw, mechanism| draw.linear_case(mechanism, 2, 2)),
    ("3 to 6 firms, 3 to 12 scenarios", |draw, mechanism| {
        let firms = draw.count(3, 6);
        let scenarios = draw.count(3, 12);
        draw.case(mechanism, firms, scenarios)
    }),
    ("Fleets of 2 to 4 firms, 2 to 8 scenarios", |draw, mechanism| {
        let firms = draw.count(2, 4);
        let scenarios = draw.count(2, 8);
        draw.fleet_case(mechanism, firms, scenarios)
    }),
];

fn solve(case: &Case, method: Method, effort: f64) -> Solution {
    let rules = Rules {
        method,
        effort,
        mixed: method == Method::Auto,
        ..Rules::for_firms(case.firms.len())
    };
    equibid_game::solve(&market(case), &Exact::default(), &rules)
}

/// Prints a row of the table.
fn report(title: &str, mechanism: &str, cases: &[Case], effort: f64) {
    let statuses = |method| -> Vec<Status> {
        cases.par_iter().with_max_len(1).map(|case| solve(case, method, effort).status).collect()
    };
    let share = |statuses: &[Status], counts: fn(Status) -> bool| {
        100.0 * statuses.iter().filter(|&&own| counts(own)).count() as f64 / cases.len() as f64
    };
    let is_single = |status| status == Status::Equilibrium;
    let auto = statuses(Method::Auto);
    println!(
        "| {title} | {mechanism} | {} | {:.1}% | {:.1}% | {:.2}% |",
        cases.len(),
        share(&statuses(Method::Plain), is_single),
        share(&auto, is_single),
        share(&auto, Status::is_proven)
    );
}

fn main() {
    let argument = |at: usize, default: f64| {
        std::env::args().nth(at).map_or(default, |text| text.parse().expect("a number"))
    };
    let counts = [argument(1, 10_000.0), argument(2, 300.0)];
    let effort = argument(3, 1.0);
    println!(
        "| Family | Mechanism | Cases | `plain` | `auto` | With `--mixed` |\n|---|---|--:|--:|--:|--:|"
    );
    for (at, (title, family)) in FAMILIES.into_iter().enumerate() {
        for &mechanism in Mechanism::ALL {
            let mut draw = Draw::new(2026);
            let cases: Vec<_> =
                (0..counts[at.min(1)] as usize).map(|_| family(&mut draw, mechanism)).collect();
            report(title, &format!("`{mechanism}`"), &cases, effort);
        }
    }
    for file in ["equilibria.jsonl", "fleets.jsonl"] {
        let cases: Vec<_> = reference::rows(file).into_iter().map(|row| row.case).collect();
        report(&format!("The reference's `{file}`"), "all", &cases, effort);
    }
}

//! How many rankings the robust equilibria decide, and how much that rests on the tremble's shape.

use std::cmp::Ordering;

use equibid_fast_prover::FastProver;
use equibid_game::{Model, Rules, Tremble};
use equibid_market::{Case, Mechanism};
use equibid_testkit::market;
use rayon::prelude::*;

/// Differences in welfare under this share of first best count as none, as in results.
const LEVEL: f64 = 1e-5;
const OTHER_TREMBLES: [Tremble; 2] =
    [Tremble { levels: 32, width: 1.25 }, Tremble { levels: 10, width: 4.0 }];

#[derive(Clone, Copy, PartialEq)]
enum Ranking {
    Definite(Ordering),
    Depends,
    /// A design has no equilibrium of the kind that was asked for.
    Unknown,
}

/// How `sfsp` stands to `ts`, over all equilibria found, or over those that survive a tremble.
fn ranking(case: &Case, tremble: Option<Tremble>) -> Ranking {
    let default = Rules::for_firms(case.firms.len());
    let robust = tremble.is_some();
    let rules =
        Rules { range: true, robust, tremble: tremble.unwrap_or(default.tremble), ..default };
    ranking_under(case, &rules)
}

fn ranking_under(case: &Case, rules: &Rules) -> Ranking {
    let range = |mechanism| {
        let market = market(&case.clone().under(mechanism));
        let solution = equibid_game::solve(&Model::new(&market, rules, |_, _| &FastProver), rules);
        let range = solution.range(|outcome| outcome.welfare() / market.first_best_welfare());
        range.filter(|_| solution.robust != Some(false))
    };
    let Some((ts, sfsp)) = range(Mechanism::TwoSettlement).zip(range(Mechanism::Stochastic)) else {
        return Ranking::Unknown;
    };
    let sign = |gain: f64| if gain.abs() <= LEVEL { Ordering::Equal } else { gain.total_cmp(&0.0) };
    let (least, most) = (sign(sfsp.0 - ts.1), sign(sfsp.1 - ts.0));
    if least == most { Ranking::Definite(least) } else { Ranking::Depends }
}

/// A case with its quantities in units a thousand times smaller.
fn in_smaller_units(mut case: Case) -> Case {
    case.demand_slope /= 1e3;
    for firm in &mut case.firms {
        firm.quadratic_cost /= 1e3;
        firm.deviation_cost /= 1e3;
        firm.slope = firm.slope.map(|slope| slope / 1e3);
    }
    case
}

/// Prints how many robust rankings change with the units, and with 30 seeded starts.
pub fn report_stability(cases: &[Case]) {
    println!(
        "| Flags | Cases | Change with the units | Change with `--starts 30` |\n|---|--:|--:|--:|"
    );
    for (flags, all_equilibria) in [("--robust", false), ("--robust --all-equilibria", true)] {
        let rules = Rules { range: true, robust: true, all_equilibria, ..Rules::for_firms(2) };
        let started = Rules { starts: 30, seed: 1, ..rules.clone() };
        let changes = |case: &Case| {
            let own = ranking_under(case, &rules);
            let others = [
                ranking_under(&in_smaller_units(case.clone()), &rules),
                ranking_under(case, &started),
            ];
            others.map(|other| usize::from(other != own))
        };
        let all: Vec<_> = cases.par_iter().with_max_len(1).map(changes).collect();
        let [units, starts] = [0, 1].map(|kind| all.iter().map(|own| own[kind]).sum::<usize>());
        println!("| `{flags}` | {} | {units} | {starts} |", cases.len());
    }
}

pub const HEADER: &str = "| Family | Cases | `depends` | Of those, definite when robust | Still `depends` \
    | No robust equilibrium | Another tremble changes | It reverses |\n|---|--:|--:|--:|--:|--:|--:|--:|";

/// Prints a row of the table.
pub fn report(title: &str, cases: &[Case]) {
    let standard = Some(Rules::for_firms(0).tremble);
    let open: Vec<_> =
        cases.par_iter().filter(|case| ranking(case, None) == Ranking::Depends).collect();
    let under = |tremble| open.par_iter().map(|case| ranking(case, tremble)).collect::<Vec<_>>();
    let robust = under(standard);
    let count = |kind: Ranking| robust.iter().filter(|&&ranking| ranking == kind).count();
    let (depends, unknown) = (count(Ranking::Depends), count(Ranking::Unknown));
    let definite = open.len() - depends - unknown;
    let others = OTHER_TREMBLES.map(|tremble| under(Some(tremble)));
    let tally = |counts: fn(Ranking, Ranking) -> bool| {
        let of = |other: &Vec<Ranking>| {
            robust.iter().zip(other).filter(|(l, r)| counts(**l, **r)).count()
        };
        format!("{} and {}", of(&others[0]), of(&others[1]))
    };
    let reverses = |l, r| match (l, r) {
        (Ranking::Definite(l), Ranking::Definite(r)) => l.is_ne() && l == r.reverse(),
        _ => false,
    };
    println!(
        "| {title} | {} | {} | {definite} ({:.0}%) | {depends} | {unknown} | {} | {} |",
        cases.len(),
        open.len(),
        100.0 * definite as f64 / open.len() as f64,
        tally(|l, r| l != r),
        tally(reverses)
    );
}

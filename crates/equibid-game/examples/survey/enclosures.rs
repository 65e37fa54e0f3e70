//! How often the bounds on all equilibria close, and how the ordinary searches stand to them.

use equibid_fast_prover::FastProver;
use equibid_game::{EquilibriumCount, Model, Rules, Solution, Status};
use equibid_market::{Case, Outcome};
use equibid_testkit::market;
use rayon::prelude::*;

/// A range falls short if an equilibrium is outside it by this share of first best.
const SHORT: f64 = 1e-3;

pub const HEADER: &str = "| Family | Mechanism | Cases | Closed | `one` | `several` | `none` | Of those, approximate | Search fails \
    | Of those, `none` | Of those, found | `--range` falls short | Furthest outside the bounds |\n\
    |---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|";

struct Trial {
    ordinary: Solution,
    all: Solution,
    /// As shares of first best: how far the ordinary range falls short of the listed one, and how far
    /// an equilibrium from seeded starts is outside the bounds.
    shortfall: f64,
    outside: f64,
    /// Whether a start led to offers that pass the tolerance, where there is no exact equilibrium.
    is_approximate: bool,
}

fn trial(case: &Case, starts: usize) -> Trial {
    let market = market(case);
    let solve = |rules: Rules| {
        equibid_game::solve(&Model::new(&market, &rules, |_, _| &FastProver), &rules)
    };
    let ordinary = solve(Rules { range: true, ..Rules::for_firms(2) });
    let all = solve(Rules { range: true, all_equilibria: true, ..Rules::for_firms(2) });
    let beyond = |own: &Solution, range: Option<(f64, f64)>| {
        let both = own.range(Outcome::welfare).zip(range);
        both.map_or(0.0, |(own, range)| (range.0 - own.0).max(own.1 - range.1))
            / market.first_best_welfare()
    };
    let (started, claim) =
        (solve(Rules { starts, ..Rules::for_firms(2) }), all.all_equilibria.unwrap());
    let outside = beyond(&started, claim.welfare);
    let is_approximate =
        claim.count == EquilibriumCount::None && started.status == Status::Equilibrium;
    Trial {
        shortfall: beyond(&all, ordinary.range(Outcome::welfare)),
        outside,
        is_approximate,
        ordinary,
        all,
    }
}

/// Prints a row of the table.
pub fn report(title: &str, cases: &[Case], starts: usize) {
    let cases: Vec<_> =
        cases.iter().filter(|case| market(case).first_best_welfare() > 0.0).collect();
    let trials: Vec<Trial> =
        cases.par_iter().with_max_len(1).map(|case| trial(case, starts)).collect();
    let count = |holds: &dyn Fn(&Trial) -> bool| trials.iter().filter(|own| holds(own)).count();
    let is = |own: &Trial, count| own.all.all_equilibria.is_some_and(|claim| claim.count == count);
    let fails = |own: &Trial| own.ordinary.status != Status::Equilibrium;
    let closed = count(&|own| own.all.all_equilibria.is_some_and(|claim| claim.closed));
    let furthest =
        (0..trials.len()).max_by(|&l, &r| trials[l].outside.total_cmp(&trials[r].outside));
    println!(
        "| {title} | `{}` | {} | {:.1}% | {} | {} | {} | {} | {} | {} | {} | {} | {} |",
        cases[0].mechanism,
        trials.len(),
        100.0 * closed as f64 / trials.len() as f64,
        count(&|own| is(own, EquilibriumCount::One)),
        count(&|own| is(own, EquilibriumCount::Several)),
        count(&|own| is(own, EquilibriumCount::None)),
        count(&|own| own.is_approximate),
        count(&fails),
        count(&|own| fails(own) && is(own, EquilibriumCount::None)),
        count(&|own| fails(own) && own.all.status == Status::Equilibrium),
        count(&|own| own.shortfall > SHORT),
        furthest.map_or(String::new(), |at| format!(
            "{:.1e}, in case {}",
            trials[at].outside,
            at + 1
        )),
    );
}

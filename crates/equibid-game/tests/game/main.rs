//! The search for equilibria, and the certificate.

mod all_equilibria;
mod equilibria;
mod fleets;
mod hard_cases;
mod invariance;
mod mixed;
mod propositions;
mod ranges;
mod robust;

use equibid_fast_prover::FastProver;
use equibid_game::{Method, Model, Rules, Solution};
use equibid_market::Case;
use equibid_testkit::market;

fn solve_by(case: &Case, change: impl FnOnce(&mut Rules)) -> Solution {
    let mut rules = Rules::for_firms(case.firms.len());
    change(&mut rules);
    equibid_game::solve(&Model::new(&market(case), &rules, |_, _| &FastProver), &rules)
}

fn solve(case: &Case) -> Solution {
    solve_by(case, |_| ())
}

fn solve_plainly(case: &Case) -> Solution {
    solve_by(case, |rules| rules.method = Method::Plain)
}

fn check(case: &Case) -> Solution {
    let market = market(case);
    let rules = Rules::for_firms(case.firms.len());
    equibid_game::check(
        &Model::new(&market, &rules, |_, _| &FastProver),
        market.starting_offers(),
        &rules,
    )
}

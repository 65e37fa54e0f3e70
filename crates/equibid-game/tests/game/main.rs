//! The exact engine, the loop and the certificate.

mod best_response;
mod equilibria;
mod fleets;
mod hard_cases;
mod invariance;
mod mixed;
mod propositions;
mod ranges;
mod robust;

use equibid_game::{Method, Rules, SingleBus, Solution};
use equibid_market::Case;
use equibid_testkit::market;

fn solve_by(case: &Case, change: impl FnOnce(&mut Rules)) -> Solution {
    let mut rules = Rules::for_firms(case.firms.len());
    change(&mut rules);
    equibid_game::solve(&SingleBus::new(&market(case), &rules), &rules)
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
    equibid_game::check(&SingleBus::new(&market, &rules), market.starting_offers(), &rules)
}

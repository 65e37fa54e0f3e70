//! Clearing, best responses and equilibria on networks.

mod attack;
mod clearing;
mod equilibria;
mod fixed_slope;
mod free_slope;
mod prices;

use equibid_game::{Model, Rules, Solution};
use equibid_general_prover::GeneralProver;
use equibid_market::{Case, Mechanism};
use equibid_testkit::{market, random::Draw};

fn solve_by(case: &Case, change: impl FnOnce(&mut Rules)) -> Solution {
    let mut rules = Rules::for_firms(case.firms.len());
    change(&mut rules);
    equibid_game::solve(&Model::new(&market(case), &rules, |_, _| &GeneralProver), &rules)
}

fn check(case: &Case) -> Solution {
    let (market, rules) = (market(case), Rules::for_firms(case.firms.len()));
    equibid_game::check(
        &Model::new(&market, &rules, |_, _| &GeneralProver),
        market.starting_offers(),
        &rules,
    )
}

fn with_fixed_slopes(mut case: Case) -> Case {
    case.firms.iter_mut().for_each(|firm| firm.fixed_slope = true);
    case
}

/// The seeds of a property test. `EQUIBID_MARKETS` multiplies their number, for a longer run.
fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("EQUIBID_MARKETS").map_or(1, |text| text.parse().unwrap())
}

/// A random network, awkward for every other seed.
fn drawn(seed: u64) -> (Case, Draw) {
    let mut draw = Draw::new(seed);
    let mechanism = draw.pick(Mechanism::ALL);
    let case = if seed.is_multiple_of(2) {
        draw.network_profile(mechanism, 8, 4)
    } else {
        draw.awkward_network_profile(mechanism)
    };
    (case, draw)
}

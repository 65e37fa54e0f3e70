//! Clearing, best responses and equilibria on networks.

mod agreement;
mod attack;
mod clearing;
mod equilibria;
mod fixed_slope;
mod free_slope;
mod prices;
mod wind;

use equibid_game::{BestResponse, Model, Rules, Solution};
use equibid_general_prover::GeneralProver;
use equibid_market::{Case, Market, Mechanism, Offer};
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

/// Asserts that there is a bound, and that it is within 10⁻⁸ of first best of the best profit.
///
/// One cause may leave it further off. An offer a thousand times as steep as demand magnifies the
/// rounding of an output as much in its price, and the allowance must cover that. It is a share of
/// the market's turnover, however small first best is.
fn assert_closed(market: &Market, offers: &[Offer], best: &BestResponse, seed: u64) {
    let z = market.demand_slope();
    let mut allowed = 1e-8 * market.first_best_welfare().max(1.0);
    if offers.iter().any(|offer| offer.spot_slope() >= 1e3 * z) {
        let top = market.spot_levels().highest();
        allowed = allowed.max(1e-8 * top * top / z);
    }
    let is_closed = best.bound.is_some_and(|bound| bound <= best.profit + allowed);
    assert!(is_closed, "seed {seed}: {best:?} is not within {allowed:e}");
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

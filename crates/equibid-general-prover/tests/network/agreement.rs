//! The two provers share no bound and no clearing, and must agree wherever both apply.

use std::sync::{Mutex, atomic::AtomicBool};

use equibid_engine::{BestResponse, Engine, Optimality, Profile, Request, Scope};
use equibid_fast_prover::FastProver;
use equibid_general_prover::GeneralProver;
use equibid_market::{Case, Market, Mechanism};
use equibid_testkit::{market, random::Draw, reference, replay};
use rayon::prelude::*;

use crate::seeds;

/// The gaps that the provers are asked for, as shares of first best: without mixes, and with them.
const GAP: f64 = 1e-9;
const MIXED_GAP: f64 = 1e-7;

/// Markets from a longer run, in which flat offers that tie once hid a part of the profit.
const HARD_SEEDS: [u64; 3] = [797, 4237, 8869];

/// Neither prover's offer beats the other's bound, and each one's profit and bound are within ten
/// gaps of the better profit.
fn assert_agree(
    market: &Market,
    firm: usize,
    gap: f64,
    name: &str,
    prove: impl Fn(&dyn Engine, &Request) -> BestResponse,
) {
    assert!(FastProver::covers(market, firm), "{name}");
    let (stop, last_turn) = (&AtomicBool::new(false), &Mutex::default());
    let request = Request { market, firm, gap, stop, last_turn };
    let (fast, general) = (prove(&FastProver, &request), prove(&GeneralProver, &request));
    let welfare = market.first_best_welfare().max(1.0);
    // Under sfsp the fast prover's lemma 6 is weak where a b is small, and its
    // work may run out. Its bound must still hold.
    let has_small_b =
        |firm: usize| market.starting_offers()[firm].slope < 0.1 * market.demand_slope();
    let ran_out = fast.optimality == Optimality::Feasible
        && market.mechanism() == Mechanism::Stochastic
        && market.players().any(has_small_b);
    for (one, other, may_be_open) in [(fast, general, ran_out), (general, fast, false)] {
        let context = format!("firm {firm} of {name}: {fast:?} {general:?}");
        let bound = one.bound.unwrap_or_else(|| panic!("no bound for {context}"));
        assert!(other.profit <= bound + 1e-11 * welfare, "{context}");
        let best = one.profit.max(other.profit);
        assert!(may_be_open || bound <= best + 10.0 * gap * welfare, "{context}");
        assert!(may_be_open || one.profit >= best - 10.0 * gap * welfare, "{context}");
    }
}

fn assert_agree_at_its_offers(case: &Case, name: &str) {
    let market = market(case);
    for firm in market.players() {
        assert_agree(&market, firm, GAP, name, |prover, request| {
            prover.respond(request, market.starting_offers(), Scope::Proof)
        });
    }
}

/// A market without buses: in round numbers for two seeds in three, and otherwise a random fleet.
fn drawn(seed: u64) -> (Case, Draw) {
    let mut draw = Draw::new(seed);
    let mechanism = draw.pick(Mechanism::ALL);
    let case = if seed.is_multiple_of(3) {
        draw.fleet_profile(3, 4)
    } else {
        draw.round_market(mechanism)
    };
    (case, draw)
}

#[test]
fn they_agree_on_the_reference() {
    let rows = ["best-responses.jsonl", "fleets.jsonl"].into_iter().flat_map(reference::rows);
    // Under sfsp those with 24 scenarios take a second for each firm, and are left to a longer run.
    let is_quick = |case: &Case| case.mechanism.has_forward_market() || case.scenarios.len() <= 8;
    let is_long_run = seeds(1).end > 1;
    let rows: Vec<_> = rows.filter(|row| is_long_run || is_quick(&row.case)).collect();
    rows.par_iter().for_each(|row| assert_agree_at_its_offers(&row.case, row.name()));
}

#[test]
fn they_agree_on_fleets_with_contracts_and_price_takers() {
    seeds(600).into_par_iter().chain(HARD_SEEDS).for_each(|seed| {
        let (case, _) = drawn(seed);
        assert_agree_at_its_offers(&case, &format!("seed {seed}, {}", replay::json(&case)));
    });
}

#[test]
fn they_agree_against_rivals_that_mix() {
    seeds(60).into_par_iter().for_each(|seed| {
        let (case, mut draw) = drawn(seed);
        let market = market(&case);
        let firm = market.players().next().unwrap();
        let mut other = market.starting_offers().to_vec();
        for rival in market.players().skip(1) {
            other[rival].intercept += draw.pick(&[-10.0, 10.0, 20.0]);
        }
        let share = draw.pick(&[0.25, 0.5]);
        let profiles: [Profile; 2] =
            [(share, market.starting_offers().to_vec()), (1.0 - share, other)];
        let name = format!("seed {seed}, {}", replay::json(&case));
        assert_agree(&market, firm, MIXED_GAP, &name, |prover, request| {
            prover.respond_to_mixes(request, &profiles, 50.0, Scope::Proof).unwrap()
        });
    });
}

//! The big-M engine against the reference answers and the exact engine.

use std::time::Duration;

use equibid_engine::Optimality;
use equibid_fast_prover::Exact;
use equibid_market::{Firm, Mechanism, Offer};
use equibid_mpec::BigM;
use equibid_testkit::{assert_near, market, random::Draw, reference, worked_example};
use rayon::prelude::*;

/// `scripts/check-big-m` runs every row.
#[test]
fn a_sample_of_the_reference_best_responses_is_reached() {
    let rows = reference::rows("best-responses.jsonl");
    for row in rows.iter().rev().step_by(4).filter(|row| row.case.firms.len() < 4) {
        let market = market(&row.case);
        for (firm, known) in row.numbers("best_profit").into_iter().enumerate() {
            assert_near!(
                BigM::default().best_response(&market, market.starting_offers(), firm).profit,
                known,
                1e-6 * market.first_best_welfare(),
                "{}",
                row.name()
            );
        }
    }
}

#[test]
fn each_engine_respects_the_other_s_bound_and_status_0_is_earned() {
    let mut draw = Draw::new(21);
    let mut closed = 0;
    for round in 0..450 {
        let case = match round {
            300.. => draw.fleet_profile(3, 2),
            _ if round % 2 == 0 => draw.profile(3, 3),
            _ => draw.awkward_profile(2, 2),
        };
        let market = market(&case);
        let exact = Exact::default().best_response(&market, market.starting_offers(), 0);
        let big_m = BigM::default().best_response(&market, market.starting_offers(), 0);
        let scale = market.first_best_welfare().max(1.0);
        assert!(big_m.profit <= exact.bound.unwrap() + 1e-10 * scale, "{case:?}");
        assert!(
            big_m.bound.is_none_or(|bound| bound >= exact.profit - 1e-8 * scale),
            "{big_m:?} {exact:?} {case:?}"
        );
        if big_m.optimality == Optimality::Global {
            assert_near!(big_m.profit, exact.profit, 1e-6 * scale, "{case:?}");
            closed += 1;
        }
    }
    assert!(closed > 360, "{closed}");
}

#[test]
fn many_threads_give_the_answers_of_one() {
    let mut draw = Draw::new(22);
    let markets: Vec<_> = Mechanism::ALL
        .repeat(100)
        .into_iter()
        .map(|mechanism| market(&draw.case(mechanism, 2, 2)))
        .collect();
    let [one, many] = [1, 6].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            markets
                .par_iter()
                .map(|market| BigM::default().best_response(market, market.starting_offers(), 0))
                .collect::<Vec<_>>()
        })
    });
    assert!(one == many);
}

#[test]
fn ties_are_broken_as_by_the_exact_engine() {
    for mechanism in [Mechanism::TwoSettlementSpot, Mechanism::Stochastic] {
        let steep = if mechanism.has_forward_market() { 900.0 } else { 1.0 };
        for (alpha, offer) in [
            (140.0, (300.0, 1.0, 2.0)),
            (140.0, (60.0, 1.0, 2.0)),
            (95.0, (95.0, 1.0, 0.3)),
            (95.0, (95.0, steep, 900.0)),
        ] {
            let mut case = worked_example(mechanism);
            case.firms[1] =
                Firm::new(alpha, 1.0, 0.0).with_offer(Offer::new(offer.0, offer.1, offer.2));
            let market = market(&case);
            let exact = Exact::default().best_response(&market, market.starting_offers(), 1).offer;
            let big_m = BigM::default().best_response(&market, market.starting_offers(), 1).offer;
            assert_near!(big_m.intercept, exact.intercept, 1e-4, "{case:?}");
            assert_near!(big_m.spot_slope(), exact.spot_slope(), 1e-4, "{case:?}");
        }
    }
}

#[test]
fn the_engines_agree_on_the_small_reference_fleets() {
    let rows = reference::rows("fleets.jsonl");
    rows.par_iter().filter(|row| row.case.firms.len() == 2).for_each(|row| {
        let market = market(&row.case);
        for firm in market.players() {
            let exact = Exact::default().best_response(&market, market.starting_offers(), firm);
            let big_m = BigM::default().best_response(&market, market.starting_offers(), firm);
            assert_near!(
                big_m.profit,
                exact.profit,
                1e-6 * market.first_best_welfare(),
                "{}",
                row.name()
            );
            let present = market.starting_offers()[firm].spot_slope();
            if exact.offer.spot_slope() == present && big_m.optimality == Optimality::Global {
                assert_near!(big_m.offer.spot_slope(), present, 1e-9 * present, "{}", row.name());
            }
        }
    });
}

#[test]
fn a_search_that_is_cut_short_gives_no_bound() {
    let market = market(&worked_example(Mechanism::TwoSettlement));
    let respond = |engine: BigM| engine.best_response(&market, market.starting_offers(), 0);
    let whole = respond(BigM::default());
    assert_eq!(whole.optimality, Optimality::Global);

    let hurried = respond(BigM { time_limit: Duration::ZERO, ..BigM::default() });
    assert_eq!((hurried.optimality, hurried.bound), (Optimality::Feasible, None));

    let mut offers = market.starting_offers().to_vec();
    offers[0] = whole.offer;
    let too_small = 0.9 * equibid_mpec::needed_big_m(&market, &offers, 0);
    let cut_off = respond(BigM { big_m: Some(too_small), ..BigM::default() });
    assert!(cut_off.bound.is_none() && cut_off.optimality != Optimality::Global);
    assert!(cut_off.profit < whole.profit);
}

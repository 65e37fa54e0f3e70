//! The companion's propositions, through the numerical solver from a cold start.

use equibid_game::{Solution, Status};
use equibid_market::{
    Case, Mechanism, Offer,
    closed_form::{self, LikeFirms},
};
use equibid_testkit::{assert_near, market, random::Draw};
use rayon::prelude::*;

use crate::{check, solve_by};

/// Firms start at their true costs, and the closed form is not to be used.
fn solved(case: &Case) -> Solution {
    let solution = solve_by(case, |rules| rules.candidate = false);
    assert_eq!(solution.status, Status::Equilibrium, "{case:?}");
    solution
}

fn formula(case: &Case) -> Offer {
    let like = LikeFirms::of(&market(case)).unwrap();
    if case.mechanism.has_forward_market() {
        like.two_settlement()
    } else {
        like.stochastic(case.firms[0].slope.unwrap())
    }
}

fn on_markets(count: u64, mechanism: Mechanism, test: impl Fn(Case) + Sync) {
    (0..count).into_par_iter().for_each(|seed| test(Draw::new(seed).like_firms(mechanism)));
}

/// Propositions 3.4 and 4.8, with 3.5, 4.9 and 4.11: the formula is the equilibrium of the game
/// with non-negativity, whose constraints do not bind.
#[test]
fn like_firms_reach_the_closed_form_and_all_run() {
    for mechanism in [Mechanism::TwoSettlementSpot, Mechanism::Stochastic] {
        on_markets(40, mechanism, |case| {
            let solution = solved(&case);
            let offer = formula(&case);
            let at_formula = check(&case.clone().with_offers(&vec![offer; case.firms.len()]));
            assert!(
                at_formula.status == Status::Equilibrium && at_formula.outcome.all_dispatched(),
                "{case:?}"
            );
            assert!(
                solution.outcome.all_dispatched()
                    && solution.outcome.distance(&at_formula.outcome) < 1e-4,
                "{case:?}"
            );
            assert_near!(
                solution.offers[0].spot_slope(),
                offer.spot_slope(),
                1e-3 * offer.spot_slope(),
                "{case:?}"
            );
            assert_near!(
                closed_form::all_dispatched(&market(&case))[0].intercept,
                offer.intercept,
                1e-9
            );
        });
    }
}

/// Proposition 5.1.
#[test]
fn stochastic_settlement_wins_exactly_when_b_is_below_the_threshold() {
    on_markets(25, Mechanism::TwoSettlementSpot, |case| {
        let welfare = solved(&case).outcome.welfare();
        let threshold = LikeFirms::of(&market(&case)).unwrap().threshold_slope();
        let gain = |factor: f64| {
            let mut case = case.clone().under(Mechanism::Stochastic);
            case.firms.iter_mut().for_each(|firm| firm.slope = Some(factor * threshold));
            solved(&case).outcome.welfare() / welfare - 1.0
        };
        assert!(gain(0.3) > gain(0.8) && gain(0.8) > 0.0 && gain(1.3) < 0.0, "{case:?}");
        assert_near!(gain(1.0), 0.0, 1e-7);
    });
}

#[test]
fn under_the_ts1_payment_rule_the_closed_form_fails_only_to_a_firm_that_stands_idle() {
    let fails = |&seed: &u64| {
        let case = Draw::new(seed).like_firms(Mechanism::TwoSettlement);
        let mut offers = vec![formula(&case); case.firms.len()];
        let checked = check(&case.clone().with_offers(&offers));
        offers[0] = checked.best_responses[0].offer;
        let fails = checked.status != Status::Equilibrium;
        assert!(!fails || !market(&case).clear(&offers).unwrap().all_dispatched(), "{case:?}");
        fails
    };
    assert!((5..100).contains(&(0..200).into_par_iter().filter(fails).count()));
}

#[test]
fn the_ranking_holds_for_the_unlike_firms_of_ieee_57() {
    let rows = equibid_testkit::reference::rows("ieee57.jsonl");
    let [two, stochastic] = [0, 1].map(|row| solved(&rows[row].case).outcome.welfare());
    assert_near!(two, rows[0].number("welfare"), 1e-2);
    assert_near!(stochastic, rows[1].number("welfare"), 1e-2);
    assert!(stochastic > two);
}

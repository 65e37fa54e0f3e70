//! The best offer over all slopes, against the reference and an independent search.

use equibid_game::{Model, Rules};
use equibid_general_prover::GeneralProver;
use equibid_market::{Chance, Mechanism, Offer, network::Bus};
use equibid_testkit::{assert_near, market, random::Draw, reference, search};
use rayon::prelude::*;

use crate::{assert_closed, check, drawn, seeds, solve_by};

#[test]
fn on_the_reference_every_bound_reaches_the_known_gain_and_is_closed() {
    reference::rows("networks.jsonl").par_iter().for_each(|row| {
        let (market, checked) = (market(&row.case), check(&row.case));
        let welfare = market.first_best_welfare();
        for firm in market.players() {
            let (best, known) =
                (checked.best_responses[firm], row.known["gain"][firm].as_f64().unwrap());
            assert!(checked.regrets[firm] >= known - 1e-10 * welfare, "{}", row.name());
            assert!(best.bound.unwrap() - best.profit <= 1e-8 * welfare, "{}", row.name());
        }
    });
}

#[test]
fn on_random_and_awkward_networks_the_best_offer_earns_its_profit_and_no_other_beats_the_bound() {
    seeds(300).into_par_iter().for_each(|seed| {
        let (case, mut draw) = drawn(seed);
        let (market, rules) = (market(&case), Rules::for_firms(2));
        let allowed = 1e-8 * market.first_best_welfare().max(1.0);
        let mut offers = market.starting_offers().to_vec();
        let present = market.clear(&offers).unwrap();
        let best = Model::new(&market, &rules, |_, _| &GeneralProver).prove(&offers, 0);
        // The search tries offers that drive prices to −10⁸, where clearing errs by 10⁻⁹ of first
        // best.
        let found = search::best_profit_from(&market, &offers, 0, best.offer, 100, &mut draw);
        assert!(
            best.bound.is_none_or(|bound| found <= bound + allowed),
            "seed {seed}: {found} {best:?}"
        );
        offers[0] = best.offer;
        let earned = search::objective(&market, &present, &market.clear(&offers).unwrap(), 0);
        assert_near!(earned, best.profit, allowed, "seed {seed}");
        assert_closed(&market, market.starting_offers(), &best, seed);
    });
}

#[test]
fn the_bound_against_mixes_is_closed_and_is_not_beaten() {
    seeds(24).into_par_iter().for_each(|seed| {
        let mut draw = Draw::new(seed);
        let mut case = draw.network_profile(Mechanism::ALL[seed as usize % 3], 3, 3);
        case.firms.truncate(2);
        for firm in &mut case.firms {
            let Offer { intercept, slope, deviation_slope, .. } = firm.offer();
            let chance = |probability| {
                let d = deviation_slope * draw.between(0.0, 2.0);
                Chance::new(
                    probability,
                    Offer::new(intercept + draw.between(-20.0, 20.0), slope, d),
                )
            };
            firm.mix = [0.3, 0.7].map(chance).to_vec();
        }
        let (market, checked) = (market(&case), check(&case));
        let (welfare, best) = (market.first_best_welfare(), checked.best_responses[0]);
        assert!(best.bound.unwrap() - best.profit <= 1e-6 * welfare, "seed {seed}");
        let gain = search::mixed_gain(&market, &checked.mixes, 0, 80, &mut draw);
        assert!(gain <= checked.regrets[0] + 1e-10 * welfare, "seed {seed}");
    });
}

#[test]
fn with_one_scenario_no_other_slope_beats_the_bound_of_the_present_one() {
    seeds(30).into_par_iter().for_each(|seed| {
        let mut draw = Draw::new(seed);
        let market = market(&draw.network_profile(Mechanism::ALL[seed as usize % 3], 4, 1));
        let (offers, rules) = (market.starting_offers(), Rules::for_firms(2));
        let best = Model::new(&market, &rules, |_, _| &GeneralProver).prove(offers, 0);
        assert_eq!(best.offer.spot_slope(), offers[0].spot_slope(), "seed {seed}");
        let found = search::best_profit_from(&market, offers, 0, best.offer, 100, &mut draw);
        assert!(found <= best.bound.unwrap() + 1e-8 * market.first_best_welfare(), "seed {seed}");
    });
}

#[test]
fn among_equal_offers_a_firm_keeps_its_slope_and_an_idle_one_asks_the_highest_price() {
    for &mechanism in Mechanism::ALL {
        let mut draw = Draw::new(3);
        let mut case =
            draw.case(mechanism, 2, 1).with_network(vec![Bus::new("all", 1.0)], Vec::new());
        case.firms[0].linear_cost = 10.0;
        case.firms[1].linear_cost = 500.0;
        case.firms[1].intercept = Some(30.0);
        let checked = check(&case);
        for (best, present) in checked.best_responses.iter().zip(&checked.offers) {
            assert_eq!(best.offer.spot_slope(), present.spot_slope(), "{mechanism}");
        }
        let idle = checked.best_responses[1].offer;
        let outcome = market(&case).clear(&[checked.offers[0], idle]).unwrap();
        assert_near!(idle.intercept, outcome.spot_prices()[0], 1e-8, "{mechanism}");
    }
}

#[test]
fn the_two_settlement_references_on_few_buses_are_answered() {
    let rows = reference::rows("networks.jsonl");
    let small = rows
        .par_iter()
        .filter(|row| row.case.buses.len() <= 3 && row.case.mechanism.has_forward_market());
    small.for_each(|row| {
        let solution = solve_by(&row.case, |rules| {
            (rules.mixed, rules.mixed_tolerance, rules.effort) = (true, 1e-4, 0.3)
        });
        assert!(solution.status.is_proven(), "{}", row.name());
    });
}

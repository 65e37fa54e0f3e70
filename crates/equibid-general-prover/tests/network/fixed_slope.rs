//! The best `a`, against the reference, published answers and an independent search.

use equibid_market::{Chance, Offer};
use equibid_testkit::{assert_near, market, random::Draw, reference, search};
use rayon::prelude::*;

use crate::{assert_closed, check, drawn, seeds, with_fixed_slopes};

#[test]
fn on_the_reference_every_bound_is_closed_reaches_the_known_gain_and_is_not_beaten() {
    reference::rows("networks.jsonl").par_iter().for_each(|row| {
        let case = with_fixed_slopes(row.case.clone());
        let (market, checked) = (market(&case), check(&case));
        let welfare = market.first_best_welfare();
        for firm in market.players() {
            let best = checked.best_responses[firm];
            let bound = best.bound.unwrap();
            assert!(bound - best.profit <= 1e-10 * welfare, "{}", row.name());
            let found = search::best_profit(&market, &checked.offers, firm, 60, &mut Draw::new(1));
            assert!(found <= bound, "{}", row.name());
            if row.case.firms[firm].fixed_slope {
                assert!(
                    checked.regrets[firm]
                        >= row.known["gain"][firm].as_f64().unwrap() - 1e-9 * welfare,
                    "{}",
                    row.name()
                );
            }
        }
    });
}

#[test]
fn on_random_and_awkward_networks_the_best_offer_earns_its_profit_and_no_other_beats_the_bound() {
    let open = seeds(300).into_par_iter().filter(|&seed| {
        let (case, mut draw) = drawn(seed);
        let case = with_fixed_slopes(case);
        let (market, checked) = (market(&case), check(&case));
        let allowed = 1e-8 * market.first_best_welfare().max(1.0);
        let (best, mut offers) = (checked.best_responses[0], checked.offers.clone());
        offers[0] = best.offer;
        let earned =
            search::objective(&market, &checked.outcome, &market.clear(&offers).unwrap(), 0);
        assert_near!(earned, best.profit, allowed, "seed {seed}");
        let found =
            search::best_profit_from(&market, &checked.offers, 0, best.offer, 60, &mut draw);
        assert!(
            best.bound.is_none_or(|bound| found <= bound + 0.01 * allowed),
            "seed {seed}: {found} {best:?}"
        );
        best.bound.is_none_or(|bound| bound > best.profit + allowed)
    });
    // Rounding derails a path in about one awkward network in 1,500, where slopes are at their
    // ends.
    assert!(open.count() as u64 <= seeds(300).end / 300);
}

#[test]
fn the_bound_against_mixes_is_closed_and_is_not_beaten() {
    seeds(60).into_par_iter().for_each(|seed| {
        let (case, mut draw) = drawn(seed);
        let mut case = with_fixed_slopes(case);
        for firm in &mut case.firms {
            let Offer { intercept, slope, deviation_slope, .. } = firm.offer();
            let chance = |probability| {
                Chance::new(
                    probability,
                    Offer::new(intercept + draw.between(-20.0, 20.0), slope, deviation_slope),
                )
            };
            firm.mix = [0.3, 0.7].map(chance).to_vec();
        }
        let (market, checked) = (market(&case), check(&case));
        let allowed = 1e-8 * market.first_best_welfare().max(1.0);
        let best = checked.best_responses[0];
        assert_closed(&market, market.starting_offers(), &best, seed);
        let gain = search::mixed_gain(&market, &checked.mixes, 0, 40, &mut draw);
        assert!(gain <= checked.regrets[0] + 0.01 * allowed, "seed {seed}");
    });
}

#[test]
fn xu_and_baldick_s_firm_has_its_published_best_output() {
    let row = &reference::rows("networks-published.jsonl")[3];
    let mut checked = check(&row.case);
    checked.offers[0] = checked.best_responses[0].offer;
    let outcome = market(&row.case).clear(&checked.offers).unwrap();
    assert_near!(outcome.outputs(0)[0], row.number("published_best_output"), 0.001);
}

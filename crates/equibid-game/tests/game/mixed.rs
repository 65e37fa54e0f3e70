//! Mixed equilibria, and the offers that are returned without one.

use equibid_game::{Rules, Solution, Status};
use equibid_market::{Case, Chance, Mechanism};
use equibid_testkit::{assert_near, market, random::Draw, reference, search};
use rayon::prelude::*;

use crate::{check, solve, solve_by};

fn assert_unbeaten(case: &Case, solution: &Solution, draw: &mut Draw) {
    let market = market(case);
    for firm in market.players() {
        let gain = search::mixed_gain(&market, &solution.mixes, firm, 150, draw);
        let regret = solution.regrets[firm];
        assert!(
            gain <= regret + 1e-11 * market.first_best_welfare(),
            "firm {firm} gains {gain}, past {regret}, in {case:?}"
        );
    }
}

#[test]
fn the_bound_against_any_mixes_holds_and_is_closed() {
    let closed = (0..240).into_par_iter().filter(|&seed| {
        let mut draw = Draw::new(seed);
        let mut case = if seed % 2 == 0 { draw.profile(3, 4) } else { draw.fleet_profile(3, 4) };
        // The bound under sfsp takes a hundred times as long, and longer still where b is small.
        if case.mechanism == Mechanism::Stochastic
            && (seed % 3 > 0 || case.firms[0].slope < Some(0.1))
        {
            case.mechanism = Mechanism::TwoSettlement;
        }
        for firm in 0..case.firms.len() {
            let first = draw.between(0.05, 0.95);
            case.firms[firm].mix = [first, 1.0 - first]
                .map(|probability| Chance::new(probability, draw.offer(&case, &case.firms[firm])))
                .to_vec();
        }
        let checked = check(&case);
        assert_unbeaten(&case, &checked, &mut draw);
        let open = checked
            .regrets
            .iter()
            .zip(&checked.best_responses)
            .map(|(regret, best)| regret - best.gain);
        open.fold(0.0, f64::max) <= 1e-6 * market(&case).first_best_welfare()
    });
    let closed = closed.count();
    assert!(closed >= 234, "{closed}");
}

#[test]
fn a_mix_of_one_offer_has_the_bound_of_that_offer_alone() {
    let mut draw = Draw::new(31);
    for _ in 0..300 {
        let mut case = draw.fleet_profile(3, 4);
        let alone = check(&case);
        for (firm, &offer) in case.firms.iter_mut().zip(&alone.offers) {
            firm.mix = vec![Chance::new(1.0, offer)];
        }
        assert_near!(check(&case).regret(), alone.regret(), 1e-12 * (1.0 + alone.regret()));
        // Two halves of one offer take the search that sums over profiles.
        case.firms
            .iter_mut()
            .for_each(|firm| firm.mix = vec![Chance::new(0.5, firm.mix[0].offer); 2]);
        if case.mechanism != Mechanism::Stochastic {
            let allowed =
                Rules::for_firms(0).mixed_tolerance * market(&case).first_best_welfare().max(1.0);
            assert_near!(check(&case).regret(), alone.regret(), allowed, "{case:?}");
        }
    }
}

#[test]
fn cases_without_an_equilibrium_get_a_mixed_one_that_survives_an_independent_search() {
    let mut draw = Draw::new(32);
    let mut cases = reference::hard("cycles-2x2.jsonl");
    cases.extend((0..40).map(|_| draw.linear_case(Mechanism::TwoSettlement, 2, 2)));
    cases.extend(reference::rows("fleets.jsonl").into_iter().map(|row| row.case));
    let results: Vec<_> =
        cases.par_iter().map(|case| solve_by(case, |rules| rules.mixed = true)).collect();
    let mixed = || {
        cases.iter().zip(&results).filter(|(_, result)| result.status == Status::MixedEquilibrium)
    };
    for (case, solution) in mixed() {
        assert_unbeaten(case, solution, &mut draw);
        for mix in &solution.mixes {
            assert_near!(mix.iter().map(|chance| chance.probability).sum(), 1.0, 1e-12);
            assert!(mix.iter().all(|chance| chance.probability > 0.0));
        }
    }
    assert!(
        mixed().filter(|(_, result)| result.mixes.iter().any(|mix| mix.len() > 1)).count() >= 10
    );
    let proven = results.iter().filter(|result| result.status.is_proven()).count();
    assert!(proven + 3 >= cases.len(), "{proven}");
}

#[test]
fn without_an_equilibrium_the_offers_are_near_the_least_regret() {
    // A direct search of all four numbers reaches 0.0085 here.
    let failed = solve(&reference::hard("ts-linear-50-50.json")[0]);
    assert!(failed.regret() < 0.01, "{}", failed.regret());
}

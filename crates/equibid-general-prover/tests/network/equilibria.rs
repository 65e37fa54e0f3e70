//! Whole games on networks.

use equibid_game::{Notice, Status};
use equibid_market::{
    Case, Firm, Mechanism, Offer, Plant, STEEPEST, Scenario,
    network::{Bus, Line},
};
use equibid_testkit::{
    assert_near, challenge::Challenge, exact::Number, market, random::Draw, reference, search,
};
use rayon::prelude::*;

use crate::{check, seeds, solve_by, with_fixed_slopes};

/// Clears the market in exact arithmetic, with none of the product's code, and searches there for
/// an offer that gains a firm more than the tolerance.
fn assert_no_firm_gains(case: &Case, offers: &[Offer], draw: &mut Draw) {
    let market = market(case);
    for firm in market.players() {
        let mut challenge = Challenge::new(case, offers, firm);
        let present = challenge.judge(offers[firm]);
        let (offer, profit) = challenge.best_offer(offers[firm], draw);
        let gain = (profit - present).rounded();
        assert!(
            gain <= 1e-8 * market.first_best_welfare(),
            "firm {firm} gains {gain} by {offer:?} at {offers:?} in {case:?}"
        );
    }
}

#[test]
fn equilibria_of_tied_networks_hold_in_exact_arithmetic() {
    let proven = seeds(60).into_par_iter().filter(|&seed| {
        let mut draw = Draw::new(seed);
        let case = draw.tied_network(Mechanism::ALL[seed as usize % 3]);
        let solution = solve_by(&case, |rules| rules.effort = 0.1);
        let is_proven = solution.status == Status::Equilibrium;
        if is_proven {
            assert_no_firm_gains(&case, &solution.offers, &mut draw);
        }
        is_proven
    });
    // Many have no equilibrium in pure strategies, but a search that found none would pass too.
    let proven = proven.count() as u64;
    assert!(2 * proven >= seeds(60).end, "{proven}");
}

#[test]
fn liang_s_published_equilibria_are_reached_from_true_costs() {
    for row in &reference::rows("networks-published.jsonl")[..2] {
        assert_near!(check(&row.case).regret(), row.number("regret"), 2e-5);
        let mut case = row.case.clone();
        case.firms.iter_mut().for_each(|firm| firm.intercept = None);
        let solution = solve_by(&case, |_| ());
        assert_eq!(solution.status, Status::Equilibrium);
        for (firm, (output, price)) in
            row.numbers("y").into_iter().zip(row.numbers("price_at_each_firm")).enumerate()
        {
            let bus = case.bus_places()[case.firms[firm].bus.as_deref().unwrap()];
            assert_near!(solution.outcome.outputs(firm)[0], output, 2e-3 * output);
            assert_near!(solution.outcome.buses()[bus].spot_prices[0], price, 0.01);
        }
    }
}

#[test]
fn nine_in_ten_of_the_reference_networks_are_answered_with_fixed_slopes() {
    let rows = reference::rows("networks.jsonl");
    let answered = rows.par_iter().filter(|row| {
        let case = with_fixed_slopes(row.case.clone());
        let solution = solve_by(&case, |rules| (rules.mixed, rules.mixed_tolerance) = (true, 1e-4));
        let market = market(&case);
        for firm in market.players().filter(|_| solution.status == Status::Equilibrium) {
            let found = search::best_profit(&market, &solution.offers, firm, 30, &mut Draw::new(2));
            assert!(found - solution.outcome.profits()[firm] <= 1e-8 * market.first_best_welfare());
        }
        solution.status.is_proven()
    });
    assert!(10 * answered.count() >= 9 * rows.len());
}

/// Borenstein, Bushnell and Stoft's two like towns, each with one Cournot firm.
fn two_towns(limit: f64) -> Case {
    let firm =
        |bus| Firm::new(10.0, 0.0, 0.0).with_slope(1e-3 * STEEPEST).with_fixed_slope().at_bus(bus);
    let buses = vec![Bus::new("north", 1.0), Bus::new("south", 1.0)];
    let case = Case::new(
        Mechanism::TwoSettlementSpot,
        0.5,
        vec![Scenario::new(1.0, 100.0)],
        vec![firm("north"), firm("south")],
    );
    case.with_network(buses, vec![Line::new("north", "south", 0.1).with_limit(limit)])
}

/// The duopoly sells 60 each and earns 1,800. Behind a full line a firm earns (90 − k)²/4, which is
/// more for k below 90·(1 − 2√2/3) = 5.147.
#[test]
fn two_like_towns_have_the_duopoly_s_equilibrium_only_if_the_line_is_large_enough() {
    let wide = solve_by(&two_towns(5.3), |_| ());
    assert_eq!(wide.status, Status::Equilibrium);
    assert_no_firm_gains(&two_towns(5.3), &wide.offers, &mut Draw::new(1));
    assert_near!(wide.outcome.outputs(0)[0], 60.0, 0.05);
    let narrow = two_towns(5.0).with_offers(&wide.offers);
    assert_near!(check(&narrow).best_responses[0].profit, 85.0 * 85.0 / 4.0, 1e-6);
    assert_eq!(solve_by(&narrow, |rules| rules.mixed = true).status, Status::MixedEquilibrium);
}

#[test]
fn without_limits_it_reaches_the_fast_prover_s_equilibrium() {
    let mut draw = Draw::new(72);
    for &mechanism in &Mechanism::ALL.repeat(30) {
        let plain = draw.case(mechanism, 2, 2);
        let buses = vec![Bus::new("0", 1.0), Bus::new("1", 2.0)];
        let mut case = plain.clone().with_network(buses, vec![Line::new("0", "1", 0.1)]);
        case.firms.iter_mut().zip(["0", "1"]).for_each(|(firm, bus)| firm.bus = Some(bus.into()));
        let rules = equibid_game::Rules::for_firms(2);
        let theirs = equibid_game::solve(
            &equibid_game::Model::new(&market(&plain), &rules, |_, _| {
                &equibid_fast_prover::FastProver
            }),
            &rules,
        );
        let ours = solve_by(&case, |_| ());
        assert_eq!(ours.status, theirs.status, "{case:?}");
        if ours.status == Status::Equilibrium {
            assert_no_firm_gains(&case, &ours.offers, &mut Draw::new(1));
        }
        // Profit is level at its peak, so a tolerance of 10⁻⁸ fixes the outcome only to its root.
        let distance = ours.outcome.distance(&theirs.outcome);
        assert!(!ours.status.is_proven() || distance < 1e-4, "{distance} in {case:?}");
    }
}

#[test]
fn a_firm_that_could_mark_up_a_load_pocket_alone_is_pointed_out() {
    let plants =
        vec![Plant::new(10.0, 0.05).at_bus("plain"), Plant::new(12.0, 0.05).at_bus("pocket")];
    let firms = vec![
        Firm::of_plants(plants, 0.0),
        Firm::new(12.0, 0.02, 0.0).at_bus("plain").taking_prices(),
    ];
    let case = Case::new(Mechanism::TwoSettlement, 0.1, vec![Scenario::new(1.0, 100.0)], firms);
    let buses = vec![Bus::new("plain", 30.0), Bus::new("pocket", 1.0)];
    let case = with_fixed_slopes(
        case.with_network(buses, vec![Line::new("plain", "pocket", 0.1).with_limit(2.0)]),
    );
    let solution = solve_by(&case, |_| ());
    assert_eq!(solution.status, Status::Equilibrium);
    assert!(
        solution.notices.iter().any(
            |notice| matches!(notice, Notice::BusMarkup { firm: 0, gain, .. } if *gain > 100.0)
        )
    );
}

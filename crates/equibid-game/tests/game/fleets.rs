//! Capacities, plants, contracts and price takers, against closed forms and other people's figures.

use equibid_game::Status;
use equibid_market::{Case, Firm, Mechanism, Offer, Plant, STEEPEST, Scenario};
use equibid_testkit::{assert_near, market, random::Draw, reference, worked_example};
use rayon::prelude::*;

use crate::{check, solve};

fn cournot(z: f64, intercept: f64, firms: Vec<Firm>) -> Case {
    let firms = firms.into_iter().map(|firm| firm.with_slope(STEEPEST * z)).collect();
    Case::new(Mechanism::Stochastic, z, vec![Scenario::new(1.0, intercept)], firms)
}

#[test]
fn nine_in_ten_of_the_reference_fleets_are_proven() {
    let rows = reference::rows("fleets.jsonl");
    let proven =
        rows.par_iter().filter(|row| solve(&row.case).status == Status::Equilibrium).count();
    assert!(10 * proven >= 9 * rows.len(), "{proven} of {}", rows.len());
}

#[test]
fn a_limit_never_reached_and_a_plant_split_in_two_change_nothing() {
    let mut draw = Draw::new(51);
    for _ in 0..600 {
        let case = draw.profile(3, 4);
        let plain = check(&case);
        let mut limited = case.clone();
        let mut split = case.clone();
        for (limited, split) in limited.firms.iter_mut().zip(&mut split.firms) {
            *limited = limited.clone().with_capacity(1e5).with_contract(0.0);
            split.plants = vec![Plant::new(split.linear_cost, 2.0 * split.quadratic_cost); 2];
            split.linear_cost = 0.0;
            split.quadratic_cost = 0.0;
        }
        for changed in [limited, split] {
            let checked = check(&changed);
            let allowed = 1e-8 * market(&case).first_best_welfare().max(1.0);
            assert!(checked.outcome.distance(&plain.outcome) < 1e-9, "{case:?}");
            assert_near!(checked.outcome.welfare(), plain.outcome.welfare(), allowed);
            for (ours, theirs) in checked.regrets.iter().zip(&plain.regrets) {
                assert_near!(*ours, *theirs, allowed, "{case:?}");
            }
        }
    }
}

#[test]
fn plants_run_in_merit_order_and_their_costs_are_the_firm_s() {
    let mut draw = Draw::new(52);
    for _ in 0..2000 {
        let market = market(&draw.awkward_fleet_profile(3, 3));
        let outcome = market.clear(market.starting_offers()).unwrap();
        for (index, firm) in
            market.firms().iter().enumerate().filter(|(_, firm)| !firm.plants.is_empty())
        {
            let parts = market.plant_outputs(&outcome, index);
            for (scenario, &output) in outcome.outputs(index).iter().enumerate() {
                let each = || {
                    firm.plants
                        .iter()
                        .zip(&parts)
                        .map(|(plant, outputs)| (plant, outputs[scenario]))
                };
                let marginal =
                    |(plant, part): (&Plant, f64)| plant.linear_cost + plant.quadratic_cost * part;
                let dearest = each()
                    .filter(|(_, part)| *part > 1e-9)
                    .map(marginal)
                    .fold(f64::NEG_INFINITY, f64::max);
                let spare = each().filter(|(plant, part)| {
                    plant.capacity.is_none_or(|limit| *part < limit - 1e-9)
                });
                let cost: f64 = each()
                    .map(|running| 0.5 * (running.0.linear_cost + marginal(running)) * running.1)
                    .sum();
                assert_near!(each().map(|(_, part)| part).sum(), output, 1e-9 * (1.0 + output));
                assert!(
                    spare.map(marginal).all(|next| next >= dearest - 1e-9 * (1.0 + dearest.abs()))
                );
                assert_near!(
                    market.costs(index, output).amounts(output, 0.0).0,
                    cost,
                    1e-9 * (1.0 + cost.abs())
                );
            }
        }
    }
}

#[test]
fn like_firms_with_contracts_sell_the_cournot_quantity() {
    for (firms, contract) in [(1, 5.0), (2, 0.0), (3, 8.0), (6, 2.5)] {
        let firm = Firm::new(20.0, 0.7, 0.0).with_contract(contract);
        let solution = solve(&cournot(1.5, 100.0, vec![firm; firms]));
        let expected = (100.0 - 20.0 + 1.5 * contract) / (0.7 + (firms + 1) as f64 * 1.5);
        assert_eq!(solution.status, Status::Equilibrium);
        assert_near!(solution.outcome.predispatch()[0], expected, 1e-4);
    }
}

/// The figures that PyPSA's example "imperfect competition" prints.
#[test]
fn three_cournot_hours_have_pypsa_s_cost_and_profit() {
    for (takes_prices, cost, profit) in [(false, 20.73, 89.37), (true, 36.32, 20.72)] {
        let mut firm = Firm::new(1.0, 1.0, 0.0);
        firm.price_taker = takes_prices;
        let hours = [20.4, 24.0, 28.8].map(|intercept| {
            let case = cournot(4.0, intercept, vec![firm.clone(); 2]);
            market(&case).economics(&solve(&case).outcome)
        });
        assert_near!(hours.iter().map(|hour| hour.production_cost).sum(), cost, 0.005);
        assert_near!(hours.iter().map(|hour| hour.producer_profit).sum(), profit, 0.005);
    }
}

/// Rudkevich (2005): each firm's `s = 1/b` meets `s = (1 − β·s)·(1/Z + the others' s)`. A price
/// taker is among the others with `s = 1/β`.
#[test]
fn slopes_meet_rudkevich_s_equations() {
    let mut case = worked_example(Mechanism::TwoSettlementSpot);
    case.firms = [0.4, 1.0, 2.5, 3.0].map(|beta| Firm::new(0.0, beta, 0.0)).to_vec();
    case.firms[3].price_taker = true;
    let solution = solve(&case);
    let reaches: Vec<f64> = solution.offers.iter().map(|offer| 1.0 / offer.slope).collect();
    assert_eq!(solution.status, Status::Equilibrium);
    for (firm, own) in case.firms.iter().zip(&reaches).take(3) {
        let others = 1.0 / case.demand_slope + reaches.iter().sum::<f64>() - own;
        assert_near!(*own, (1.0 - firm.quadratic_cost * own) * others, 1e-6);
    }
}

#[test]
fn a_firm_at_capacity_is_tied_and_keeps_its_slope_and_its_rival_may_lean_on_it() {
    for &mechanism in Mechanism::ALL {
        let mut case = worked_example(mechanism);
        case.firms[0] =
            Firm::new(5.0, 0.1, 0.0).with_capacity(4.0).with_offer(Offer::new(200.0, 1.0, 0.0));
        let solution = solve(&case);
        assert_eq!(solution.status, Status::Equilibrium);
        assert_near!(solution.outcome.outputs(0)[0], 4.0, 1e-9);
        assert_eq!(solution.offers[0].slope, 1.0);
        assert!(solution.fragility[0].tie && !solution.fragility[1].tie);

        // It is just full in the low scenario, so its rival meets a kink there.
        let low_price = solution.outcome.spot_prices()[0];
        let leant_on =
            check(&case.with_offers(&[Offer::new(low_price - 4.0, 1.0, 0.0), solution.offers[1]]));
        assert!(leant_on.status != Status::Equilibrium || leant_on.fragility[1].kink);
    }
}

//! Plants with an availability, plants offered at cost, and a cap on prices.

use equibid_game::Status;
use equibid_market::{
    Case, Firm, Market, Mechanism, Offer, Outcome, Plant, Scenario,
    network::{Bus, Line},
};
use equibid_testkit::{assert_near, market, random::Draw, reference};
use rayon::prelude::*;

use crate::{check, seeds, solve_by};

fn cleared(market: &Market) -> Outcome {
    market.clear(market.starting_offers()).unwrap()
}

fn farm(capacity: f64, availability: &[f64]) -> Plant {
    Plant::new(0.0, 0.0).with_capacity(capacity).with_availability(availability.to_vec())
}

#[test]
fn the_reference_s_prices_outputs_and_welfare_are_matched() {
    for row in reference::rows("wind.jsonl") {
        let (market, name) = (market(&row.case), row.name());
        let outcome = cleared(&market);
        let table =
            |key: &str| serde_json::from_value::<Vec<Vec<f64>>>(row.known[key].clone()).unwrap();
        let prices: Vec<_> = match outcome.buses() {
            [] => outcome.spot_prices().iter().collect(),
            buses => buses.iter().flat_map(|bus| &bus.spot_prices).collect(),
        };
        let outputs = (0..row.case.firms.len()).flat_map(|firm| outcome.outputs(firm));
        let known = [table("prices"), table("y")].concat().concat();
        for (got, want) in prices.into_iter().chain(outputs).zip(known) {
            assert_near!(*got, want, 1e-6, "{name}");
        }
        assert_near!(outcome.welfare(), row.number("welfare"), 1e-5, "{name}");
        assert_near!(market.first_best_welfare(), row.number("first_best_welfare"), 1e-5, "{name}");
        for (firm, &profit) in outcome.profits().iter().enumerate() {
            let by_scenario = market.profit_by_scenario(&outcome, firm);
            assert_near!(market.mean(&by_scenario), profit, 1e-8, "{name}");
        }
    }
}

#[test]
fn on_the_reference_every_bound_reaches_the_known_gain_and_is_closed() {
    reference::rows("wind.jsonl").par_iter().for_each(|row| {
        let (market, checked) = (market(&row.case), check(&row.case));
        let welfare = market.first_best_welfare();
        for firm in market.players() {
            let (best, name) = (checked.best_responses[firm], row.name());
            let known = row.known["gain"][firm].as_f64().unwrap();
            assert!(checked.regrets[firm] >= known - 1e-10 * welfare, "{name}: {best:?}");
            assert!(best.bound.unwrap() - best.profit <= 1e-8 * welfare, "{name}: {best:?}");
        }
    });
}

#[test]
fn with_mixes_nearly_all_of_the_reference_s_markets_are_answered() {
    let rows = reference::rows("wind.jsonl");
    let is_open = |row: &&reference::Row| {
        let status = solve_by(&row.case, |rules| rules.mixed = true).status;
        !matches!(status, Status::Equilibrium | Status::MixedEquilibrium)
    };
    let open: Vec<_> = rows.par_iter().filter(is_open).map(reference::Row::name).collect();
    assert!(100 * open.len() <= 7 * rows.len(), "{open:?}");
}

#[test]
fn a_price_taker_s_wind_that_is_never_curtailed_is_a_fall_in_demand() {
    for &mechanism in Mechanism::ALL {
        let firms = vec![Firm::new(40.0, 1.0, 0.5), Firm::new(45.0, 0.8, 0.7)];
        let firms: Vec<_> = firms.into_iter().map(|firm| firm.with_slope(1.0)).collect();
        let (z, wind) = (1.5, [0.9, 0.2]);
        let scenarios = |wind: [f64; 2]| {
            vec![Scenario::new(0.4, 150.0 - z * wind[0]), Scenario::new(0.6, 150.0 - z * wind[1])]
        };
        let net = Case::new(mechanism, z, scenarios(wind.map(|share| 20.0 * share)), firms.clone());
        let mut gross = Case::new(mechanism, z, scenarios([0.0; 2]), firms);
        gross.firms.push(Firm::of_plants(vec![farm(20.0, &wind)], 0.0).taking_prices());
        let [net, gross] = [net, gross].map(|case| solve_by(&case, |_| ()));
        assert_eq!([net.status, gross.status], [Status::Equilibrium; 2]);
        for (net, gross) in net.outcome.spot_prices().iter().zip(gross.outcome.spot_prices()) {
            assert_near!(*net, *gross, 1e-3, "{mechanism}");
        }
        for (net, gross) in net.offers.iter().zip(&gross.offers) {
            assert_near!(net.intercept, gross.intercept, 1e-2, "{mechanism}");
            assert_near!(net.spot_slope(), gross.spot_slope(), 1e-3, "{mechanism}");
        }
    }
}

/// The result of Acemoglu, Kakhbod and Ozdaglar (2017).
#[test]
fn wind_lowers_a_cournot_price_unless_the_firms_own_it() {
    let (intercept, z, alpha, wind) = (200.0, 2.0, 20.0, 12.0);
    for firms in [2, 3] {
        let n = firms as f64;
        let price = |is_owned: bool| {
            let mut plants = vec![Plant::new(alpha, 0.0)];
            plants.extend(is_owned.then(|| farm(2.0 * wind / n, &[0.5]).offered_at_cost()));
            let steep = Offer::new(-1e4, 1e4 * z, 0.0);
            let firm = Firm::of_plants(plants, 0.0).with_offer(steep).with_fixed_slope();
            let mut all = vec![firm; firms];
            let independent = Firm::of_plants(vec![farm(2.0 * wind, &[0.5])], 0.0).taking_prices();
            all.extend((!is_owned).then_some(independent));
            let case =
                Case::new(Mechanism::TwoSettlement, z, vec![Scenario::new(1.0, intercept)], all);
            let solution = solve_by(&case, |_| ());
            assert_eq!(solution.status, Status::Equilibrium);
            solution.outcome.spot_prices()[0]
        };
        assert_near!(price(false), (intercept - z * wind + n * alpha) / (n + 1.0), 0.02);
        assert_near!(price(true), (intercept + n * alpha) / (n + 1.0), 0.02);
    }
}

#[test]
fn a_cap_has_the_prices_and_profits_of_a_price_taker_but_counts_only_what_is_consumed() {
    for seed in seeds(200) {
        let mut draw = Draw::new(seed);
        let case = draw.fleet_profile(3, 3);
        let cap = 10.0 * draw.count(2, 12) as f64;
        let mut supplied = case.clone();
        supplied.firms.push(Firm::new(cap, 0.0, 0.0).taking_prices());
        let (capped, supplied) = (market(&case.clone().with_price_cap(cap)), market(&supplied));
        let (own, other, z) = (cleared(&capped), cleared(&supplied), case.demand_slope);
        let pairs = own.spot_prices().iter().zip(other.spot_prices());
        for (own, other) in pairs.chain(own.profits().iter().zip(other.profits())) {
            assert_near!(*own, *other, 1e-6, "seed {seed}");
        }
        let economics = capped.economics(&own);
        let mut welfare = -economics.production_cost - economics.deviation_cost;
        for (index, scenario) in case.scenarios.iter().enumerate() {
            let consumed: f64 = (0..case.firms.len()).map(|firm| own.outputs(firm)[index]).sum();
            welfare += scenario.probability * consumed * (scenario.intercept - 0.5 * z * consumed);
            let wanted = ((scenario.intercept - cap) / z - consumed).max(0.0);
            assert_near!(capped.unserved_by_scenario(&own)[index], wanted, 1e-6, "seed {seed}");
        }
        assert_near!(own.welfare(), welfare, 1e-6, "seed {seed}");
        assert_near!(capped.first_best_welfare(), market(&case).first_best_welfare(), 1e-6);
    }
}

#[test]
fn rationed_demand_is_not_exported_from_one_bus_to_another() {
    // Power put in at B relieves the full line, so a real supplier there would be asked
    // for far more than B consumes.
    let buses = vec![Bus::new("A", 0.0), Bus::new("B", 1.0), Bus::new("C", 9.0)];
    let lines = vec![
        Line::new("A", "B", 1.0).with_limit(5.0),
        Line::new("B", "C", 1.0),
        Line::new("A", "C", 1.0),
    ];
    let firms = vec![Firm::new(10.0, 0.0, 0.0).at_bus("A").taking_prices()];
    let case = Case::new(Mechanism::Stochastic, 1.0, vec![Scenario::new(1.0, 200.0)], firms);
    let market = market(&case.with_network(buses, lines).with_price_cap(50.0));
    let outcome = cleared(&market);
    let consumed: Vec<_> = outcome.buses().iter().map(|bus| bus.consumption[0]).collect();
    // The line carries two thirds of what B takes, and a third of what C takes.
    assert_near!(consumed[1], 0.0, 1e-9);
    assert_near!(consumed[2], 15.0, 1e-6);
    assert_near!(market.economics(&outcome).unserved, 135.0, 1e-6);
}

#[test]
fn wind_that_demand_cannot_take_is_curtailed() {
    let scenarios = vec![Scenario::new(0.25, 30.0), Scenario::new(0.75, 30.0)];
    let wind = Firm::of_plants(vec![farm(100.0, &[0.5, 0.1]).offered_at_cost()], 3.0);
    let market = market(&Case::new(Mechanism::TwoSettlement, 1.0, scenarios, vec![wind]));
    let outcome = cleared(&market);
    assert_eq!(market.players().count(), 0);
    assert_near!(market.economics(&outcome).curtailment, 0.25 * 20.0, 1e-4);
    // It sells its mean of 20 forward at 10. It then sells 10 more at 0, or buys 10 back at 20.
    assert_near!(outcome.predispatch()[0], 20.0, 1e-9);
    let profits = market.profit_by_scenario(&outcome, 0);
    assert_near!(profits[0], 200.0, 1e-2);
    assert_near!(profits[1], 0.0, 1e-6);
}

/// A price taker at the cap would give 2331.6 and 2358.5, which is the opposite ranking.
#[test]
fn under_a_cap_of_70_two_settlements_give_the_example_s_duopoly_more_welfare() {
    let firms = [40.0, 55.0].map(|alpha| Firm::new(alpha, 1.0, 0.5).with_slope(1.0));
    let scenarios = vec![Scenario::new(0.5, 100.0), Scenario::new(0.5, 150.0)];
    let case =
        Case::new(Mechanism::TwoSettlement, 1.0, scenarios, firms.into()).with_price_cap(70.0);
    for (mechanism, welfare) in
        [(Mechanism::TwoSettlement, 2175.4), (Mechanism::Stochastic, 1921.3)]
    {
        let solution = solve_by(&case.clone().under(mechanism), |rules| rules.robust = true);
        assert_eq!((solution.status, solution.robust), (Status::Equilibrium, Some(true)));
        assert_near!(solution.outcome.welfare(), welfare, 0.05);
    }
}

//! Clearing against the reference answers, the KKT conditions and the worked example.

use equibid_market::{Case, Field, Firm, Market, Mechanism, Offer, Plant, Scenario, closed_form};
use equibid_testkit::{assert_near, market, random::Draw, reference, worked_example};

#[test]
fn clearing_agrees_with_the_reference() {
    for row in ["best-responses.jsonl", "fleets.jsonl"].into_iter().flat_map(reference::rows) {
        let market = market(&row.case);
        let outcome = market.clear(market.starting_offers()).unwrap();
        let allowed = (1e-8 * market.first_best_welfare()).min(1e-6);
        if let Some(welfare) = row.known["first_best_welfare"].as_f64() {
            assert_near!(market.first_best_welfare(), welfare, allowed, "{}", row.name());
        }
        assert_near!(outcome.forward_price(), row.number("f"), allowed, "{}", row.name());
        assert_near!(outcome.welfare(), row.number("welfare"), allowed, "{}", row.name());
        for (key, got) in [
            ("q", outcome.predispatch()),
            ("p", outcome.spot_prices()),
            ("profit", outcome.profits()),
        ]
        .into_iter()
        .filter(|(key, _)| !row.known[key].is_null())
        {
            assert_eq!(got.len(), row.numbers(key).len());
            for (got, want) in got.iter().zip(row.numbers(key)) {
                assert_near!(*got, want, allowed, "{key} of {}", row.name());
            }
        }
    }
}

/// [C1] to [C9] of the companion's section 6.1, or their two-settlement counterparts.
fn assert_kkt(case: &Case, allowed: f64) {
    let market = market(case);
    let z = market.demand_slope();
    let scenarios = market.scenarios();
    let outcome = market.clear(market.starting_offers()).unwrap();
    let f = outcome.forward_price();
    let p = outcome.spot_prices();
    let q = outcome.predispatch();
    let allowed = allowed * (f.abs() / 100.0).max(1.0);
    let mean = |value: &dyn Fn(usize) -> f64| {
        (0..p.len()).map(|s| scenarios[s].probability * value(s)).sum::<f64>()
    };
    // A supplier would make no more at a slightly lower price, and no less at a slightly higher
    // one.
    let is_on_curve = |firm: usize, price: f64, output: f64| {
        let own = &market.firms()[firm];
        let offer = market.starting_offers()[firm];
        let offered =
            [Plant::new(offer.intercept, offer.slope).with_capacity(market.fleet(firm).capacity())];
        let alone = [own.as_plant()];
        let plants = if !own.price_taker {
            &offered
        } else if own.plants.is_empty() {
            &alone
        } else {
            &own.plants[..]
        };
        let supply = |price: f64| {
            let wanted =
                |plant: &Plant| (price - plant.linear_cost) / plant.quadratic_cost.max(1e-6 * z);
            plants
                .iter()
                .map(|plant| wanted(plant).clamp(0.0, plant.capacity.unwrap_or(f64::INFINITY)))
                .sum::<f64>()
        };
        let doubt = allowed * (1.0 + offer.deviation_slope / z);
        assert!((0.0..=market.fleet(firm).capacity()).contains(&output));
        assert!(
            (supply(price - doubt) - allowed / z..=supply(price + doubt) + allowed / z)
                .contains(&output),
            "firm {firm} of {case:?}"
        );
    };
    assert_near!(
        f,
        mean(&|s| scenarios[s].intercept) - z * q.iter().sum::<f64>(),
        allowed,
        "{case:?}"
    );
    for (s, scenario) in scenarios.iter().enumerate() {
        let total: f64 = (0..q.len()).map(|i| outcome.outputs(i)[s]).sum();
        assert_near!(p[s], scenario.intercept - z * total, allowed, "[C2] to [C4] {case:?}");
    }
    for (i, offer) in market.starting_offers().iter().enumerate() {
        let (y, x): (_, Vec<_>) = (outcome.outputs(i), outcome.deviations(i).collect());
        for s in 0..p.len() {
            is_on_curve(i, p[s] - offer.deviation_slope * x[s], y[s]);
        }
        if case.mechanism.has_forward_market() {
            is_on_curve(i, f, q[i]);
        } else {
            assert_near!(z * mean(&|s| x[s]), 0.0, allowed, "[C1] {case:?}");
            assert_near!(f, mean(&|s| p[s]), allowed, "[C5] {case:?}");
        }
    }
}

#[test]
fn clearing_meets_the_kkt_conditions() {
    let mut draw = Draw::new(1);
    for _ in 0..20_000 {
        assert_kkt(&draw.profile(6, 9), 1e-9);
        assert_kkt(&draw.awkward_profile(6, 9), 1e-7);
        assert_kkt(&draw.fleet_profile(6, 9), 1e-7);
        assert_kkt(&draw.awkward_fleet_profile(6, 9), 1e-7);
    }
    for _ in 0..200 {
        assert_kkt(&draw.profile(60, 300), 1e-9);
        assert_kkt(&draw.awkward_profile(60, 300), 1e-7);
        assert_kkt(&draw.fleet_profile(60, 300), 1e-7);
        assert_kkt(&draw.awkward_fleet_profile(60, 300), 1e-7);
    }
}

#[test]
fn the_closed_form_gives_the_worked_example() {
    for (mechanism, want) in [
        (
            Mechanism::TwoSettlement,
            [39.826758, 2.186141, 0.0, 20.346483, 84.307033, 542.258941, 1983.808328],
        ),
        (
            Mechanism::Stochastic,
            [60.714286, 1.0, 1.186141, 21.428571, 82.142857, 510.404828, 2010.508670],
        ),
    ] {
        let market = market(&worked_example(mechanism));
        let offers = closed_form::all_dispatched(&market);
        let offer = offers[1];
        let outcome = market.clear(&offers).unwrap();
        let got = [
            offer.intercept,
            offer.slope,
            offer.deviation_slope,
            outcome.predispatch()[1],
            outcome.forward_price(),
            outcome.profits()[1],
            outcome.welfare(),
        ];
        got.into_iter().zip(want).for_each(|(got, want)| assert_near!(got, want, 1e-6));
        assert_near!(market.first_best_welfare(), 2053.571429, 1e-6);
    }
}

#[test]
fn a_bad_number_is_named() {
    let fault = |change: fn(&mut Case)| {
        let mut case = worked_example(Mechanism::Stochastic);
        change(&mut case);
        Market::new(case).unwrap_err().field
    };
    assert_eq!(fault(|case| case.demand_slope = 0.0), Field::DemandSlope);
    assert_eq!(fault(|case| case.firms[1].quadratic_cost = -1.0), Field::QuadraticCost(1));
    assert_eq!(fault(|case| case.firms[0].deviation_cost = -1.0), Field::DeviationCost(0));
    assert_eq!(fault(|case| case.firms[0].linear_cost = f64::NAN), Field::LinearCost(0));
    assert_eq!(fault(|case| case.firms[1].slope = None), Field::Slope(1));
    assert_eq!(fault(|case| case.scenarios[1].intercept = 1e200), Field::DemandIntercept(1));
    assert_eq!(fault(|case| case.scenarios[1].probability = 0.49), Field::Probabilities);
    assert_eq!(fault(|case| case.firms.clear()), Field::Firms);
}

#[test]
fn rounded_probabilities_are_rescaled_with_a_warning() {
    for rounded in [0.33, 0.333] {
        let mut case = Draw::new(2).case(Mechanism::TwoSettlement, 2, 3);
        case.scenarios.iter_mut().for_each(|scenario| scenario.probability = rounded);
        let market = market(&case);
        assert_near!(market.scenarios()[0].probability, 1.0 / 3.0, 1e-15);
        assert!(matches!(
            market.adjustments(),
            [equibid_market::Adjustment::ProbabilitiesRescaled { .. }]
        ));
    }
}

#[test]
fn the_accounts_add_up() {
    let mut draw = Draw::new(3);
    for _ in 0..2000 {
        let market = market(&draw.profile(5, 6));
        let outcome = market.clear(market.starting_offers()).unwrap();
        let economics = market.economics(&outcome);
        let f = outcome.forward_price();
        let z = market.demand_slope();
        let mut paid = 0.0;
        let mut value = 0.0;
        for (s, (scenario, p)) in market.scenarios().iter().zip(outcome.spot_prices()).enumerate() {
            let (total, forward): (f64, f64) = (
                (0..market.firms().len()).map(|i| outcome.outputs(i)[s]).sum(),
                outcome.predispatch().iter().sum(),
            );
            let forward =
                if market.mechanism() == Mechanism::TwoSettlementSpot { 0.0 } else { forward };
            paid += scenario.probability * (f * forward + p * (total - forward));
            value += scenario.probability * (scenario.intercept - 0.5 * z * total) * total;
        }
        assert_near!(economics.payments, paid, 1e-8);
        assert_near!(economics.consumer_surplus, value - paid, 1e-8);
        assert_near!(
            economics.consumer_surplus + economics.producer_profit,
            outcome.welfare(),
            1e-8
        );
        assert_near!(
            economics.producer_profit + economics.production_cost + economics.deviation_cost,
            paid,
            1e-8
        );
        assert!(
            economics.efficiency.is_none_or(|share| share <= 1.0 + 1e-12)
                && economics.forward_premium > -1e-9
        );
        assert_near!(market.economics(&market.first_best()).markup.unwrap_or(0.0), 0.0, 1e-9);
    }
}

#[test]
fn a_markup_at_a_step_in_cost_does_not_turn_on_rounding() {
    let plants = vec![Plant::new(10.0, 0.5).with_capacity(20.0), Plant::new(50.0, 0.5)];
    let firms = vec![Firm::of_plants(plants, 0.1).with_slope(1.0)];
    let case = Case::new(Mechanism::TwoSettlement, 1.0, vec![Scenario::new(1.0, 100.0)], firms);
    let market = market(&case);
    // An intercept of 60 sells the first plant's 20 at a price of 80, and its last unit costs 20.
    for (intercept, markup) in [(60.0 + 1e-12, 60.0), (60.0 - 1e-12, 60.0), (58.0, 28.5)] {
        let outcome = market.clear(&[Offer::new(intercept, 1.0, 0.0)]).unwrap();
        assert_near!(market.markup(&outcome, 0).unwrap(), markup, 1e-9);
    }
}

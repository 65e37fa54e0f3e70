//! The exact clearing against answers that were worked out by other means.

use equibid_market::{
    Case, Firm, Mechanism, Offer, Scenario,
    network::{Bus, Line},
};

use super::{Number, Operator, Rational, Settlement};
use crate::{assert_near, market, random::Draw, worked_example};

fn clear(case: &Case) -> Settlement<Rational> {
    Operator::new(case).clear(market(case).starting_offers())
}

/// One scenario with Y = 100 and all demand at the last bus. Each plant is `(bus, α, β, capacity)`.
fn prices(lines: &[(usize, usize, f64)], plants: &[(usize, f64, f64, f64)]) -> Vec<f64> {
    let last = lines.iter().map(|line| line.1).max().unwrap();
    let buses = (0..=last).map(|bus| Bus::new(bus.to_string(), f64::from(bus == last)));
    let lines = lines.iter().map(|(from, to, limit)| {
        Line::new(from.to_string(), to.to_string(), 0.1).with_limit(*limit)
    });
    let firms = plants.iter().map(|&(bus, alpha, beta, capacity)| {
        Firm::new(alpha, beta, 0.0).with_capacity(capacity).at_bus(bus.to_string()).taking_prices()
    });
    let scenarios = vec![Scenario::new(1.0, 100.0)];
    let case = Case::new(Mechanism::TwoSettlement, 1.0, scenarios, firms.collect())
        .with_network(buses.collect(), lines.collect());
    clear(&case).spot_prices[0].iter().map(Number::rounded).collect()
}

#[test]
fn a_full_plant_between_two_full_lines_gets_the_middle_price_unless_it_asks_more() {
    let (lines, upstream) = ([(0, 1, 30.0), (1, 2, 50.0)], (0, 5.0, 0.5, 100.0));
    assert_eq!(prices(&lines, &[upstream, (1, 0.0, 1.0, 20.0)]), [20.0, 35.0, 50.0]);
    assert_eq!(prices(&lines, &[upstream, (1, 20.0, 1.0, 20.0)]), [20.0, 40.0, 50.0]);
}

#[test]
fn twin_lines_share_the_congestion_with_the_line_that_feeds_them() {
    // With μ on the feeder and ν on each twin, μ + ν = 30, and μ² + 2ν² is least at μ = 20.
    let lines = [(0, 1, 40.0), (1, 2, 20.0), (1, 2, 20.0)];
    assert_eq!(prices(&lines, &[(0, 10.0, 0.5, 100.0)]), [30.0, 50.0, 60.0]);
}

#[test]
fn where_nothing_is_traded_prices_are_the_lowest_with_the_least_congestion() {
    assert_eq!(prices(&[(0, 1, 10.0)], &[(0, 150.0, 1.0, 10.0)]), [100.0, 100.0]);
    assert_eq!(prices(&[(0, 1, 0.0)], &[(0, 30.0, 1.0, 10.0)]), [30.0, 100.0]);
}

#[test]
fn the_worked_example_has_the_manual_s_profits() {
    for (mechanism, offer, profit) in [
        (Mechanism::TwoSettlement, Offer::new(39.826758, 2.186141, 0.0), 542.258941),
        (Mechanism::Stochastic, Offer::new(60.714286, 1.0, 1.186141), 510.404828),
    ] {
        let case = worked_example(mechanism).with_offers(&[offer; 2]);
        assert_near!(clear(&case).profits[0].rounded(), profit, 1e-3, "{mechanism}");
    }
}

#[test]
fn on_networks_without_ties_the_product_has_the_same_profits() {
    for seed in 0..30 {
        let case = Draw::new(seed).network_profile(Mechanism::ALL[seed as usize % 3], 4, 2);
        let market = market(&case);
        let outcome = market.clear(market.starting_offers()).unwrap();
        for (exact, profit) in clear(&case).profits.iter().zip(outcome.profits()) {
            assert_near!(exact.rounded(), *profit, 1e-5, "seed {seed}");
        }
    }
}

//! The prices that are taken where they are not unique.

use equibid_market::{
    Case, Firm, Mechanism, Offer, Outcome, Scenario,
    network::{Bus, Line},
};
use equibid_testkit::{assert_near, market, random::Draw};

use crate::{check, seeds, with_fixed_slopes};

fn cleared(case: &Case) -> Outcome {
    let market = market(case);
    market.clear(market.starting_offers()).unwrap()
}

fn warns(case: &Case) -> bool {
    check(&with_fixed_slopes(case.clone())).notices.iter().any(|own| own.kind() == "other-prices")
}

/// A network whose last bus has all the demand, at Y = 200.
fn network(buses: &[&str], lines: &[(&str, &str, f64)], firms: Vec<Firm>) -> Case {
    let bus = |name: &&str| Bus::new(*name, f64::from(Some(name) == buses.last()));
    let line = |&(from, to, limit): &(&str, &str, f64)| match limit.is_finite() {
        true => Line::new(from, to, 0.1).with_limit(limit),
        false => Line::new(from, to, 0.1),
    };
    Case::new(Mechanism::TwoSettlement, 1.0, vec![Scenario::new(1.0, 200.0)], firms)
        .with_network(buses.iter().map(bus).collect(), lines.iter().map(line).collect())
}

fn plant(bus: &str, cost: f64, capacity: f64) -> Firm {
    let mut firm = Firm::new(cost, 0.0, 0.0).with_capacity(capacity).at_bus(bus);
    firm.price_taker = true;
    firm
}

fn assert_prices(case: &Case, expected: &[f64]) {
    for (bus, &price) in cleared(case).buses().iter().zip(expected) {
        assert_near!(bus.spot_prices[0], price, 1e-3);
    }
}

#[test]
fn a_full_plant_between_full_lines_gets_the_price_halfway_unless_it_asks_more() {
    for (asked, price) in [(-20.0, 85.0), (85.0, 85.0), (120.0, 120.0)] {
        let firms = vec![plant("A", 20.0, 99.0), plant("M", asked, 20.0)];
        let case = network(&["A", "M", "B"], &[("A", "M", 30.0), ("M", "B", 50.0)], firms);
        assert_prices(&case, &[20.0, price, 150.0]);
        assert!(warns(&case));
    }
}

#[test]
fn twin_lines_share_their_rent_with_a_third_whose_limit_is_their_sum() {
    let lines = [("A", "M", 80.0), ("M", "B", 40.0), ("M", "B", 40.0)];
    let case = network(&["A", "M", "B"], &lines, vec![plant("A", 30.0, 999.0)]);
    assert_prices(&case, &[30.0, 90.0, 120.0]);
    let shadow_prices = cleared(&case).lines().iter().map(|line| line.shadow_prices[0]).collect();
    Vec::into_iter(shadow_prices).zip([60.0, 30.0, 30.0]).for_each(|(got, want): (f64, f64)| {
        assert_near!(got, want, 1e-3);
    });
}

#[test]
fn parallel_lines_give_no_warning_since_only_their_shadow_prices_could_differ() {
    let lines = [("A", "B", 40.0), ("B", "A", 40.0)];
    let case = network(&["A", "B"], &lines, vec![plant("A", 30.0, 999.0)]);
    assert_prices(&case, &[30.0, 120.0]);
    assert!(!warns(&case));
}

#[test]
fn without_trade_the_price_is_the_lowest_that_clears() {
    let mut firm = Firm::new(10.0, 1.0, 0.0).at_bus("A");
    firm.intercept = Some(250.0);
    let case = network(&["A", "B"], &[("A", "B", 10.0)], vec![firm]);
    assert_prices(&case, &[200.0, 200.0]);
    assert!(warns(&case));
}

#[test]
fn the_order_and_direction_of_lines_and_the_order_of_buses_change_no_price() {
    for seed in seeds(600) {
        let case = Draw::new(seed).tied_network(Mechanism::ALL[(seed % 3) as usize]);
        let mut turned = case.clone();
        turned.buses.reverse();
        turned.lines.reverse();
        for line in turned.lines.iter_mut().step_by(2) {
            std::mem::swap(&mut line.from_bus, &mut line.to_bus);
        }
        let [one, other] = [&case, &turned].map(cleared);
        for (own, theirs) in one.buses().iter().zip(other.buses().iter().rev()) {
            for (&own, &theirs) in own.spot_prices.iter().zip(&theirs.spot_prices) {
                assert_near!(own, theirs, 1e-8 * (300.0 + own.abs()), "seed {seed}");
            }
        }
    }
}

/// Moving one limit by a hair parts the limits that coincide, and so makes some price jump.
#[test]
fn the_warning_appears_wherever_a_hair_s_change_in_a_limit_moves_a_price() {
    let mut jumps = 0;
    for seed in seeds(300) {
        let case = Draw::new(seed).tied_network(Mechanism::TwoSettlement);
        let is_extreme = |offer: Offer| offer.slope > 100.0;
        if case.firms.iter().any(|firm| is_extreme(firm.offer())) {
            continue;
        }
        let prices = |case: &Case| -> Vec<f64> {
            cleared(case).buses().iter().flat_map(|bus| bus.spot_prices.clone()).collect()
        };
        let moves = |(line, change): (usize, f64)| {
            let mut moved = case.clone();
            moved.lines[line].limit = case.lines[line].limit.map(|own| (own + change).max(0.0));
            prices(&case).iter().zip(prices(&moved)).any(|(own, other)| (own - other).abs() > 0.1)
        };
        if (0..case.lines.len()).flat_map(|line| [(line, 1e-5), (line, -1e-5)]).any(moves) {
            assert!(warns(&case), "seed {seed}");
            jumps += 1;
        }
    }
    assert!(jumps >= 30, "{jumps}");
}

//! The choice between the provers.

use equibid_game::{Model, Rules};
use equibid_market::{
    Case, Mechanism,
    network::{Bus, Line},
};
use equibid_testkit::{market, random::Draw};

#[test]
fn without_limits_the_result_is_that_of_the_market_without_a_network() {
    let (mut draw, rules) = (Draw::new(72), Rules::for_firms(2));
    let solve = |case: &Case| {
        equibid_game::solve(&Model::new(&market(case), &rules, equibid_study::prover), &rules)
    };
    for &mechanism in &Mechanism::ALL.repeat(30) {
        let plain = draw.case(mechanism, 2, 2);
        let buses = vec![Bus::new("0", 1.0), Bus::new("1", 2.0)];
        let mut case = plain.clone().with_network(buses, vec![Line::new("0", "1", 0.1)]);
        case.firms.iter_mut().zip(["0", "1"]).for_each(|(firm, bus)| firm.bus = Some(bus.into()));
        let (ours, theirs) = (solve(&case), solve(&plain));
        assert_eq!(ours.status, theirs.status, "{case:?}");
        let distance = ours.outcome.distance(&theirs.outcome);
        assert!(!ours.status.is_proven() || distance < 1e-6, "{distance} in {case:?}");
    }
}

//! The points of a sweep, and the values that are tried between them.

use equibid_market::{
    Case, Firm, Mechanism, Scenario,
    network::{Bus, Line},
};
use equibid_study::{Entry, Refiner, Settings, Shard, Summary, Sweep, Task};
use equibid_testkit::worked_example;

fn points(case: Case, axis: &str) -> impl Iterator<Item = Entry> {
    let sweep = Sweep::new(vec![axis.parse().unwrap()]).unwrap();
    sweep.entries(vec![Entry::new(1, case)], Shard::default())
}

#[test]
fn a_point_s_label_has_few_digits_unless_more_were_typed_or_tell_it_from_the_next() {
    for (axis, second) in [
        ("alpha2=40:60:4", "alpha2 = 46.6667"),
        ("alpha2=40:40.00001:4", "alpha2 = 40.000003"),
        ("alpha2=1,40.1234567", "alpha2 = 40.1234567"),
    ] {
        let entry = points(worked_example(Mechanism::TwoSettlement), axis).nth(1).unwrap();
        assert_eq!(entry.point.unwrap().label(), second);
    }
}

#[test]
fn a_sweep_over_the_rating_changes_its_ranking_where_one_over_the_limit_does() {
    let firm = |town: &str, alpha: f64| {
        Firm::new(alpha, 0.2, 0.1).at_bus(town).with_slope(0.2).with_fixed_slope()
    };
    let demand = vec![Scenario::new(0.5, 110.0), Scenario::new(0.5, 130.0)];
    let firms = vec![firm("north", 20.0), firm("south", 50.0)];
    let case = Case::new(Mechanism::TwoSettlement, 0.5, demand, firms).with_network(
        vec![Bus::new("north", 0.3), Bus::new("south", 0.7)],
        vec![Line::new("north", "south", 1.0).with_limit(100.0)],
    );
    let mut settings = Settings::default();
    settings.mechanisms = vec![Mechanism::TwoSettlement, Mechanism::Stochastic];
    settings.range = Some(false);
    settings.no_mixed = true;
    let trials = |axis: &str| {
        let (mut records, mut refiner) = (Vec::new(), Refiner::new(&settings));
        for entry in points(case.clone(), axis) {
            Task::Solve.on_entry(&entry, &settings, &mut records);
        }
        let trials = records.iter().flat_map(|record| refiner.add(&Summary::of(record)));
        trials.map(|trial| trial.ranking).collect::<Vec<_>>()
    };
    let of_limit = trials("limit1=400,16");
    assert!(of_limit.iter().any(|ranking| *ranking != of_limit[0]), "{of_limit:?}");
    assert_eq!(trials("rating=4,0.16"), of_limit);
}

#[test]
fn spread_scales_each_y_about_its_mean_under_the_probabilities_that_were_set() {
    let mut south = Bus::new("south", 0.5);
    south.intercepts = vec![80.0, 40.0];
    let demand = vec![Scenario::new(0.5, 100.0), Scenario::new(0.5, 140.0)];
    let firms = vec![Firm::new(20.0, 0.2, 0.1).at_bus("north")];
    let case = Case::new(Mechanism::TwoSettlement, 0.5, demand, firms)
        .with_network(vec![Bus::new("north", 0.5), south], vec![Line::new("north", "south", 1.0)]);
    let axes = ["spread=0,1,2,-1", "theta1=0.75"].map(|axis| axis.parse().unwrap());
    let entries =
        Sweep::new(axes.into()).unwrap().entries(vec![Entry::new(1, case)], Shard::default());
    let intercepts = |case: Case| {
        let of_market = case.scenarios.iter().map(|scenario| scenario.intercept);
        Vec::from_iter(of_market.chain(case.buses[1].intercepts.clone()))
    };
    let all = Vec::from_iter(entries.map(|entry| entry.case.ok().map(intercepts)));
    // The means are 110 and 70.
    let expected =
        [[110.0, 110.0, 70.0, 70.0], [100.0, 140.0, 80.0, 40.0], [90.0, 170.0, 90.0, 10.0]];
    assert_eq!(all[..3], expected.map(|own| Some(own.to_vec())));
    assert_eq!(all[3], None);
}

//! A program that uses every item that release 0.3 added to the library, with the types that it had.

use std::{
    fmt::Debug,
    path::{Path, PathBuf},
};

use equibid::{
    Bus, BusOutcome, Case, Comparison, Entry, Field, Firm, ImportOptions, Line, LineOutcome,
    Market, Mechanism, ModelFormat, Plant, Ranking, ReadOptions, Scenario, Settings, Status, Step,
    Task, Versus,
};

use super::{cases::cases, samples::stored};

/// Compiles only while each type has the traits and the fields.
const _TYPES: fn(Comparison) -> Option<bool> = |comparison| {
    fn is_data<T: Clone + Debug + PartialEq + Send + Sync>() {}
    is_data::<(Bus, Line, BusOutcome, LineOutcome)>();
    comparison.robust
};

#[track_caller]
fn assert_near(got: f64, wanted: f64) {
    assert!((got - wanted).abs() <= 1e-5 * wanted.abs().max(1.0), "{got} is not {wanted}");
}

/// At true costs the north fills the line at a price of 30. The south then makes 25, at 55.
fn by_hand() -> Case {
    let firms = vec![
        Firm::new(10.0, 1.0, 0.0).at_bus("north").with_fixed_slope(),
        Firm::of_plants(vec![Plant::new(30.0, 1.0).at_bus("south")], 0.0).offering_cost_plus(),
    ];
    Case::new(Mechanism::TwoSettlement, 1.0, vec![Scenario::new(1.0, 100.0)], firms).with_network(
        vec![Bus::new("north", 0.0), Bus::new("south", 1.0)],
        vec![Line::new("north", "south", 0.1).with_limit(20.0).named("link")],
    )
}

#[test]
fn networks() {
    let Case { buses, lines, firms, .. } = by_hand();
    let Bus { name, share, intercepts, .. } = buses[1].clone();
    assert_eq!((name, share, intercepts), (String::from("south"), 1.0, Vec::<f64>::new()));
    let Line { name, from_bus, to_bus, reactance, limit, .. } = lines[0].clone();
    assert_eq!((name.as_deref(), reactance, limit), (Some("link"), 0.1, Some(20.0)));
    assert_eq!([from_bus, to_bus], [String::from("north"), String::from("south")]);
    assert_eq!((firms[0].bus.as_deref(), firms[0].fixed_slope), (Some("north"), true));
    assert_eq!((firms[1].plants[0].bus.as_deref(), firms[1].cost_plus), (Some("south"), true));
    assert!(firms[1].is_cost_plus() && !firms[0].is_cost_plus() && firms[0].is_nodal());

    let market = Market::new(by_hand()).unwrap();
    let outcome = market.clear(market.starting_offers()).unwrap();
    let competitive: &[f64] = market.competitive_bus_prices();
    for (bus, (price, bought)) in [(30.0, 0.0), (55.0, 45.0)].into_iter().enumerate() {
        let BusOutcome { forward_price, spot_prices, consumption, .. } = &outcome.buses()[bus];
        assert_near(*forward_price, price);
        assert_near(spot_prices[0], price);
        assert_near(competitive[bus], price);
        assert_near(consumption[0], bought);
    }
    let LineOutcome { flows, shadow_prices, .. } = &outcome.lines()[0];
    assert_near(flows[0], 20.0);
    assert_near(shadow_prices[0], 25.0);
    assert_near(market.economics(&outcome).congestion_rent, 500.0);

    let settings = Settings::default();
    assert_eq!(equibid::check(&by_hand(), &settings).unwrap().status, Status::NotAnEquilibrium);
    assert!(!equibid::export(&by_hand(), 0, ModelFormat::Lp, &settings).unwrap().is_empty());
}

#[test]
fn errors() {
    let spoilt = |spoil: fn(&mut Case)| {
        let mut case = by_hand();
        spoil(&mut case);
        case.validate().unwrap_err().field
    };
    assert_eq!(spoilt(|case| case.firms[0].bus = Some("east".into())), Field::FirmBus(0));
    assert_eq!(
        spoilt(|case| case.firms[1].plants[0].bus = Some("east".into())),
        Field::PlantBus(1, 0)
    );
    assert_eq!(spoilt(|case| case.buses[1].name = "north".into()), Field::BusName(1));
    assert_eq!(spoilt(|case| case.buses[1].share = f64::NAN), Field::BusShare(1));
    assert_eq!(spoilt(|case| case.buses[1].intercepts = vec![1.0; 3]), Field::BusIntercepts(1));
    assert_eq!(spoilt(|case| case.lines[0].from_bus = "east".into()), Field::FromBus(0));
    assert_eq!(spoilt(|case| case.lines[0].to_bus = "east".into()), Field::ToBus(0));
    assert_eq!(spoilt(|case| case.lines[0].reactance = f64::NAN), Field::Reactance(0));
    assert_eq!(spoilt(|case| case.lines[0].limit = Some(-1.0)), Field::Limit(0));
    assert_ne!(Field::Buses, Field::Lines);
    assert_eq!(Field::CostPlus(0).to_string(), "cost_plus of firm 1");
    assert_eq!(Field::FixedSlope(1).to_string(), "fixed_slope of firm 2");
}

#[test]
fn robust_equilibria() {
    let mut settings = Settings::default();
    assert!(!settings.robust);
    let case = cases("towns.json").remove(0);
    assert_eq!(equibid::solve(&case, &settings).unwrap().robust, None::<bool>);
    settings.robust = true;
    assert_eq!(equibid::solve(&case, &settings).unwrap().robust, Some(true));

    settings.mechanisms = vec![Mechanism::TwoSettlement, Mechanism::Stochastic];
    let versus = |case: Case, settings: &Settings| -> Versus {
        let records = equibid::run(Task::Solve, vec![Entry::new(1, case)], settings).unwrap();
        records[1].versus().unwrap()
    };
    let Versus { robust, congestion_rent, .. } = versus(case, &settings);
    assert!(robust == Some(true) && congestion_rent.is_some_and(f64::is_finite));

    // Where the ranking depends on the equilibrium, the robust ones are ranked without being asked.
    settings.robust = false;
    let Versus { ranking, robust_ranking, robust_welfare_range, .. } =
        versus(cases("robust.json").remove(0), &settings);
    assert_eq!((ranking, robust_ranking), (Ranking::Depends, Some(Ranking::Lower)));
    assert!(robust_welfare_range.is_some_and(|(low, high): (f64, f64)| low <= high && high < 0.0));
}

#[test]
fn imports_and_hours() {
    let folder = tempfile::tempdir().unwrap();
    let study = folder.path().join("study.xlsx");
    let read = || equibid::read(&study, &ReadOptions::default()).unwrap();
    let mut options = ImportOptions::default();
    options.columns = vec![(String::from("alpha"), String::from("heat_rate*fuel_price"))];
    options.buses = Some::<PathBuf>(stored("sources/buses.csv"));
    options.lines = Some::<PathBuf>(stored("sources/lines.csv"));
    options.fixed_slope = true;
    let load = stored("sources/load.csv");
    equibid::import(stored("sources/plants.csv"), Some(&load), &study, &options).unwrap();
    let case = read().remove(0).case.unwrap();
    assert_eq!((case.buses.len(), case.lines.len(), case.firms[0].fixed_slope), (2, 1, true));
    assert_eq!(case.firms[0].plants[0].linear_cost, 13.5);
    let records = equibid::run(Task::Check, read(), &Settings::default()).unwrap();
    assert_eq!(records[0].hours, Some(0.25));

    let mut options = ImportOptions::default();
    (options.network, options.cost_plus) = (true, true);
    equibid::import(stored("sources/grid.m"), None::<&Path>, &study, &options).unwrap();
    let case = read().remove(0).case.unwrap();
    assert_eq!((case.buses.len(), case.lines.len(), case.firms[0].cost_plus), (3, 3, true));
}

#[test]
fn names() {
    let steps = [Step::Continuation, Step::Tremble];
    assert_eq!(steps.map(Step::name), ["continuation", "tremble"]);
    assert!(steps.iter().all(|step| Step::ALL.contains(step)));
    assert_eq!(equibid::example("two-towns").unwrap().cases(), cases("towns.json"));
}

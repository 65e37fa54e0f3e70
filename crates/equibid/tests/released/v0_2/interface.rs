//! A program that uses every item that release 0.2 added to the library, with the types that it had.

use std::{
    fmt::{Debug, Display},
    hash::Hash,
    path::Path,
};

use equibid::{
    Axis, Case, Chance, Entry, Error, Field, Firm, ImportOptions, Market, Mechanism, Offer,
    Outcome, Owners, Plant, Ranking, ReadOptions, Scenario, Settings, Shard, Solution, Status,
    Step, Sweep, Task, Versus,
};

use super::{cases::cases, samples::stored};

/// Compiles only while each type has the traits.
const _TRAITS: fn() = || {
    fn is_data<T: Clone + Debug + PartialEq + Send + Sync>() {}
    fn is_choice<T: Copy + Debug + Eq + Send + Sync>() {}
    fn is_word<T: Copy + Display + Hash>() {}
    fn is_copied<T: Copy>() {}
    fn is_options<T: Clone + Debug + Default + Send + Sync>() {}
    is_data::<(Plant, Chance)>();
    is_choice::<(Owners, Ranking)>();
    is_word::<Ranking>();
    is_copied::<Chance>();
    is_options::<ImportOptions>();
};

#[track_caller]
fn assert_near(got: f64, wanted: f64) {
    assert!((got - wanted).abs() <= 1e-5, "{got} is not {wanted}");
}

/// An owner of two plants and a price taker, who all sell at a price of 40 if they offer their costs.
fn by_hand() -> Case {
    let plants =
        vec![Plant::new(10.0, 1.0).with_capacity(20.0).named("base"), Plant::new(30.0, 1.0)];
    let fringe = Firm::new(20.0, 1.0, 0.0).with_capacity(10.0).taking_prices();
    let owner = Firm::of_plants(plants, 0.0).with_contract(5.0);
    let owner = owner.with_offer(Offer::new(10.0, 1.0, 0.0));
    Case::new(Mechanism::TwoSettlement, 1.0, vec![Scenario::new(1.0, 80.0)], vec![owner, fringe])
}

fn both_designs() -> Settings {
    let mut settings = Settings::default();
    settings.mechanisms = vec![Mechanism::TwoSettlement, Mechanism::Stochastic];
    settings
}

#[test]
fn fleets() {
    let firms = by_hand().firms;
    let Plant { name, linear_cost, quadratic_cost, capacity, .. } = firms[0].plants[0].clone();
    assert_eq!(name.as_deref(), Some("base"));
    assert_eq!((linear_cost, quadratic_cost, capacity), (10.0, 1.0, Some(20.0)));
    assert_eq!((firms[0].contract, firms[0].price_taker), (5.0, false));
    assert_eq!((firms[1].capacity, firms[1].price_taker), (Some(10.0), true));

    let market = Market::new(by_hand()).unwrap();
    let outcome = market.clear(market.starting_offers()).unwrap();
    assert_near(market.competitive_price(), 40.0);
    assert_near(market.expected_price(&outcome), 40.0);
    assert_near(market.residual_supply_index(&outcome, 0).unwrap(), 0.25);
    assert!(market.economics(&outcome).hhi.is_some_and(|hhi: f64| hhi > 5000.0));
    let by_plant: Vec<Vec<f64>> = market.plant_outputs(&outcome, 0);
    assert_near(by_plant[0][0], 20.0);
    assert_near(by_plant[1][0], 10.0);
}

#[test]
fn errors() {
    let spoilt = |spoil: fn(&mut Firm)| {
        let mut case = by_hand();
        spoil(&mut case.firms[0]);
        case.validate().unwrap_err().field
    };
    assert_eq!(spoilt(|firm| firm.contract = -1.0), Field::Contract(0));
    assert_eq!(spoilt(|firm| firm.plants[1].linear_cost = f64::NAN), Field::PlantLinearCost(0, 1));
    assert_eq!(
        spoilt(|firm| firm.plants[1].quadratic_cost = -1.0),
        Field::PlantQuadraticCost(0, 1)
    );
    assert_eq!(spoilt(|firm| firm.plants[1].capacity = Some(-1.0)), Field::PlantCapacity(0, 1));
    assert_eq!(
        spoilt(|firm| *firm = Firm::new(1.0, 1.0, 1.0).with_capacity(-1.0)),
        Field::Capacity(0)
    );
    assert_eq!(spoilt(|firm| firm.mix = vec![Chance::new(-1.0, firm.offer())]), Field::Mix(0));
    assert_eq!(Field::PriceTaker(1).to_string(), "price_taker of firm 2");
}

#[test]
fn mixes() {
    let mut settings = Settings::default();
    assert_eq!((settings.mixed, settings.mixed_tolerance), (false, 1e-6));
    settings.mixed = true;
    let mut case = cases("mixed.json").remove(0);
    let solution: Solution = equibid::solve(&case, &settings).unwrap();
    assert_eq!(solution.status, Status::MixedEquilibrium);
    let mixes: Vec<Vec<Chance>> = solution.mixes;
    for (firm, mix) in case.firms.iter_mut().zip(mixes) {
        assert_near(mix.iter().map(|chance| chance.probability).sum(), 1.0);
        assert!(mix.iter().all(|&Chance { offer, .. }| offer.slope > 0.0));
        firm.mix = mix;
    }
    assert_eq!(equibid::check(&case, &settings).unwrap().status, Status::MixedEquilibrium);
}

#[test]
fn ranges_and_rankings() {
    let mut settings = both_designs();
    assert_eq!(settings.range, None::<bool>);
    settings.range = Some(true);
    let solution = equibid::solve(&cases("range.json")[0], &settings).unwrap();
    let (low, high) = solution.range(Outcome::welfare).unwrap();
    assert!(low < high && solution.equilibria.iter().all(|own| own.status.is_proven()));

    let case = equibid::example("symmetric").unwrap().cases().remove(0);
    let sweep = Sweep::new(vec![Axis::new("b", vec![1.0, 3.0]).unwrap()]).unwrap();
    let points = sweep.entries(vec![Entry::new(1, case)], Shard::default());
    let records = equibid::run(Task::Solve, points, &settings).unwrap();
    let Versus { ranking, welfare_range, welfare, .. } = records[1].versus().unwrap();
    assert_eq!((ranking, records[3].versus().unwrap().ranking), (Ranking::Higher, Ranking::Lower));
    assert!((welfare_range.0..=welfare_range.1).contains(&welfare));
    let sentences: Vec<String> = equibid::conclusion(&records);
    assert!(sentences[0].contains("2.186"), "{sentences:?}");
}

#[test]
fn imports_and_series() {
    let folder = tempfile::tempdir().unwrap();
    let study = folder.path().join("study.xlsx");
    let mut options = ImportOptions::default();
    options.elasticity = Some(0.2);
    options.deviation_cost = Some(0.03);
    options.slope = Some(0.04);
    options.owners = Some(Owners::Unit);
    let load = stored("sources/load.csv");
    let said: Vec<String> =
        equibid::import(stored("sources/grid.m"), Some(&load), &study, &options).unwrap();
    assert!(!said.is_empty());

    let entries = equibid::read(&study, &ReadOptions::default()).unwrap();
    let firms = &entries[0].case.as_ref().unwrap().firms;
    assert_eq!((firms.len(), firms[0].deviation_cost, firms[0].slope), (3, 0.03, Some(0.04)));
    let records = equibid::run(Task::Check, entries, &both_designs()).unwrap();
    assert_eq!((records.len(), records[2].load), (6, Some(300.0)));

    options.owners = Some(Owners::Area);
    options.elasticity = Some(-1.0);
    let refused = equibid::import(stored("sources/grid.m"), None::<&Path>, &study, &options);
    assert!(matches!(refused, Err(Error::Setting(_))));
}

#[test]
fn names() {
    use Step::{
        Anderson, Candidate, Damping, DoubleOracle, LeastRegret, Loop, Newton, Polish, Range,
        Restart, Undercut,
    };
    let steps = [Undercut, LeastRegret, Range, DoubleOracle];
    assert_eq!(steps.map(Step::name), ["undercut", "least-regret", "range", "double-oracle"]);
    let earlier = [Loop, Polish, Anderson, Candidate, Damping, Newton, Restart];
    assert!(earlier.iter().chain(&steps).all(|step| Step::ALL.contains(step)));

    let proven = Status::ALL[..7].iter().filter(|status| status.is_proven());
    let proven: Vec<_> = proven.map(|status| status.name()).collect();
    assert_eq!(proven, ["equilibrium", "mixed-equilibrium"]);

    let rankings = [Ranking::Higher, Ranking::Lower, Ranking::Same, Ranking::Depends];
    assert_eq!(Ranking::ALL[..4], rankings);
    assert_eq!(rankings.map(Ranking::name), ["higher", "lower", "same", "depends"]);
    assert_eq!(Ranking::Depends.to_string(), "depends");

    assert_eq!(equibid::example("fleet").unwrap().cases(), cases("fleet.json"));
    assert_eq!(equibid::example("week").unwrap().cases().len(), 168);
}

//! A program that uses every item of release 0.1's library, with the types that it had.

use std::{
    fmt::{Debug, Display},
    hash::Hash,
    path::PathBuf,
    sync::{Arc, atomic::AtomicBool},
    time::Duration,
};

use equibid::{
    Axis, BestResponse, Case, CaseError, Comparison, CrossCheck, Difference, EXAMPLES, Economics,
    Ending, EngineKind, Entry, Error, Example, Field, FileError, Firm, Fragility, Limits, Market,
    Mechanism, Method, ModelFormat, Offer, Optimality, Outcome, Point, ReadOptions, Record,
    Recorded, Scenario, Selection, SettingError, Settings, Shard, Solution, Solved, Status, Step,
    Sweep, Task, Turn, UnknownMechanism, Verdict, Versus,
    closed_form::{LikeFirms, all_dispatched},
};

use crate::samples::stored;

/// Compiles only while each type has the traits.
macro_rules! have {
    ([$($bound:tt)+]: $($kind:ty),+) => {{
        fn has<T: $($bound)+>() {}
        $(has::<$kind>();)+
    }};
}

const _TRAITS: fn() = || {
    have!([Copy + Debug + PartialEq + Send + Sync]:
        Scenario, Offer, Economics, BestResponse, Turn, Limits, Versus, Difference, LikeFirms);
    have!([Copy + Debug + Eq + Send + Sync]:
        Optimality, Method, Fragility, Task, EngineKind, Ending, ModelFormat, Shard, Step);
    have!([Copy + Debug + Display + Eq + Hash]: Mechanism, Field, Status, Verdict);
    have!([Clone + Debug + PartialEq + Send + Sync]:
        Case, Firm, Outcome, Solution, Comparison, CrossCheck, Recorded, Axis, Sweep, Selection);
    have!([Clone + Debug + Send + Sync]: Market, Entry, Record, Solved, Point, Settings, ReadOptions);
    have!([Clone + PartialEq + std::error::Error + Send + Sync]:
        Error, CaseError, SettingError, FileError, UnknownMechanism);
    have!([Default]: Settings, ReadOptions, Limits, Shard, Method, EngineKind, Fragility, Recorded);
    have!([Eq]: Selection, SettingError, FileError, UnknownMechanism);
    have!([Copy + Debug]: Example);
    have!([Hash]: Step);
};

#[track_caller]
fn assert_near(got: f64, wanted: f64) {
    assert!((got - wanted).abs() <= 1e-5, "{got} is not {wanted}");
}

/// The worked example of the manual.
fn symmetric() -> Case {
    let demand = vec![Scenario::new(0.5, 100.0), Scenario::new(0.5, 150.0)];
    let firm = Firm::new(50.0, 1.0, 0.5).named("like").with_slope(1.0);
    Case::new(Mechanism::TwoSettlement, 1.0, demand, vec![firm; 2]).named("symmetric")
}

fn both_designs() -> Settings {
    let mut settings = Settings::default();
    settings.mechanisms = vec![Mechanism::TwoSettlement, Mechanism::Stochastic];
    settings
}

#[test]
fn cases() {
    let offer = Offer::new(60.0, 1.0, 2.0);
    let case = symmetric().under(Mechanism::Stochastic).with_offers(&[offer]);
    let Case { name, mechanism, demand_slope, scenarios, firms, first_mover, .. } = case.clone();
    assert_eq!((name.as_deref(), demand_slope, first_mover), (Some("symmetric"), 1.0, 0usize));
    assert_eq!((scenarios[1].probability, scenarios[1].intercept), (0.5, 150.0));
    let firm = &firms[0];
    assert_eq!([firm.linear_cost, firm.quadratic_cost, firm.deviation_cost], [50.0, 1.0, 0.5]);
    assert_eq!([firm.intercept, firm.slope, firm.deviation_slope], [60.0, 1.0, 2.0].map(Some));
    assert_eq!((firm.name.as_deref(), firm.offer()), (Some("like"), offer));
    assert_eq!(firms[1].clone().with_offer(offer), *firm);
    assert_eq!(offer.spot_slope(), offer.slope + offer.deviation_slope);
    assert_eq!((offer.intercept, case.validate()), (60.0, Ok(())));

    assert_eq!((mechanism.name(), mechanism.to_string()), ("sfsp", "sfsp".into()));
    assert_eq!("ts-spot".parse(), Ok(Mechanism::TwoSettlementSpot));
    assert!("pool".parse::<Mechanism>().is_err_and(|_: UnknownMechanism| true));
    let traits = |own: &Mechanism| (own.has_forward_market(), own.pays_forward_price());
    let traits: Vec<_> = Mechanism::ALL.iter().take(3).map(traits).collect();
    assert_eq!(traits, [(true, true), (true, false), (false, true)]);
}

#[test]
fn errors() {
    let spoilt = |spoil: fn(&mut Case)| {
        let mut case = symmetric().under(Mechanism::Stochastic);
        spoil(&mut case);
        let Err(Error::Case(error)) = equibid::solve(&case, &Settings::default()) else {
            panic!("{case:?} is valid");
        };
        assert_eq!(error.to_string(), format!("{} {}", error.field, error.problem));
        assert!(Entry::new(1, case).explain(&error).contains(&error.problem));
        error.field
    };
    assert_eq!(spoilt(|case| case.demand_slope = 0.0), Field::DemandSlope);
    assert_eq!(spoilt(|case| case.firms.clear()), Field::Firms);
    assert_eq!(spoilt(|case| case.scenarios.clear()), Field::Scenarios);
    assert_eq!(spoilt(|case| case.firms[1].linear_cost = f64::NAN), Field::LinearCost(1));
    assert_eq!(spoilt(|case| case.firms[1].quadratic_cost = -1.0), Field::QuadraticCost(1));
    assert_eq!(spoilt(|case| case.firms[1].deviation_cost = -1.0), Field::DeviationCost(1));
    assert_eq!(spoilt(|case| case.firms[1].intercept = Some(f64::NAN)), Field::Intercept(1));
    assert_eq!(spoilt(|case| case.firms[1].slope = None), Field::Slope(1));
    assert_eq!(spoilt(|case| case.firms[1].deviation_slope = Some(-1.0)), Field::DeviationSlope(1));
    assert_eq!(spoilt(|case| case.scenarios[1].probability = -1.0), Field::Probability(1));
    assert_eq!(spoilt(|case| case.scenarios[1].probability = 0.9), Field::Probabilities);
    assert_eq!(spoilt(|case| case.scenarios[1].intercept = f64::NAN), Field::DemandIntercept(1));

    let mut settings = Settings::default();
    settings.tolerance = 0.0;
    let error: SettingError = settings.validate().unwrap_err();
    assert_eq!(equibid::check(&symmetric(), &settings), Err(Error::Setting(error)));
    let Err(Error::File(error)) = equibid::read("absent.csv", &ReadOptions::default()) else {
        panic!("there is no such file");
    };
    assert_eq!(error.to_string(), format!("{}: {}", error.file, error.problem));
}

#[test]
fn markets() {
    let market = Market::new(symmetric()).unwrap();
    assert_eq!((market.case(), market.mechanism()), (&symmetric(), Mechanism::TwoSettlement));
    assert_eq!(
        (market.demand_slope(), market.firms().len(), market.scenarios().len()),
        (1.0, 2, 2)
    );
    assert_eq!(market.starting_offers(), [Offer::new(50.0, 1.0, 0.0); 2]);
    assert_near(market.first_best_welfare(), 2053.571429);
    assert_near(market.first_best().welfare(), 2053.571429);

    let like = LikeFirms::of(&market).unwrap();
    assert_near(like.threshold_slope(), 2.186141);
    assert_near(like.two_settlement().intercept, 39.826758);
    assert_near(like.stochastic(1.0).intercept, 60.714286);

    let outcome: Outcome = market.clear(&all_dispatched(&market)).unwrap();
    assert_near(outcome.forward_price(), 84.307033);
    assert_near(outcome.spot_prices()[0], 71.251209);
    assert_near(outcome.predispatch()[0], 20.346483);
    assert_near(outcome.outputs(0)[1] - outcome.deviations(0).last().unwrap(), 20.346483);
    assert_near(outcome.profits()[1], 542.258941);
    assert!(outcome.all_dispatched() && outcome.distance(&market.first_best()) > 0.1);

    let economics = market.economics(&outcome);
    assert_near(economics.consumer_surplus + economics.producer_profit, 1983.808328);
    assert_near(
        economics.payments - economics.production_cost - economics.deviation_cost,
        1084.517882,
    );
    assert_near(economics.efficiency.unwrap(), 0.966028);
    assert_near(economics.markup.unwrap(), market.markup(&outcome, 0).unwrap());
    assert_near(economics.lerner.unwrap(), 0.172038);
    assert_near(economics.expected_price + economics.forward_premium, 84.307033);
    assert_near(economics.price_spread, 2.0 * economics.price_sd);
}

#[test]
fn settings_and_solutions() {
    let mut settings = Settings::default();
    assert_eq!((settings.engine, settings.method), (EngineKind::Exact, Method::Auto));
    assert_eq!((settings.big_m, settings.precision), (None::<f64>, None::<f64>));
    assert_eq!((settings.max_rep, settings.threads), (None::<usize>, None::<usize>));
    assert_eq!((settings.tolerance, settings.effort, settings.rtol), (1e-8, 1.0, 1e-3));
    assert_eq!((settings.starts, settings.seed), (0usize, 0u64));
    assert_eq!(settings.time_limit, Duration::from_secs(60));
    assert!(settings.candidate && settings.paths && !settings.cross_check && !settings.trace);
    settings.stop = Arc::new(AtomicBool::new(false));
    settings.method = Method::Plain;
    settings.trace = true;
    settings.starts = 2;

    let solution: Solution = equibid::solve(&symmetric(), &settings).unwrap();
    assert_eq!((solution.status, solution.found_by), (Status::Equilibrium, Some(Step::Loop)));
    assert_eq!(solution.last_turns, [Some(Optimality::Global); 2]);
    assert_near(solution.offers[0].slope, 2.186141);
    assert_near(solution.range(Outcome::welfare).unwrap().1, solution.outcome.welfare());
    assert!(solution.regrets.contains(&solution.regret()) && solution.next_mover < 2);
    assert!(solution.cycle.is_empty() && solution.warnings.is_empty());
    assert!(!solution.fragility[0].tie && !solution.fragility[0].kink);
    assert_eq!((solution.equilibria.len(), solution.trace.len()), (1, solution.turns));
    let Turn { step, firm, response, .. } = solution.trace[0];
    assert_eq!((step.name(), firm, response.optimality.lingo_status()), ("loop", 0, 0u32));

    let checked = equibid::check(&symmetric(), &Settings::default()).unwrap();
    let (firm, best): (usize, &BestResponse) = checked.deviation();
    assert_eq!((checked.status, *best), (Status::NotAnEquilibrium, checked.best_responses[firm]));
    assert_near(best.profit - best.gain, checked.outcome.profits()[firm]);
    assert_near(best.bound.unwrap(), best.profit);
    assert_near(best.offer.slope, 2.0);
}

#[test]
fn names() {
    use Status::{Cycle, Equilibrium, Invalid, NotAnEquilibrium, NotFound, Unproven};
    let statuses = [Equilibrium, Unproven, Cycle, NotFound, NotAnEquilibrium, Invalid];
    let names = ["equilibrium", "unproven", "cycle", "not-found", "not-an-equilibrium", "invalid"];
    assert_eq!((&Status::ALL[..6], statuses.map(Status::name)), (&statuses[..], names));

    use Step::{Anderson, Candidate, Damping, Loop, Newton, Polish, Restart};
    let steps = [Loop, Polish, Anderson, Candidate, Damping, Newton, Restart];
    let names = ["loop", "polish", "anderson", "candidate", "damping", "newton", "restart"];
    assert_eq!((&Step::ALL[..7], steps.map(Step::name)), (&steps[..], names));

    let standing = [Verdict::Match, Verdict::SameOutcome, Verdict::OtherEquilibrium];
    let fallen = [Verdict::Missing, Verdict::Inconsistent, Verdict::NotAnEquilibrium];
    assert_eq!(standing.map(Verdict::name), ["match", "same-outcome", "other-equilibrium"]);
    assert_eq!(fallen.map(Verdict::name), ["missing", "inconsistent", "not-an-equilibrium"]);
    assert_eq!(
        (standing.map(Verdict::stands), fallen.map(Verdict::stands)),
        ([true; 3], [false; 3])
    );

    assert_eq!([Optimality::Local, Optimality::Feasible].map(Optimality::lingo_status), [6, 4]);
    assert_eq!((EngineKind::BigM.name(), EngineKind::Exact.solver()), ("big-m", None));
    for name in ["duopoly", "symmetric", "counter-example", "case-rows", "ieee57", "lingo"] {
        let example: &'static Example = equibid::example(name).unwrap();
        assert!(EXAMPLES.iter().any(|own| own.name == name && own.summary == example.summary));
        assert!(example.cases().iter().all(|case| case.validate().is_ok()));
    }
}

#[test]
fn batches_and_files() {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("cases.xlsx");
    equibid::write_cases(&input, &[symmetric(), symmetric().named("second")]).unwrap();
    let selection: Selection = "2-".parse().unwrap();
    assert!(selection.contains(3) && selection.highest() == 2);
    let mut options = ReadOptions::default();
    options.mechanism = Some(Mechanism::TwoSettlement);
    options.cases = Some(selection);
    options.sheet = Some("Cases".into());
    options.recorded = None::<PathBuf>;

    let entries: Vec<Entry> = equibid::read(&input, &options).unwrap();
    let Entry { number, name, case, limits, warnings, recorded, point, .. } = entries[0].clone();
    assert_eq!((number, name.as_deref()), (2, Some("second")));
    assert_eq!(case, Ok::<_, String>(symmetric().named("second")));
    assert_eq!((limits.precision, limits.max_rep, limits.big_m), (None, None, None));
    assert!(warnings.is_empty() && Option::<Box<Recorded>>::is_none(&recorded) && point.is_none());

    let mut settings = both_designs();
    settings.cross_check = true;
    let records: Vec<Record> = equibid::run(Task::Solve, entries.clone(), &settings).unwrap();
    let record = &records[1];
    assert_eq!((record.number, record.name.as_deref()), (2, Some(&*record.label())));
    assert_eq!(
        (record.mechanism, record.title()),
        (Some(Mechanism::Stochastic), "second (sfsp)".into())
    );
    assert_eq!((record.task, record.engine), (Task::Solve, EngineKind::Exact));
    assert_eq!((record.status(), record.verdict()), (Status::Equilibrium, None));
    assert!(record.warnings().is_empty() && record.point.is_none());
    assert!(equibid::to_json(record).starts_with("{\"case\":2,"));

    let solved: &Solved = record.result.as_ref().unwrap();
    assert_eq!((Some(&solved.solution), solved.versus), (record.solution(), record.versus()));
    assert_eq!(solved.economics, solved.market.economics(&solved.solution.outcome));
    assert!(!solved.path.is_empty() && solved.comparison.is_none());
    assert_eq!(solved.limits.max_rep, Some(200));
    let CrossCheck { engine, status, disagreements, .. } = solved.cross_check.clone().unwrap();
    assert_eq!((engine, status, disagreements), (EngineKind::BigM, Status::Equilibrium, vec![]));

    let versus: Versus = record.versus().unwrap();
    assert_eq!(versus.mechanism, Mechanism::TwoSettlement);
    assert_near(versus.welfare, 2010.508670 - 1983.808328);
    assert_near(versus.welfare, versus.consumer_surplus + versus.producer_profit);
    assert_near(versus.efficiency, versus.welfare / 2053.571429);
    assert_near(versus.forward_price, 82.142857 - 84.307033);
    assert_near(versus.deviation_cost, 0.0);

    for name in ["out.xlsx", "out.csv", "out.jsonl", "out.html"] {
        equibid::write(folder.path().join(name), &records).unwrap();
        assert!(folder.path().join(name).exists());
    }
    let each = || {
        equibid::run_each(Task::Check, entries.clone(), &settings, |record| {
            assert_eq!(record.status(), Status::NotAnEquilibrium);
            Ok::<_, Error>(())
        })
    };
    assert_eq!(each(), Ok(Ending::Complete));
    settings.stop.store(true, std::sync::atomic::Ordering::Relaxed);
    assert_eq!(each(), Ok(Ending::Interrupted));
}

#[test]
fn sweeps() {
    let steps: Axis = "Z=1:2:3".parse().unwrap();
    assert_eq!((steps.name(), steps.count(), steps.value(1)), ("Z", 3, 1.5));
    let sweep = Sweep::new(vec![steps, Axis::new("b", vec![1.0, 3.0]).unwrap()]).unwrap();
    assert_eq!((sweep.axes().len(), sweep.size()), (2, 6));
    let points = sweep.entries(vec![Entry::new(1, symmetric())], "1/3".parse::<Shard>().unwrap());
    let records = equibid::run(Task::Solve, points, &both_designs()).unwrap();
    let point: &Point = records[3].point.as_ref().unwrap();
    assert_eq!((records.len(), point.number(), point.value(1), point.sweep()), (4, 2, 3.0, &sweep));
    assert_eq!(point.varied().collect::<Vec<_>>(), [("Z", 1.0), ("b", 3.0)]);
    assert_eq!(point.label(), "Z = 1, b = 3");
    assert!(records[3].versus().unwrap().welfare < 0.0);
}

#[test]
fn comparisons_and_models() {
    let mut settings = Settings::default();
    settings.method = Method::Plain;
    settings.max_rep = Some(1);
    let records =
        equibid::compare(stored("results/lingo.xlsx"), &ReadOptions::default(), &settings);
    let record = records.unwrap().remove(1);
    let Comparison { verdict, recorded, audit, differences, .. } =
        record.comparison().unwrap().clone();
    assert_eq!((record.task, verdict), (Task::Compare, Verdict::OtherEquilibrium));
    assert_eq!(audit.unwrap().status, Status::Equilibrium);
    let Recorded { rows, turns, statuses, max_rep, .. } = recorded.unwrap();
    let rows: [[f64; 11]; 2] = rows;
    assert_eq!((turns, statuses, max_rep), (Some(10.0), [Some(0.0); 2], Some(200)));
    let Difference { column, firm, recorded, ours, .. } = differences[0];
    assert_eq!((column, firm, recorded), ("a", 0, rows[0][0]));
    assert_eq!(ours, record.solution().unwrap().offers[0].intercept);

    for (format, word) in [(ModelFormat::Lp, "Maximize"), (ModelFormat::Lingo, "MODEL:")] {
        assert!(equibid::export(&symmetric(), 1, format, &settings).unwrap().contains(word));
    }
}

//! A sweep's conclusion claims only what was tried, and its maps can be compared.

use equibid_files::Spelling;
use equibid_market::{Case, Firm, Mechanism, Scenario};
use equibid_report::{Conclusion, Report};
use equibid_study::{
    Entry, Ranking, Record, Refiner, Settings, Shape, Shard, Summary, Sweep, Task,
};
use equibid_testkit::assert_near;

const DUOPOLY: &[f64] = &[40.0, 55.0];

/// The records of a sweep under both designs, of firms with these α.
fn swept(alphas: &[f64], axes: &str, change: fn(&mut Settings)) -> Vec<Record> {
    let firms = alphas.iter().map(|&alpha| Firm::new(alpha, 1.0, 0.5).with_slope(1.0)).collect();
    let demand = vec![Scenario::new(0.5, 100.0), Scenario::new(0.5, 150.0)];
    let case = Case::new(Mechanism::TwoSettlement, 1.0, demand, firms);
    let mut settings = Settings::default();
    settings.mechanisms = vec![Mechanism::TwoSettlement, Mechanism::Stochastic];
    change(&mut settings);
    let sweep = Sweep::new(axes.split(' ').map(|axis| axis.parse().unwrap()).collect()).unwrap();
    let (mut records, mut refiner) = (Vec::new(), Refiner::new(&settings));
    for entry in sweep.entries(vec![Entry::new(1, case)], Shard::default()) {
        Task::Solve.on_entry(&entry, &settings, &mut records);
    }
    for record in &mut records {
        record.result.as_mut().unwrap().trials = refiner.add(&Summary::of(record));
    }
    records
}

fn conclusion(records: &[Record]) -> String {
    Conclusion::of(records).sentences(Spelling::default()).join("\n")
}

/// The numbers in the line that holds these words.
fn numbers_in(out: &str, words: &str) -> Vec<f64> {
    let line = out.lines().find(|line| line.contains(words)).expect(out);
    line.split(' ').filter_map(|word| word.trim_end_matches([',', '.']).parse().ok()).collect()
}

#[test]
fn the_crossing_of_the_symmetric_example_is_the_paper_s_threshold() {
    for axis in ["b=0.5:4:8", "b=4:0.5:3", "b=0.1:10:9:log"] {
        let out = conclusion(&swept(&[50.0; 2], axis, |_| ()));
        let below = numbers_in(&out, "stochastic settlement gives higher welfare for b below ");
        assert_near!(below[0], 2.186141, 1e-4);
        assert!(out.contains("two settlements give higher welfare for b above"), "{out}");
        assert!(out.contains("the operator's best b is 0."), "{out}");
    }
}

#[test]
fn a_coarse_grid_finds_a_ranking_that_comes_and_goes_between_two_points() {
    let robust = |axis| swept(DUOPOLY, axis, |settings| settings.robust = true);
    let out = conclusion(&robust("alpha2=40:100:7"));
    let ends = numbers_in(&out, "Among the values tried, stochastic settlement gives");
    for end in [75.79, 79.42] {
        assert!(ends.iter().any(|own| (own - end).abs() < 0.005), "{out}");
    }
    let records = robust("alpha2=75.7,75.9,79.3,79.5");
    let is_higher =
        |at: usize| records[at].versus().is_some_and(|by| by.ranking == Ranking::Higher);
    assert_eq!([1, 3, 5, 7].map(is_higher), [false, true, true, false]);
    // Each of the six steps is cut into 32.
    let [count, from, to, gap] = numbers_in(&out, "That rests on")[..] else { panic!("{out}") };
    assert!(count > 193.0 && (from, to, gap) == (40.0, 100.0, 0.313), "{out}");
}

#[test]
fn a_larger_market_gets_a_coarser_look_and_a_map_counts_its_points() {
    let out = conclusion(&swept(&[40.0; 10], "b=0.1,0.5", |settings| settings.range = Some(false)));
    assert_eq!(numbers_in(&out, "That rests on"), [17.0, 0.1, 0.5, 0.025], "{out}");
    let out = conclusion(&swept(DUOPOLY, "b=0.5,1 Z=1,2", |_| ()));
    assert!(out.contains("3 of the 4 points"), "{out}");
    assert!(out.contains("Between them the ranking may"), "{out}");
}

#[test]
fn heat_maps_have_round_ticks_and_share_a_scale() {
    let records = swept(DUOPOLY, "alpha2=40:60:4 b=0.1:4:4", |own| own.range = Some(false));
    let mut report = Report::new(&Shape::of(&records), &[], Spelling::default());
    records.iter().for_each(|record| report.add(record));
    let page = report.page(None).unwrap();
    let [two, stochastic] = ["two settlements", "stochastic settlement"].map(|design| {
        let (_, rest) = page.split_once(&format!("<figcaption>Welfare under {design}<")).unwrap();
        let texts = rest.split_once("</svg>").unwrap().0.split("</text>");
        texts.filter_map(|text| Some(text.rsplit_once('>')?.1.trim())).collect::<Vec<_>>()
    });
    assert_eq!(two, stochastic);
    assert!(["45", "50", "2", "3"].iter().all(|tick| two.contains(tick)), "{two:?}");
}

//! A conclusion says whether it is proven over all equilibria, or true of those found.

use equibid_files::Spelling;
use equibid_market::{
    Case,
    Mechanism::{Stochastic, TwoSettlement},
};
use equibid_report::{Conclusion, Report};
use equibid_study::{Entry, Record, Settings, Shape, Task};
use equibid_testkit::worked_example;

const HINT: &str = "use Settings::all_equilibria.";

/// The worked example with these α.
fn case(alphas: &[f64]) -> Case {
    let mut case = worked_example(TwoSettlement);
    case.firms = vec![case.firms[0].clone(); alphas.len()];
    case.firms.iter_mut().zip(alphas).for_each(|(firm, &alpha)| firm.linear_cost = alpha);
    case
}

/// The results under both designs with all equilibria sought, unless `change` has it otherwise.
fn solved(cases: &[Case], change: fn(&mut Settings)) -> Vec<Record> {
    let mut settings = Settings::default();
    settings.mechanisms = vec![TwoSettlement, Stochastic];
    settings.all_equilibria = true;
    change(&mut settings);
    let mut records = Vec::new();
    for (case, number) in cases.iter().zip(1..) {
        Task::Solve.on_entry(&Entry::new(number, case.clone()), &settings, &mut records);
    }
    records
}

/// Asserts that the conclusion has each of `wanted` and none of `unwanted`, and returns it.
#[track_caller]
fn says(records: &[Record], wanted: &[&str], unwanted: &[&str]) -> String {
    let out = Conclusion::of(records).sentences(Spelling::default()).join("\n");
    assert!(wanted.iter().all(|words| out.contains(words)), "{out}");
    assert!(!unwanted.iter().any(|words| out.contains(words)), "{out}");
    out
}

#[test]
fn a_proven_ranking_has_its_bounds_beside_it_and_in_the_report() {
    let records = solved(&[case(&[40.0, 55.0])], |_| ());
    let wanted = ["The ranking is proven over all pure-strategy equilibria.", "one outcome"];
    let out = says(&records, &wanted, &["true of", HINT]);
    let bounds = out.lines().filter_map(|line| line.split_once("proven to be from "));
    let bounds =
        Vec::from_iter(bounds.filter_map(|own| own.1.strip_suffix('.')?.split_once(" to ")));
    assert_eq!(bounds.len(), 2, "{out}");
    for ((low, high), record) in bounds.into_iter().zip(&records) {
        let proven = record.solution().unwrap().all_equilibria.unwrap().welfare.unwrap();
        assert!((0.0..0.01).contains(&(proven.0 - low.parse::<f64>().unwrap())), "{out}");
        assert!((0.0..0.01).contains(&(high.parse::<f64>().unwrap() - proven.1)), "{out}");
    }
    let mut report = Report::new(&Shape::of(&records), &[], Spelling::default());
    records.iter().for_each(|record| report.add(record));
    let page = report.page(None).unwrap();
    assert!(page.contains(wanted[0]) && page.contains("proven upper bound on welfare"));
}

#[test]
fn the_flag_is_named_only_where_it_could_give_a_proof() {
    let [two, three] = [case(&[40.0, 55.0]), case(&[50.0; 3])];
    let plain = |cases: &[Case]| solved(cases, |own| own.all_equilibria = false);
    let found = "The ranking is true of the equilibria found, and there may be others.";
    says(&plain(std::slice::from_ref(&two)), &[found, HINT], &["is proven"]);
    says(&plain(std::slice::from_ref(&three)), &[found], &[HINT]);
    says(
        &plain(&[two, three]),
        &["The rankings are true of", "for the 1 (50%) with two firms"],
        &[],
    );
}

#[test]
fn a_ranking_that_depends_needs_no_flag_and_its_robust_ranking_is_not_proven() {
    let records = solved(&[case(&[22.0, 78.0])], |own| own.all_equilibria = false);
    let wanted = ["found prove that the ranking depends", "robust equilibria is only true of"];
    says(&records, &wanted, &[HINT, "proven over all"]);
}

#[test]
fn a_ranking_that_is_not_proven_says_why() {
    let duopoly = [case(&[40.0, 55.0])];
    let unwanted = ["is proven over all", HINT];
    says(&solved(&duopoly, |own| own.robust = true), &["since only robust"], &unwanted);
    says(&solved(&duopoly, |own| own.effort = 1e-5), &["welfare did not close"], &unwanted);
    let batch = [duopoly[0].clone(), duopoly[0].clone(), case(&[50.0; 3])];
    let mut records = solved(&batch, |_| ());
    // Bounds that close and prove no ranking are rare, so one such result is made here.
    records[3].result.as_mut().unwrap().versus.as_mut().unwrap().proven = false;
    let wanted = [
        "1 of the 3 rankings (33.3%) is proven over all pure-strategy equilibria.",
        "The others are true of",
        "in 1 (33.3%) Settings::all_equilibria does not cover the market",
        "in 1 (33.3%) the two designs' bounds on welfare overlap.",
    ];
    says(&records, &wanted, &[HINT]);
}

#[test]
fn one_mechanism_has_the_count_of_its_equilibria() {
    let alone = |cases: &[Case]| solved(cases, |own| own.mechanisms = vec![TwoSettlement]);
    let cases = [case(&[40.0, 55.0]), case(&[20.0, 140.0]), case(&[50.0; 3])];
    says(&alone(&cases[..1]), &["proven to have one outcome"], &["ranking"]);
    let wanted = [
        "only one outcome in 1 of the 3 cases (33.3%) and several outcomes in 1 (33.3%).",
        "unknown in 1",
    ];
    says(&alone(&cases), &wanted, &["ranking", "mixed"]);
}

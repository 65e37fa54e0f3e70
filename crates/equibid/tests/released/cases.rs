//! Stored cases, in each layout and format, are read as the markets that they were.

use equibid::{Case, Mechanism, Offer, ReadOptions};

use crate::samples::stored;

fn cases(name: &str) -> Vec<Result<Case, String>> {
    let entries = equibid::read(stored("cases").join(name), &ReadOptions::default()).unwrap();
    entries.into_iter().map(|entry| entry.case).collect()
}

fn costs(case: &Case) -> Vec<[f64; 3]> {
    let firms = case.firms.iter();
    firms.map(|firm| [firm.linear_cost, firm.quadratic_cost, firm.deviation_cost]).collect()
}

fn demand(case: &Case) -> Vec<[f64; 2]> {
    case.scenarios.iter().map(|scenario| [scenario.probability, scenario.intercept]).collect()
}

#[test]
fn case_rows_open_in_every_format() {
    let rows = cases("rows.json");
    let third = rows[2].as_ref().unwrap();
    assert_eq!(rows.len(), 3);
    assert_eq!(third.name.as_deref(), Some("with a peaker"));
    assert_eq!(third.firms[1].name.as_deref(), Some("gas"));
    assert_eq!(costs(third), [[20.0, 0.8, 2.0], [45.0, 0.6, 0.4], [70.0, 0.3, 0.05]]);
    assert_eq!(demand(third), [[0.3, 90.0], [0.5, 125.0], [0.2, 170.0]]);
    for format in ["xlsx", "csv", "tsv", "jsonl"] {
        assert_eq!(cases(&format!("rows.{format}")), rows, "{format}");
    }
    assert_eq!(cases("duopoly.json"), rows[1..2]);
}

#[test]
fn one_market_opens() {
    let case = cases("market.xlsx").remove(0).unwrap();
    assert_eq!(case.demand_slope, 0.1);
    assert_eq!(costs(&case)[6], [20.0, 0.064516129, 0.064516129]);
    assert_eq!(demand(&case)[4], [0.1, 204.6]);
    assert_eq!(case.firms[6].slope, Some(0.02));
}

#[test]
fn the_lingo_layout_opens() {
    let case = cases("lingo.xlsx").remove(2).unwrap();
    assert_eq!(case.name.as_deref(), Some("counter-example"));
    assert_eq!(case.mechanism, Mechanism::TwoSettlement);
    assert_eq!(costs(&case), [[80.0, 0.4, 1.7]; 2]);
    assert_eq!(demand(&case), [[0.1, 100.0], [0.9, 180.0]]);
}

#[test]
fn starting_offers_the_first_mover_and_odd_names_are_kept() {
    let case = cases("varied.jsonl").remove(0).unwrap();
    assert_eq!(case.first_mover, 1);
    assert_eq!(case.firms[0].offer(), Offer::new(45.0, 1.0, 2.0));
    assert_eq!(cases("awkward.csv").remove(0).unwrap().name.as_deref(), Some("=good"));
}

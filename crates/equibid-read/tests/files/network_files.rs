//! Networks in every format of cases.

use equibid_market::{
    Case,
    network::{Bus, Line},
};
use equibid_read::{Input, ReadOptions, Source, Value};
use equibid_study::Task;
use equibid_testkit::{
    files::{Folder, tables::ring},
    reference,
};
use equibid_write::{CaseLayout, write_cases};
use serde_json::json;

use crate::support::{Outcome, entries};

fn read(folder: &Folder, file: &str) -> Vec<Case> {
    let entries = entries(folder, file).unwrap();
    entries.iter().for_each(|entry| assert_eq!(entry.warnings, [""; 0], "{file}"));
    entries.into_iter().map(|entry| entry.case.unwrap()).collect()
}

#[test]
fn a_network_survives_every_format_of_cases() {
    let (folder, cases) = (Folder::default(), [ring()]);
    for file in ["a.json", "a.jsonl", "a.csv", "a.tsv", "a.xlsx"] {
        write_cases(&folder.path(file), &cases, CaseLayout::Rows).unwrap();
        assert_eq!(read(&folder, file), cases, "{file}");
    }
    write_cases(&folder.path("market.xlsx"), &cases, CaseLayout::Market).unwrap();
    assert_eq!(read(&folder, "market.xlsx"), cases);
}

#[test]
fn the_reference_networks_are_read_whole() {
    let folder = Folder::default();
    folder.put("networks.jsonl", std::fs::read(reference::path("networks.jsonl")).unwrap());
    for (case, line) in
        read(&folder, "networks.jsonl").iter().zip(folder.text("networks.jsonl").lines())
    {
        let row: serde_json::Value = serde_json::from_str(line).unwrap();
        case.validate().unwrap();
        assert_eq!(case.buses.len(), row["case"]["buses"].as_array().unwrap().len());
        assert_eq!(case.lines.len(), row["case"]["lines"].as_array().unwrap().len());
    }
}

#[test]
fn buses_may_give_their_own_slopes_and_have_numbers_for_names() {
    let folder = Folder::default();
    let mut case = json!({"mechanism": "ts", "scenarios": [{"theta": 1, "Y": 100}],
        "buses": [{"name": 101, "Z": 2}, {"name": "102", "Z": 0.5}],
        "lines": [{"from_bus": 101.0, "to_bus": "102.0", "reactance": 1}],
        "firms": [{"bus": "101", "alpha": 1, "beta": 1, "delta": 0}]});
    folder.put("a.json", case.to_string());
    let found = read(&folder, "a.json").remove(0);
    assert_eq!(found.demand_slope, 0.4);
    assert_eq!(found.buses, [Bus::new("101", 0.5), Bus::new("102", 2.0)]);
    assert_eq!(found.lines, [Line::new("101", "102", 1.0)]);
    case["Z"] = json!(1);
    folder.put("a.json", case.to_string());
    Outcome::of(Task::Check, &folder, "a.json")
        .assert_refused(&["Z is given, but the buses give their own, which make 0.4"]);
    case["Z"] = json!(null);
    case["lines"][0]["reactance"] = json!(0);
    folder.put("a.json", case.to_string());
    Outcome::of(Task::Check, &folder, "a.json").assert_refused(&[
        "a.json",
        "lines[0].reactance",
        "is 0",
    ]);
}

const MARKET: [(&str, &str); 6] = [
    ("Market", "mechanism,Z\nts,1"),
    ("Scenarios", "theta,Y\n1,100"),
    ("Firms", "name,alpha,beta,delta,bus,fixed_slope\nhill,10,1,0,B1,yes\nvale,,,0,,yes"),
    ("Plants", "owner,alpha,bus\nvale,20,B1\nvale,30,B2"),
    ("Buses", "name,share\nB1,\nB2,1"),
    ("Lines", "from_bus,to_bus,reactance,limit\nB1,B2,0.1,20"),
];

/// The cases and the warnings of `MARKET` with some sheets changed. An empty one is left out.
fn market_with(changes: &[(&str, &str)]) -> (Vec<Result<Case, String>>, String) {
    let kept = MARKET.iter().filter(|(name, _)| changes.iter().all(|(changed, _)| changed != name));
    let sheet = |(name, text): &(&str, &str)| {
        let rows = Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split(','))));
        let column = |at: usize| rows.iter().map(|row| Value::text(row[at])).collect();
        (name.to_string(), (0..rows[0].len()).map(column).collect())
    };
    let sheets = kept.chain(changes).filter(|(_, text)| !text.is_empty()).map(sheet).collect();
    let source = Source::new(Input::Sheets(sheets), &ReadOptions::default()).unwrap();
    (source.entries().map(|entry| entry.case).collect(), source.warnings().join("\n"))
}

#[test]
fn a_fault_in_a_network_is_named_by_its_cell() {
    let faults = [
        (
            "Plants",
            "owner,alpha,bus\nvale,20,B1\nvale,30,B9",
            "Plants!C3: bus of plant 2 of firm 2 is \"B9\"",
        ),
        (
            "Lines",
            "from_bus,to_bus,reactance\nB1,B2,1\nB1,B9,1",
            "Lines!B3: to_bus of line 2 is \"B9\"",
        ),
        ("Lines", "from_bus,to_bus,reactance\nB1,B2,0", "Lines!C2: reactance of line 1 is 0"),
        ("Lines", "from_bus,to_bus,reactance\nB1,B2,", "Lines!C2: reactance is blank"),
        ("Lines", "", "Buses!A3: name of bus 2 is \"B2\", and no lines join it"),
        ("Buses", "name,share\nB1,0\nB2,", "sheet Buses: buses have no demand"),
        ("Buses", "name,share,Y1,Y2\nB1,1,,\nB2,1,5,", "Buses!D3: Y2 is blank"),
        ("Buses", "name,share,Z\nB1,1,\nB2,,1", "bus \"B1\" gives a share"),
    ];
    for (sheet, text, expected) in faults {
        let error = market_with(&[(sheet, text)]).0.remove(0).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn without_a_network_a_column_of_buses_is_only_warned_of() {
    let (cases, warnings) = market_with(&[("Buses", ""), ("Lines", "line,remark\nfirst,to do")]);
    cases[0].as_ref().unwrap().validate().unwrap();
    for words in ["Firms!E2", "Plants!C2", "Sheet Lines was passed over"] {
        assert!(warnings.contains(words), "{warnings}");
    }
}

#[test]
fn a_column_case_gives_each_case_its_own_lines() {
    let (cases, warnings) = market_with(&[
        ("Market", ""),
        ("Scenarios", ""),
        ("Firms", ""),
        ("Plants", ""),
        (
            "Cases",
            "name,mechanism,Z,alpha1,beta1,delta1,bus1,theta1,Y1\nweak,ts,1,1,1,0,B1,1,9\nstrong,ts,1,1,1,0,B1,1,9",
        ),
        (
            "Lines",
            "case,from_bus,to_bus,reactance,limit\n,B1,B2,1,5\nstrong,B1,B2,1,7\nlost,B1,B2,1,9",
        ),
    ]);
    let limits = |case: &Case| Vec::from_iter(case.lines.iter().filter_map(|line| line.limit));
    assert_eq!(Vec::from_iter(cases.iter().flatten().map(limits)), [vec![5.0], vec![5.0, 7.0]]);
    assert!(
        warnings.contains("rows of sheet Lines are for a case that is not there"),
        "{warnings}"
    );
}

#[test]
fn a_series_takes_shares_or_slopes_of_buses_but_not_their_own_intercepts() {
    let series = |market, buses| {
        let load = ("Load", "period,load,actual\nday,50,55\nnight,30,28");
        market_with(&[("Scenarios", ""), load, ("Market", market), ("Buses", buses)]).0.remove(0)
    };
    let case = series("mechanism\nts", "name,Z\nB1,4\nB2,4").unwrap();
    assert_eq!((case.demand_slope, case.lines.len()), (2.0, 1));
    let error = series("mechanism,Z\nts,1", "name,share,Y1\nB1,1,\nB2,1,80").unwrap_err();
    assert!(error.contains("Buses!C3: Y of bus 2 is given, but demand comes from load"), "{error}");
}

//! The files of `data/inputs`, and others of their kinds.

use equibid_market::Mechanism;
use equibid_study::Task;
use equibid_testkit::{
    assert_near,
    files::{
        Cells, Folder,
        savers::{ods_of, ods_tables},
        tables::case_rows,
    },
};

use crate::support::{Outcome, options};

/// f in the duopoly under `ts`.
const DUOPOLY: f64 = 82.950601;

fn solve(name: &str) -> Outcome {
    Outcome::of(Task::Solve, &Folder::with_data(&format!("inputs/{name}")), name)
}

fn solve_under_ts(name: &str) -> Outcome {
    let mut options = options();
    options.mechanism = Some(Mechanism::TwoSettlement);
    Outcome::with(Task::Solve, &Folder::with_data(&format!("inputs/{name}")), name, &options)
}

fn solve_text(name: &str, text: &str) -> Outcome {
    let folder = Folder::default();
    folder.put(name, text);
    Outcome::of(Task::Solve, &folder, name)
}

#[track_caller]
fn assert_solved(outcome: &Outcome, price: f64, said: &str) {
    assert!(
        !outcome.is_refused
            && outcome.said.contains(said)
            && said.is_empty() == outcome.said.is_empty(),
        "{}",
        outcome.said
    );
    assert_near!(outcome.rows[0]["f"].as_f64().unwrap(), price, 1e-3, "{}", outcome.said);
}

#[test]
fn these_are_read_as_they_are_meant() {
    for (name, price, said) in [
        ("merged-down.xlsx", DUOPOLY, ""),
        ("merged-header.xlsx", DUOPOLY, ""),
        ("r-write-csv.csv", DUOPOLY, ""),
        ("cases-beside-generators.xlsx", DUOPOLY, ""),
        ("zip-times-differ.xlsx", DUOPOLY, ""),
        ("transposed.csv", DUOPOLY, ""),
        ("pandas-records.json", DUOPOLY, ""),
        ("empty-result.ods", 80.714, ""),
        ("prefix.ods", 80.714, ""),
        ("jsonlite.json", 80.0, ""),
        ("units-row.csv", DUOPOLY, "(line 2) was taken for units"),
        ("firms-average-row.xlsx", DUOPOLY, "\"Average\" (Firms!A5) sums up the others"),
        ("market-second-column.xlsx", DUOPOLY, "Market!C2 (2)"),
        ("market-unread-label.xlsx", 80.714, "Market!A4 (\"b2\"), Market!B4 (0.1)"),
        ("cases-beside-market.xlsx", DUOPOLY, "passed over. --sheet"),
        ("column-without-header.csv", 96.667, "J2 (\"55\")"),
        ("n-firms.csv", 96.667, "Only one firm was read"),
    ] {
        println!("{name}");
        assert_solved(&solve(name), price, said);
    }
    assert_eq!(solve("merged-down.xlsx").rows[1]["firms"][1]["alpha"], 55.0);
    assert!(
        solve("firms-hidden-row.xlsx")
            .said
            .contains("Firms has hidden cells, which were read like any others: row 4")
    );
    assert!(
        solve("TS1-two-rows-deleted.xlsx")
            .said
            .contains("alpha is in GENERATORS!D13 and belongs in D15")
    );
}

#[test]
fn these_are_refused_with_the_place_and_the_cause() {
    for (name, words) in [
        ("pandas-repeated-headers.csv", ["cell F1", "write alpha1 and alpha2"]),
        ("long-format.csv", ["cell B1", "each row is one firm"]),
        ("lettered-firms.csv", ["cell C1", "alpha1 and alpha2?"]),
        ("formula-no-value.xls", ["D2", "no stored value"]),
        ("formula-manual.xlsx", ["E2", "no stored value"]),
        ("excel-error.ods", ["Cases!", "#DIV/0!"]),
        ("results1.xlsx", ["results1.xlsx", "--mechanism"]),
        ("TS1-row-inserted.xlsx", ["R19", "alpha is in GENERATORS!D16 and belongs in D15"]),
    ] {
        solve(name).assert_refused(&words);
    }
    let folder = Folder::with_data("inputs/results1.xlsx");
    std::fs::rename(folder.path("results1.xlsx"), folder.path("SFSP_results1.xlsx")).unwrap();
    assert_eq!(
        Outcome::of(Task::Solve, &folder, "SFSP_results1.xlsx").column("mechanism"),
        ["sfsp"]
    );
}

#[test]
fn what_pandas_and_r_write_by_default_is_read() {
    let values = "ts,1,40,55,1,0.5,0.5,100,150\n";
    for text in [
        format!(",mechanism,Z,alpha1,alpha2,beta,delta,theta,Y1,Y2\n0,{values}1,{values}"),
        format!("mechanism,Z,alpha,alpha,beta,delta,theta,Y,Y\n,,1,2,,,,1,2\n{values}"),
        format!("mechanism,Z,alpha,,beta,delta,theta,Y,\n,,north,south,,,,low,high\n{values}"),
        "mechanism,Z,Firm 1,,,Firm 2,,,low,,high,\n,,alpha,beta,delta,alpha,beta,delta,theta,Y,theta,Y\n\
         ts,1,40,1,0.5,55,1,0.5,0.5,100,0.5,150"
            .into(),
        "name,base,again\nmechanism,ts,ts\nZ,1,1\nalpha1,40,40\nalpha2,55,55\nbeta,1,1\ndelta,0.5,0.5\n\
         theta,0.5,0.5\nY1,100,100\nY2,150,150\nb,NaN,NA"
            .into(),
    ] {
        assert_solved(&solve_text("a.csv", &text), DUOPOLY, "");
    }
    let flat = r#""mechanism":<"ts">,"Z":<1>,"alpha1":<40>,"alpha2":<55>,"alpha3":<NaN>,"beta":<1>,"delta":<0.5>,"#.to_owned()
        + r#""theta":<0.5>,"Y1":<100>,"Y2":<150>"#;
    for (open, close) in [("", ""), ("[", "]"), (r#"{"0":"#, "}")] {
        let text = format!("{{{}}}", flat.replace('<', open).replace('>', close));
        assert_solved(&solve_text("a.json", &text), DUOPOLY, "");
    }
    let by_columns = r#"{"mechanism":["ts"],"Z":[1],"scenarios":{"theta":[0.5,0.5],"Y":[100,150]},
        "firms":{"alpha":[40,55],"beta":[1,1],"delta":[0.5,0.5]}}"#;
    assert_solved(&solve_text("a.json", by_columns), DUOPOLY, "");
}

#[test]
fn a_row_named_like_a_total_is_never_read_in_silence() {
    let table =
        "name,mechanism,Z,alpha1,alpha2,beta,delta,theta,Y1,Y2\nMean,ts,1,40,55,1,0.5,0.5,100,150";
    assert_solved(&solve_text("a.csv", table), DUOPOLY, "\"Mean\" (line 2, cell A2)");
    let folder = Folder::with_data("inputs/firms-average-row.xlsx");
    let mut cells = Cells::read(&folder.path("firms-average-row.xlsx"));
    cells.set("Firms", "A5", "Total").set("Firms", "B5", 60.0);
    cells.set("Scenarios", "A4", 1.0).set("Scenarios", "C4", "Sum").save(&folder.path("a.xlsx"));
    let outcome = Outcome::of(Task::Solve, &folder, "a.xlsx");
    assert_eq!(["firms", "p"].map(|key| outcome.rows[0][key].as_array().unwrap().len()), [3, 2]);
    assert!(
        outcome.said.contains("but was read as a firm")
            && outcome.said.contains("not read as a scenario")
    );
}

#[test]
fn the_cached_copy_of_another_workbook_is_no_sheet() {
    let tables = ods_tables(&case_rows());
    let folder = Folder::default();
    folder.put("a.ods", ods_of(&(tables.replace("Cases", "'file:///old.ods'#Cases") + &tables)));
    let outcome = Outcome::of(Task::Check, &folder, "a.ods");
    assert!(outcome.rows.len() == 1 && !outcome.said.contains("old.ods"), "{}", outcome.said);
}

const INPUTS: &str = "mechanism,Z,alpha1,alpha2,beta,delta,theta,Y1,Y2";
const VALUES: &str = "ts,1,40,55,1,0.5,0.5,100,150";

#[test]
fn a_column_of_labels_names_the_cases() {
    let outcome = solve_under_ts("case-label.csv");
    assert_solved(&outcome, DUOPOLY, "");
    assert_eq!(outcome.column("name"), ["Baseline", "Dear peaker"]);

    let leading =
        ["", "Unnamed: 0", "index", "X", "ID", "CASE", "Case name", "case_id", "Scenario"];
    let leading = leading.map(|header| format!("{header},{INPUTS}\nlow,{VALUES}\nhigh,{VALUES}"));
    let others = [
        format!("{INPUTS},Label\n{VALUES},low\n{VALUES},high"),
        format!("id,Run,{INPUTS}\n1,low,{VALUES}\n2,high,{VALUES}"),
        format!("Case,name,{INPUTS}\nlow,low,{VALUES}\nhigh,high,{VALUES}"),
        "parameter,low,high\nmechanism,ts,ts\nZ,1,1\nalpha1,40,40\nalpha2,55,55\nbeta,1,1\n\
         delta,0.5,0.5\ntheta,0.5,0.5\nY1,100,100\nY2,150,150"
            .into(),
    ];
    for text in leading.iter().chain(&others) {
        let outcome = solve_text("a.csv", text);
        assert_solved(&outcome, DUOPOLY, "");
        assert_eq!(outcome.column("name"), ["low", "high"], "{text}");
    }
    for (label, name) in [("1", "case 1"), ("2030", "2030")] {
        let outcome = solve_text("a.csv", &format!("Case,{INPUTS}\n{label},{VALUES}"));
        assert_eq!((outcome.column("name"), &*outcome.said), (vec![name.into()], ""));
    }
    let flat = r#"[{"Case": "low", "mechanism": "ts", "Z": 1, "alpha1": 40, "alpha2": 55,
        "beta": 1, "delta": 0.5, "theta": 0.5, "Y1": 100, "Y2": 150}]"#;
    let outcome = solve_text("a.json", flat);
    assert_eq!((outcome.column("name"), &*outcome.said), (vec!["low".into()], ""));
}

#[test]
fn a_header_with_two_numbers_is_refused() {
    solve_under_ts("capacity1_1.csv").assert_refused(&[
        "capacity1_1.csv",
        "cell K1",
        "capacity1_1",
        "two numbers",
    ]);
    for header in [
        "capacity_1_2",
        "alpha1.1",
        "Y1-2",
        "theta 1 2",
        "b1(2)",
        "capacity[1,2]",
        "capacity[1][2]",
        "δ₁,₂",
        "name1_1",
        "contract2_1 (MW)",
    ] {
        solve_text("a.csv", &format!("{INPUTS},\"{header}\"\n{VALUES},10"))
            .assert_refused(&["cell J1", "two numbers"]);
        let flat = format!(r#"{{"mechanism": "ts", "alpha1": 40, "{header}": 10}}"#);
        let outcome = solve_text("a.json", &flat);
        assert!(
            outcome.is_refused && outcome.said.contains("two numbers"),
            "{header}: {}",
            outcome.said
        );
    }
    for header in ["capacity1 (2030 MW)", "capacity (1,000)", "capacity_2", "capacity[2]"] {
        let outcome = solve_text("a.csv", &format!("{INPUTS},\"{header}\"\n{VALUES},900"));
        assert_solved(&outcome, DUOPOLY, "");
    }
}

#[test]
fn numbers_that_skip_firms_or_scenarios_are_warned_of() {
    let shared = "mechanism,Z,alpha,beta,delta,theta,Y";
    for (header, values, said) in [
        ("capacity11,capacity12", "1,100,10,60", "capacity12 makes 12 firms"),
        ("alpha2,Y10", "0.1,100,50,150", "Y10 makes 10 scenarios"),
    ] {
        let outcome = solve_text("a.csv", &format!("{shared},{header}\nts,1,40,1,0.5,{values}"));
        assert!(outcome.said.contains(said), "{}", outcome.said);
    }
}

#[test]
fn labels_that_name_nothing_are_warned_of() {
    let outcome = solve_text("a.csv", &format!("Case,name,{INPUTS}\nBaseline,low,{VALUES}"));
    assert_solved(&outcome, DUOPOLY, "Baseline");
}

//! The files of `data/inputs`, and others of their kinds.

use std::{io::Write, process::Stdio};

use equibid::Mechanism;
use equibid_testkit::{assert_near, random::Draw};

use crate::{
    savers::{ods_of, ods_tables},
    support::{Cells, Desk, Ran, number},
    tables::case_rows,
};

/// f in the duopoly under `ts`.
const DUOPOLY: f64 = 82.950601;

fn solve(name: &str) -> Ran {
    Desk::with_data(&format!("inputs/{name}")).run(&format!("solve {name} --json"))
}

fn solve_text(name: &str, text: &str) -> Ran {
    let desk = Desk::new();
    desk.put(name, text);
    desk.run(&format!("solve {name} --json"))
}

#[track_caller]
fn assert_solved(ran: &Ran, price: f64, said: &str) {
    assert!(
        ran.code == 0 && ran.err.contains(said) && said.is_empty() == ran.err.is_empty(),
        "{}",
        ran.err
    );
    assert_near!(number(&ran.rows()[0]["f"]), price, 1e-3, "{}", ran.err);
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
    assert_eq!(solve("merged-down.xlsx").rows()[1]["firms"][1]["alpha"], 55.0);
    assert!(
        solve("firms-hidden-row.xlsx")
            .err
            .contains("Firms has hidden cells, which were read like any others: row 4")
    );
    assert!(
        solve("TS1-two-rows-deleted.xlsx")
            .err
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
    let desk = Desk::with_data("inputs/results1.xlsx");
    std::fs::rename(desk.path("results1.xlsx"), desk.path("SFSP_results1.xlsx")).unwrap();
    assert_eq!(desk.run("solve SFSP_results1.xlsx --json").column("mechanism"), ["sfsp"]);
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
    let desk = Desk::with_data("inputs/firms-average-row.xlsx");
    let mut cells = Cells::read(&desk.path("firms-average-row.xlsx"));
    cells.set("Firms", "A5", "Total").set("Firms", "B5", 60.0);
    cells.set("Scenarios", "A4", 1.0).set("Scenarios", "C4", "Sum").save(&desk.path("a.xlsx"));
    let ran = desk.run("solve a.xlsx --json");
    assert_eq!(["firms", "p"].map(|key| ran.rows()[0][key].as_array().unwrap().len()), [3, 2]);
    assert!(
        ran.err.contains("but was read as a firm") && ran.err.contains("not read as a scenario")
    );
}

#[test]
fn the_cached_copy_of_another_workbook_is_no_sheet() {
    let tables = ods_tables(&case_rows());
    let desk = Desk::new();
    desk.put("a.ods", ods_of(&(tables.replace("Cases", "'file:///old.ods'#Cases") + &tables)));
    let ran = desk.run("check a.ods --json");
    assert!(ran.rows().len() == 1 && !ran.err.contains("old.ods"), "{}", ran.err);
}

#[test]
fn a_dash_is_standard_input_in_any_format() {
    let desk = Desk::new();
    for name in ["a.csv", "a.json", "a.jsonl", "a.xlsx"] {
        desk.run(&format!("example duopoly -o {name}"));
        let mut child =
            desk.command("solve -").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(&std::fs::read(desk.path(name)).unwrap()).unwrap();
        assert!(
            String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap().contains("82.951")
        );
    }
}

#[test]
fn every_result_workbook_reads_back_whole_and_check_proves_its_final_offers() {
    let desk = Desk::new();
    let mut draw = Draw::new(12);
    let sizes = [(3, 2), (2, 2), (2, 5), (2, 2), (4, 3)];
    let cases = sizes.map(|(firms, scenarios)| draw.case(Mechanism::Stochastic, firms, scenarios));
    equibid::write_cases(desk.path("a.jsonl"), &cases).unwrap();
    for command in [
        "solve a.jsonl",
        "solve a.jsonl --cases 3",
        "solve a.jsonl --mechanism ts-spot,sfsp",
        "sweep a.jsonl --vary b=1,2 Z=1",
    ] {
        let solved = desk.run(&format!("{command} --json -o r.xlsx"));
        let checked = desk.run("check r.xlsx --json");
        assert!(
            checked.code == 0 && !checked.err.contains("not read"),
            "{command}: {}",
            checked.err
        );
        let figures = |ran: &Ran| {
            ran.rows()
                .iter()
                .map(|row| [&row["mechanism"], &row["welfare"]].map(Clone::clone))
                .collect::<Vec<_>>()
        };
        assert_eq!(figures(&checked), figures(&solved), "{command}");
    }
}

#[test]
fn our_workbooks_have_the_sheets_and_names_that_the_listings_read() {
    use calamine::Reader;
    let desk = Desk::new();
    desk.run("example lingo -o cases.xlsx");
    desk.run("solve cases.xlsx -o results.xlsx");
    let names = |path: &std::path::Path| {
        calamine::open_workbook_auto(path).unwrap().defined_names().to_vec()
    };
    for file in ["cases.xlsx", "results.xlsx"] {
        let own = names(&desk.path(file));
        assert!(
            names(&equibid_testkit::reference::path("TS1.xlsx"))
                .iter()
                .all(|name| own.contains(name))
        );
        let cells = Cells::read(&desk.path(file));
        let scratch = [
            ("GENERATORS", "D3"),
            ("SCENARIOS", "E3"),
            ("OtherParams", "B2"),
            ("OtherParams", "B3"),
        ];
        assert_eq!(scratch.map(|(sheet, cell)| cells.number(sheet, cell)), [50.0, 150.0, 1.0, 1e4]);
    }
}

const INPUTS: &str = "mechanism,Z,alpha1,alpha2,beta,delta,theta,Y1,Y2";
const VALUES: &str = "ts,1,40,55,1,0.5,0.5,100,150";

#[test]
fn a_column_of_labels_names_the_cases() {
    let desk = Desk::with_data("inputs/case-label.csv");
    let ran = desk.run("solve case-label.csv --mechanism ts --json");
    assert_solved(&ran, DUOPOLY, "");
    assert_eq!(ran.column("name"), ["Baseline", "Dear peaker"]);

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
        let ran = solve_text("a.csv", text);
        assert_solved(&ran, DUOPOLY, "");
        assert_eq!(ran.column("name"), ["low", "high"], "{text}");
    }
    for (label, name) in [("1", "case 1"), ("2030", "2030")] {
        let ran = solve_text("a.csv", &format!("Case,{INPUTS}\n{label},{VALUES}"));
        assert_eq!((ran.column("name"), &*ran.err), (vec![name.into()], ""));
    }
    let flat = r#"[{"Case": "low", "mechanism": "ts", "Z": 1, "alpha1": 40, "alpha2": 55,
        "beta": 1, "delta": 0.5, "theta": 0.5, "Y1": 100, "Y2": 150}]"#;
    let ran = solve_text("a.json", flat);
    assert_eq!((ran.column("name"), &*ran.err), (vec!["low".into()], ""));
}

#[test]
fn labels_that_name_nothing_are_warned_of() {
    let ran = solve_text("a.csv", &format!("Case,name,{INPUTS}\nBaseline,low,{VALUES}"));
    assert_solved(&ran, DUOPOLY, "Baseline");

    let desk = Desk::new();
    desk.run("example ieee57 -o a.xlsx");
    Cells::read(&desk.path("a.xlsx")).set("Firms", "A1", "ID").save(&desk.path("a.xlsx"));
    let ran = desk.run("check a.xlsx");
    assert!(ran.err.contains("The labels from Firms!A2 on were not read"), "{}", ran.err);
}

#[test]
fn a_header_with_two_numbers_is_refused() {
    Desk::with_data("inputs/capacity1_1.csv")
        .run("solve capacity1_1.csv --mechanism ts")
        .assert_refused(&["capacity1_1.csv", "cell K1", "capacity1_1", "two numbers"]);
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
        let ran = solve_text("a.json", &flat);
        assert!(ran.code > 0 && ran.err.contains("two numbers"), "{header}: {}", ran.err);
    }
    for header in ["capacity1 (2030 MW)", "capacity (1,000)", "capacity_2", "capacity[2]"] {
        let ran = solve_text("a.csv", &format!("{INPUTS},\"{header}\"\n{VALUES},900"));
        assert_solved(&ran, DUOPOLY, "");
    }
}

#[test]
fn numbers_that_skip_firms_or_scenarios_are_warned_of() {
    let shared = "mechanism,Z,alpha,beta,delta,theta,Y";
    for (header, values, said) in [
        ("capacity11,capacity12", "1,100,10,60", "capacity12 makes 12 firms"),
        ("alpha2,Y10", "0.1,100,50,150", "Y10 makes 10 scenarios"),
    ] {
        let ran = solve_text("a.csv", &format!("{shared},{header}\nts,1,40,1,0.5,{values}"));
        assert!(ran.err.contains(said), "{}", ran.err);
    }
}

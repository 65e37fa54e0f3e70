//! The files that the commands take, and the workbooks that they make.

use std::{io::Write, process::Stdio};

use equibid::Mechanism;
use equibid_testkit::{
    files::{savers::save, tables::sheet},
    random::Draw,
};

use crate::support::{Cells, Desk, Ran};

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

#[test]
fn labels_of_firms_that_name_nothing_are_warned_of() {
    let desk = Desk::new();
    desk.run("example ieee57 -o a.xlsx");
    Cells::read(&desk.path("a.xlsx")).set("Firms", "A1", "ID").save(&desk.path("a.xlsx"));
    let ran = desk.run("check a.xlsx");
    assert!(ran.err.contains("The labels from Firms!A2 on were not read"), "{}", ran.err);
}

#[test]
fn a_row_may_leave_its_last_firms_and_scenarios_blank_and_round_its_probabilities() {
    let mut cells = Cells::default();
    let rows = "Y3|theta3|Y2|theta2|Y1|theta1|alpha1|alpha2|beta|delta|Z|mechanism\n\
        170|0.333|150|0.333|100|0.333|40|50|1|0|1|ts\n||||100|1|40||1|0|1|ts";
    sheet(&mut cells, "Cases", rows);
    for extension in ["xlsx", "xlsm", "xls", "xlsb", "ods", "csv", "tsv"] {
        let (desk, name) = (Desk::new(), format!("a.{extension}"));
        desk.put(&name, save(&cells, extension));
        let ran = desk.run(&format!("check {name} --json"));
        let sizes: Vec<_> = ran
            .rows()
            .iter()
            .map(|row| ["firms", "p"].map(|key| row[key].as_array().unwrap().len()))
            .collect();
        assert!(
            sizes == [[2, 3], [1, 1]] && ran.err.contains("sum to 0.999, and were rescaled"),
            "{}",
            ran.err
        );
    }
}

//! What a result records, and what the commands make of it when they read it back.

use equibid::{ModelFormat, ReadOptions, Settings, Status, Task};
use serde_json::{Value, json};

use crate::support::{Cells, Desk, number};

const FILES: [&str; 3] = ["r.jsonl", "r.csv", "r.xlsx"];
const OUTPUTS: &str = "--json -o r.jsonl -o r.csv -o r.xlsx";

/// A column's cell on a row of `r.csv` and of `r.xlsx`, which must agree. Rows count from 0.
fn cell(desk: &Desk, row: usize, column: &str) -> String {
    let mut table = csv::Reader::from_path(desk.path("r.csv")).unwrap();
    let at = table.headers().unwrap().iter().position(|name| name == column).expect(column);
    let text = table.records().nth(row).unwrap().unwrap()[at].to_owned();
    let book = Cells::read(&desk.path("r.xlsx")).0;
    let header = book["Summary"].iter().find(|((row, _), name)| *row == 0 && **name == column);
    let place = (row as u32 + 1, header.expect(column).0.1);
    let in_book = book["Summary"].get(&place).map(ToString::to_string).unwrap_or_default();
    let is_same_number = text.parse::<f64>().is_ok_and(|own| in_book.parse() == Ok(own));
    assert!(text == in_book || is_same_number, "{column}: {text} and {in_book}");
    text
}

#[test]
fn a_result_records_its_settings_in_every_format() {
    let desk = Desk::with_data("hard/three-equilibria.csv");
    let flags = "--tolerance 1e-7 --effort 2 --starts 1 --no-candidate --max-rep 70 --range";
    let seed = u64::MAX.to_string();
    let command = format!("solve three-equilibria.csv --mechanism ts {flags} --seed {seed}");
    let ran = desk.run(&format!("{command} {OUTPUTS}"));
    let result = &ran.rows()[0];
    assert_eq!(result["tolerance"], 1e-7);
    let settings = json!({
        "tolerance": 1e-7, "mixed": false, "mixed_tolerance": 1e-6, "robust": false,
        "method": "auto", "candidate": false, "effort": 2.0, "range": true, "starts": 1,
        "seed": seed, "cross_check": false,
    });
    assert_eq!(result["settings"], settings);
    let columns = ["tolerance", "effort", "starts", "candidate", "max_rep", "range", "seed"];
    let cells = columns.map(|column| cell(&desk, 0, column));
    assert_eq!(cells, ["1e-7", "2", "1", "false", "70", "true", &seed]);

    // A pickle is read back so, under a plan that knows none of them.
    let plan = equibid::plan::Plan::new(Task::Solve, Settings::default());
    assert_eq!(equibid::to_json(&plan.recall(ran.out.trim()).unwrap()).trim(), ran.out.trim());
}

#[test]
fn the_figures_of_a_ranking_are_those_of_each_mechanism_solved_alone() {
    let desk = Desk::with_data("hard/three-equilibria.csv");
    let alone = |flags: &str| {
        let ran = desk.run(&format!("solve three-equilibria.csv --json --mechanism {flags}"));
        ran.rows()[0]["ranges"]["welfare"].clone()
    };
    let ran = desk.run(&format!("solve three-equilibria.csv --mechanism ts,sfsp {OUTPUTS}"));
    let versus = &ran.rows()[1]["versus"];
    for (key, column, flags) in [
        ("own_welfare", "own_welfare", "sfsp --range"),
        ("other_welfare", "other_welfare", "ts --range"),
        ("own_robust_welfare", "robust_welfare", "sfsp --robust"),
        ("other_robust_welfare", "other_robust_welfare", "ts --robust"),
    ] {
        assert_eq!(versus[key], alone(flags), "{key}");
        let ends = ["low", "high"].map(|end| cell(&desk, 1, &format!("{column}_{end}")));
        assert_eq!(json!(ends.map(|end| end.parse::<f64>().unwrap())), versus[key], "{key}");
    }
    assert_eq!(number(&versus["own_robust_welfare"][0]).round(), 4291.0);
    assert_eq!(ran.rows()[0]["robust_welfare"], versus["other_robust_welfare"]);
}

#[test]
fn the_final_offers_are_exported_and_read_from_every_format() {
    let desk = Desk::with_data("hard/three-equilibria.csv");
    let ran = desk.run(&format!("solve three-equilibria.csv --mechanism sfsp --robust {OUTPUTS}"));
    let rival = number(&ran.rows()[0]["firms"][0]["a"]);
    let from_start = desk.run("export three-equilibria.csv --mechanism sfsp --firm 2").out;
    for file in FILES {
        let entry = equibid::read(desk.path(file), &ReadOptions::default()).unwrap().remove(0);
        let case = entry.case.unwrap();
        assert_eq!(case.firms[0].offer().intercept, rival, "{file}");
        let model = equibid::export(&case, 1, ModelFormat::Lp, &Settings::default()).unwrap();
        assert_eq!(desk.run(&format!("export {file} --firm 2")).out, model, "{file}");
        assert_ne!(model, from_start, "{file}");
    }
}

#[test]
fn a_mix_is_proven_again_to_its_stored_tolerance_and_is_not_exported() {
    let desk = Desk::with_data("hard/two-towns-20.json");
    let ran =
        desk.run(&format!("solve two-towns-20.json --mixed --mixed-tolerance 1e-4 {OUTPUTS}"));
    let mut result = ran.rows().remove(0);
    assert_eq!(result["tolerance"], 1e-4);
    let mixes = |firm: &Value| firm["mix"].as_array().unwrap().len() > 1;
    let mixer = result["firms"].as_array().unwrap().iter().position(mixes).unwrap();
    for file in FILES {
        let again = desk.run(&format!("check {file} --json"));
        assert_eq!((again.code, &again.rows()[0]["tolerance"]), (0, &json!(1e-4)), "{file}");
        assert!(again.err.contains("stored tolerance of 1e-4"), "{file}: {}", again.err);
        let strict = desk.run(&format!("check {file} --json --mixed-tolerance 1e-6"));
        assert_eq!((strict.code, &strict.rows()[0]["tolerance"]), (1, &json!(1e-6)), "{file}");
        assert!(!strict.err.contains("no effect"), "{}", strict.err);
        let export = desk.run(&format!("export {file} --firm {}", 2 - mixer));
        export.assert_refused(&[file, &format!("firm {} has a mix", mixer + 1)]);
    }
    let entries = equibid::read(desk.path("r.csv"), &ReadOptions::default()).unwrap();
    let records = equibid::run(Task::Check, entries, &Settings::default()).unwrap();
    assert_eq!(records[0].status(), Status::MixedEquilibrium);
    let idle = desk.run("check r.csv --tolerance 1e-9");
    assert!(idle.err.contains("--tolerance has no effect"), "{}", idle.err);

    // Earlier releases stored no tolerance.
    result.as_object_mut().unwrap().retain(|key, _| key != "tolerance" && key != "settings");
    desk.put("old.jsonl", result.to_string());
    let old = desk.run("check old.jsonl");
    assert!(old.code == 1 && old.err.contains("a looser tolerance than the 1e-6"), "{}", old.err);
}

#[test]
fn pure_strategies_keep_their_tolerance_unless_a_flag_gives_another() {
    let desk = Desk::with_data("hard/three-equilibria.csv");
    desk.run(&format!("solve three-equilibria.csv --mechanism ts --tolerance 3e-5 {OUTPUTS}"));
    for file in FILES {
        for (flag, tolerance) in [("", 3e-5), ("--tolerance 1e-8", 1e-8), ("--tolerance 0.1", 0.1)]
        {
            let ran = desk.run(&format!("check {file} --json {flag}"));
            assert_eq!(ran.rows()[0]["tolerance"], tolerance, "{file} {flag}");
            assert!(!ran.err.contains("not read"), "{}", ran.err);
        }
    }
    for (file, old, new, place) in [
        ("r.csv", ",0.00003,", ",2,", "cell"),
        ("r.jsonl", "\"tolerance\":0.00003", "\"tolerance\":2", "line 1"),
    ] {
        desk.put(file, desk.text(file).replacen(old, new, 1));
        desk.run(&format!("check {file}")).assert_refused(&[file, place, "tolerance is 2"]);
    }
}

#[test]
fn periods_keep_their_load_and_hours() {
    let desk = Desk::with_data("inputs/series.xlsx");
    let periods = |command: &str| -> Vec<_> {
        let of = |row: &Value| (number(&row["load"]), number(&row["hours"]));
        desk.run(command).rows().iter().map(of).collect()
    };
    let totals = |command: &str| {
        let out = desk.run(command).out;
        out.lines().any(|line| line.starts_with("Over") || line.contains(" hours"))
    };
    for (mechanisms, is_series) in [("ts", true), ("ts,sfsp", false)] {
        let first = periods(&format!("solve series.xlsx --mechanism {mechanisms} {OUTPUTS}"));
        assert!(first.iter().any(|&(_, hours)| hours != 1.0));
        for file in FILES {
            assert_eq!(periods(&format!("check {file} --json -o again.csv")), first, "{file}");
            assert_eq!(periods("solve again.csv --json"), first, "{file}");
            assert_eq!(totals(&format!("solve {file}")), is_series, "{file}");
        }
    }
}

#[test]
fn any_name_reads_back_from_every_format() {
    let desk = Desk::with_data("inputs/apostrophe.json");
    let template = desk.text("apostrophe.json");
    let names = [
        "'=1",
        "''=1",
        "=1",
        "' -1",
        "'a",
        "'",
        "@a",
        "+",
        "a,\"b\";c",
        "\"a\"",
        "a\nb",
        "a\r\nb",
        "a\tb",
        "007",
        "1e3",
        "TRUE",
        "_x0041_",
        "a\u{1}b",
        "[1]",
        "{\"a\":NaN}",
        "<a>&amp;",
        "#N/A",
        "2025-01-14",
        "a\\b",
        "北",
    ];
    let case = |name: &&str| {
        let text = template.replace("\"'=1\"", &json!(name).to_string());
        let mut case: Value = serde_json::from_str(&text).unwrap();
        case["name"] = json!(name);
        case["lines"][0]["name"] = json!(name);
        case["firms"][1] = json!({
            "name": name, "bus": name, "delta": 0.1, "b": 0.2, "fixed_slope": true,
            "plants": [{"name": name, "bus": name, "alpha": 50.0, "beta": 0.2}],
        });
        case
    };
    desk.put("names.json", json!(Vec::from_iter(names.iter().map(case))).to_string());
    assert_eq!(desk.run(&format!("check names.json {OUTPUTS}")).code, 1);
    let entries = equibid::read(desk.path("names.json"), &ReadOptions::default()).unwrap();
    let cases: Vec<_> = entries.into_iter().map(|entry| entry.case.unwrap()).collect();
    let of_cases = ["c.jsonl", "c.csv", "c.tsv", "c.xlsx"];
    of_cases.iter().for_each(|file| equibid::write_cases(desk.path(file), &cases).unwrap());
    let mut lost = Vec::new();
    for file in FILES.iter().chain(&of_cases) {
        let rows = desk.run(&format!("check {file} --json")).rows();
        assert_eq!(rows.len(), names.len(), "{file}");
        for (row, name) in rows.iter().zip(names) {
            let places = ["/name", "/firms/1/name", "/firms/1/bus", "/firms/1/plants/0/name"];
            let places =
                places.iter().chain(&["/buses/1/name", "/lines/0/name", "/lines/0/to_bus"]);
            let differs = |place: &&&str| row.pointer(place) != Some(&json!(name));
            let place = places.into_iter().find(differs);
            lost.extend(place.map(|place| format!("{file}: {name:?} at {place} {}", row["error"])));
        }
    }
    assert_eq!(lost, [""; 0]);
}

#[test]
fn a_flag_without_effect_gives_a_warning_and_one_with_effect_gives_none() {
    let desk = Desk::new();
    desk.run("example duopoly -o d.json");
    for (command, flag, effective) in [
        ("solve d.json", "--mixed-tolerance 1e-6", "--mixed"),
        ("check d.json", "--mixed-tolerance 1e-4", "--mixed"),
        ("sweep d.json --vary Z=1", "--mixed-tolerance 1e-4", "--mixed"),
        ("check d.json", "--time-limit 60", "--engine big-m"),
        ("check d.json", "--big-m 1e5", "--cross-check"),
        ("solve d.json --method plain", "--effort 2", "--range"),
        ("solve d.json --method plain", "--no-candidate", "--range"),
        ("solve d.json --method plain", "--seed 1", "--starts 1"),
        ("example duopoly", "--layout rows", "-o d.xlsx"),
    ] {
        let warning = format!("warning: {} has no effect", flag.split(' ').next().unwrap());
        let ran = desk.run(&format!("{command} {flag}"));
        assert!(ran.code < 2 && ran.err.contains(&warning), "{command} {flag}: {}", ran.err);
        assert_eq!(ran.out, desk.run(command).out, "{command} {flag}");
        let ran = desk.run(&format!("{command} {flag} {effective}"));
        assert!(ran.code < 2 && !ran.err.contains("no effect"), "{effective}: {}", ran.err);
    }
    for command in ["solve d.json", "export d.json --firm 1"] {
        assert!(desk.run(&format!("{command} --sheet a")).err.contains("--sheet has no effect"));
    }
}

//! `--all-equilibria`: its keys, its warnings, and the rankings that it proves.

use calamine::DataType;
use equibid::{Settings, Task, plan::Plan};
use serde_json::{Value, json};

use crate::support::{Cells, Desk, number};

const BOTH: &str = "--mechanism ts,sfsp";

/// Two like firms, whose ranking is `higher` while b is below 2.19.
fn symmetric() -> Desk {
    let desk = Desk::new();
    desk.run("example symmetric -o a.json");
    desk
}

#[test]
fn the_claim_is_in_every_format_and_in_none_without_the_flag() {
    let desk = symmetric();
    let command = format!("solve a.json {BOTH} -o out.csv -o out.xlsx");
    let rows = desk.run(&format!("{command} --json --all-equilibria")).rows();
    for row in &rows {
        let claim = &row["all_equilibria"];
        assert_eq!((&claim["count"], &claim["closed"]), (&json!("one"), &json!(true)));
        let [low, high] = [0, 1].map(|end| number(&claim["welfare"][end]));
        assert!((low..=high).contains(&number(&row["welfare"])));
        assert!(high - low <= 2e-4 * number(&row["first_best_welfare"]));
        assert!(row["settings"]["all_equilibria"] == true && row["settings"]["range"] == true);
        assert!(desk.text("out.csv").contains(&format!(",one,true,{low},{high},")));
    }
    assert!(rows[1]["versus"]["ranking"] == "higher" && rows[1]["versus"]["proven"] == true);
    let summary = &Cells::read(&desk.path("out.xlsx")).0["Summary"];
    assert_eq!(summary.values().filter(|cell| cell.get_string() == Some("one")).count(), 2);
    let screen = desk.run(&format!("solve a.json {BOTH} --all-equilibria")).out;
    assert!(screen.contains("  one  ") && screen.contains("higher (proven)"), "{screen}");

    let plain = desk.run(&format!("{command} --json"));
    assert_eq!(plain.rows()[1]["versus"]["proven"], false);
    for row in rows.iter().chain(&plain.rows()) {
        assert_eq!(row["equilibria"].as_array().unwrap().len(), 1);
    }
    assert!(!(plain.out + &desk.text("out.csv")).contains("all_equilibria"));
    desk.run("solve a.json --all-equilibria --no-range").assert_refused(&["--no-range"]);
    let mut settings = Settings::default();
    (settings.all_equilibria, settings.range) = (true, Some(false));
    assert!(settings.validate().unwrap_err().to_string().contains("without a range"));
}

#[test]
fn a_stored_claim_is_recalled_but_no_check_repeats_it() {
    let desk = symmetric();
    let outputs = "-o out.jsonl -o out.csv -o out.xlsx";
    let ran = desk.run(&format!("solve a.json {BOTH} --all-equilibria --json {outputs}"));
    for name in ["out.jsonl", "out.csv", "out.xlsx"] {
        let checked = desk.run(&format!("check {name} --json"));
        assert_eq!((checked.code, &*checked.err), (0, ""), "{name}");
        assert!(!checked.out.contains("all_equilibria"));
    }
    let recall = |row: &Value| -> Value {
        let record = Plan::new(Task::Solve, Settings::default()).recall(&row.to_string());
        serde_json::from_str(&equibid::to_json(&record.unwrap())).unwrap()
    };
    let mut row = ran.rows().remove(1);
    for key in ["all_equilibria", "versus", "settings"] {
        assert_eq!(recall(&row)[key], row[key]);
    }
    row["firms"][0]["alpha"] = json!(1.0);
    assert!(recall(&row)["all_equilibria"].is_null() && recall(&row)["versus"].is_null());
}

#[test]
fn a_robust_ranking_depends_in_any_units_and_from_any_starts() {
    for (name, cases) in [("units.csv", 2), ("starts.csv", 1)] {
        let desk = Desk::with_data(&format!("hard/{name}"));
        for flag in ["", "--all-equilibria"] {
            for starts in ["", "--starts 30 --seed 1"] {
                let command = format!("solve {name} {BOTH} --robust --json {flag} {starts}");
                let rows = desk.run(&command).rows();
                assert_eq!(rows.len(), 2 * cases);
                for versus in rows.iter().skip(1).step_by(2).map(|row| &row["versus"]) {
                    assert_eq!(versus["ranking"], "depends", "{command}");
                    assert!(versus["robust"] == true && versus["proven"] == true, "{command}");
                }
            }
        }
    }
}

#[test]
fn no_warning_holds_out_hope_where_there_is_proven_to_be_no_equilibrium() {
    let desk = Desk::with_data("hard/cycles-2x2.jsonl");
    for flags in ["", "--method plain", "--mixed --mechanism ts,sfsp"] {
        let command = format!("solve cycles-2x2.jsonl --cases 1-4 --all-equilibria --json {flags}");
        let mut rows = desk.run(&command).rows();
        let has_none = |row: &Value| row["all_equilibria"]["count"] == "none";
        for pair in rows.windows(2).filter(|pair| pair.iter().any(has_none)) {
            assert_ne!(pair[1]["versus"]["proven"], true);
        }
        rows.retain(has_none);
        assert!(!rows.is_empty());
        for row in rows {
            assert_eq!(row["all_equilibria"].get("welfare"), Some(&Value::Null));
            let (first, all) = (row["warnings"][0].to_string(), row["warnings"].to_string());
            assert!(first.contains("has no pure-strategy equilibrium"), "{all}");
            assert!(!all.contains("may exist") && !all.contains("work limit"), "{all}");
        }
    }
}

#[test]
fn other_markets_get_the_ordinary_search_and_one_warning_a_run() {
    let desk = symmetric();
    let command = format!("sweep a.json {BOTH} --vary firms=3,4 --json");
    let ran = desk.run(&format!("{command} --all-equilibria"));
    assert_eq!((ran.code, ran.err.matches("more than two firms").count()), (0, 1), "{}", ran.err);
    for (row, plain) in ran.rows().iter().zip(desk.run(&command).rows()) {
        let unknown = json!({"count": "unknown", "closed": false, "welfare": null});
        assert_eq!((&row["all_equilibria"], &row["firms"]), (&unknown, &plain["firms"]));
        assert_eq!(row["warnings"].to_string().matches("does not cover").count(), 1);
        assert_ne!(row["versus"]["proven"], true);
    }
}

#[test]
fn a_sweep_finds_the_crossing_and_resumes_only_with_the_flag() {
    let desk = symmetric();
    let command = format!("sweep a.json {BOTH} --vary b=1,2,3");
    let whole = desk.run(&format!("{command} --all-equilibria -o whole.csv -o whole.jsonl"));
    let conclusion = |out: &str| out.rsplit("\n\n").next().unwrap().to_owned();
    assert!(whole.out.contains("b below 2.186"), "{}", whole.out);
    for (format, lines) in [("csv", 5), ("jsonl", 4)] {
        let (name, text) = (format!("half.{format}"), desk.text(&format!("whole.{format}")));
        desk.put(&name, text.split_inclusive('\n').take(lines).collect::<String>());
        let resume = format!("{command} --resume -o {name}");
        desk.run(&resume).assert_refused(&["all_equilibria = true"]);
        let resumed = desk.run(&format!("{resume} --all-equilibria"));
        assert!(resumed.err.contains("after 2 of 3"), "{}", resumed.err);
        assert_eq!((conclusion(&resumed.out), desk.text(&name)), (conclusion(&whole.out), text));
    }
    desk.run(&format!("{command} -o plain.csv"));
    desk.run(&format!("{command} --all-equilibria --resume -o plain.csv"))
        .assert_refused(&["all_equilibria = false"]);
}

#[test]
fn compare_says_where_a_recorded_welfare_is_that_of_no_equilibrium() {
    let desk = Desk::with(&["TS1.xls"]);
    let ran = desk.run("compare TS1.xls --all-equilibria --json");
    assert_eq!(ran.column("verdict"), desk.run("compare TS1.xls --json").column("verdict"));
    let mut outside = 0;
    for row in ran.rows() {
        if row["warnings"].to_string().contains("every exact pure-strategy equilibrium has") {
            let [low, high] = [0, 1].map(|end| number(&row["all_equilibria"]["welfare"][end]));
            assert!(!(low..=high).contains(&number(&row["recorded"]["welfare"])));
            outside += 1;
        }
    }
    assert!(outside > 0, "{}", ran.err);
}

//! Stored results open again, and their commands still write every key, column and sheet.

use calamine::Reader;
use serde_json::Value;

use crate::samples::{Samples, assert_holds, json_rows};

/// Each stored result, its command, and its exit status.
const COMMANDS: [(&str, &str, i32); 10] = [
    ("solve", "solve cases/rows.csv --mechanism ts,sfsp", 0),
    ("check", "check cases/duopoly.json --cross-check", 1),
    ("trace", "solve cases/duopoly.json --trace", 0),
    ("starts", "solve cases/lingo.xlsx --cases 3 --starts 3", 0),
    ("invalid", "solve cases/awkward.csv", 2),
    ("failed", "solve cases/duopoly.json --method plain --max-rep 1", 1),
    ("cycle", "solve cases/cycle.json --method plain", 1),
    ("compare", "compare results/lingo.xlsx", 0),
    ("differs", "compare results/lingo.xlsx --cases 2 --method plain --max-rep 1", 0),
    ("sweep", "sweep cases/duopoly.json --mechanism ts,sfsp --vary b=1,3", 0),
];
/// These hold a search's own steps, or one of many equilibria, so only their names are frozen.
const SEARCHES: [&str; 4] = ["solve", "trace", "starts", "compare"];

/// Each sheet's name, with the texts of its first row.
fn sheets(samples: &Samples, name: &str) -> Vec<(String, Vec<String>)> {
    let mut book = calamine::open_workbook_auto(samples.path(name)).unwrap();
    let headers = |(name, cells): (String, calamine::Range<calamine::Data>)| {
        let first = cells.rows().next().unwrap().iter().map(ToString::to_string);
        (name, first.filter(|text| !text.is_empty() && !text.ends_with('.')).collect())
    };
    book.worksheets().into_iter().map(headers).collect()
}

#[test]
fn each_command_writes_all_that_it_wrote() {
    let samples = Samples::new();
    for (name, command, code) in COMMANDS {
        let ran =
            samples.run(&format!("{command} -o new.jsonl -o new.csv -o new.xlsx -o new.html"));
        assert_eq!(ran.code, code, "{command}: {}", ran.err);
        for format in ["jsonl", "csv"] {
            let new = samples.rows(&format!("new.{format}"));
            let old = samples.rows(&format!("results/{name}.{format}"));
            assert_eq!(new.len(), old.len(), "{command}");
            for (new, old) in new.iter().zip(&old) {
                assert_eq!(new["status"], old["status"], "{command}");
                assert_holds(new, old, !SEARCHES.contains(&name), name);
            }
        }
        let new = sheets(&samples, "new.xlsx");
        for (sheet, headers) in sheets(&samples, &format!("results/{name}.xlsx")) {
            let (_, own) = new.iter().find(|own| own.0 == sheet).expect(&sheet);
            assert!(headers.iter().all(|header| own.contains(header)), "{name}: {sheet}");
        }
    }
}

#[test]
fn stored_results_are_proven_again_at_their_own_figures() {
    let samples = Samples::new();
    for name in ["solve", "trace", "starts", "compare", "sweep", "failed", "cycle"] {
        let old = samples.rows(&format!("results/{name}.jsonl"));
        for format in ["jsonl", "csv"] {
            let new = json_rows(&samples.run(&format!("check results/{name}.{format} --json")).out);
            assert_eq!(new.len(), old.len(), "{name}.{format}");
            for (new, old) in new.iter().zip(&old) {
                assert_eq!(new["status"] == "equilibrium", old["status"] == "equilibrium");
                for key in ["name", "mechanism", "f", "p", "welfare", "first_best_welfare"] {
                    assert_holds(&new[key], &old[key], true, key);
                }
            }
        }
    }
}

#[test]
fn a_stored_workbook_is_solved_and_compared_again() {
    let samples = Samples::new();
    let old = samples.rows("results/compare.jsonl");
    let solved = json_rows(&samples.run("solve results/lingo.xlsx --json").out);
    let compared = samples.run("compare results/lingo.xlsx --json");
    assert_eq!(compared.code, 0);
    assert_eq!(solved.len(), 3);
    for (new, old) in json_rows(&compared.out).iter().zip(&old) {
        assert_holds(&new["recorded"]["firms"], &old["recorded"]["firms"], true, "recorded");
    }
    for (new, old) in solved.iter().zip(&old).take(2) {
        assert_holds(&new["welfare"], &old["welfare"], true, "welfare");
        assert_eq!(new["status"], Value::from("equilibrium"));
    }
}

//! Stored results open again at their own offers, and their commands still write every name.
//!
//! A later search may reach another equilibrium by another way, so no new solve is compared by value.

use std::collections::BTreeSet;

use calamine::Reader;
use serde_json::Value;

use super::samples::{commands, copy};
use crate::samples::{Samples, assert_holds, json_rows};

const OF_CASE: [&str; 9] =
    ["name", "mechanism", "Z", "scenarios", "f", "p", "welfare", "hhi", "congestion_rent"];
const INPUTS_OF_FIRMS: [&str; 10] = [
    "name",
    "alpha",
    "beta",
    "delta",
    "capacity",
    "contract",
    "price_taker",
    "bus",
    "cost_plus",
    "fixed_slope",
];

/// The path of every key, whichever item of a list has it.
fn keys(value: &Value, place: &str) -> BTreeSet<String> {
    let mut paths = match value {
        Value::Array(items) => items.iter().flat_map(|item| keys(item, place)).collect(),
        Value::Object(members) => {
            members.iter().flat_map(|(key, own)| keys(own, &format!("{place}.{key}"))).collect()
        }
        _ => BTreeSet::new(),
    };
    paths.insert(place.into());
    paths
}

/// Every header of a workbook, after the name of its sheet. A sentence is no header.
fn headers(samples: &Samples, name: &str) -> BTreeSet<String> {
    let mut book = calamine::open_workbook_auto(samples.path(name)).unwrap();
    let mut headers = BTreeSet::new();
    for (sheet, cells) in book.worksheets() {
        let texts = cells.rows().take(1).flatten().map(ToString::to_string);
        let names = texts.filter(|text| !text.ends_with('.'));
        headers.extend(names.map(|text| format!("{sheet}!{text}")));
    }
    headers
}

fn names(samples: &Samples, file: &str) -> BTreeSet<String> {
    if file.ends_with(".xlsx") {
        headers(samples, file)
    } else {
        keys(&samples.rows(file).into(), "")
    }
}

fn is_proven(result: &Value) -> bool {
    result["status"] == "equilibrium" || result["status"] == "mixed-equilibrium"
}

#[test]
fn each_command_writes_every_key_column_and_sheet_that_it_wrote() {
    let samples = copy();
    for (name, command) in commands("results") {
        let ran =
            samples.run(&format!("{command} -o new.jsonl -o new.csv -o new.xlsx -o new.html"));
        assert!(ran.code < 2, "{command}: {}", ran.err);
        for format in ["jsonl", "csv", "xlsx"] {
            let new = names(&samples, &format!("new.{format}"));
            let old = names(&samples, &format!("results/{name}.{format}"));
            let gone: Vec<_> = old.difference(&new).collect();
            assert!(gone.is_empty(), "{name}.{format} has lost {gone:?}");
        }
        let new = samples.rows("new.jsonl");
        let old = samples.rows(&format!("results/{name}.jsonl"));
        assert_eq!(new.len(), old.len(), "{command}");
        for (new, old) in new.iter().zip(&old) {
            assert_eq!(is_proven(new), is_proven(old), "{command}");
            for key in ["case", "name", "mechanism", "varied", "hours", "first_best_welfare"] {
                assert_holds(&new[key], &old[key], true, &format!("{name}.{key}"));
            }
        }
    }
}

fn assert_same_firm(new: &Value, old: &Value, place: &str) {
    for key in INPUTS_OF_FIRMS {
        assert_eq!(new[key], old[key], "{place}: {key}");
    }
    for key in ["a", "b", "d", "mix", "plants", "q", "x", "y", "profit"] {
        assert_holds(&new[key], &old[key], true, &format!("{place}: {key}"));
    }
}

#[test]
fn stored_results_are_proven_again_at_their_own_offers_and_mixes() {
    let samples = copy();
    for (name, command) in commands("results") {
        let old = samples.rows(&format!("results/{name}.jsonl"));
        // This release did not store the tolerance of a mix.
        let flags = command.find(" --mixed-tolerance").map_or("", |at| &command[at..]);
        for format in ["jsonl", "csv", "xlsx"] {
            let file = format!("results/{name}.{format}");
            let new = json_rows(&samples.run(&format!("check {file} --json{flags}")).out);
            assert_eq!(new.len(), old.len(), "{file}");
            for (new, old) in new.iter().zip(&old) {
                assert_eq!(new["status"], old["status"], "{file}");
                for key in OF_CASE.into_iter().chain(["buses", "lines"]) {
                    assert_holds(&new[key], &old[key], true, &format!("{file}: {key}"));
                }
                let [new, old] = [new, old].map(|own| own["firms"].as_array().unwrap());
                assert_eq!(new.len(), old.len(), "{file}");
                new.iter().zip(old).for_each(|(new, old)| assert_same_firm(new, old, &file));
            }
        }
    }
}

#[test]
fn stored_robust_results_are_robust_again() {
    let samples = copy();
    for name in ["robust", "robust-towns"] {
        for format in ["jsonl", "csv", "xlsx"] {
            let ran = samples.run(&format!("check results/{name}.{format} --robust --json"));
            let robust: Vec<_> =
                json_rows(&ran.out).iter().map(|row| row["robust"] == true).collect();
            assert_eq!(robust, [true; 2], "{name}.{format}: {}", ran.err);
        }
    }
}

//! The commands, flags and words that release 0.3 added.

use std::{collections::BTreeMap, fs};

use serde_json::{Value, from_value};

use super::samples::{copy, stored};

fn names(key: &str) -> Value {
    let text = fs::read_to_string(stored("names.json")).unwrap();
    serde_json::from_str::<Value>(&text).unwrap()[key].take()
}

#[test]
fn every_flag_is_still_listed() {
    let samples = copy();
    for (command, flags) in from_value::<BTreeMap<String, Vec<String>>>(names("flags")).unwrap() {
        let help = samples.run(&format!("{command} --help")).out;
        for flag in flags {
            assert!(help.split([' ', ',', '\n']).any(|word| word == flag), "{command} {flag}");
        }
    }
}

#[test]
fn every_word_is_still_taken() {
    let samples = copy();
    for line in from_value::<Vec<String>>(names("lines")).unwrap() {
        let ran = samples.run(&line);
        assert!(ran.code < 2, "{line}: {}", ran.err);
    }
}

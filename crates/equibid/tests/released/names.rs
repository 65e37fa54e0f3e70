//! The commands, their flags, and the words that those take.

use serde_json::Value;

use crate::samples::{Samples, stored};

fn words(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().unwrap().iter().map(|word| word.as_str().unwrap())
}

#[test]
fn every_command_flag_and_word_is_still_taken() {
    let samples = Samples::new();
    let names = std::fs::read_to_string(stored("names.json")).unwrap();
    let names: Value = serde_json::from_str(&names).unwrap();
    for (command, flags) in names["flags"].as_object().unwrap() {
        let help = samples.run(&format!("{command} --help")).out;
        let listed: Vec<_> = help.split([' ', ',', '\n']).collect();
        words(flags).for_each(|flag| assert!(listed.contains(&flag), "{command} {flag}"));
    }
    for line in words(&names["lines"]) {
        let ran = samples.run(line);
        assert!(ran.code < 2, "{line}: {}", ran.err);
    }
}

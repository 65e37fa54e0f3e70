//! A copy of the stored samples to run commands in, and the comparison of old output with new.

use std::{collections::BTreeMap, fs, path::Path, path::PathBuf, process::Command};

use serde_json::Value;

/// Values that depend on the way taken to a result, or on the wording, and not on the result.
const INCIDENTAL: [&str; 8] =
    ["regret", "recorded_regret", "rep", "found_by", "st1", "st2", "solver", "warnings"];
/// The share by which a number may differ from the stored one.
const SAME: f64 = 1e-5;

pub struct Samples(tempfile::TempDir);

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Samples {
    pub fn new() -> Self {
        let copy = tempfile::tempdir().unwrap();
        for folder in ["cases", "results", "sweeps"] {
            fs::create_dir(copy.path().join(folder)).unwrap();
            for file in stored(folder).read_dir().unwrap().map(Result::unwrap) {
                fs::copy(file.path(), copy.path().join(folder).join(file.file_name())).unwrap();
            }
        }
        Self(copy)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn run(&self, line: &str) -> Ran {
        let mut command = Command::new(env!("CARGO_BIN_EXE_equibid"));
        let output = command.args(line.split(' ')).current_dir(self.0.path()).output().unwrap();
        Ran {
            code: output.status.code().unwrap(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// The rows of a `.jsonl` or `.csv` file, as objects.
    pub fn rows(&self, name: &str) -> Vec<Value> {
        if name.ends_with(".jsonl") {
            return json_rows(&fs::read_to_string(self.path(name)).unwrap());
        }
        let cell = |text: String| text.parse::<f64>().map_or(Value::from(text), Value::from);
        let mut reader = csv::Reader::from_path(self.path(name)).unwrap();
        let rows = reader.deserialize::<BTreeMap<String, String>>().map(Result::unwrap);
        rows.map(|row| row.into_iter().map(|(key, text)| (key, cell(text))).collect()).collect()
    }
}

pub fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../data/released/0.1").join(name)
}

pub fn json_rows(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Asserts that `new` has every key of `old`, and with `values` the same values too.
pub fn assert_holds(new: &Value, old: &Value, values: bool, place: &str) {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            for (key, old) in old {
                let place = format!("{place}.{key}");
                let word = key.trim_end_matches(|c: char| c.is_ascii_digit());
                let incidental = INCIDENTAL.contains(&word) || INCIDENTAL.contains(&key.as_str());
                let new = new.get(key).unwrap_or_else(|| panic!("{place} is gone"));
                assert_holds(new, old, values && !incidental, &place);
            }
        }
        (Value::Array(new), Value::Array(old)) => {
            assert!(!values || new.len() == old.len(), "{place} has another length");
            new.iter().zip(old).for_each(|(new, old)| assert_holds(new, old, values, place));
        }
        (Value::Number(new), Value::Number(old)) if values => {
            let new = new.as_f64().unwrap();
            let old = old.as_f64().unwrap();
            assert!((new - old).abs() <= SAME * old.abs().max(1.0), "{place} is {new}, not {old}");
        }
        (_, Value::Object(_) | Value::Array(_)) => panic!("{place} is {new}, not {old}"),
        _ => assert!(!values || new == old, "{place} is {new}, not {old}"),
    }
}

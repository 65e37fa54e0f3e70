//! A released result is read back as a pickle is, whichever stage of the search it names.

use equibid::{Settings, Task, plan::Plan};
use serde_json::Value;

const RESULTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../data/released/0.2/results");

/// What a result says of the search that found it, and of the offers that it found.
fn search_of(line: &str) -> Vec<Value> {
    let result: Value = serde_json::from_str(line).unwrap();
    let mut said = ["status", "found_by", "rep", "trace"].map(|key| result[key].clone()).to_vec();
    for firm in result["firms"].as_array().unwrap() {
        said.extend(["a", "b", "d", "mix"].map(|key| firm[key].clone()));
    }
    let equilibria = result["equilibria"].as_array().into_iter().flatten();
    said.extend(equilibria.map(|equilibrium| equilibrium["found_by"].clone()));
    said
}

#[test]
fn a_released_result_keeps_its_stage_its_trace_and_its_offers() {
    let plan = Plan::new(Task::Solve, Settings::default());
    for name in ["stages", "traces", "range", "mixed", "parts", "series"] {
        let path = format!("{RESULTS}/{name}.jsonl");
        for line in std::fs::read_to_string(path).unwrap().lines() {
            let recalled = equibid::to_json(&plan.recall(line).expect(name));
            assert_eq!(search_of(&recalled), search_of(line), "{name}");
        }
    }
}

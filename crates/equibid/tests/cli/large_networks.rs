//! Networks near the limits on size.

use serde_json::json;

use crate::support::Desk;

/// A chain of buses with so many scenarios that a tremble's would take it past the limit.
#[test]
fn a_market_too_large_to_tremble_names_the_limit_and_is_not_called_robust() {
    let buses = Vec::from_iter((0..1000).map(|bus| json!({"name": bus, "share": 1})));
    let lines = (1..1000).map(|bus| json!({"from_bus": bus - 1, "to_bus": bus, "reactance": 1}));
    let firm = json!({"bus": 0, "alpha": 10, "beta": 1, "delta": 0.5, "fixed_slope": true});
    let scenarios = Vec::from_iter((0..20).map(|s| json!({"theta": 0.05, "Y": 100 + s})));
    let case = json!({
        "mechanism": "ts", "Z": 1, "scenarios": scenarios, "firms": [firm],
        "buses": buses, "lines": Vec::from_iter(lines),
    });
    let desk = Desk::new();
    desk.put("a.json", case.to_string());
    for command in ["solve a.json -o out.jsonl", "check out.jsonl"] {
        let row = &desk.run(&format!("{command} --robust --json")).rows()[0];
        assert_eq!((&row["status"], &row["robust"]), (&json!("equilibrium"), &json!(false)));
        let warnings = row["warnings"].to_string();
        assert!(warnings.contains("make 106000, and the limit is 100000"), "{warnings}");
    }
}

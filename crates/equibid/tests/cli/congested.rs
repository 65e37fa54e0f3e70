//! Mixes by default on a network, and the keys that say what they mean.

use serde_json::{Value, json};

use crate::support::{Desk, number};

fn assert_near(value: &Value, wanted: f64) {
    assert!((number(value) - wanted).abs() <= 1e-6 * wanted.abs().max(1.0), "{value} ≠ {wanted}");
}

#[test]
fn a_network_goes_on_to_mixes_unless_told_not_to() {
    let desk = Desk::with_data("released/0.3/cases/mixed.json");
    let pure = desk.run("solve mixed.json --no-mixed --json");
    assert_eq!((pure.code, &pure.rows()[0]["settings"]["mixed"]), (1, &json!(false)));
    desk.run("solve mixed.json --mixed --no-mixed").assert_refused(&["--no-mixed"]);

    let ran = desk.run("solve mixed.json --mixed-tolerance 1e-4 --json -o o.csv -o o.xlsx");
    assert!(ran.code == 0 && !ran.err.contains("no effect"), "{}", ran.err);
    let row = &ran.rows()[0];
    assert!(row["status"] == "mixed-equilibrium" && row["settings"]["mixed"] == true);
    let outcomes = row["outcomes"].as_array().unwrap();
    assert!(
        outcomes.len() > 1
            && outcomes.iter().rev().is_sorted_by_key(|own| number(&own["probability"]))
    );
    for key in ["expected_price", "welfare"] {
        let each = outcomes.iter().map(|own| number(&own["probability"]) * number(&own[key]));
        assert_near(&row[key], each.sum());
    }
    let binds = number(&row["lines"][0]["binds"]);
    assert!(binds > 0.0 && binds < 1.0, "{binds}");
    let firms = row["firms"].as_array().unwrap();
    let worst = firms.iter().find(|firm| firm["regret"] == row["regret"]).unwrap();
    assert_eq!(number(&row["regret_share"]), number(&worst["regret"]) / number(&worst["profit"]));

    desk.put("o.jsonl", &ran.out);
    for file in ["o.csv", "o.xlsx", "o.jsonl"] {
        let again = desk.run(&format!("check {file} --json"));
        assert_eq!(again.rows()[0]["outcomes"].as_array().unwrap().len(), outcomes.len());
        assert!(again.code == 0 && !again.err.contains("not read"), "{file}: {}", again.err);
    }
}

#[test]
fn no_mixed_warns_where_it_changes_nothing() {
    let desk = Desk::new();
    desk.run("example duopoly -o d.json");
    let ran = desk.run("solve d.json --no-mixed");
    assert!(ran.err.contains("--no-mixed has no effect without a network"), "{}", ran.err);
}

#[test]
fn a_sweep_that_began_without_mixes_goes_on_without_them() {
    let desk = Desk::with_data("released/0.3/cases/towns.json");
    let sweep = "sweep towns.json --vary limit1=2,3,4";
    desk.run(&format!("{sweep} --no-mixed -o whole.jsonl"));
    let whole = desk.text("whole.jsonl");
    desk.put("part.jsonl", whole.split_inclusive('\n').next().unwrap());
    let ran = desk.run(&format!("{sweep} --resume -o part.jsonl"));
    assert!(
        ran.err.contains("as with --no-mixed") && ran.err.contains("after 1 of"),
        "{}",
        ran.err
    );
    assert_eq!(desk.text("part.jsonl"), whole);

    desk.run(&format!("{sweep} -o mixes.jsonl"));
    desk.run(&format!("{sweep} --no-mixed --resume -o mixes.jsonl")).assert_refused(&["mixed"]);
}

/// Price takers on a triangle of equal lines, with all demand at `c`. Two thirds of what `a` sends
/// take the line from `a` to `c`, and so does a third of what `b` sends.
fn triangle(limit: Option<f64>) -> Vec<Value> {
    let firm = |bus: &str, alpha: f64, capacity: f64| {
        json!({"bus": bus, "alpha": alpha, "beta": 0.1, "delta": 0, "capacity": capacity,
               "price_taker": true})
    };
    let mut firms = [firm("a", 10.0, 500.0), firm("b", 20.0, 30.0), firm("c", 30.0, 400.0)];
    firms[1]["availability"] = json!([1, 0.5]);
    let line = |from: &str, to: &str| json!({"from_bus": from, "to_bus": to, "reactance": 1});
    let mut lines = [line("a", "c"), line("a", "b"), line("b", "c")];
    limit.into_iter().for_each(|limit| lines[0]["limit"] = json!(limit));
    let case = json!({"mechanism": "sfsp", "Z": 2, "firms": firms, "lines": lines,
        "scenarios": [{"theta": 0.5, "Y": 400}, {"theta": 0.5, "Y": 390}],
        "buses": [{"name": "a"}, {"name": "b"}, {"name": "c", "share": 1}]});
    let desk = Desk::new();
    desk.put("t.json", case.to_string());
    desk.run("solve t.json --json").rows()
}

#[test]
fn network_rsi_follows_the_flows_and_the_availability() {
    let row = &triangle(Some(40.0))[0];
    let bought = |scenario: usize| number(&row["buses"][2]["consumption"][scenario]);
    let least = |served: [f64; 2]| (served[0] / bought(0)).min(served[1] / bought(1));
    // With `b` at y, `a` can send 60 − y/2.
    for (firm, served) in [[430.0, 415.0], [460.0, 460.0], [75.0, 67.5]].into_iter().enumerate() {
        assert_near(&row["firms"][firm]["network_rsi"], least(served));
    }
    assert_near(&triangle(Some(0.0))[0]["firms"][2]["network_rsi"], 0.0);
    for firm in triangle(None)[0]["firms"].as_array().unwrap() {
        assert_near(&firm["network_rsi"], number(&firm["rsi"]));
    }
}

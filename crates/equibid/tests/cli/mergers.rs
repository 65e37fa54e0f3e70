//! What a merger would do, and what a line is worth.

use equibid_study::words::signed;
use serde_json::{Value, json};

use crate::support::{Desk, number};

fn assert_near(value: &Value, wanted: f64) {
    assert!((number(value) - wanted).abs() <= 1e-4 * wanted.abs().max(1.0), "{value} ≠ {wanted}");
}

fn towns() -> Desk {
    Desk::with_data("released/0.3/cases/towns.json")
}

fn firms(names: &[&str]) -> Desk {
    let firm = |name| json!({"name": name, "alpha": 10, "beta": 2, "delta": 0.5, "b": 2});
    let case = json!({"mechanism": "ts", "Z": 1, "firms": Vec::from_iter(names.iter().map(firm)),
        "scenarios": [{"theta": 0.5, "Y": 100}, {"theta": 0.5, "Y": 100}]});
    let desk = Desk::new();
    desk.put("m.json", case.to_string());
    desk
}

#[test]
fn merging_every_firm_gives_the_monopoly_price_at_the_same_costs() {
    let desk = firms(&["A", "B+C", "D"]);
    let rows = desk.run("solve m.json --merge a+B+C+3 --mechanism ts,sfsp --json").rows();
    assert_eq!(rows.len(), 4);
    for (before, after) in rows[..2].iter().zip(&rows[2..]) {
        assert!(before["merged"].is_null() && after["merged"] == "a+B+C+3");
        assert_eq!(after["firms"][0]["name"], "A+B+C+D");
        // Marginal revenue 100 − 2y meets marginal cost 10 + 2y/3.
        assert_near(&after["expected_price"], 100.0 - 90.0 * 3.0 / 8.0);
        assert_near(&after["hhi"], 10_000.0);
        assert_near(&after["first_best_welfare"], number(&before["first_best_welfare"]));
        for key in ["expected_price", "consumer_surplus", "producer_profit", "welfare", "hhi"] {
            assert_near(&after["merger"][key], number(&after[key]) - number(&before[key]));
        }
    }
}

#[test]
fn a_merger_that_cannot_be_made_is_refused() {
    let desk = firms(&["A", "B", "B"]);
    for (firms, words) in
        [("A", "two or more"), ("A+X", "no firm \"X\""), ("A+1", "twice"), ("A+B", "by number")]
    {
        desk.run(&format!("solve m.json --merge {firms}")).assert_refused(&[words]);
    }
}

#[test]
fn no_change_is_stated_without_a_proof() {
    let desk = firms(&["A", "B", "C"]);
    let ran = desk.run("solve m.json --merge A+B --method plain --max-rep 1 -o o.jsonl");
    assert!(ran.code == 1 && ran.out.contains("merging A+B is unknown"), "{}", ran.out);
    assert!(!desk.text("o.jsonl").contains("\"merger\""));
}

#[test]
fn both_sides_of_a_merger_on_a_network_are_read_back() {
    let desk = towns();
    let outputs = "-o o.jsonl -o o.csv -o o.xlsx -o o.html";
    let ran = desk.run(&format!("solve towns.json --merge 1+2 --mechanism ts,sfsp {outputs}"));
    assert_eq!(ran.code, 0, "{}", ran.err);
    let rows: Vec<Value> =
        desk.text("o.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let mean = |row: &Value| {
        let prices = row["buses"][1]["p"].as_array().unwrap().iter().enumerate();
        prices.map(|(s, p)| number(p) * number(&row["scenarios"][s]["theta"])).sum::<f64>()
    };
    let rise = mean(&rows[2]) - mean(&rows[0]);
    assert_near(&rows[2]["buses"][1]["price_change"], rise);
    for text in [&ran.out, &desk.text("o.html")] {
        assert!(text.contains(&format!("{} at ", signed(rise))), "{text}");
        assert!(text.contains("may understate the harm"), "{text}");
        assert!(text.contains("the form of the offer"), "{text}");
    }
    // A stored result keeps the caveat, whatever the words of its warnings.
    let mut bare = rows[2].clone();
    bare["warnings"] = Value::Array(Vec::new());
    let plan = equibid::plan::Plan::new(equibid::Task::Solve, Default::default());
    let recalled = plan.recall(&bare.to_string()).unwrap().result.unwrap();
    assert!(equibid_study::gains_at_one_bus(&recalled));
    for file in ["o.jsonl", "o.csv", "o.xlsx"] {
        let again = desk.run(&format!("check {file} --json"));
        assert!(again.code == 0 && !again.err.contains("not read"), "{file}: {}", again.err);
        assert_eq!(again.rows().len(), rows.len());
        for (new, old) in again.rows().iter().zip(&rows) {
            assert_eq!(new["name"], old["name"]);
            assert_near(&new["welfare"], number(&old["welfare"]));
        }
    }
}

#[test]
fn a_series_totals_the_merger_over_its_hours() {
    let desk = Desk::with_data("released/0.3/cases/study.xlsx");
    let ran = desk.run("solve study.xlsx --merge 1+2 --no-range -o o.jsonl -o o.html");
    let rows = desk.text("o.jsonl");
    let rows = rows.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let merged = rows.filter(|row| row["merged"].is_string());
    let total: f64 =
        merged.map(|row| number(&row["hours"]) * number(&row["merger"]["welfare"])).sum();
    assert!(ran.out.contains(&format!("welfare by {}.", signed(total))), "{}", ran.out);
    assert!(
        ran.out.contains("over all 3 periods") && ran.out.contains("Over all 3"),
        "{}",
        ran.out
    );
}

#[test]
fn a_sweep_names_a_line_and_says_what_it_is_worth() {
    let desk = towns();
    let rows = desk.run("sweep towns.json --vary limit1=2,4 --json").rows();
    let gain = |key: &str| signed(number(&rows[1][key]) - number(&rows[0][key]));
    let wanted = format!(
        "from 2 to 4 changes welfare by {} and consumer surplus by {}, against {} in welfare",
        gain("welfare"),
        gain("consumer_surplus"),
        gain("first_best_welfare")
    );
    let [from, to] = ["from_bus", "to_bus"].map(|end| rows[0]["lines"][0][end].as_str().unwrap());
    for name in ["limit1".into(), format!("limit:{from}–{to}"), format!("LIMIT[{to}-{from}]")] {
        let sweep = format!("sweep towns.json --vary {name}=4,2 -o o.csv");
        for ran in [desk.run(&sweep), desk.run(&format!("{sweep} --resume"))] {
            assert!(ran.out.contains(&wanted), "{name}: {}{}", ran.out, ran.err);
        }
        let again = desk.run("check o.csv");
        assert!(again.code == 0 && !again.err.contains("limit"), "{}", again.err);
    }
    desk.run("sweep towns.json --vary limit:east=1,2").assert_refused(&["no line \"east\""]);
    desk.run("sweep towns.json --vary limit:1=1 limit1=2").assert_refused(&["twice"]);
}

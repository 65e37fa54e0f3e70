//! The reference answers in `data/reference`, read without the product's own reader.

use std::path::PathBuf;

use equibid_market::{
    Case, Firm, Plant, Scenario,
    network::{Bus, Line},
};
use serde_json::Value;

/// A case, and what is known of it.
pub struct Row {
    /// The case.
    pub case: Case,
    /// The `known` object.
    pub known: Value,
}

impl Row {
    /// The case's name.
    pub fn name(&self) -> &str {
        self.case.name.as_deref().unwrap_or_default()
    }

    /// A known number.
    pub fn number(&self, key: &str) -> f64 {
        self.known[key].as_f64().expect("a known number")
    }

    /// A known list of numbers.
    pub fn numbers(&self, key: &str) -> Vec<f64> {
        list(&self.known[key]).filter_map(Value::as_f64).collect()
    }
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().expect("a list").iter()
}

/// The root of the repository.
pub fn root() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The path of a reference file.
pub fn path(name: &str) -> PathBuf {
    root().join("data/reference").join(name)
}

/// The rows of a reference `.jsonl` file.
pub fn rows(name: &str) -> Vec<Row> {
    let text = std::fs::read_to_string(path(name)).expect("a reference file");
    let row = |line: &str| {
        let mut value: Value = serde_json::from_str(line).expect("JSON");
        Row { case: case(&value["case"]), known: value["known"].take() }
    };
    text.lines().map(row).collect()
}

/// The cases of a file in `data/hard`, which holds one, or one a line.
pub fn hard(name: &str) -> Vec<Case> {
    let text = std::fs::read_to_string(root().join("data/hard").join(name)).expect("a hard case");
    let values = serde_json::Deserializer::from_str(&text).into_iter::<Value>();
    values.map(|value| case(&value.expect("JSON"))).collect()
}

fn text(value: &Value) -> Option<String> {
    value.as_str().map(String::from)
}

fn shares(value: &Value) -> Vec<f64> {
    value.as_array().into_iter().flatten().filter_map(Value::as_f64).collect()
}

fn network(value: &Value) -> (Vec<Bus>, Vec<Line>) {
    let items = |value: &Value| value.as_array().cloned().unwrap_or_default();
    let name = |value: &Value| text(value).expect("a bus's name");
    let bus = |b: &Value| {
        let intercepts = items(&b["Y"]).iter().filter_map(Value::as_f64).collect();
        Bus::new(name(&b["name"]), b["share"].as_f64().unwrap_or(0.0)).with_intercepts(intercepts)
    };
    let line = |l: &Value| {
        Line::new(
            name(&l["from_bus"]),
            name(&l["to_bus"]),
            l["reactance"].as_f64().expect("a reactance"),
        )
        .with_limit(l["limit"].as_f64().unwrap_or(f64::INFINITY))
    };
    (
        items(&value["buses"]).iter().map(bus).collect(),
        items(&value["lines"]).iter().map(line).collect(),
    )
}

fn case(value: &Value) -> Case {
    let number = |value: &Value, key: &str| value[key].as_f64().expect("a number");
    let scenarios =
        list(&value["scenarios"]).map(|s| Scenario::new(number(s, "theta"), number(s, "Y")));
    let firms = list(&value["firms"]).map(|f| {
        let plant = |p: &Value| {
            let mut plant = Plant::new(number(p, "alpha"), number(p, "beta"));
            plant.bus = text(&p["bus"]);
            plant.availability = shares(&p["availability"]);
            plant.forward_availability = p["forward_availability"].as_f64();
            plant.at_cost = p["at_cost"] == true;
            plant.with_capacity(p["capacity"].as_f64().unwrap_or(f64::INFINITY))
        };
        let mut firm = match f["plants"].as_array() {
            Some(plants) => Firm::of_plants(plants.iter().map(plant).collect(), number(f, "delta")),
            None => Firm::new(number(f, "alpha"), number(f, "beta"), number(f, "delta")),
        };
        firm.capacity = f["capacity"].as_f64();
        firm.contract = f["contract"].as_f64().unwrap_or(0.0);
        firm.price_taker = f["price_taker"] == true;
        firm.bus = text(&f["bus"]);
        firm.cost_plus = f["cost_plus"] == true;
        firm.fixed_slope = f["fixed_slope"] == true;
        firm.availability = shares(&f["availability"]);
        firm.forward_availability = f["forward_availability"].as_f64();
        firm.intercept = f["a"].as_f64();
        firm.slope = f["b"].as_f64();
        firm.deviation_slope = f["d"].as_f64();
        firm
    });
    let mechanism =
        value["mechanism"].as_str().and_then(|name| name.parse().ok()).expect("a mechanism");
    let (buses, lines) = network(value);
    Case::new(mechanism, number(value, "Z"), scenarios.collect(), firms.collect())
        .with_network(buses, lines)
        .with_price_cap(value["price_cap"].as_f64().unwrap_or(f64::INFINITY))
        .named(value["name"].as_str().unwrap_or_default())
}

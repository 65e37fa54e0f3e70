//! Writes a case so that a failing test can be run again from the command line.

use equibid_market::{
    Case, Firm, Plant,
    network::{Bus, Line},
};
use serde_json::{Value, json};

/// An object without the keys that have nothing to say.
fn stated(mut object: Value) -> Value {
    let is_empty = |value: &Value| value.is_null() || *value == false || *value == json!([]);
    object.as_object_mut().expect("an object").retain(|_, value| !is_empty(value));
    object
}

fn plant(plant: &Plant) -> Value {
    stated(json!({
        "bus": plant.bus, "alpha": plant.linear_cost, "beta": plant.quadratic_cost,
        "capacity": plant.capacity, "availability": plant.availability,
        "forward_availability": plant.forward_availability, "at_cost": plant.at_cost,
    }))
}

fn firm(firm: &Firm) -> Value {
    let own = |cost: f64| firm.plants.is_empty().then_some(cost);
    stated(json!({
        "bus": firm.bus, "alpha": own(firm.linear_cost), "beta": own(firm.quadratic_cost),
        "delta": firm.deviation_cost, "capacity": firm.capacity,
        "plants": firm.plants.iter().map(plant).collect::<Value>(),
        "contract": (firm.contract != 0.0).then_some(firm.contract),
        "price_taker": firm.price_taker, "cost_plus": firm.cost_plus,
        "fixed_slope": firm.fixed_slope, "availability": firm.availability,
        "forward_availability": firm.forward_availability,
        "a": firm.intercept, "b": firm.slope, "d": firm.deviation_slope,
    }))
}

fn bus(bus: &Bus) -> Value {
    stated(json!({"name": bus.name, "share": bus.share, "Y": bus.intercepts}))
}

fn line(line: &Line) -> Value {
    stated(json!({
        "from_bus": line.from_bus, "to_bus": line.to_bus, "reactance": line.reactance,
        "limit": line.limit,
    }))
}

/// A case without mixes, as one line of a `.jsonl` file.
pub fn json(case: &Case) -> String {
    let scenarios =
        case.scenarios.iter().map(|s| json!({"theta": s.probability, "Y": s.intercept}));
    let object = json!({
        "name": case.name, "mechanism": case.mechanism.name(), "Z": case.demand_slope,
        "price_cap": case.price_cap,
        "scenarios": scenarios.collect::<Value>(),
        "buses": case.buses.iter().map(bus).collect::<Value>(),
        "lines": case.lines.iter().map(line).collect::<Value>(),
        "firms": case.firms.iter().map(firm).collect::<Value>(),
    });
    stated(object).to_string()
}

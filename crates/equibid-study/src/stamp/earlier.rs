//! The stamp of releases 0.1 to 0.3, by which their half-finished sweeps are still known.
//!
//! It hashes `Debug` text, which must therefore stay as it is. Anything new may add to that text
//! only where it is in use.

use std::fmt::Write;

use equibid_market::{
    Case, FIRM_INPUTS, Firm, PLANT_INPUTS, Plant, Role, Scenario,
    fields::{BusFields, CaseFields, FirmFields, LineFields, PlantFields, ScenarioFields},
    network::{Bus, Line},
};

use super::Hash;
use crate::{entry::Entry, settings::Settings, sweep::Sweep};

fn of_settings(settings: &Settings) -> String {
    // Every field is named, so that a new one must be answered for here.
    let Settings {
        mechanisms,
        engine,
        big_m,
        time_limit,
        cross_check,
        method,
        precision,
        max_rep,
        tolerance,
        candidate,
        effort,
        starts,
        // A range leaves a row's own result as it is, and the row shows whether it has one.
        range: _,
        robust,
        mixed,
        mixed_tolerance,
        seed,
        trace,
        paths: _,
        rtol: _,
        threads: _,
        stop: _,
        pulse: _,
    } = settings;
    let mechanisms: Vec<_> = mechanisms.iter().map(|mechanism| mechanism.name()).collect();
    let engine = (engine.name(), big_m, time_limit, cross_check);
    let search = (method, precision, max_rep, tolerance, candidate, effort, starts, seed, trace);
    let mixing = if *mixed { format!(" mixed: {mixed_tolerance:?}") } else { String::new() };
    let robust = if *robust { " robust" } else { "" };
    format!("{:?}{mixing}{robust}", (mechanisms, engine, search))
}

fn of_bus_name(bus: &Option<String>) -> String {
    bus.as_ref().map(|name| format!(" at {name:?}")).unwrap_or_default()
}

fn of_plant(plant: &Plant) -> String {
    // The numbers are read through the table of a plant's inputs.
    let PlantFields { name, linear_cost: _, quadratic_cost: _, capacity: _, bus } = plant.into();
    let numbers: Vec<_> = PLANT_INPUTS.iter().map(|input| (input.get)(plant)).collect();
    format!(", plant: {name:?} {numbers:?}{}", of_bus_name(bus))
}

fn of_firm(firm: &Firm) -> String {
    let FirmFields {
        name,
        plants,
        bus,
        // A sweep solves, and solving does not read a mix.
        mix: _,
        // These are read through the table of a firm's inputs.
        linear_cost: _,
        quadratic_cost: _,
        deviation_cost: _,
        intercept: _,
        slope: _,
        deviation_slope: _,
        capacity: _,
        contract: _,
        price_taker: _,
        cost_plus: _,
        fixed_slope: _,
    } = firm.into();
    let mut text = format!("({name:?}{}", of_bus_name(bus));
    for input in FIRM_INPUTS {
        let _ = match (input.role, (input.get)(firm)) {
            (Role::Cost, Some(value)) => write!(text, ", {value:?}"),
            (Role::Cost | Role::Offer, value) => write!(text, ", {value:?}"),
            (Role::Optional, Some(value)) => write!(text, ", {}: {value:?}", input.symbol),
            (Role::Optional, None) => Ok(()),
        };
    }
    text.extend(plants.iter().map(of_plant));
    text + ")"
}

fn of_scenario(scenario: &Scenario) -> (f64, f64) {
    let ScenarioFields { probability, intercept } = scenario.into();
    (*probability, *intercept)
}

fn of_bus(bus: &Bus) -> String {
    let BusFields { name, share, intercepts } = bus.into();
    format!(", bus: {name:?} {share:?} {intercepts:?}")
}

fn of_line(line: &Line) -> String {
    let LineFields { name, from_bus, to_bus, reactance, limit } = line.into();
    format!(", line: {name:?} {from_bus:?} {to_bus:?} {reactance:?} {limit:?}")
}

fn of_case(case: &Case) -> String {
    // The name is hashed with the entry.
    let CaseFields {
        name: _,
        mechanism,
        demand_slope,
        scenarios,
        firms,
        first_mover,
        buses,
        lines,
    } = case.into();
    let scenarios: Vec<_> = scenarios.iter().map(of_scenario).collect();
    let firms = firms.iter().map(of_firm).collect::<Vec<_>>().join(", ");
    let network: String = buses.iter().map(of_bus).chain(lines.iter().map(of_line)).collect();
    format!(
        "Some((\"{mechanism}\", {demand_slope:?}, {first_mover}, {scenarios:?}, [{firms}]{network}))"
    )
}

fn of_entry(entry: &Entry) -> String {
    let Entry { number, name, limits, .. } = entry;
    // A sweep that was begun before such names were read must resume.
    let name = name.as_ref().filter(|_| !entry.is_labelled);
    let case = entry.case.as_ref().map_or("None".into(), of_case);
    let limits = format!("{:?}, {:?}, {:?}", limits.precision, limits.max_rep, limits.big_m);
    let hours =
        entry.anchors.as_ref().and_then(|anchors| anchors.hours).filter(|&hours| hours != 1.0);
    let hours = hours.map(|hours| format!(", hours: {hours:?}")).unwrap_or_default();
    format!("({number}, {name:?}, {case}, {limits}{hours})")
}

/// The stamp that releases before 0.4 gave a sweep over these cases.
pub fn earlier_stamp(
    sweep: &Sweep,
    cases: impl Iterator<Item = Entry>,
    settings: &Settings,
) -> String {
    let mut hash = Hash::new();
    hash.bytes(format!("{:?}{}", sweep.axes(), of_settings(settings)).as_bytes());
    cases.for_each(|entry| hash.bytes(of_entry(&entry).as_bytes()));
    format!("s{hash}")
}

//! A hash of the grid, the cases and the settings, by which a resumed sweep knows its own rows.
//!
//! Stored sweeps bear it, so the text that is hashed must stay as it is. Anything new may add to that
//! text only where it is in use.

use std::fmt::Write;

use equibid_market::{
    Case, FIRM_INPUTS, Firm, PLANT_INPUTS, Plant, Role, Scenario,
    network::{Bus, Line},
};

use crate::{
    applied::AppliedSettings,
    entry::Entry,
    keys::settings::METHODS,
    settings::{Settings, Task},
    sweep::Sweep,
};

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
        // A range leaves a row's own result as it is, and the row records whether it has one.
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
    let Plant { name, bus, .. } = plant;
    let numbers: Vec<_> = PLANT_INPUTS.iter().map(|input| (input.get)(plant)).collect();
    format!(", plant: {name:?} {numbers:?}{}", of_bus_name(bus))
}

fn of_firm(firm: &Firm) -> String {
    let Firm { name, plants, bus, .. } = firm;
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
    let Scenario { probability, intercept, .. } = scenario;
    (*probability, *intercept)
}

fn of_bus(bus: &Bus) -> String {
    let Bus { name, share, intercepts, .. } = bus;
    format!(", bus: {name:?} {share:?} {intercepts:?}")
}

fn of_line(line: &Line) -> String {
    let Line { name, from_bus, to_bus, reactance, limit, .. } = line;
    format!(", line: {name:?} {from_bus:?} {to_bus:?} {reactance:?} {limit:?}")
}

fn of_case(case: &Case) -> String {
    // The name is hashed with the entry.
    let Case { mechanism, demand_slope, scenarios, firms, first_mover, buses, lines, .. } = case;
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

/// FNV-1a. The standard hasher may change between builds, which shards need not share.
fn hashed(hash: u64, text: &str) -> u64 {
    text.bytes().fold(hash, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
}

/// The stamp of a sweep over these cases.
pub fn stamp(sweep: &Sweep, cases: impl Iterator<Item = Entry>, settings: &Settings) -> String {
    let of_run = format!("{:?}{}", sweep.axes(), of_settings(settings));
    let start = hashed(0xcbf2_9ce4_8422_2325, &of_run);
    let hash = cases.fold(start, |hash, entry| hashed(hash, &of_entry(&entry)));
    format!("s{:08x}", (hash >> 32) as u32 ^ hash as u32)
}

/// The settings that change a sweep's rows, by the names that results give them. One that is not
/// set, or has no effect, has no value.
pub fn stamped_settings(settings: &Settings) -> Vec<(&'static str, Option<String>)> {
    fn text(value: impl ToString) -> Option<String> {
        Some(value.to_string())
    }
    // Every field is named, so that a new one must be answered for here.
    let AppliedSettings {
        tolerance,
        mixed,
        mixed_tolerance,
        robust,
        method,
        candidate,
        effort,
        range,
        starts,
        seed,
        cross_check,
        big_m,
        time_limit,
        // Only a comparison has it.
        rtol: _,
    } = AppliedSettings::of(settings, Task::Solve);
    let method = METHODS.iter().find(|(listed, _)| *listed == method);
    let mechanisms: Vec<_> = settings.mechanisms.iter().map(|mechanism| mechanism.name()).collect();
    vec![
        ("mechanisms", text(mechanisms.join(","))),
        ("engine", text(settings.engine.name())),
        ("robust", text(robust)),
        ("mixed", text(mixed)),
        ("mixed_tolerance", text(mixed_tolerance).filter(|_| mixed)),
        ("tolerance", text(tolerance)),
        ("method", method.and_then(|(_, name)| text(name))),
        ("candidate", text(candidate)),
        ("effort", text(effort)),
        ("range", text(range)),
        ("starts", text(starts)),
        ("seed", text(seed)),
        ("cross_check", text(cross_check)),
        ("big_m", big_m.and_then(text)),
        ("time_limit", time_limit.and_then(|limit| text(limit.as_secs_f64()))),
        ("precision", settings.precision.and_then(text)),
        ("max_rep", settings.max_rep.and_then(text)),
        ("trace", text(settings.trace)),
    ]
}

//! A hash of the grid, the cases and the settings, by which a resumed sweep knows its own rows.
//!
//! Stored sweeps bear it, so the text that is hashed must stay as it is. Anything new may add to that
//! text only where it is in use. Only the standard library's types are written by `Debug`, so no
//! name in this code is a part of it.

use std::fmt::Write;

use equibid_market::{
    Case, FIRM_INPUTS, Firm, PLANT_INPUTS, Plant, Role,
    network::{Bus, Line},
};

use crate::{
    entry::Entry,
    keys::settings::method_name,
    settings::{Settings, Task, seeks_mixes},
    shape::has_buses,
    sweep::{Axis, Sweep},
    words::capitalised,
};

fn of_settings(settings: &Settings) -> String {
    // A range leaves a row's own result as it is, and the row records whether it has one.
    let Settings { mechanisms, engine, big_m, time_limit, cross_check, method, trace, .. } =
        settings;
    let Settings { precision, max_rep, tolerance, candidate, effort, starts, seed, .. } = settings;
    let mechanisms: Vec<_> = mechanisms.iter().map(|mechanism| mechanism.name()).collect();
    let engine = (engine.name(), big_m, time_limit, cross_check);
    let method = capitalised(method_name(*method));
    let search = format!(
        "({method}, {precision:?}, {max_rep:?}, {tolerance:?}, {candidate}, {effort:?}, {starts}, \
         {seed}, {trace})"
    );
    let mixing = settings.mixed.then(|| format!(" mixed: {:?}", settings.mixed_tolerance));
    let (mixing, robust) =
        (mixing.unwrap_or_default(), if settings.robust { " robust" } else { "" });
    let all = if settings.all_equilibria { " all equilibria" } else { "" };
    format!("({mechanisms:?}, {engine:?}, {search}){mixing}{robust}{all}")
}

fn of_bus_name(bus: &Option<String>) -> String {
    bus.as_ref().map(|name| format!(" at {name:?}")).unwrap_or_default()
}

fn of_availability(shares: &[f64]) -> String {
    if shares.is_empty() { String::new() } else { format!(" availability: {shares:?}") }
}

fn of_plant(plant: &Plant) -> String {
    // α, β and the capacity are always there, and a later input only where the plant has it.
    let (first, later) = PLANT_INPUTS.split_at(3);
    let numbers: Vec<_> = first.iter().map(|input| (input.get)(plant)).collect();
    let mut text = format!(", plant: {:?} {numbers:?}{}", plant.name, of_bus_name(&plant.bus));
    for input in later {
        text.extend((input.get)(plant).map(|value| format!(" {}: {value:?}", input.symbol)));
    }
    text + &of_availability(&plant.availability)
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
    text += &of_availability(&firm.availability);
    text.extend(plants.iter().map(of_plant));
    text + ")"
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
    let scenarios: Vec<_> = scenarios.iter().map(|own| (own.probability, own.intercept)).collect();
    let firms = firms.iter().map(of_firm).collect::<Vec<_>>().join(", ");
    let cap = case.price_cap.map(|cap| format!(", price_cap: {cap:?}"));
    let rest: String =
        buses.iter().map(of_bus).chain(lines.iter().map(of_line)).chain(cap).collect();
    format!(
        "Some((\"{mechanism}\", {demand_slope:?}, {first_mover}, {scenarios:?}, [{firms}]{rest}))"
    )
}

fn of_entry(entry: &Entry) -> String {
    let Entry { number, name, limits, .. } = entry;
    // A sweep that was begun before such names were read must resume.
    let name = name.as_ref().filter(|_| !entry.reading.is_labelled);
    let case = entry.case.as_ref().map_or("None".into(), of_case);
    let limits = format!("{:?}, {:?}, {:?}", limits.precision, limits.max_rep, limits.big_m);
    let hours = entry.reading.anchors.as_ref().and_then(|anchors| anchors.hours);
    let hours = hours.filter(|&hours| hours != 1.0);
    let hours = hours.map(|hours| format!(", hours: {hours:?}")).unwrap_or_default();
    format!("({number}, {name:?}, {case}, {limits}{hours})")
}

/// FNV-1a. The standard hasher may change between builds, which shards need not share.
fn hashed(hash: u64, text: &str) -> u64 {
    text.bytes().fold(hash, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
}

const FNV_START: u64 = 0xcbf2_9ce4_8422_2325;

/// A few characters that change with a text.
pub(crate) fn digest(text: &str) -> String {
    format!("{:016x}", hashed(FNV_START, text))
}

/// The stamp of a sweep over these cases.
pub fn stamp(sweep: &Sweep, cases: impl Iterator<Item = Entry>, settings: &Settings) -> String {
    let axes: Vec<_> = sweep.axes().iter().map(Axis::stamped).collect();
    let of_run = format!("[{}]{}", axes.join(", "), of_settings(settings));
    let start = hashed(FNV_START, &of_run);
    let hash = cases.fold(start, |hash, entry| {
        // Releases up to 0.3 sought no mixes by default, so their stamps are those of `no_mixed`.
        let is_network = entry.case.as_ref().is_ok_and(has_buses);
        let by_default = !settings.mixed && seeks_mixes(settings, Task::Solve, is_network);
        let mixing = by_default.then(|| format!(" mixed: {:?}", settings.mixed_tolerance));
        hashed(hash, &(of_entry(&entry) + &mixing.unwrap_or_default()))
    });
    format!("s{:08x}", (hash >> 32) as u32 ^ hash as u32)
}

//! The generators and the load of a MATPOWER case.

pub mod branches;
pub mod matlab;

use std::collections::{HashMap, HashSet};

use equibid_market::Plant;
use equibid_study::load::Assumed;

use self::matlab::{Matrix, Script};
use crate::{
    Fleet, ImportOptions, Owners,
    error::{BadCost, MatpowerError},
};

// The columns of MATPOWER's matrices, counted from 0, under its own names for them.
pub const BUS_I: usize = 0;
pub const BUS_TYPE: usize = 1;
const PD: usize = 2;
pub const GS: usize = 4;
const BUS_AREA: usize = 6;
const GEN_BUS: usize = 0;
const GEN_STATUS: usize = 7;
const PMAX: usize = 8;
const PMIN: usize = 9;
const MODEL: usize = 0;
const NCOST: usize = 3;
const COST: usize = 4;

/// The type of a bus that is out of service, with its load and its generators.
pub const ISOLATED: f64 = 4.0;

/// Slopes that fall by less than this share were rounded, and are level.
const LEVEL_SLOPES: f64 = 1e-4;

/// A bus's load in the DC model, where its shunt draws `Gs`.
pub fn demand(bus: &[f64]) -> f64 {
    bus[PD] + bus[GS]
}

/// Makes a plant of each negative load, which runs unless its price falls below minus the dearest
/// marginal cost.
fn inject(fleet: &mut Fleet, buses: &[&Vec<f64>]) {
    let top = |own: &Plant| own.linear_cost + own.quadratic_cost * own.capacity.unwrap_or(0.0);
    let cost = -fleet.plants.iter().map(|(_, plant)| top(plant).abs()).fold(0.0, f64::max);
    let negative = Vec::from_iter(buses.iter().filter(|bus| demand(bus) < 0.0));
    for bus in &negative {
        let plant = Plant::new(cost, 0.0).with_capacity(-demand(bus)).offered_at_cost();
        let plant = plant.named(format!("load of bus {}", bus[BUS_I]));
        fleet.plants.push(("negative loads".into(), plant.at_bus(bus[BUS_I].to_string())));
    }
    fleet.load = Some(buses.iter().map(|bus| demand(bus).max(0.0)).sum());
    let (count, output) = (negative.len(), -negative.iter().map(|it| demand(it)).sum::<f64>());
    let note = format!(
        "The buses with a negative load ({count}, of {} MW together) inject it at any price above \
         {}, as plants with that cost. Welfare counts it, and the load must not be net of them.",
        output as f32, cost as f32
    );
    fleet.notes.extend((count > 0).then_some(note));
}

/// The plant for the cost `… + c2·y² + c1·y + c0`.
fn polynomial(coefficients: &[f64], capacity: f64) -> Result<Vec<Plant>, BadCost> {
    let of_power = |power: usize| coefficients.iter().rev().nth(power).copied().unwrap_or(0.0);
    if (3..coefficients.len()).any(|power| of_power(power) != 0.0) {
        return Err(BadCost::AboveQuadratic);
    }
    if of_power(2) < 0.0 {
        return Err(BadCost::Concave(of_power(2)));
    }
    Ok(vec![Plant::new(of_power(1), 2.0 * of_power(2)).with_capacity(capacity)])
}

/// A plant for each piece between the points `x, y, x, y, …`. The end pieces reach 0 and
/// `capacity`.
fn piecewise(numbers: &[f64], capacity: f64) -> Result<Vec<Plant>, BadCost> {
    let points: Vec<_> = numbers.chunks_exact(2).collect();
    if points.len() < 2 || points.windows(2).any(|pair| pair[1][0] <= pair[0][0]) {
        return Err(BadCost::UnorderedPoints);
    }
    let mut plants = Vec::new();
    let mut reached = 0.0;
    let mut last_slope = f64::NEG_INFINITY;
    for (pair, number) in points.windows(2).zip(2..) {
        let slope = (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0]);
        if slope < last_slope - LEVEL_SLOPES * last_slope.abs() {
            return Err(BadCost::FallingSlope { from: last_slope as f32, to: slope as f32 });
        }
        last_slope = slope;
        let end = if number == points.len() { capacity } else { pair[1][0].min(capacity) };
        if end > reached {
            plants.push(Plant::new(slope, 0.0).with_capacity(end - reached));
            reached = end;
        }
    }
    Ok(plants)
}

fn plants(cost: &[f64], capacity: f64) -> Result<Vec<Plant>, BadCost> {
    let numbers = |count: f64| {
        let own = cost[COST..]
            .get(..count as usize)
            .filter(|coefficients| coefficients.iter().all(|number| number.is_finite()));
        own.ok_or(BadCost::TooFewNumbers(count))
    };
    match cost[MODEL] {
        1.0 => piecewise(numbers(2.0 * cost[NCOST])?, capacity),
        2.0 => polynomial(numbers(cost[NCOST])?, capacity),
        other => Err(BadCost::UnknownModel(other)),
    }
}

/// The generators that are in service. An error names the line.
pub fn read(script: Script, options: &ImportOptions) -> Result<Fleet, MatpowerError> {
    let has_buses = options.keeps_buses();
    let buses = script.matrix("bus", BUS_AREA + 1)?;
    let generators = script.matrix("gen", PMAX + 1)?;
    let costs: Matrix = script.matrix("gencost", COST)?;
    // A second set of rows gives the costs of reactive power.
    if ![generators.len(), 2 * generators.len()].contains(&costs.len()) {
        return Err(MatpowerError::CostRows { costs: costs.len(), generators: generators.len() });
    }
    if let Some((line, _)) = buses.iter().find(|(_, bus)| !demand(bus).is_finite()) {
        return Err(MatpowerError::BadLoad { line: *line });
    }
    let areas: HashMap<_, _> =
        buses.iter().map(|(_, bus)| (bus[BUS_I].to_bits(), bus[BUS_AREA])).collect();
    let (isolated, connected): (Vec<_>, Vec<_>) =
        buses.iter().map(|(_, bus)| bus).partition(|bus| bus[BUS_TYPE] == ISOLATED);
    let lost = isolated.iter().map(|bus| demand(bus)).sum::<f64>() as f32;
    let isolated: HashSet<_> = isolated.iter().map(|bus| bus[BUS_I].to_bits()).collect();
    let mut units = Vec::new();
    // The MW of each generator that is left out, and each minimum output.
    let [mut out_of_service, mut without_output, mut minima] = <[Vec<f64>; 3]>::default();
    for (((line, generator), (cost_line, cost)), number) in generators.iter().zip(&costs).zip(1..) {
        if generator[GEN_STATUS].is_nan() || generator[PMAX].is_nan() {
            return Err(MatpowerError::BadGenerator { line: *line, number });
        } else if generator[GEN_STATUS] <= 0.0 || isolated.contains(&generator[GEN_BUS].to_bits()) {
            out_of_service.push(generator[PMAX]);
            continue;
        } else if generator[PMAX] <= 0.0 {
            without_output.push(generator.get(PMIN).map_or(0.0, |own| own.abs()));
            continue;
        }
        minima.extend(generator.get(PMIN).filter(|&&own| own != 0.0).map(|own| own.abs()));
        let bus = generator[GEN_BUS];
        let unlisted = MatpowerError::UnknownBus { line: *line, number, bus };
        let area = format!("area {}", areas.get(&bus.to_bits()).ok_or(unlisted)?);
        let name = format!("unit {number} (bus {bus})");
        let bad_cost = |problem| MatpowerError::Cost { line: *cost_line, number, problem };
        let pieces = plants(cost, generator[PMAX]).map_err(bad_cost)?;
        let is_whole = pieces.len() == 1;
        let named = |(mut plant, piece): (Plant, usize)| {
            plant.bus = has_buses.then(|| bus.to_string());
            plant.named(if is_whole { name.clone() } else { format!("{name}, piece {piece}") })
        };
        let plants = Vec::from_iter(pieces.into_iter().zip(1..).map(named));
        units.push((area, name, plants));
    }
    let of_network = if has_buses { "losses, limits on angles" } else { "the network" };
    let mut notes = vec![
        "Read from the case: alpha and beta from gencost, in $/MWh; capacity from Pmax, in MW."
            .into(),
        format!("Left out: {of_network}, start-up and no-load costs, and reactive power."),
    ];
    for (sizes, what) in [
        (out_of_service, "generators that are out of service"),
        (without_output, "generators with no Pmax above 0, such as dispatchable loads"),
        (minima, "minimum outputs"),
    ] {
        let (count, all, size) = (sizes.len(), generators.len(), sizes.iter().sum::<f64>() as f32);
        let note = format!("Left out: the {what} ({count} of {all}), of {size} MW.");
        notes.extend((count > 0).then_some(note));
    }
    let what = format!("isolated buses ({}), with {lost} MW of load", isolated.len());
    notes.extend((!isolated.is_empty()).then(|| format!("Left out: the {what}.")));
    let extras = [("A", "extra constraints"), ("N", "extra costs"), ("reserves.req", "reserves")];
    notes.extend(extras.into_iter().filter_map(|(field, what)| script.note_on(field, what)));
    let has_areas = units.iter().any(|(area, ..)| *area != units[0].0);
    let by_area = options.owners.map_or(has_areas, |owners| owners == Owners::Area);
    let load = Some(connected.iter().map(|bus| demand(bus)).sum());
    let mut fleet = Fleet { script: Some(script), load, notes, ..Fleet::default() };
    fleet.capacity_heading = Some("MW".into());
    for (area, name, plants) in units {
        let owner = if by_area { area } else { name };
        fleet.plants.extend(plants.into_iter().map(|plant| (owner.clone(), plant)));
    }
    if has_buses && options.buses.is_none() && options.bus_table.is_none() {
        inject(&mut fleet, &connected);
    }
    let kind = if by_area { "area" } else { "generator" };
    let sentence = format!("Each {kind} is one firm, since a MATPOWER case names no owners.");
    fleet.assumptions.push((Assumed::Owners, sentence));
    Ok(fleet)
}

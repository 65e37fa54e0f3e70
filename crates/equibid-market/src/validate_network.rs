//! What makes a network valid.

use std::collections::HashSet;

use crate::{
    case::Case,
    fault::{CaseError, fault, in_range, not_negative},
    inputs::Field,
    network::Line,
    validate::counted,
};

/// The most buses in a case.
pub const MAX_BUSES: usize = 5_000;
/// The most buses, lines and plants together, times the scenarios and one more. A best response
/// takes time as the square of that.
pub const MAX_NETWORK: usize = 100_000;
/// The most of that times the firms, under `sfsp`. Clearing holds a number for each.
const MAX_COUPLED: usize = 20_000_000;

fn validate_size(case: &Case) -> Result<(), CaseError> {
    counted(Field::Buses, case.buses.len().max(1), MAX_BUSES)?;
    let plants: usize = case.firms.iter().map(|firm| firm.plants.len().max(1)).sum();
    let size = (case.buses.len() + case.lines.len() + plants) * (case.scenarios.len() + 1);
    let most = MAX_NETWORK.min(MAX_COUPLED / case.firms.len());
    if size > most {
        let problem = format!(
            "are too many for a market with a network, an availability, at_cost, price_cap, \
             cost_plus or fixed_slope: its buses, lines and plants, times its scenarios and one more, \
             make {size}, and the limit is {most}"
        );
        return fault(Field::Scenarios, problem);
    }
    Ok(())
}

fn validate_buses(case: &Case) -> Result<(), CaseError> {
    let mut names = HashSet::new();
    for (index, bus) in case.buses.iter().enumerate() {
        if bus.name.is_empty() {
            return fault(Field::BusName(index), "is missing");
        }
        if !names.insert(&bus.name) {
            let problem = format!("is \"{}\", which an earlier bus has too", bus.name);
            return fault(Field::BusName(index), problem);
        }
        not_negative(Field::BusShare(index), bus.share)?;
        let (count, scenarios) = (bus.intercepts.len(), case.scenarios.len());
        if count != 0 && count != scenarios {
            let problem = format!("has {count} numbers, but there are {scenarios} scenarios");
            return fault(Field::BusIntercepts(index), problem);
        }
        bus.intercepts
            .iter()
            .try_for_each(|&intercept| in_range(Field::BusIntercepts(index), intercept))?;
    }
    if !case.buses.is_empty() && case.buses.iter().all(|bus| bus.share == 0.0) {
        return fault(Field::Buses, "have no demand; give at least one a share above 0");
    }
    Ok(())
}

/// Checks that every firm, plant and line is at buses that exist, and that the lines join them all.
fn validate_places(case: &Case) -> Result<(), CaseError> {
    let places = case.bus_places();
    let place = |field: Field, name: Option<&String>| match name {
        None if places.len() > 1 => fault(field, "is missing; on a network it is required"),
        None => Ok(0),
        Some(name) => match places.get(name.as_str()) {
            Some(&place) => Ok(place),
            None if places.is_empty() => {
                fault(field, format!("is \"{name}\", but the case has no buses"))
            }
            None => fault(field, format!("is \"{name}\", but no bus has that name")),
        },
    };
    for (index, firm) in case.firms.iter().enumerate() {
        if firm.plants.is_empty() || firm.bus.is_some() {
            place(Field::FirmBus(index), firm.bus.as_ref())?;
        }
        for (number, plant) in firm.plants.iter().enumerate() {
            place(Field::PlantBus(index, number), plant.bus.as_ref().or(firm.bus.as_ref()))?;
        }
    }
    let mut neighbours = vec![Vec::new(); places.len()];
    for (index, line) in case.lines.iter().enumerate() {
        let from = place(Field::FromBus(index), Some(&line.from_bus))?;
        let to = place(Field::ToBus(index), Some(&line.to_bus))?;
        validate_line(index, line)?;
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let Some(bus) = first_unreached(&neighbours) else { return Ok(()) };
    let (name, first) = (&case.buses[bus].name, &case.buses[0].name);
    let problem = format!(
        "is \"{name}\", and no lines join it to \"{first}\"; the network must be in one piece"
    );
    fault(Field::BusName(bus), problem)
}

fn validate_line(index: usize, line: &Line) -> Result<(), CaseError> {
    if line.from_bus == line.to_bus {
        let problem = format!("is \"{}\", where the line also begins", line.to_bus);
        return fault(Field::ToBus(index), problem);
    }
    in_range(Field::Reactance(index), line.reactance)?;
    if line.reactance == 0.0 {
        return fault(Field::Reactance(index), "is 0; merge its two buses, or give it a small one");
    }
    let limit = line.limit.filter(|&limit| limit != f64::INFINITY);
    limit.map_or(Ok(()), |limit| not_negative(Field::Limit(index), limit))
}

/// The first bus that no lines join to bus 0.
fn first_unreached(neighbours: &[Vec<usize>]) -> Option<usize> {
    let mut is_reached = vec![false; neighbours.len()];
    let mut waiting: Vec<usize> = (0..neighbours.len()).take(1).collect();
    while let Some(bus) = waiting.pop() {
        if !std::mem::replace(&mut is_reached[bus], true) {
            waiting.extend(&neighbours[bus]);
        }
    }
    is_reached.iter().position(|&reached| !reached)
}

pub(crate) fn validate_network(case: &Case) -> Result<(), CaseError> {
    if !case.is_nodal() {
        return Ok(());
    }
    validate_size(case)?;
    validate_buses(case)?;
    validate_places(case)
}

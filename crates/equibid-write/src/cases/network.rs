//! The sheets `Buses` and `Lines` of a case or a study.

use equibid_market::{Case, network::Bus};
use equibid_study::{
    has_buses,
    keys::{Datum, network as keys, stated},
};
use rust_xlsxwriter::Workbook;

use super::sheet::{MOST_COLUMNS, add_sheet};
use crate::failure::Failure;

const OF_LINE: [&str; 5] = [keys::NAME, keys::FROM_BUS, keys::TO_BUS, keys::REACTANCE, keys::LIMIT];

const MEANINGS: [(&str, &str); 3] = [
    (
        "Buses",
        "Each bus's name and its share of demand, which is 0 if blank. The shares are rescaled to sum to 1.",
    ),
    (
        "Lines",
        "Each line's from_bus, to_bus and reactance, and the limit on its flow either way. A blank limit is none.",
    ),
    ("bus", "Of a firm or a plant: the name of its bus. A plant with none is at its firm's."),
];

/// What the columns of a network mean, if any case has one.
pub fn meanings(cases: &[Case]) -> &'static [(&'static str, &'static str)] {
    if cases.iter().any(has_buses) { &MEANINGS } else { &[] }
}

fn bus_cells(bus: &Bus) -> impl Iterator<Item = Datum<'_>> {
    let intercepts = bus.intercepts.iter().map(|&intercept| intercept.into());
    [bus.name.as_str().into(), bus.share.into()].into_iter().chain(intercepts)
}

/// Adds the two sheets, if the case has a network.
pub fn add_sheets(book: &mut Workbook, case: &Case) -> Result<(), Failure> {
    if !has_buses(case) && case.lines.is_empty() {
        return Ok(());
    }
    let scenarios = case.buses.iter().map(|bus| bus.intercepts.len()).max().unwrap_or(0);
    let intercepts = (1..=scenarios).map(|number| format!("Y{number}"));
    let headers: Vec<_> =
        [keys::NAME, keys::SHARE].map(String::from).into_iter().chain(intercepts).collect();
    if headers.len() > MOST_COLUMNS {
        return Err(Failure::TooManyColumns);
    }
    add_sheet(book, "Buses", &headers, case.buses.iter().map(bus_cells))?;
    let lines = case.lines.iter().map(|line| stated::line_inputs(line).map(|(_, cell)| cell));
    add_sheet(book, "Lines", &OF_LINE, lines)
}

//! The sheets of a network: `Buses` and `Lines`, with a row for each scenario of each. They appear
//! when a record first has a network.

use equibid_study::{
    Record, Shape, Solved,
    keys::{
        Datum, Look, network as keys,
        table::{DEMAND_INTERCEPT, FORWARD_PRICE, SCENARIO_NUMBER, SPOT_PRICE},
    },
};
use rust_xlsxwriter::Workbook;

use super::{late_sheet::LateSheet, table::Table};
use crate::failure::Failure;

const BUS_COLUMNS: [(&str, Look); 8] = [
    (keys::BUS, Look::Words(14)),
    (SCENARIO_NUMBER.name, Look::Plain),
    (keys::SHARE, Look::Plain),
    (DEMAND_INTERCEPT.name, Look::Plain),
    (FORWARD_PRICE.name, Look::Amount),
    (SPOT_PRICE.name, Look::Amount),
    (keys::CONSUMPTION, Look::Amount),
    (keys::COMPETITIVE_PRICE, Look::Amount),
];

const LINE_COLUMNS: [(&str, Look); 9] = [
    ("line", Look::Plain),
    ("line_name", Look::Words(14)),
    (SCENARIO_NUMBER.name, Look::Plain),
    (keys::FROM_BUS, Look::Words(14)),
    (keys::TO_BUS, Look::Words(14)),
    (keys::REACTANCE, Look::Plain),
    (keys::LIMIT, Look::Plain),
    (keys::FLOW, Look::Amount),
    (keys::SHADOW_PRICE, Look::Amount),
];

fn bus_row(solved: &Solved, index: usize, scenario: usize) -> [Datum<'_>; BUS_COLUMNS.len()] {
    let bus = &solved.market.case().buses[index];
    let cleared = solved.solution.outcome.buses().get(index);
    [
        bus.name.as_str().into(),
        (scenario + 1).into(),
        bus.share.into(),
        bus.intercepts.get(scenario).copied().into(),
        cleared.map(|bus| bus.forward_price).into(),
        cleared.map(|bus| bus.spot_prices[scenario]).into(),
        cleared.map(|bus| bus.consumption[scenario]).into(),
        solved.market.competitive_bus_prices().get(index).copied().into(),
    ]
}

fn line_row(solved: &Solved, index: usize, scenario: usize) -> [Datum<'_>; LINE_COLUMNS.len()] {
    let line = &solved.market.case().lines[index];
    let cleared = solved.solution.outcome.lines().get(index);
    [
        (index + 1).into(),
        line.name.as_deref().into(),
        (scenario + 1).into(),
        line.from_bus.as_str().into(),
        line.to_bus.as_str().into(),
        line.reactance.into(),
        line.limit.into(),
        cleared.map(|line| line.flows[scenario]).into(),
        cleared.map(|line| line.shadow_prices[scenario]).into(),
    ]
}

pub struct NetworkSheets {
    buses: LateSheet,
    lines: LateSheet,
}

impl NetworkSheets {
    pub fn new(shape: &Shape) -> Self {
        Self {
            buses: LateSheet::new("Buses", shape, BUS_COLUMNS),
            lines: LateSheet::new("Lines", shape, LINE_COLUMNS),
        }
    }

    pub fn add(
        &mut self,
        book: &mut Workbook,
        record: &Record,
        solved: &Solved,
    ) -> Result<(), Failure> {
        let case = solved.market.case();
        let rows = |count: usize| {
            (0..count)
                .flat_map(|index| (0..case.scenarios.len()).map(move |scenario| (index, scenario)))
        };
        for (bus, scenario) in rows(case.buses.len()) {
            self.buses.push(book, record, bus_row(solved, bus, scenario))?;
        }
        for (line, scenario) in rows(case.lines.len()) {
            self.lines.push(book, record, line_row(solved, line, scenario))?;
        }
        Ok(())
    }

    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        [&self.buses, &self.lines].into_iter().flat_map(|sheet| &sheet.table)
    }
}

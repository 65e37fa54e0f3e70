//! The network of one result, from the rows that `Buses` and `Lines` have for each scenario.

use std::collections::BTreeMap;

use equibid_market::{Range, network};

use super::line::Line;
use crate::{
    error::{BadValue, ReadError, Result},
    network::{Item, Network, StatedBus, bus},
    value::Value,
};

/// A row of one of the two sheets, and the header of its item's name.
pub struct ItemLine<'a>(pub &'a Line<'a>, pub &'static str);

impl ItemLine<'_> {
    fn header<'k>(&self, key: &'k str) -> &'k str {
        if key == "name" { self.1 } else { key }
    }

    /// The bus, with its Y in this row's scenario if it has its own.
    pub fn stated_bus(&self) -> Result<StatedBus> {
        bus(self, Vec::from_iter(self.optional("Y", Range::Any)?))
    }
}

impl Item for ItemLine<'_> {
    fn cell(&self, key: &str) -> Option<Value> {
        self.0.cell(self.header(key)).cloned()
    }

    fn error(&self, key: &str, problem: BadValue) -> ReadError {
        self.0.error(self.header(key), problem)
    }
}

#[derive(Default)]
pub struct NetworkRows {
    /// By name and scenario, each after its place among the rows that were read.
    pub buses: BTreeMap<(String, usize), (usize, Result<StatedBus>)>,
    /// By number, from the rows of the first scenario.
    pub lines: BTreeMap<usize, Result<network::Line>>,
}

impl NetworkRows {
    /// The network. Buses have no numbers, so they come in the order of their first rows.
    pub fn network(&self) -> Result<Network> {
        let mut buses: Vec<(usize, StatedBus)> = Vec::new();
        for (place, row) in self.buses.values() {
            let row = row.clone()?;
            match buses.last_mut().filter(|(_, last)| last.bus.name == row.bus.name) {
                Some((_, last)) => last.bus.intercepts.extend(row.bus.intercepts),
                None => buses.push((*place, row)),
            }
        }
        buses.sort_by_key(|(place, _)| *place);
        let lines = self.lines.values().cloned().collect::<Result<_>>()?;
        Ok(Network { buses: buses.into_iter().map(|(_, bus)| bus).collect(), lines })
    }
}

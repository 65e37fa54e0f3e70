//! The network of one result, from the rows that `Buses` and `Lines` have for each scenario.

use std::collections::BTreeMap;

use equibid_market::network::Line;

use crate::{
    error::Result,
    network::{Network, StatedBus},
};

#[derive(Default)]
pub struct NetworkRows {
    /// By name and scenario, each after its place among the rows that were read.
    pub buses: BTreeMap<(String, usize), (usize, Result<StatedBus>)>,
    /// By number, from the rows of the first scenario.
    pub lines: BTreeMap<usize, Result<Line>>,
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

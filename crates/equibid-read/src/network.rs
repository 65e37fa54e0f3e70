//! Buses and lines as a file states them, in any format.

use equibid_market::{
    Case,
    network::{Bus, Line},
};

use crate::{
    error::{BadValue, Result},
    value::Value,
};

/// The warning for buses that firms or plants name in a case that has none.
pub const NO_NETWORK: &str =
    "The bus of each firm and plant was not read, since the case has no buses and no lines.";

/// A cell as a bus's name. 101, 101.0 and "101" are one bus, since a column of whole numbers gains
/// decimals in pandas as soon as it has a blank.
pub fn bus_name(cell: Option<&Value>) -> Result<Option<String>, BadValue> {
    let Some(cell) = cell.filter(|cell| !cell.is_missing()) else { return Ok(None) };
    let name = cell.label().ok_or_else(|| BadValue::NotAName(cell.shown()))?;
    let is_whole = |(whole, decimals): &(&str, &str)| {
        whole.parse::<i64>().is_ok() && !decimals.is_empty() && decimals.bytes().all(|c| c == b'0')
    };
    let whole = name.split_once('.').filter(is_whole).map(|(whole, _)| whole.to_owned());
    Ok(Some(whole.unwrap_or(name)))
}

/// A bus, and its own Z if it gives that in place of a share.
#[derive(Clone)]
pub struct StatedBus {
    /// The bus.
    pub bus: Bus,
    /// Its own Z.
    pub slope: Option<f64>,
}

/// The buses and the lines of one case. Both are empty if it has no network.
#[derive(Clone, Default)]
pub struct Network {
    /// The buses.
    pub buses: Vec<StatedBus>,
    /// The lines.
    pub lines: Vec<Line>,
}

impl Network {
    pub(crate) fn is_empty(&self) -> bool {
        self.buses.is_empty() && self.lines.is_empty()
    }

    /// The market's Z, if the buses give their own in place of shares: 1/Z = Σ 1/Z_bus.
    pub fn slope(&self) -> Option<f64> {
        let inverses = self.buses.iter().filter_map(|bus| Some(1.0 / bus.slope?));
        inverses.reduce(|sum, inverse| sum + inverse).map(f64::recip)
    }

    /// The case on this network, unless some buses give a Z and others a share.
    pub fn under(self, case: Case) -> Result<Case, BadValue> {
        let has_slopes = self.slope().is_some();
        let slopes =
            Vec::from_iter(self.buses.iter().map(|bus| bus.slope.unwrap_or(f64::INFINITY)));
        let buses = Vec::from_iter(self.buses.into_iter().map(|bus| bus.bus));
        if let Some(bus) = buses.iter().find(|bus| has_slopes && bus.share != 0.0) {
            return Err(BadValue::SharesAndSlopes(crate::words::excerpt(&bus.name)));
        }
        let case = case.with_network(buses, self.lines);
        Ok(if has_slopes { case.with_bus_slopes(&slopes) } else { case })
    }
}

/// Takes the plants off their buses in a case that has no network, with a warning. Lists of plants
/// often have buses, whether or not a network is meant.
pub fn leave_out_buses(case: &mut Result<Case>) -> Option<String> {
    let case = case.as_mut().ok().filter(|case| case.buses.is_empty() && case.lines.is_empty())?;
    let plants = case.firms.iter_mut().flat_map(|firm| &mut firm.plants);
    (plants.filter_map(|plant| plant.bus.take()).count() > 0).then(|| NO_NETWORK.into())
}

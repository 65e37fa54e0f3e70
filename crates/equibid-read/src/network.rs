//! Buses and lines as a file states them, in any format.

use equibid_market::{
    Case, Range,
    network::{Bus, Line},
};

use crate::{
    error::{BadValue, ReadError, Result},
    number::Decimal,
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

/// One bus or one line: an object in JSON, or a row of a table.
pub trait Item {
    /// What is wrong with a value that is not there.
    const ABSENT: BadValue = BadValue::Blank;

    /// Takes a cell.
    fn cell(&self, key: &str) -> Option<Value>;

    /// An error in a cell, with its place.
    fn error(&self, key: &str, problem: BadValue) -> ReadError;

    /// A number, unless it is blank.
    fn number(&self, key: &str, range: Range) -> Result<Option<f64>, BadValue> {
        let cell = self.cell(key).filter(|cell| !cell.is_missing());
        cell.map(|cell| cell.within(range, Decimal::default())).transpose()
    }

    fn optional(&self, key: &str, range: Range) -> Result<Option<f64>> {
        self.number(key, range).map_err(|problem| self.error(key, problem))
    }

    /// The name of a bus, which must be there.
    fn bus(&self, key: &str) -> Result<String> {
        let name = bus_name(self.cell(key).as_ref()).and_then(|name| name.ok_or(BadValue::Unnamed));
        name.map_err(|problem| self.error(key, problem))
    }
}

/// A bus, and its own Z if it gives that in place of a share.
#[derive(Clone)]
pub struct StatedBus {
    /// The bus.
    pub bus: Bus,
    /// Its own Z.
    pub slope: Option<f64>,
}

/// The bus that an item states, with its own Y.
pub fn bus(item: &impl Item, intercepts: Vec<f64>) -> Result<StatedBus> {
    let name = item.bus("name")?;
    let share = item.optional("share", Range::Any)?.unwrap_or(0.0);
    match item.optional("Z", Range::Limit)? {
        Some(_) if share != 0.0 => Err(item.error("Z", BadValue::BesideShare)),
        Some(slope) if slope <= 0.0 => Err(item.error("Z", BadValue::NotPositive(slope))),
        slope => Ok(StatedBus {
            bus: Bus::new(name, share).with_intercepts(intercepts),
            slope: slope.filter(|slope| slope.is_finite()),
        }),
    }
}

/// The line that an item states.
pub fn line<T: Item>(item: &T) -> Result<Line> {
    let (from, to) = (item.bus("from_bus")?, item.bus("to_bus")?);
    let reactance = item.optional("reactance", Range::Any)?;
    let mut line =
        Line::new(from, to, reactance.ok_or_else(|| item.error("reactance", T::ABSENT))?)
            .with_limit(item.optional("limit", Range::Limit)?.unwrap_or(f64::INFINITY));
    line.name = item.cell("name").filter(|cell| !cell.is_missing()).and_then(|cell| cell.label());
    Ok(line)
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

    /// Whether the buses give their own Z, in place of shares and the market's Z.
    pub fn has_slopes(&self) -> bool {
        self.buses.iter().any(|bus| bus.slope.is_some())
    }

    /// The case on this network, unless some buses give a Z and others a share.
    pub fn under(self, case: Case) -> Result<Case, BadValue> {
        let has_slopes = self.has_slopes();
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

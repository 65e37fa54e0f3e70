//! A plant, an offer of a mix, a bus or a line, from an object in JSON or a row of a table.

use equibid_market::{
    Chance, Offer, PLANT_INPUTS, Plant, Range,
    network::{Bus, Line},
};

use crate::{
    error::{BadValue, ReadError, Result},
    key::CaseKey,
    network::{StatedBus, bus_name},
    number::Decimal,
    value::Value,
};

/// The named cells of one of those.
pub trait NamedCells {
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

    fn required(&self, key: &str) -> Result<f64> {
        self.optional(key, Range::Any)?.ok_or_else(|| self.error(key, Self::ABSENT))
    }

    /// The name of a bus, which must be there.
    fn bus(&self, key: &str) -> Result<String> {
        let name = bus_name(self.cell(key).as_ref()).and_then(|name| name.ok_or(BadValue::Unnamed));
        name.map_err(|problem| self.error(key, problem))
    }
}

/// The valid plant that an item states. Only its α must be given.
pub fn plant(item: &impl NamedCells, name: Option<String>) -> Result<Plant> {
    let mut plant = Plant::new(item.required("alpha")?, 0.0);
    for input in PLANT_INPUTS {
        let Some(value) = item.optional(input.symbol, input.range)? else { continue };
        if let Some(problem) = input.range.problem(value) {
            return Err(item.error(input.symbol, BadValue::OutOfRange(problem)));
        }
        (input.set)(&mut plant, value);
    }
    if plant.forward_availability.is_some() && plant.capacity.is_none() {
        return Err(item.error(CaseKey::forward_availability().spelling(), BadValue::NoCapacity));
    }
    plant.name = name;
    plant.bus =
        bus_name(item.cell("bus").as_ref()).map_err(|problem| item.error("bus", problem))?;
    Ok(plant)
}

/// The offer of a mix that an item states. Its d is 0 unless it `has_d`.
pub fn chance(item: &impl NamedCells, has_d: bool) -> Result<Chance> {
    let [probability, a, b, d] = ["probability", "a", "b", "d"].map(|key| item.required(key));
    Ok(Chance::new(probability?, Offer::new(a?, b?, if has_d { d? } else { 0.0 })))
}

/// The bus that an item states, with its own Y.
pub fn bus(item: &impl NamedCells, intercepts: Vec<f64>) -> Result<StatedBus> {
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
pub fn line(item: &impl NamedCells) -> Result<Line> {
    let (from, to) = (item.bus("from_bus")?, item.bus("to_bus")?);
    let mut line = Line::new(from, to, item.required("reactance")?)
        .with_limit(item.optional("limit", Range::Limit)?.unwrap_or(f64::INFINITY));
    line.name = item.cell("name").filter(|cell| !cell.is_missing()).and_then(|cell| cell.label());
    Ok(line)
}

//! A plant's availability, whichever sheet states it.

use equibid_market::{Firm, Range};
use equibid_study::keys::headings::Producer;

use crate::error::BadValue;

/// The number, if it is a share from 0 to 1.
pub fn share(number: f64) -> Result<f64, BadValue> {
    Range::Share.problem(number).map_or(Ok(number), |problem| Err(BadValue::OutOfRange(problem)))
}

/// Gives a producer of `firms` its shares, if it has a capacity and they are one a scenario.
pub fn give(
    firms: &mut [Firm],
    (firm, plant): Producer,
    shares: Vec<f64>,
    scenarios: usize,
) -> Result<(), BadValue> {
    let firm = &mut firms[firm];
    let (capacity, own) = match plant.map(|plant| &mut firm.plants[plant]) {
        Some(plant) => (plant.capacity, &mut plant.availability),
        None => (firm.capacity, &mut firm.availability),
    };
    if !own.is_empty() {
        return Err(BadValue::GivenTwice);
    }
    if capacity.is_none() {
        return Err(BadValue::NoCapacity);
    }
    if shares.len() != scenarios {
        return Err(BadValue::NotOneAScenario { rows: shares.len(), scenarios });
    }
    *own = shares;
    Ok(())
}

//! The units of power and of energy that headers name.

use crate::{
    error::{LoadError, Result},
    table::list::List,
};

/// What may follow a unit of power, as in MWe and kWp.
const SUFFIXES: [&str; 5] = ["e", "el", "p", "ac", "dc"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LoadUnit {
    /// The unit of power: kW for kWh too.
    pub power: &'static str,
    pub megawatts: f64,
    /// Whether it is that power times an hour.
    pub is_energy: bool,
}

pub const MW: LoadUnit = LoadUnit { power: "MW", megawatts: 1.0, is_energy: false };

/// The MW in the unit of power that a heading names. It is 1 if there is none.
pub fn megawatts(heading: Option<&str>) -> f64 {
    heading.and_then(LoadUnit::in_header).unwrap_or(MW).megawatts
}

impl LoadUnit {
    /// The unit that ends a word of a header, as in `load_MW` or `Load [GWh]`.
    pub fn in_header(header: &str) -> Option<Self> {
        let header = header.to_lowercase().replace("wh/h", "w");
        header.split(|c: char| !c.is_alphabetic()).rev().find_map(|word| {
            // A DC network has no reactive power, so a rating in MVA is one in MW.
            let word = match word.split_at_checked(1) {
                Some((prefix, "va")) => &format!("{prefix}w"),
                _ => word
                    .split_at_checked(2)
                    .filter(|own| SUFFIXES.contains(&own.1))
                    .map_or(word, |own| own.0),
            };
            let stem = word.strip_suffix('h').unwrap_or(word);
            let known = [("kW", 1e-3), ("MW", 1.0), ("GW", 1e3), ("TW", 1e6)];
            let (power, megawatts) =
                known.into_iter().find(|(unit, _)| stem.ends_with(&unit.to_lowercase()))?;
            Some(Self { power, megawatts, is_energy: stem != word })
        })
    }

    /// The one unit of a field's columns. A formula with a number in it has none, since that number
    /// may convert them.
    pub fn of_field(list: &List, field: &'static str) -> Result<Option<Self>> {
        if list.formula(field).is_some_and(|formula| formula.has_constant()) {
            return Ok(None);
        }
        let mut units = list.operands(field).filter_map(|at| Self::in_header(&list.heading(at)));
        let Some(first) = units.next() else { return Ok(None) };
        let Some(other) = units.find(|&other| other != first) else { return Ok(Some(first)) };
        let (one, other) = (first.to_string(), other.to_string());
        Err(list.header_error(LoadError::MixedUnits { field, one, other }))
    }

    /// A value as a mean power over `hours`, in the unit `to`.
    pub fn as_power(self, value: f64, hours: f64, to: Self) -> f64 {
        value * (self.megawatts / to.megawatts) / if self.is_energy { hours } else { 1.0 }
    }
}

impl std::fmt::Display for LoadUnit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", self.power, if self.is_energy { "h" } else { "" })
    }
}

/// Sentences on how the load and `actual`, in these units, become one unit of power.
pub fn conversions([load, actual]: [LoadUnit; 2], hours: &[f64]) -> Vec<String> {
    let is_divided =
        (load.is_energy || actual.is_energy) && hours.iter().any(|&length| length != 1.0);
    let sentences = [
        is_divided
            .then(|| format!("Energy was divided by each period's hours, to give {}.", load.power)),
        (load.power != actual.power)
            .then(|| format!("actual was converted from {} to {}.", actual.power, load.power)),
    ];
    sentences.into_iter().flatten().collect()
}

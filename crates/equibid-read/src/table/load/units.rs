//! The units of power and of energy that headers name.

use crate::table::list::List;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LoadUnit {
    /// The unit of power: kW for kWh too.
    pub power: &'static str,
    pub megawatts: f64,
    /// Whether it is that power times an hour.
    pub is_energy: bool,
}

pub const MW: LoadUnit = LoadUnit { power: "MW", megawatts: 1.0, is_energy: false };

impl LoadUnit {
    /// The unit that ends a word of a header, as in `load_MW` or `Load [GWh]`.
    pub fn in_header(header: &str) -> Option<Self> {
        let header = header.to_lowercase().replace("wh/h", "w");
        header.split(|c: char| !c.is_alphabetic()).rev().find_map(|word| {
            let stem = word.strip_suffix('h').unwrap_or(word);
            let known = [("kW", 1e-3), ("MW", 1.0), ("GW", 1e3), ("TW", 1e6)];
            let (power, megawatts) =
                known.into_iter().find(|(unit, _)| stem.ends_with(&unit.to_lowercase()))?;
            Some(Self { power, megawatts, is_energy: stem != word })
        })
    }

    /// The units of a field's columns, each once. A formula with a number in it has none, since
    /// that number may convert them.
    pub fn of_field(list: &List, field: &str) -> Vec<Self> {
        if list.formula(field).is_some_and(|formula| formula.has_constant()) {
            return Vec::new();
        }
        let mut units: Vec<_> = list
            .operands(field)
            .filter_map(|column| Self::in_header(&list.heading(column)))
            .collect();
        units.dedup();
        units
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

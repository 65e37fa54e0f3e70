//! The units of a list of plants. Its costs and its capacities are put into one.

use equibid_market::Plant;

use super::columns::{ALPHA, CAPACITY};
use crate::{
    error::{Result, TableError},
    table::{
        list::List,
        load::units::{LoadUnit, MW},
    },
};

/// The words for a hundredth of a currency.
const CENTS: [&str; 7] = ["c", "ct", "cent", "cents", "¢", "p", "pence"];

/// The unit of power of a list's plants, and the factors that bring its columns to it.
pub struct PlantUnits {
    /// Nothing if no header names one.
    pub power: Option<LoadUnit>,
    of_capacity: f64,
    of_alpha: f64,
    of_beta: f64,
}

/// What alpha is a cost of, if its header says so, and the worth of its money. A cost of capacity,
/// of fuel or of a start is refused.
fn of_cost(list: &List) -> Result<Option<(LoadUnit, f64)>> {
    let Some(unit) = list.stated_unit("alpha") else { return Ok(None) };
    let lower = unit.to_lowercase();
    let Some((money, per)) = lower.split_once('/').or_else(|| lower.split_once("per")) else {
        return Ok(None);
    };
    let per: String = per.chars().filter(char::is_ascii_alphabetic).collect();
    let energy = ["kwh", "mwh", "gwh"].into_iter().find(|unit| per.starts_with(unit));
    let header = list.header_of("alpha").unwrap_or_default().to_lowercase();
    // Marginal costs are often said to be for a MW, with the hour understood.
    let is_loose = ["mw", "unit"].contains(&&*per)
        && (!header.starts_with("cost") || list.given("alpha").is_some());
    if !is_loose && (energy.is_none() || per.contains("hth")) {
        return Err(list.refuse_unit(&ALPHA, unit, "a marginal cost is for a MWh of output"));
    }
    let worth = if CENTS.contains(&money.trim()) { 0.01 } else { 1.0 };
    Ok(LoadUnit::in_header(energy.unwrap_or(&per)).map(|unit| (unit, worth)))
}

/// Refuses a list of firms whose costs are for one unit of power, and whose capacities are in
/// another. Its other inputs have those units too, so it cannot be converted.
pub fn check_one_unit(list: &List) -> Result<()> {
    match (of_cost(list), LoadUnit::of_field(list, "capacity")?) {
        (Ok(Some((per, _))), Some(own)) if per.power != own.power => {
            let needed = "alpha is a cost of another; give both in one unit";
            Err(list.refuse_unit(&CAPACITY, own.to_string(), needed))
        }
        _ => Ok(()),
    }
}

impl PlantUnits {
    /// A list whose headers agree keeps its unit. Any other is converted to MW.
    pub fn of(list: &List) -> Result<Self> {
        let (cost, capacity) = (of_cost(list)?, LoadUnit::of_field(list, "capacity")?);
        if let Some(unit) = capacity.filter(|own| own.is_energy && list.given("capacity").is_none())
        {
            return Err(list.refuse_unit(&CAPACITY, unit.to_string(), TableError::POWER));
        }
        let per = cost.map(|(unit, _)| unit);
        // An import takes a capacity with no unit for MW. A study's other sheets go with its costs.
        let size = capacity.or(per.filter(|_| !list.is_imported())).unwrap_or(MW);
        let agree = per.is_none_or(|per| per.power == size.power);
        let unit = if agree { size } else { MW };
        let ratio = |own: LoadUnit| own.megawatts / unit.megawatts;
        let worth = cost.filter(|_| !agree).map_or(1.0, |(_, worth)| worth);
        let slope = list.stated_unit(if list.has("beta") { "beta" } else { "c2" });
        let words = slope.iter().flat_map(|unit| unit.split(|c: char| !c.is_alphabetic()));
        let powers: Vec<_> = words.filter_map(LoadUnit::in_header).collect();
        let first = powers.first().copied().or(per).unwrap_or(size);
        Ok(Self {
            power: (capacity.is_some() || !agree || unit.power != MW.power).then_some(unit),
            of_capacity: ratio(size),
            of_alpha: worth / ratio(per.unwrap_or(size)),
            of_beta: worth / (ratio(first) * ratio(powers.last().copied().unwrap_or(size))),
        })
    }

    pub fn convert(&self, plant: &mut Plant) {
        plant.capacity = plant.capacity.map(|capacity| capacity * self.of_capacity);
        plant.linear_cost *= self.of_alpha;
        plant.quadratic_cost *= self.of_beta;
    }

    /// A sentence on what was converted.
    pub fn sentence(&self, list: &List) -> Option<String> {
        let of_beta = if list.has("beta") || list.has("c2") { self.of_beta } else { 1.0 };
        let factors = [("capacity", self.of_capacity), ("alpha", self.of_alpha), ("beta", of_beta)];
        let changed = factors.into_iter().filter(|(_, factor)| *factor != 1.0);
        let parts = Vec::from_iter(changed.map(|(name, by)| format!("{name} by {}", by as f32)));
        let unit = self.power.unwrap_or(MW).power;
        (!parts.is_empty()).then(|| {
            format!("The plants were converted to {unit}, which multiplies {}.", parts.join(", "))
        })
    }
}

//! A table of plants, with a row each.

mod columns;
pub(crate) mod doubts;
mod listed;
mod status;
mod units;

use std::collections::BTreeMap;

use equibid_market::{Plant, Range};
use equibid_study::keys::headings::name_of_part;

use self::units::PlantUnits;
pub(crate) use self::units::check_one_unit;
pub use self::{
    columns::{OWNER, SHEET, kind},
    doubts::unread_meanings,
    listed::{ListedPlant, owners, place_of_bus},
};
use super::list::List;
use crate::{
    error::{BadValue, ReadError, Result},
    item::{self, NamedCells},
    sheet::SheetRow,
    value::Value,
};

/// A plant as its row states it, before any share or factor.
struct PlantRow<'a> {
    list: &'a List,
    row: &'a SheetRow,
    /// Whether its capacity is the one that PyPSA chose.
    is_built: bool,
}

impl PlantRow<'_> {
    /// The field that gives an input.
    fn field<'k>(&self, symbol: &'k str) -> &'k str {
        match symbol {
            "beta" if !self.list.has("beta") && self.list.has("c2") => "c2",
            "capacity" if self.is_built => "p_nom_opt",
            _ => symbol,
        }
    }
}

impl NamedCells for PlantRow<'_> {
    fn cell(&self, key: &str) -> Option<Value> {
        self.row.take(self.list.index_of(key)?).cloned()
    }

    fn error(&self, key: &str, problem: BadValue) -> ReadError {
        self.list.error(self.row, self.field(key), problem)
    }

    fn number(&self, key: &str, _: Range) -> Result<Option<f64>, BadValue> {
        // The input's own cell is taken even where another stands in for it.
        _ = self.list.number(self.row, key);
        match (self.field(key), self.list.share(self.row, self.field(key))?) {
            ("c2", half) => Ok(half.map(|half| 2.0 * half)),
            // A blank in a formula for the capacity must not remove the limit.
            (name, None) if self.list.formula(name).is_some() => Err(BadValue::Blank),
            (_, number) => Ok(number),
        }
    }
}

/// Reads the rows of one list.
struct PlantReader<'a> {
    list: &'a List,
    /// What a whole plant is in the column `ownership`: 1, or 100. Nothing if that has no numbers,
    /// as where it says "public" or "private".
    whole: Option<f64>,
    /// Whether PyPSA has chosen the capacities of the extendable plants.
    is_optimised: bool,
    units: PlantUnits,
}

impl<'a> PlantReader<'a> {
    fn new(list: &'a List) -> Result<Self> {
        let exceeds = |name, least: f64| {
            let is_above = |row| matches!(list.number(row, name), Ok(Some(own)) if own > least);
            list.has(name) && list.rows().any(is_above)
        };
        let is_optimised = list.given("capacity").is_none() && exceeds("p_nom_opt", 0.0);
        let whole = if exceeds("ownership", 1.0) { 100.0 } else { 1.0 };
        let whole = exceeds("ownership", f64::MIN).then_some(whole);
        Ok(Self { list, whole, is_optimised, units: PlantUnits::of(list)? })
    }

    fn number(&self, row: &SheetRow, name: &str) -> Result<Option<f64>> {
        self.list.optional(row, name)
    }

    fn p_max_pu(&self, row: &SheetRow) -> Result<Option<f64>> {
        self.list.share(row, "p_max_pu").map_err(|bad| self.list.error(row, "p_max_pu", bad))
    }

    /// Whether a table to import gives a plant no capacity. In a study that means no limit.
    fn lacks_capacity(&self, row: &SheetRow) -> bool {
        let is_built =
            self.is_optimised && self.list.number(row, "p_nom_extendable") == Ok(Some(1.0));
        self.list.is_imported()
            && self.list.number(row, if is_built { "p_nom_opt" } else { "capacity" }) == Ok(None)
            && self.list.number(row, "capacity") == Ok(None)
            && self.list.formula("capacity").is_none()
    }

    /// Why a row is left out, if it is. A bad number is no reason, and is reported with the plant.
    fn reason_to_leave_out(&self, row: &SheetRow) -> Option<&'static str> {
        let is_nil = |name| matches!(self.list.number(row, name), Ok(Some(own)) if own <= 0.0);
        let is_out = status::is_in_service(self.list, row) == Some(false);
        let reasons = [
            (is_nil("active"), "are not active"),
            (is_out, "are out of service by their status"),
            (is_nil("sign"), "buy, by their sign"),
            (is_nil("p_max_pu"), "cannot produce, by their p_max_pu"),
            (matches!(self.ownership(row), Ok(Some(0.0))), "have an ownership of 0"),
        ];
        reasons.into_iter().find_map(|(holds, reason)| holds.then_some(reason))
    }

    fn ownership(&self, row: &SheetRow) -> Result<Option<f64>> {
        let Some(whole) = self.whole else { return Ok(None) };
        match self.number(row, "ownership")? {
            Some(share) if !(0.0..=whole).contains(&share) => {
                Err(self.list.error(row, "ownership", BadValue::NotAShare(share)))
            }
            share => Ok(share.map(|share| share / whole)),
        }
    }

    /// The owner's part of the plant on a row.
    fn plant(&self, row: &SheetRow, owner: Option<&str>) -> Result<Plant> {
        self.number(row, "active")?;
        let is_built = self.number(row, "p_nom_extendable")? == Some(1.0) && self.is_optimised;
        let is_built = self.number(row, "p_nom_opt")?.is_some() && is_built;
        let cells = PlantRow { list: self.list, row, is_built };
        let mut plant = item::plant(&cells, self.list.label(row, "name"))?;
        self.units.convert(&mut plant);
        let share = self.ownership(row)?.unwrap_or(1.0);
        // PyPSA's sign also changes a plant's unit: 0.001 is for one in kW.
        let unit = self.number(row, "sign")?.unwrap_or(1.0);
        let available = self.p_max_pu(row)?.unwrap_or(1.0);
        plant.capacity = plant.capacity.map(|capacity| capacity * unit * available * share);
        plant.linear_cost /= unit;
        plant.quadratic_cost /= unit * unit * share;
        if let Some((name, owner)) = plant.name.as_mut().zip(owner).filter(|_| share < 1.0) {
            *name = name_of_part(name, owner, share);
        }
        Ok(plant)
    }

    fn listed(&self, row: &SheetRow, has_owners: bool) -> ListedPlant {
        let list = self.list;
        let owner = has_owners.then(|| list.label(row, "owner")).flatten();
        let plant = self.plant(row, owner.as_deref()).and_then(|plant| match owner {
            None if has_owners => Err(list.error(row, "owner", BadValue::Blank)),
            _ => Ok(plant),
        });
        // A bad plant has its error, so its cells need no warning.
        row.take_where(|_| plant.is_err());
        ListedPlant {
            row: row.index,
            case: list.label(row, "case"),
            owner,
            name: list.label(row, "name"),
            ownership: self.ownership(row).ok().flatten(),
            p_max_pu: self.p_max_pu(row).ok().flatten(),
            plant,
        }
    }

    /// Sentences on the columns that change a capacity.
    fn factors(&self) -> impl Iterator<Item = String> {
        let header = |name| self.list.header_of(name).unwrap_or_else(|| name.into());
        let factor = |name| {
            self.list.has(name).then(|| format!("Each capacity is multiplied by {}.", header(name)))
        };
        let built = self.list.has("p_nom_extendable").then(|| {
            let source = header(if self.is_optimised { "p_nom_opt" } else { "capacity" });
            format!("The capacity of an extendable plant is its {source}.")
        });
        let built = built.filter(|_| self.list.given("capacity").is_none());
        let shares = factor("ownership").map(|sentence| match self.whole {
            Some(_) => sentence,
            None => format!("The column {} has no shares, and was not read.", header("ownership")),
        });
        [self.units.sentence(self.list), built, factor("p_max_pu"), shares].into_iter().flatten()
    }
}

/// The unit of power in which the plants of a list are read, if its headers name one.
pub fn unit(list: &List) -> Option<String> {
    Some(PlantUnits::of(list).ok()?.power?.power.into())
}

/// The plants in service, and the warnings about their list. The column of owners is read only if
/// the plants `have_owners`.
pub fn read(list: &List, have_owners: bool) -> Result<(Vec<ListedPlant>, Vec<String>)> {
    list.require("alpha")?;
    let reader = PlantReader::new(list)?;
    let mut plants = Vec::new();
    let mut left_out = BTreeMap::<_, Vec<_>>::new();
    let (mut unclear, mut blank) = (Vec::new(), Vec::new());
    for row in list.rows() {
        if let Some(reason) = reader.reason_to_leave_out(row) {
            row.take_where(|_| true);
            left_out.entry(reason).or_default().push((row.index, list.label(row, "name")));
            continue;
        }
        if reader.lacks_capacity(row) {
            row.take_where(|_| true);
            blank.push(list.naming().cells(row.index, list.index_of("capacity").as_slice()));
            continue;
        }
        if status::is_in_service(list, row).is_none() {
            unclear.push((row.index, list.label(row, "status")));
        }
        plants.push(reader.listed(row, have_owners));
    }

    let mut warnings: Vec<_> = reader.factors().collect();
    for (reason, rows) in left_out {
        let (count, names) = (rows.len(), doubts::named(list, rows).unwrap_or_default());
        warnings.push(format!("Left out: the plants that {reason} ({count}): {names}."));
    }
    warnings.extend((!blank.is_empty()).then(|| {
        let more = if blank.len() > doubts::NAMED { "; and more" } else { "" };
        format!(
            "Left out: the plants whose capacity is blank ({}): {}{more}. For no limit, write inf.",
            blank.len(),
            blank[..blank.len().min(doubts::NAMED)].join("; ")
        )
    }));
    let advice = unclear.first().zip(list.index_of("status")).and_then(|(&(row, _), column)| {
        let place = list.naming().address((row, column));
        Some(format!(" The first is in cell {place}. {}.", list.how_to_leave_out(row, column)?))
    });
    warnings.extend(doubts::named(list, unclear).map(|plants| {
        format!(
            "The plants with a status that is not understood were read as in service: {plants}.{}",
            advice.unwrap_or_default()
        )
    }));
    warnings.extend(doubts::of_plants(list, &plants));
    Ok((plants, [warnings, list.remarks.clone(), list.warnings()].concat()))
}

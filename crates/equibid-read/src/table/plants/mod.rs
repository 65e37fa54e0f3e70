//! A table of plants, with a row each.

mod columns;
pub(crate) mod doubts;
mod listed;
mod status;

use std::collections::BTreeMap;

use equibid_market::Plant;

use self::columns::check_cost_unit;
pub use self::{
    columns::{OWNER, SHEET, kind},
    doubts::{Meaning, unread_meanings},
    listed::{ListedPlant, owners, place_of_bus},
};
use super::list::List;
use crate::{
    error::{BadValue, Result},
    network::bus_name,
    sheet::Row,
    stated,
};

/// Reads the rows of one list.
struct Reader<'a> {
    list: &'a List,
    /// What a whole plant is in the column `ownership`: 1, or 100. Nothing if that has no numbers,
    /// as where it says "public" or "private".
    whole: Option<f64>,
    /// Whether PyPSA has chosen the capacities of the extendable plants.
    is_optimised: bool,
}

impl<'a> Reader<'a> {
    fn new(list: &'a List) -> Self {
        let exceeds = |name, least: f64| {
            list.has(name)
                && list
                    .rows()
                    .any(|row| matches!(list.number(row, name), Ok(Some(own)) if own > least))
        };
        let is_optimised = list.given("capacity").is_none() && exceeds("p_nom_opt", 0.0);
        let whole = if exceeds("ownership", 1.0) { 100.0 } else { 1.0 };
        Self { list, whole: exceeds("ownership", f64::MIN).then_some(whole), is_optimised }
    }

    fn number(&self, row: &Row, name: &str) -> Result<Option<f64>> {
        self.list.number(row, name).map_err(|problem| self.list.error(row, name, problem))
    }

    /// Why a row is left out, if it is. A bad number is no reason, and is reported with the plant.
    fn reason_to_leave_out(&self, row: &Row) -> Option<&'static str> {
        let is_nil = |name| matches!(self.list.number(row, name), Ok(Some(own)) if own <= 0.0);
        let reasons = [
            (is_nil("active"), "are not active"),
            (
                status::is_in_service(self.list, row) == Some(false),
                "are out of service by their status",
            ),
            (is_nil("sign"), "buy, by their sign"),
            (is_nil("p_max_pu"), "cannot produce, by their p_max_pu"),
            (matches!(self.ownership(row), Ok(Some(0.0))), "have an ownership of 0"),
        ];
        reasons.into_iter().find_map(|(holds, reason)| holds.then_some(reason))
    }

    fn ownership(&self, row: &Row) -> Result<Option<f64>> {
        let Some(whole) = self.whole else { return Ok(None) };
        match self.number(row, "ownership")? {
            Some(share) if !(0.0..=whole).contains(&share) => {
                Err(self.list.error(row, "ownership", BadValue::NotAShare(share)))
            }
            share => Ok(share.map(|share| share / whole)),
        }
    }

    /// The plant as its row states it, before any share or factor.
    fn stated(&self, row: &Row) -> Result<Plant> {
        let list = self.list;
        let is_built = self.number(row, "p_nom_extendable")? == Some(1.0) && self.is_optimised;
        let built = self.number(row, "p_nom_opt")?.filter(|_| is_built);
        let field = |symbol| match symbol {
            "beta" if !list.has("beta") && list.has("c2") => "c2",
            "capacity" if built.is_some() => "p_nom_opt",
            _ => symbol,
        };
        let plant = stated::plant(list.label(row, "name"), BadValue::Blank, |input| {
            let own = list.number(row, input.symbol);
            match (field(input.symbol), list.number(row, field(input.symbol))?) {
                ("c2", half) => Ok(half.map(|half| 2.0 * half)),
                ("p_nom_opt", _) => Ok(built),
                // A blank in a formula for the capacity must not remove the limit.
                (name, None) if list.formula(name).is_some() => Err(BadValue::Blank),
                _ => own,
            }
        });
        plant.map_err(|(input, problem)| list.error(row, field(input.symbol), problem))
    }

    /// The owner's part of the plant on a row.
    fn plant(&self, row: &Row, owner: Option<&str>) -> Result<Plant> {
        self.number(row, "active")?;
        let mut plant = self.stated(row)?;
        let bus = bus_name(self.list.index_of("bus").and_then(|column| row.take(column)));
        plant.bus = bus.map_err(|problem| self.list.error(row, "bus", problem))?;
        let share = self.ownership(row)?.unwrap_or(1.0);
        // PyPSA's sign also changes a plant's unit: 0.001 is for one in kW.
        let unit = self.number(row, "sign")?.unwrap_or(1.0);
        let available = self.number(row, "p_max_pu")?.unwrap_or(1.0);
        plant.capacity = plant.capacity.map(|capacity| capacity * unit * available * share);
        plant.linear_cost /= unit;
        plant.quadratic_cost /= unit * unit * share;
        if let Some((name, owner)) = plant.name.as_mut().zip(owner).filter(|_| share < 1.0) {
            *name += &format!(" ({owner}'s {}%)", (100.0 * share) as f32);
        }
        Ok(plant)
    }

    fn listed(&self, row: &Row, has_owners: bool) -> ListedPlant {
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
        [built, factor("p_max_pu"), shares].into_iter().flatten()
    }
}

/// The plants in service, and the warnings about their list. The column of owners is read only if
/// the plants `have_owners`.
pub fn read(list: &List, have_owners: bool) -> Result<(Vec<ListedPlant>, Vec<String>)> {
    list.require("alpha")?;
    check_cost_unit(list)?;
    let reader = Reader::new(list);
    let mut plants = Vec::new();
    let mut left_out = BTreeMap::<_, Vec<_>>::new();
    let mut unclear = Vec::new();
    for row in list.rows() {
        if let Some(reason) = reader.reason_to_leave_out(row) {
            row.take_where(|_| true);
            left_out.entry(reason).or_default().push((row.index, list.label(row, "name")));
            continue;
        }
        unclear.extend(
            status::is_in_service(list, row)
                .is_none()
                .then(|| (row.index, list.label(row, "status"))),
        );
        plants.push(reader.listed(row, have_owners));
    }
    let named = |rows: &[(u32, Option<String>)]| {
        doubts::named(list, rows.iter().map(|(row, name)| (*row, name.as_deref())))
    };
    let mut warnings: Vec<_> = reader.factors().collect();
    for (reason, rows) in left_out {
        let names = named(&rows).unwrap_or_default();
        warnings.push(format!("Left out: the plants that {reason} ({}): {names}.", rows.len()));
    }
    warnings.extend(named(&unclear).map(|plants| {
        format!(
            "The plants with a status that is not understood were read as in service: {plants}."
        )
    }));
    warnings.extend(doubts::of_plants(list, &plants));
    Ok((plants, [warnings, list.remarks.clone(), list.warnings()].concat()))
}

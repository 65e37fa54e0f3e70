//! The sheet `Plants`, and which of its plants belong to each firm of each case.

use std::collections::HashMap;

use equibid_market::Plant;

use super::{
    by_case::{ByCase, CaseLabel},
    list::List,
    owners,
    plants::{self, ListedPlant, OWNER, SHEET, doubts},
    synonyms,
};
use crate::{
    error::{BadValue, ReadError, Result},
    number::Decimal,
    words::excerpt,
    workbook::Workbook,
};

/// An error names up to this many firms.
const NAMED: usize = 8;

pub struct Plants {
    rows: Vec<ListedPlant>,
    file: String,
    list: List,
    pub by_case: ByCase,
    /// What heads the capacities, which may name their unit.
    pub capacity_heading: Option<String>,
    pub warnings: Vec<String>,
}

impl Plants {
    /// The workbook's plants, if it has any. A sheet of that name with no owners is left unread.
    pub fn open(book: &mut Workbook, file: &str, has_buses: bool) -> Result<Option<Self>> {
        if synonyms::score_of_sheet(book, SHEET, &[OWNER])? == 0 {
            return Ok(None);
        }
        let sheet = book.sheet(SHEET)?.unwrap_or_default();
        let mut list = plants::kind(has_buses).list(sheet, None, Decimal::default())?;
        list.adopt_labels("name");
        if list.count() == 0 {
            return Ok(None);
        }
        list.require("owner")?;
        let (rows, mut warnings) = plants::read(&list, true)?;
        warnings.extend(doubts::unread_meanings(&list));
        let by_case = ByCase::new(rows.iter().map(|row| row.case.clone()).collect());
        let capacity_heading = plants::unit(&list);
        Ok(Some(Self { rows, file: file.into(), list, by_case, capacity_heading, warnings }))
    }

    /// Each owner once, in order.
    pub fn owners(&self) -> Vec<&str> {
        plants::owners(&self.rows)
    }

    /// The file and the cell of the bus of a plant, in a case.
    pub fn place_of_bus(&self, plant: &Plant, case: CaseLabel) -> Option<String> {
        let mut rows = self.by_case.rows(case).into_iter();
        // Other sheets may have given it an availability.
        let is_same = |listed: &Plant| {
            let mut own = plant.clone().with_availability(Vec::new());
            own.forward_availability = listed.forward_availability;
            own == *listed
        };
        let at = rows.find(|&at| self.rows[at].plant.as_ref().is_ok_and(is_same))?;
        Some(format!("{}: {}", self.file, plants::place_of_bus(&self.list, &self.rows[at])))
    }

    /// The plants of each firm of a case.
    pub fn assign_to_firms(
        &self,
        firms: &[Option<String>],
        case: CaseLabel,
    ) -> Result<Vec<Vec<Plant>>> {
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for (firm, name) in firms.iter().enumerate() {
            name.iter().for_each(|name| by_name.entry(owners::key(name)).or_default().push(firm));
        }
        // An owner is a firm's name, or else its number, unless firms are named by numbers.
        let are_named_by_numbers = by_name.keys().any(|name| name.parse::<usize>().is_ok());
        let find = |owner: &str| {
            let key = owners::key(owner);
            let number = key.trim_start_matches("firm").trim().parse::<usize>().ok();
            let number = number.filter(|number| (1..=firms.len()).contains(number));
            match (by_name.get(&key).map(Vec::as_slice), number) {
                (Some(&[firm]), _) => Ok(firm),
                (Some(_), _) => Err(BadValue::NameOfTwoFirms),
                (None, Some(number)) if !are_named_by_numbers => Ok(number - 1),
                (None, _) => Err(unknown_owner(firms)),
            }
        };
        let mut fleets = vec![Vec::new(); firms.len()];
        for at in self.by_case.rows(case) {
            let ListedPlant { row, owner, plant, .. } = &self.rows[at];
            let plant = plant.clone().map_err(|error| ReadError::at(&self.file, error))?;
            let owner = owner.as_deref().unwrap_or_default();
            let cell = || self.list.subject(self.list.row(*row), "owner");
            let subject = || format!("{}: {} {}", self.file, cell(), excerpt(owner));
            fleets[find(owner).map_err(|problem| problem.of(subject()))?].push(plant);
        }
        Ok(fleets)
    }
}

fn unknown_owner(firms: &[Option<String>]) -> BadValue {
    let known = firms.iter().flatten().take(NAMED).map(|name| excerpt(name));
    let known = Vec::from_iter(known).join(", ");
    let examples = if known.is_empty() { known } else { format!(", such as {known}") };
    BadValue::UnknownOwner { examples }
}

//! The sheet `Plants`, and which of its plants belong to each firm of each case.

use std::collections::{HashMap, HashSet};

use equibid_market::Plant;

use super::{
    doubts, owners,
    plants::{self, COLUMNS, ITEM, Listed, SHEET},
    synonyms,
};
use crate::{
    error::{BadValue, ReadError, Result},
    number::Decimal,
    sheet::Sheet,
    words::excerpt,
    workbook::Workbook,
};

/// An error names up to this many firms.
const NAMED: usize = 8;

/// The labels that stand for the case with this number and name. A name that is a number hides the
/// case's own number.
fn labels_of_case(number: usize, name: Option<&str>) -> impl Iterator<Item = String> {
    let is_numbered = name.is_none_or(|name| name.parse::<usize>().is_err());
    is_numbered.then(|| number.to_string()).into_iter().chain(name.map(owners::key))
}

pub struct Plants {
    rows: Vec<Listed>,
    /// For each row, the start of an error about its owner.
    places: Vec<String>,
    /// The rows for each label in the column `case`, and those for every case.
    by_case: HashMap<Option<String>, Vec<usize>>,
    /// What heads the capacities, which may name their unit.
    pub capacity_heading: Option<String>,
    pub warnings: Vec<String>,
}

impl Plants {
    /// The workbook's plants, if it has any. A sheet of that name with no owners is left unread.
    pub fn open(book: &mut Workbook, file: &str) -> Result<Option<Self>> {
        let top = book.top_of(SHEET, super::ABOVE_HEADER)?.unwrap_or_default();
        let has_owners =
            |own: &Sheet| synonyms::header_score(own.all_rows(), &COLUMNS[..1], &[]) > 0;
        if !has_owners(&top) && !has_owners(&top.transposed()) {
            return Ok(None);
        }
        let sheet = book.sheet(SHEET)?.unwrap_or_default();
        let mut list = synonyms::list(sheet, COLUMNS, &[], ITEM, Decimal::default())?;
        list.adopt_labels("name");
        if list.count() == 0 {
            return Ok(None);
        }
        synonyms::require(&list, COLUMNS, "owner")?;
        let (mut rows, mut warnings) = plants::read(&list, true)?;
        warnings.extend(doubts::unread_meanings(&list).into_iter().map(|own| own.warning));
        let mut by_case = HashMap::<_, Vec<_>>::new();
        let mut places = Vec::new();
        for (at, own) in rows.iter_mut().enumerate() {
            by_case.entry(own.case.as_deref().map(owners::key)).or_default().push(at);
            places.push(format!("{file}: {}", list.subject(list.row(own.row), "owner")));
            if let Err(error) = &mut own.plant {
                *error = ReadError::at(file, error.clone());
            }
        }
        let capacity_heading = list.index_of("capacity").map(|own| list.heading(own));
        Ok(Some(Self { rows, places, by_case, capacity_heading, warnings }))
    }

    /// Each owner once, in order.
    pub fn owners(&self) -> Vec<&str> {
        plants::owners(&self.rows)
    }

    /// A warning if some rows are for a case that is not among those with these `names`.
    pub fn unmatched(&self, names: &[Option<String>]) -> Option<String> {
        let numbered = names.iter().zip(1..);
        let labels: HashSet<_> =
            numbered.flat_map(|(name, number)| labels_of_case(number, name.as_deref())).collect();
        let cases = self.rows.iter().filter_map(|row| row.case.as_deref());
        let mut lost = cases.filter(|case| !labels.contains(&owners::key(case)));
        let first = excerpt(lost.next()?);
        Some(format!(
            "{} rows of sheet {SHEET} are for a case that is not there, such as {first}.",
            1 + lost.count()
        ))
    }

    /// The plants of each firm of the case with this number and name.
    pub fn assign_to_firms(
        &self,
        firms: &[Option<String>],
        number: usize,
        name: Option<&str>,
    ) -> Result<Vec<Vec<Plant>>> {
        let labels = labels_of_case(number, name).map(Some).chain([None]);
        let mut rows: Vec<_> = labels.filter_map(|own| self.by_case.get(&own)).flatten().collect();
        rows.sort_unstable();
        rows.dedup();
        let known = Firms::new(firms);
        let mut fleets = vec![Vec::new(); firms.len()];
        for &at in rows {
            let plant = self.rows[at].plant.clone()?;
            let owner = self.rows[at].owner.as_deref().unwrap_or_default();
            let subject = || format!("{} {}", self.places[at], excerpt(owner));
            fleets[known.find(owner).map_err(|problem| problem.of(subject()))?].push(plant);
        }
        Ok(fleets)
    }
}

/// The firms of a case, as owners name them.
struct Firms<'a> {
    names: &'a [Option<String>],
    by_name: HashMap<String, Vec<usize>>,
    /// Where firms are named by numbers, a number is a name.
    are_named_by_numbers: bool,
}

impl<'a> Firms<'a> {
    fn new(names: &'a [Option<String>]) -> Self {
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for (firm, name) in names.iter().enumerate() {
            name.iter().for_each(|name| by_name.entry(owners::key(name)).or_default().push(firm));
        }
        let are_named_by_numbers = by_name.keys().any(|name| name.parse::<usize>().is_ok());
        Self { names, by_name, are_named_by_numbers }
    }

    /// An owner is a firm's name, or else its number.
    fn find(&self, owner: &str) -> Result<usize, BadValue> {
        let key = owners::key(owner);
        let number = key.trim_start_matches("firm").trim().parse::<usize>().ok();
        let number = number.filter(|own| (1..=self.names.len()).contains(own));
        match (self.by_name.get(&key).map(Vec::as_slice), number) {
            (Some(&[firm]), _) => Ok(firm),
            (Some(_), _) => Err(BadValue::NameOfTwoFirms),
            (None, Some(number)) if !self.are_named_by_numbers => Ok(number - 1),
            (None, _) => {
                let known = self.names.iter().flatten().take(NAMED).map(|name| excerpt(name));
                let known = Vec::from_iter(known).join(", ");
                let examples = if known.is_empty() { known } else { format!(", such as {known}") };
                Err(BadValue::UnknownOwner { examples })
            }
        }
    }
}

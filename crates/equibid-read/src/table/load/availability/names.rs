//! Which plants the headers of a table of availability name.

use std::collections::{HashMap, HashSet};

use equibid_market::Firm;

use crate::{
    error::{LoadError, ReadError, Result},
    table::{
        list::{GivenField, List},
        load::units::{LoadUnit, MW},
        owners::key,
        rows::unit_in,
        synonyms::{Definitions, Synonyms, headers},
    },
    words::excerpt,
};

/// A firm, and the place of a plant among its own.
type Place = (usize, usize);

/// The names of a fleet's plants, and of its firms without plants.
pub struct PlantNames<'a> {
    firms: &'a [Firm],
    /// The plants of each name. There are none for a plant that was left out.
    named: HashMap<String, Vec<Place>>,
    /// The owners' parts of each plant that has several.
    parts: HashMap<String, Vec<Place>>,
    /// The unit of the capacities.
    pub(super) unit: LoadUnit,
}

/// A column that is headed by a name.
pub struct PlantColumn {
    pub index: u32,
    pub header: String,
    /// One plant, or its owners' parts. There are none if it was left out.
    pub plants: Vec<Place>,
    /// The capacity of them all.
    pub capacity: f64,
    /// What follows the name in the header.
    pub remark: String,
}

impl PlantColumn {
    /// How a sentence about one of its cells begins.
    pub fn subject(&self, place: &str) -> String {
        format!("{place}: the availability of {}", excerpt(&self.header))
    }
}

/// The plant of which `name` is an owner's part, as in `Moor (north's 40%)`.
fn whole_of(name: &str) -> Option<&str> {
    let (start, _) = name.strip_suffix("%)")?.rsplit_once("'s ")?;
    Some(start.rsplit_once(" (")?.0)
}

impl<'a> PlantNames<'a> {
    /// `listed` may name plants that were left out. `capacity_heading` may name a unit.
    pub fn new(firms: &'a [Firm], listed: &[String], capacity_heading: Option<&str>) -> Self {
        let mut named: HashMap<_, _> = listed.iter().map(|name| (key(name), Vec::new())).collect();
        let mut parts = HashMap::<_, Vec<_>>::new();
        for (at, firm) in firms.iter().enumerate() {
            let own = firm.plants.is_empty().then_some(&firm.name);
            let names = firm.plants.iter().map(|plant| &plant.name).chain(own).enumerate();
            for (plant, name) in names.filter_map(|(plant, name)| Some((plant, name.as_ref()?))) {
                named.entry(key(name)).or_default().push((at, plant));
                if let Some(whole) = whole_of(name) {
                    parts.entry(key(whole)).or_default().push((at, plant));
                }
            }
        }
        let unit = capacity_heading.and_then(LoadUnit::in_header).unwrap_or(MW);
        Self { firms, named, parts, unit }
    }

    /// The name that a header is, or has before its unit, and the rest of it.
    fn find<'h>(&self, header: &'h str) -> Option<(String, &'h str)> {
        let cut = unit_in(header).and_then(|unit| header.rfind(unit));
        let before_unit = cut.map(|at| header.split_at(at));
        let readings = [(header, "")].into_iter().chain(before_unit);
        readings
            .map(|(name, rest)| match rest {
                "" => (key(name), rest),
                _ => (key(name.trim_end_matches([' ', '_', '(', '['])), rest),
            })
            .find(|(name, _)| self.named.contains_key(name) || self.parts.contains_key(name))
    }

    /// The columns of a list that are headed by names.
    pub(super) fn columns(&self, list: &List) -> Result<Vec<PlantColumn>> {
        let (mut columns, mut seen) = (Vec::new(), HashSet::new());
        for (index, header) in headers(list.header()) {
            let Some((name, remark)) = self.find(&header) else { continue };
            let place = list.naming().cell((list.header().index, index));
            let refuse = |problem: fn(String) -> LoadError| {
                Err(ReadError::at(&place, problem(excerpt(&header))))
            };
            let plants = match self.named.get(&name).map_or(&[][..], Vec::as_slice) {
                [] => self.parts.get(&name).cloned().unwrap_or_default(),
                &[plant] => vec![plant],
                _ => return refuse(LoadError::NameOfSeveral),
            };
            let limit = |&(firm, plant): &Place| self.firms[firm].own_plants()[plant].limit();
            let capacity: f64 = plants.iter().map(limit).sum();
            if capacity == f64::INFINITY {
                return refuse(LoadError::NoCapacity);
            } else if !plants.iter().all(|&plant| seen.insert(plant)) {
                return refuse(LoadError::SecondColumn);
            }
            let remark = remark.into();
            columns.push(PlantColumn { index, header, plants, capacity, remark });
        }
        Ok(columns)
    }

    /// The error of a header that is no name.
    pub(super) fn unknown(&self, header: &str) -> LoadError {
        let of_plants = self.firms.iter().flat_map(|firm| &firm.plants).map(|plant| &plant.name);
        let lone = self.firms.iter().filter(|firm| firm.plants.is_empty()).map(|firm| &firm.name);
        let nearest = of_plants
            .chain(lone)
            .flatten()
            .min_by_key(|name| strsim::osa_distance(&key(name), &key(header)));
        let nearest = nearest.map(|name| format!("; the nearest name is {}", excerpt(name)));
        LoadError::UnknownPlant { header: excerpt(header), nearest: nearest.unwrap_or_default() }
    }
}

/// The names show which row is the header. They define no field.
impl Definitions for PlantNames<'_> {
    fn score(&self, headers: &[(u32, String)]) -> usize {
        let names = headers.iter().filter_map(|(_, header)| Some(self.find(header)?.0));
        names.collect::<HashSet<_>>().len()
    }

    fn of(&self, _: &Synonyms, _: &[(u32, String)]) -> Option<Result<GivenField>> {
        None
    }
}

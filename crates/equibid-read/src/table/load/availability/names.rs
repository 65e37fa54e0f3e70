//! Which plants the headers of a table of availability name.

use std::collections::HashSet;

use equibid_market::Firm;
use equibid_study::keys::headings::{Ambiguous, Headings, Producer, producers};

use crate::{
    error::{BadValue, ReadError, Result},
    table::{
        list::{GivenField, List},
        load::units::{LoadUnit, MW},
        owners::key,
        rows::unit_in,
        synonyms::{Definitions, Synonyms, headers},
    },
    words::excerpt,
};

/// The names of a fleet's plants, and of its firms without plants.
pub struct PlantNames<'a> {
    firms: &'a [Firm],
    headings: Headings,
    /// Names that may be those of plants that were left out.
    listed: HashSet<String>,
    /// The unit of the capacities.
    pub(super) unit: LoadUnit,
}

/// A column that is headed by a name.
pub struct PlantColumn {
    pub index: u32,
    pub header: String,
    /// One plant, or its owners' parts. There are none if it was left out.
    pub plants: Vec<Producer>,
    /// The capacity of them all.
    pub capacity: f64,
    /// What follows the name in the header.
    pub remark: String,
    /// Its place among the fields that the user names, if it is one.
    pub given: Option<usize>,
}

impl PlantColumn {
    /// What the user says that it is.
    pub fn source<'a>(&self, list: &'a List) -> Option<&'a GivenField> {
        Some(&list.named()[self.given?].1)
    }

    /// Its one column, or those of its formula.
    pub fn operands(&self, list: &List) -> Vec<u32> {
        self.source(list).map_or(vec![self.index], |given| given.columns.clone())
    }

    /// How a sentence about one of its cells begins.
    pub fn subject(&self, place: &str) -> String {
        format!("{place}: the availability of {}", excerpt(&self.header))
    }
}

/// Whether the user has said what a column is, or what the field with its header is.
pub fn is_spoken_for(list: &List, (column, header): &(u32, String)) -> bool {
    list.named().iter().any(|(name, own)| own.columns.contains(column) || key(name) == key(header))
}

impl<'a> PlantNames<'a> {
    /// `listed` may name plants that were left out. `capacity_heading` may name a unit.
    pub fn new(firms: &'a [Firm], listed: &[String], capacity_heading: Option<&str>) -> Self {
        let listed = listed.iter().map(|name| key(name)).collect();
        let unit = capacity_heading.and_then(LoadUnit::in_header).unwrap_or(MW);
        Self { firms, headings: Headings::of(firms), listed, unit }
    }

    /// The name that a header is, or has before its unit, and the rest of it.
    fn find<'h>(&self, header: &'h str) -> Option<(&'h str, &'h str)> {
        let cut = unit_in(header).and_then(|unit| header.rfind(unit)).map(|at| header.split_at(at));
        let cut = cut.map(|(name, rest)| (name.trim_end_matches([' ', '_', '(', '[']), rest));
        [(header, "")].into_iter().chain(cut).find(|(name, _)| {
            !self.headings.find(name).is_ok_and(<[_]>::is_empty) || self.listed.contains(&key(name))
        })
    }

    /// The columns of a list that are headed by names.
    pub(super) fn columns(&self, list: &List) -> Result<Vec<PlantColumn>> {
        let (mut columns, mut seen) = (Vec::new(), HashSet::new());
        let named = list.named().iter().enumerate();
        let given = named
            .filter_map(|(at, (name, own))| Some((*own.columns.first()?, name.clone(), Some(at))));
        let own = headers(list.header()).into_iter().filter(|own| !is_spoken_for(list, own));
        for (index, header, given) in given.chain(own.map(|(index, header)| (index, header, None)))
        {
            let place = list.naming().cell((list.header().index, index));
            let Some((name, remark)) = self.find(&header) else {
                given.map_or(Ok(()), |_| Err(self.unknown(&place, &header)))?;
                continue;
            };
            let plants = self.headings.find(name).map_err(|Ambiguous(first)| {
                let example =
                    excerpt(&self.headings.heading(self.firms, first).unwrap_or_default());
                BadValue::SeveralPlants { example }.of(format!("{place}: {}", excerpt(&header)))
            })?;
            let limit = |&(firm, plant): &Producer| {
                self.firms[firm].own_plants()[plant.unwrap_or(0)].limit()
            };
            let (capacity, remark) = (plants.iter().map(limit).sum(), remark.into());
            let column =
                PlantColumn { index, header, plants: plants.into(), capacity, remark, given };
            if capacity == f64::INFINITY {
                return Err(BadValue::NoCapacity.of(column.subject(&place)));
            } else if !plants.iter().all(|&plant| seen.insert(plant)) {
                return Err(BadValue::GivenTwice.of(column.subject(&place)));
            }
            columns.push(column);
        }
        Ok(columns)
    }

    /// The error of a header that is no name.
    pub(super) fn unknown(&self, place: &str, header: &str) -> ReadError {
        let known = producers(self.firms).filter_map(|own| self.headings.heading(self.firms, own));
        let nearest = known.min_by_key(|name| strsim::osa_distance(&key(name), &key(header)));
        BadValue::UnknownPlant { examples: excerpt(&nearest.unwrap_or_default()) }
            .of(format!("{place}: {}", excerpt(header)))
    }
}

/// The names show which row is the header. They define no field.
impl Definitions for PlantNames<'_> {
    fn score(&self, headers: &[(u32, String)]) -> usize {
        let names = headers.iter().filter_map(|(_, header)| Some(key(self.find(header)?.0)));
        names.collect::<HashSet<_>>().len()
    }

    fn of(&self, _: &Synonyms, _: &[(u32, String)]) -> Option<Result<GivenField>> {
        None
    }
}

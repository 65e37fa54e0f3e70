//! A plant as its row of a table gives it.

use std::collections::HashSet;

use equibid_market::Plant;

use crate::{
    error::Result,
    table::{list::List, owners},
};

/// A plant in service, and what else its row says.
pub struct ListedPlant {
    /// Counted from 0.
    pub row: u32,
    /// The number or the name of the case that it holds for, unless that is every case.
    pub case: Option<String>,
    /// Its owner, if that column is read.
    pub owner: Option<String>,
    pub(crate) name: Option<String>,
    /// The share of the whole plant that is its owner's.
    pub ownership: Option<f64>,
    /// The factor by which its capacity was multiplied, if it has one.
    pub p_max_pu: Option<f64>,
    /// The owner's part. An error names the cell.
    pub plant: Result<Plant>,
}

impl ListedPlant {
    pub(crate) fn owner_key(&self) -> String {
        self.owner.as_deref().map(owners::key).unwrap_or_default()
    }
}

/// The cell of a plant's bus, or its row if there is no such column.
pub fn place_of_bus(list: &List, plant: &ListedPlant) -> String {
    list.naming().cells(plant.row, list.index_of("bus").as_slice())
}

/// Each owner once, in order.
pub fn owners(plants: &[ListedPlant]) -> Vec<&str> {
    let mut seen = HashSet::new();
    let all = plants.iter().filter_map(|plant| plant.owner.as_deref());
    all.filter(|owner| seen.insert(owners::key(owner))).collect()
}

//! The sheet `Firms`, which beside a sheet of plants may hold only names, or be left out.

use std::collections::{HashMap, HashSet};

use super::{
    case_table::upright, keyed_list, list::List, market_sheet::MarketSheet, owners,
    plant_sheet::Plants, plants::doubts,
};
use crate::{
    error::{LayoutError, Result},
    key::{self, CaseKey},
    sheet::Sheet,
    value::Value,
};

pub const SHEET: &str = "Firms";

/// A sheet of firms that has only the names of the plants' owners.
pub fn sheet_of_owners(plants: &Plants, market: &MarketSheet) -> Result<Sheet> {
    if let Some(key) = key::costs(true).find(|&key| market.position(key).is_none()) {
        return Err(LayoutError::NoSheetOfFirms { key: key.spelling() }.into());
    }
    let names = ["name"].into_iter().chain(plants.owners()).map(Value::text).collect();
    Ok(Sheet::of_columns(SHEET, vec![names]))
}

/// Whether some column names more owners than any row does, or is all that there is. This is needed
/// because owners such as A and B look like headers.
fn lists_owners_down(sheet: &Sheet, plants: &Plants) -> bool {
    let owners: HashSet<_> = plants.owners().into_iter().map(owners::key).collect();
    let named = sheet.cells().filter(|(_, cell)| {
        cell.value.label().is_some_and(|label| owners.contains(&owners::key(&label)))
    });
    let mut counts = [HashMap::<u32, usize>::new(), HashMap::new()];
    for ((row, column), _) in named.filter(|(_, cell)| cell.value.is_words()) {
        *counts[0].entry(row).or_default() += 1;
        *counts[1].entry(column).or_default() += 1;
    }
    let [in_a_row, in_a_column] = counts.map(|counts| counts.into_values().max().unwrap_or(0));
    in_a_column > in_a_row
        || (in_a_column == 1 && sheet.cells().all(|((_, column), _)| column == 0))
}

/// A warning if the firms have no names, though words stand in what was taken for an index.
fn unread_labels(list: &List) -> Option<String> {
    let row = list.rows().next().filter(|_| !list.has(CaseKey::Name.spelling()))?;
    let cell = row.cells.first().filter(|cell| cell.is_taken() && cell.value.is_words())?;
    let place = list.naming().cell((row.index, cell.column));
    Some(format!("The labels from {place} on were not read. To name the firms, head them name."))
}

pub fn list(sheet: Sheet, market: &MarketSheet, plants: Option<&Plants>) -> Result<List> {
    let has_plants = plants.is_some();
    let is_needed = |&key: &CaseKey| key == CaseKey::alpha() || market.position(key).is_none();
    let has_rows = plants.is_some_and(|plants| lists_owners_down(&sheet, plants));
    let sheet = if has_rows { sheet } else { upright(sheet) };
    let mut list = keyed_list::firms(sheet, key::costs(has_plants).filter(is_needed), has_plants)?;
    super::plants::check_one_unit(&list)?;
    list.remarks.extend(doubts::unread_meanings(&list));
    list.remarks.extend(unread_labels(&list));
    Ok(list)
}

//! A list that is headed by the keys of a case: the sheet `Firms` or `Scenarios`.

use equibid_market::{MAX_FIRMS, MAX_SCENARIOS};

use super::{
    header::Header,
    list::{List, ListColumn, ListHeader},
};
use crate::{
    error::{Result, TableError},
    key::CaseKey,
    number::Decimal,
    sheet::Sheet,
};

/// The firms in the rows of a sheet, with the keys that are `needed`. A name alone makes a firm if it
/// `has_plants`.
pub fn firms(
    sheet: Sheet,
    needed: impl Iterator<Item = CaseKey>,
    has_plants: bool,
) -> Result<List> {
    read(sheet, &["firm", "generator", "owner", "company"], needed, MAX_FIRMS, has_plants)
}

/// The scenarios in the rows of a sheet.
pub fn scenarios(sheet: Sheet) -> Result<List> {
    read(sheet, &["scenario"], CaseKey::OF_SCENARIO, MAX_SCENARIOS, false)
}

/// A column that is headed by one of the words for an `item` names the rows.
fn read(
    sheet: Sheet,
    item: &[&'static str],
    needed: impl IntoIterator<Item = CaseKey>,
    most: usize,
    label_suffices: bool,
) -> Result<List> {
    let mut header = Header::of_sheet(&sheet)?;
    header.keys.retain(|_, &mut (key, number)| key != CaseKey::Bus || number == 0);
    if let Some((&column, _)) = header.keys.iter().find(|(_, (_, number))| *number > 0) {
        return Err(header.error(column, TableError::NumberedList));
    }
    header.require(needed)?;
    if let Some(column) = header.unread_column(item).filter(|_| !header.has(CaseKey::Name)) {
        header.add(column, CaseKey::Name, None)?;
    }
    let read = header.keys.iter().map(|(&index, &(key, _))| ListColumn {
        name: key.spelling(),
        index,
        range: key.numbers(),
    });
    let columns = ListHeader {
        item: item[0],
        read: read.collect(),
        row: header.row,
        rows: header.rows.0..header.rows.1 + 1,
        label_suffices,
        ..ListHeader::default()
    };
    let list = List::new(sheet, columns, Decimal::default());
    let rows = list.count();
    if !(1..=most).contains(&rows) {
        return Err(TableError::RowCount { sheet: header.naming.sheet, rows, most }.into());
    }
    Ok(list)
}

//! A list that is headed by the keys of a case: the sheet `Firms` or `Scenarios`.

use super::{
    header::Header,
    list::{Column, List, ListHeader},
};
use crate::{
    error::{Result, TableError},
    key::Key,
    number::Decimal,
    sheet::Sheet,
};

/// What one of those sheets holds.
pub struct KeyedList {
    /// The words for what a row is. A column that is headed by one names the rows.
    pub item: &'static [&'static str],
    /// The keys that must have a column.
    pub needed: Vec<Key>,
    /// The limit on its rows.
    pub most: usize,
    /// As [`ListHeader::label_suffices`].
    pub label_suffices: bool,
}

impl KeyedList {
    /// The list in a sheet whose items are its rows.
    pub fn read(self, sheet: Sheet) -> Result<List> {
        let Self { item, needed, most, label_suffices } = self;
        let mut header = Header::of_sheet(&sheet)?;
        header.keys.retain(|_, &mut (key, number)| key != Key::Bus || number == 0);
        if let Some((&column, _)) = header.keys.iter().find(|(_, (_, number))| *number > 0) {
            return Err(header.error(column, TableError::NumberedList));
        }
        header.require(needed)?;
        if let Some(column) = header.unread_column(item).filter(|_| !header.has(Key::Name)) {
            header.add(column, Key::Name, None)?;
        }
        let read = header.keys.iter().map(|(&index, &(key, _))| Column {
            name: key.spelling(),
            index,
            range: key.is_numeric().then(|| key.range()),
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
}

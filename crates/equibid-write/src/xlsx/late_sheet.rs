//! A sheet that is added to the workbook only when a record first has a row for it.

use equibid_study::{
    Record, Shape,
    keys::{
        Datum, Look, Part,
        columns::{self, Column, Row},
    },
};
use rust_xlsxwriter::Workbook;

use super::table::Table;
use crate::failure::Failure;

/// A sheet whose rows begin with a record's identity.
pub struct LateSheet {
    name: &'static str,
    identity: Vec<Column>,
    headers: Vec<(String, Look)>,
    pub table: Option<Table>,
}

impl LateSheet {
    pub fn new(
        name: &'static str,
        shape: &Shape,
        own: impl IntoIterator<Item = (&'static str, Look)>,
    ) -> Self {
        let identity = columns::led(shape, Vec::new());
        let own = own.into_iter().map(|(name, look)| (name.into(), look));
        let headers = identity.iter().map(Column::header).chain(own).collect();
        Self { name, identity, headers, table: None }
    }

    pub fn push<'a>(
        &mut self,
        book: &mut Workbook,
        record: &'a Record,
        cells: impl IntoIterator<Item = Datum<'a>>,
    ) -> Result<(), Failure> {
        let table = match &mut self.table {
            Some(table) => table,
            none => none.insert(Table::new(book, self.name, self.headers.clone(), 2)?),
        };
        let mut row = Row::of(record);
        table.push(book, self.identity.iter().map(|column| row.get(column)).chain(cells))
    }
}

pub fn headers<T>(parts: &[Part<T>]) -> impl Iterator<Item = (&'static str, Look)> {
    parts.iter().map(|part| (part.name, part.look))
}

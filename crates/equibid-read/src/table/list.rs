//! A sheet with one firm, or one scenario, on each row.

use super::{
    grid::{Table, aggregate_name},
    header::Header,
};
use crate::{
    key::Key, ledger::is_index, number::Decimal, sheet::Row, value::Value, words::excerpt,
};

/// A total or a mean that was typed by hand is within this share of the exact one.
pub const TYPED: f64 = 5e-3;

pub struct List {
    table: Table,
    pub rows: Vec<Row>,
    /// What was made of rows that are named like a total.
    pub remarks: Vec<String>,
}

impl List {
    /// `kinds` are the words for what a row is. A column that is headed by one names the rows.
    pub fn new(
        mut table: Table,
        kinds: &[&str],
        needed: impl IntoIterator<Item = Key>,
        most: usize,
    ) -> Result<Self, String> {
        let header = &mut table.header;
        if let Some((_, &column)) = header.columns.iter().find(|((_, number), _)| *number > 0) {
            return Err(header
                .fault(column, "this sheet has a row for each, so its headers take no numbers"));
        }
        header.require(needed)?;
        if let Some(column) = header.unread_column(kinds).filter(|_| !header.has(Key::Name)) {
            header.add(column, Key::Name, None)?;
        }
        let rows: Vec<_> =
            table.records()?.map(|row| Ok(row?.into_owned())).collect::<Result<_, String>>()?;
        if rows.is_empty() || rows.len() > most {
            let place = match &*table.header.naming.sheet {
                "" => "it".into(),
                name => format!("sheet {name}"),
            };
            return Err(format!(
                "{place} has {} rows of numbers; it needs from 1 to the limit of {most}",
                rows.len()
            ));
        }
        let mut list = Self { table, rows, remarks: Vec::new() };
        list.set_aggregates_aside(kinds[0]);
        Ok(list)
    }

    pub fn header(&self) -> &Header {
        &self.table.header
    }

    pub fn decimal(&self) -> Decimal {
        self.table.decimal
    }

    /// Whether each number of `row` is the sum, the mean or an end of those of `others`.
    fn sums_up(&self, row: &Row, others: &[&Row]) -> bool {
        let number = |row: &Row, column| row.get(column)?.number(self.decimal()).ok();
        let near = |one: f64, other: f64| (one - other).abs() <= TYPED * other.abs();
        if let Some(column) = self.header().column(Key::Theta) {
            // A middle scenario may well be called "average". It is one if the others need it.
            return near(others.iter().filter_map(|row| number(row, column)).sum(), 1.0);
        }
        let mut numeric = self.table.keyed(row).filter(|(key, ..)| key.is_numeric());
        others.len() > 1
            && numeric.all(|(.., cell)| {
                let values = || others.iter().filter_map(|row| number(row, cell.column));
                let sum: f64 = values().sum();
                let least = values().fold(f64::INFINITY, f64::min);
                let most = values().fold(f64::NEG_INFINITY, f64::max);
                let figures = [sum, sum / values().count() as f64, least, most];
                number(row, cell.column)
                    .is_some_and(|own| figures.iter().any(|&figure| near(own, figure)))
            })
    }

    /// Leaves out each row that is named like a total or a mean and is one, and remarks on all such.
    fn set_aggregates_aside(&mut self, kind: &str) {
        let plain: Vec<_> = self.rows.iter().filter(|row| aggregate_name(row).is_none()).collect();
        let mut left_out = Vec::new();
        let mut remarks = Vec::new();
        for row in &self.rows {
            let Some((column, name)) = aggregate_name(row) else { continue };
            let named = format!(
                "The row {} ({})",
                excerpt(name),
                self.header().naming.cell((row.index, column))
            );
            remarks.push(if self.sums_up(row, &plain) {
                left_out.push(row.index);
                format!("{named} sums up the others, and was not read as a {kind}.")
            } else {
                format!("{named} is named like a total or a mean, but was read as a {kind}.")
            });
        }
        self.rows.retain(|row| !left_out.contains(&row.index));
        self.remarks = remarks;
    }

    /// The row of a record, and the column of a key.
    pub fn position(&self, key: Key, index: usize) -> Option<(&Row, u32)> {
        Some((self.rows.get(index)?, self.header().column(key)?))
    }

    /// Takes a cell, unless it is blank.
    pub fn take(&self, key: Key, index: usize) -> Option<&Value> {
        let (row, column) = self.position(key, index)?;
        row.take(column).filter(|value| !value.is_missing())
    }

    pub fn take_label(&self, key: Key, index: usize) -> Option<String> {
        self.position(key, index).and_then(|(row, column)| row.take_label(column))
    }

    /// Takes the names of rows that have no use for them.
    pub fn pass_over_names(&self) {
        let Some(column) = self.header().column(Key::Name) else { return };
        for (position, row) in self.rows.iter().enumerate() {
            row.take_where(|cell| cell.column == column && is_index(&cell.value, position));
        }
    }

    /// The warnings about the sheet, once all that is used of it has been taken. If it is `spoilt`,
    /// an error is the word on its records.
    pub fn account(&self, spoilt: bool) -> Result<Vec<String>, String> {
        self.table.account(&[], |original| {
            let own = self
                .rows
                .binary_search_by_key(&original.index, |row| row.index)
                .map(|at| &self.rows[at]);
            original.take_where(|cell| match own {
                Ok(own) if !spoilt => own.cell(cell.column).is_some_and(|own| own.is_taken()),
                Ok(_) => self.header().keys.contains_key(&cell.column),
                Err(_) => true,
            });
        })
    }
}

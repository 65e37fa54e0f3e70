//! The one rule for reading: a cell that holds something is either taken, or named in a warning.

use std::{collections::BTreeMap, ops::RangeInclusive};

use crate::{
    naming::Naming,
    number::Decimal,
    sheet::{Sheet, SheetRow},
    value::Value,
};

/// A column's cells are named one by one up to this many, and then as a range.
const NAMED_CELLS: usize = 4;
/// Columns are named one by one up to this many, and then as one area.
const NAMED_COLUMNS: usize = 24;
/// Runs of hidden rows or columns are named up to this many.
const NAMED_RUNS: usize = 12;

/// The cells of one column that were not taken.
#[derive(Default)]
struct UnreadColumn {
    /// The first few, with their rows.
    first: Vec<(u32, Value)>,
    last_row: u32,
    count: usize,
}

/// The cells of one sheet that were not taken, by column.
pub struct Unread {
    naming: Naming,
    columns: BTreeMap<u32, UnreadColumn>,
}

/// Whether a cell could stand in an index at the `position`th row, counted from 0: as a label, or
/// as that row's number from 0 or from 1.
pub fn is_index(value: &Value, position: usize) -> bool {
    matches!(value, Value::Date(_)) || value.is_words() || counts_rows(value, position)
}

/// Whether a cell is the number of the `position`th row, counted from 0 or from 1.
pub fn counts_rows(value: &Value, position: usize) -> bool {
    let counts = |number: f64| number == position as f64 || number == (position + 1) as f64;
    value.number(Decimal::default()).is_ok_and(counts)
}

impl Unread {
    pub fn new(naming: &Naming) -> Self {
        Self { naming: naming.clone(), columns: BTreeMap::new() }
    }

    /// Every warning about a sheet that has been read.
    pub fn of_sheet(sheet: &Sheet) -> Vec<String> {
        let mut unread = Self::new(&sheet.naming);
        sheet.rows.iter().for_each(|row| unread.add(row));
        unread.warning().into_iter().chain(hidden(sheet)).collect()
    }

    /// Notes the cells of a row that were not taken. Rows come from the top down.
    pub fn add(&mut self, row: &SheetRow) {
        for cell in row.cells.iter().filter(|cell| !cell.is_taken() && !cell.value.is_missing()) {
            let unread = self.columns.entry(cell.column).or_default();
            if unread.count < NAMED_CELLS {
                unread.first.push((row.index, cell.value.clone()));
            }
            unread.last_row = row.index;
            unread.count += 1;
        }
    }

    /// Drops a column from the warnings, if it has exactly this many cells that were not taken.
    pub fn forget(&mut self, column: u32, cells: usize) {
        if self.columns.get(&column).is_some_and(|unread| unread.count == cells) {
            self.columns.remove(&column);
        }
    }

    pub fn warning(&self) -> Option<String> {
        let Self { naming, columns } = self;
        let prefix = naming.prefix();
        let area = |from, to| format!("{prefix}{}:{}", naming.address(from), naming.address(to));
        let mut named = Vec::new();
        for (&column, UnreadColumn { first, last_row, count }) in columns.iter().take(NAMED_COLUMNS)
        {
            if *count <= NAMED_CELLS {
                named.extend(first.iter().map(|(row, value)| {
                    format!("{prefix}{} ({})", naming.address((*row, column)), value.shown())
                }));
            } else {
                let (row, value) = &first[0];
                let area = area((*row, column), (*last_row, column));
                named.push(format!("{count} of {area} ({}, …)", value.shown()));
            }
        }
        let rest = || columns.iter().skip(NAMED_COLUMNS);
        if let (Some((&left, _)), Some((&right, _))) = (rest().next(), rest().next_back()) {
            let top = rest().map(|(_, run)| run.first[0].0).min()?;
            let bottom = rest().map(|(_, run)| run.last_row).max()?;
            let count: usize = rest().map(|(_, run)| run.count).sum();
            named.push(format!("{count} of {}", area((top, left), (bottom, right))));
        }
        (!named.is_empty()).then(|| format!("These cells were not read: {}.", named.join(", ")))
    }
}

/// A warning if rows or columns that hold something are hidden.
pub fn hidden(sheet: &Sheet) -> Option<String> {
    let Sheet { naming, rows, metadata } = sheet;
    let has_cells = |run: &&RangeInclusive<u32>| {
        let first = rows.partition_point(|row| row.index < *run.start());
        rows.get(first).is_some_and(|row| run.contains(&row.index))
    };
    let crosses_cells =
        |run: &&RangeInclusive<u32>| sheet.cells().any(|((_, column), _)| run.contains(&column));
    let name = |run: &RangeInclusive<u32>, of: fn(&Naming, u32) -> String| {
        let first = of(naming, *run.start());
        let kind = if first.starts_with(char::is_numeric) { "row" } else { "column" };
        match run.start() == run.end() {
            true => format!("{kind} {first}"),
            false => format!("{kind}s {first} to {}", of(naming, *run.end())),
        }
    };
    let across = metadata.hidden_rows.iter().filter(has_cells).map(|run| name(run, Naming::row));
    let down =
        metadata.hidden_columns.iter().filter(crosses_cells).map(|run| name(run, Naming::column));
    let mut runs: Vec<_> = across.chain(down).take(NAMED_RUNS + 1).collect();
    if let Some(last) = runs.get_mut(NAMED_RUNS) {
        *last = "and more".into();
    }
    (!runs.is_empty()).then(|| {
        format!(
            "Sheet {} has hidden cells, which were read like any others: {}.",
            sheet.name(),
            runs.join(", ")
        )
    })
}

//! Cells, stored sparsely so that one stray cell far away costs nothing.
//!
//! A reader *takes* the cells that it uses, and may look at the others. The
//! [`Unread`](crate::unread::Unread) names those that were never taken.

use std::{
    borrow::Cow,
    ops::RangeInclusive,
    sync::atomic::{AtomicBool, Ordering},
};

use crate::{
    error::{FormatError, Result},
    limits,
    naming::Naming,
    value::Value,
};

/// LibreOffice's largest sheets end here.
const LAST_ROW: u32 = 1 << 24;
/// About what the allocator adds to a text, in bytes.
const TEXT_OVERHEAD: usize = 32;
/// About what a row takes beside its cells, in bytes.
const ROW_OVERHEAD: usize = 160;

/// A cell that is not blank.
#[derive(Debug)]
pub struct Cell {
    /// Counted from 0.
    pub column: u32,
    pub value: Value,
    taken: AtomicBool,
}

impl Clone for Cell {
    fn clone(&self) -> Self {
        Self { column: self.column, value: self.value.clone(), taken: self.is_taken().into() }
    }
}

impl Cell {
    pub fn new(column: u32, value: Value) -> Self {
        Self { column, value, taken: false.into() }
    }

    /// Its value, which is now accounted for.
    pub fn take(&self) -> &Value {
        self.taken.store(true, Ordering::Relaxed);
        &self.value
    }

    pub fn is_taken(&self) -> bool {
        self.taken.load(Ordering::Relaxed)
    }
}

/// The cells of one row that are not blank, from left to right.
#[derive(Clone, Debug, Default)]
pub struct SheetRow {
    /// Counted from 0.
    pub index: u32,
    pub cells: Vec<Cell>,
    /// How many cells it has with the blank ones, where the format counts them.
    pub width: Option<u32>,
}

/// The rows of a table that are not blank.
pub type Rows<'a> = Box<dyn Iterator<Item = Result<Cow<'a, SheetRow>>> + Send + 'a>;

impl SheetRow {
    fn find(&self, column: u32) -> Result<usize, usize> {
        self.cells.binary_search_by_key(&column, |cell| cell.column)
    }

    pub fn cell(&self, column: u32) -> Option<&Cell> {
        self.find(column).ok().map(|at| &self.cells[at])
    }

    /// Looks at a cell, without taking it.
    pub fn get(&self, column: u32) -> Option<&Value> {
        self.cell(column).map(|cell| &cell.value)
    }

    pub fn take(&self, column: u32) -> Option<&Value> {
        self.cell(column).map(Cell::take)
    }

    /// Takes a cell as a name. An error value is none, and is left to be reported.
    pub fn take_label(&self, column: u32) -> Option<String> {
        self.get(column)?.label().inspect(|_| _ = self.take(column))
    }

    pub fn take_where(&self, wanted: impl Fn(&Cell) -> bool) {
        self.cells.iter().filter(|cell| wanted(cell)).for_each(|cell| _ = cell.take());
    }
}

/// A rectangle of cells.
#[derive(Clone, Debug)]
pub struct CellRange {
    pub rows: RangeInclusive<u32>,
    pub columns: RangeInclusive<u32>,
}

/// What a workbook says of a sheet besides the values of its cells.
#[derive(Clone, Debug, Default)]
pub struct Metadata {
    pub merged: Vec<CellRange>,
    pub hidden_rows: Vec<RangeInclusive<u32>>,
    pub hidden_columns: Vec<RangeInclusive<u32>>,
    /// Formulas whose stored value is a stand-in, by row and column.
    pub uncomputed: Vec<(u32, u32)>,
    /// The cells of each array formula, which is stored only with the first of them.
    pub arrays: Vec<CellRange>,
    /// Whether a formula's stored 0 may be a stand-in, from a library that cannot compute.
    pub is_stale: bool,
}

impl Metadata {
    pub fn hide_rows(&mut self, rows: RangeInclusive<u32>) {
        match self.hidden_rows.last_mut() {
            Some(last) if (*last.start()..=last.end().saturating_add(1)).contains(rows.start()) => {
                *last = *last.start()..=*rows.end().max(last.end());
            }
            _ => self.hidden_rows.push(rows),
        }
    }
}

/// The rows of a sheet that are not blank, from the top down.
#[derive(Clone, Debug, Default)]
pub struct Sheet {
    pub naming: Naming,
    pub rows: Vec<SheetRow>,
    pub metadata: Metadata,
}

/// The memory left for the cells of one workbook.
pub struct CellBudget(usize);

impl Default for CellBudget {
    fn default() -> Self {
        Self(limits::CELL_BYTES)
    }
}

impl CellBudget {
    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        let exceeded = || limits::exceeded("the content of its cells", limits::CELL_BYTES as u64);
        self.0 = self.0.checked_sub(bytes).ok_or_else(exceeded)?;
        Ok(())
    }

    pub fn spend_on(&mut self, value: &Value) -> Result<()> {
        let text = match value {
            Value::Number(_) | Value::Truth(_) => 0,
            Value::Text(text) | Value::Date(text) | Value::Unusable(text) => {
                text.len() + TEXT_OVERHEAD
            }
        };
        self.spend(size_of::<Cell>() + text)
    }

    pub fn spend_on_row(&mut self) -> Result<()> {
        self.spend(ROW_OVERHEAD)
    }
}

impl Sheet {
    pub fn named(name: &str) -> Self {
        Self { naming: Naming::of_sheet(name), ..Self::default() }
    }

    pub fn name(&self) -> &str {
        &self.naming.sheet
    }

    /// A sheet from its columns. Its name may be empty.
    pub fn of_columns(name: &str, columns: Vec<Vec<Option<Value>>>) -> Self {
        let height = columns.iter().map(Vec::len).max().unwrap_or(0) as u32;
        let mut rows: Vec<_> =
            (0..height).map(|index| SheetRow { index, ..SheetRow::default() }).collect();
        for (values, column) in columns.into_iter().zip(0..) {
            for (row, value) in rows.iter_mut().zip(values) {
                row.cells.extend(value.map(|value| Cell::new(column, value)));
            }
        }
        rows.retain(|row| !row.cells.is_empty());
        Self { rows, ..Self::named(name) }
    }

    /// A sheet with no name, from the rows of a text file.
    pub fn of_rows(rows: Rows) -> Result<Self> {
        let mut sheet = Self::default();
        let mut budget = CellBudget::default();
        for row in rows {
            let row = row?.into_owned();
            budget.spend_on_row()?;
            row.cells.iter().try_for_each(|cell| budget.spend_on(&cell.value))?;
            sheet.rows.push(row);
        }
        Ok(sheet)
    }

    /// Adds a cell. Files list them in order, but nothing makes them, so [`Sheet::finish`] follows.
    pub fn put(
        &mut self,
        (row, column): (u32, u32),
        value: Value,
        budget: &mut CellBudget,
    ) -> Result<()> {
        budget.spend_on(&value)?;
        if row > LAST_ROW {
            return Err(FormatError::BeyondLastRow { sheet: self.name().into() }.into());
        }
        let cell = Cell::new(column, value);
        match self.rows.last_mut() {
            Some(last) if last.index == row => last.cells.push(cell),
            last => {
                last.into_iter().for_each(|last| last.cells.shrink_to_fit());
                budget.spend_on_row()?;
                self.rows.push(SheetRow { index: row, cells: vec![cell], width: None });
            }
        }
        Ok(())
    }

    fn sort(&mut self) {
        self.rows.sort_by_key(|row| row.index);
        self.rows.dedup_by(|next, kept| {
            let same = next.index == kept.index;
            if same {
                kept.cells.append(&mut next.cells);
            }
            same
        });
        for row in &mut self.rows {
            row.cells.sort_by_key(|cell| cell.column);
            row.cells.dedup_by_key(|cell| cell.column);
        }
    }

    /// Marks the cells of array formulas that hold a stand-in, or nothing.
    fn mark_uncomputed_arrays(&mut self, budget: &mut CellBudget) -> Result<()> {
        let mut marked = Self::named(self.name());
        for CellRange { rows, columns } in std::mem::take(&mut self.metadata.arrays) {
            let is_uncomputed =
                self.get((*rows.start(), *columns.start())) == Some(&Value::uncomputed());
            if !is_uncomputed && !self.metadata.is_stale {
                continue;
            }
            for at in rows.flat_map(|row| columns.clone().map(move |column| (row, column))) {
                budget.spend(size_of::<Cell>())?;
                if is_uncomputed || self.get(at) == Some(&Value::Number(0.0)) {
                    marked.put(at, Value::uncomputed(), budget)?;
                }
            }
        }
        if !marked.rows.is_empty() {
            // Of two cells in one place, the first counts.
            self.rows.splice(..0, marked.rows);
            self.sort();
        }
        Ok(())
    }

    /// Sorts the cells, and gives each merged value to all that it covers.
    pub fn finish(mut self, budget: &mut CellBudget) -> Result<Self> {
        self.sort();
        self.mark_uncomputed_arrays(budget)?;
        for area in self.metadata.merged.clone() {
            let corner = (*area.rows.start(), *area.columns.start());
            let Some(value) = self.get(corner).cloned() else { continue };
            // Words across several columns are a title or a header, and no value of each.
            let last = if value.is_words() { corner.1 } else { *area.columns.end() };
            let first = self.rows.partition_point(|row| row.index < corner.0);
            let covered = self.rows[first..].iter_mut();
            for row in covered.take_while(|row| area.rows.contains(&row.index)) {
                let first = corner.1.saturating_add(u32::from(row.index == corner.0));
                for column in first..=last {
                    budget.spend_on(&value)?;
                    let copy = Cell { column, value: value.clone(), taken: true.into() };
                    match row.find(column) {
                        Ok(at) => row.cells[at] = copy,
                        Err(at) => row.cells.insert(at, copy),
                    }
                }
            }
        }
        Ok(self)
    }

    /// The sheet with its columns as rows. Addresses still name the file's own cells.
    pub fn transposed(self) -> Self {
        let Self { naming, rows, metadata } = self;
        let mut columns = std::collections::BTreeMap::<u32, Vec<Cell>>::new();
        for SheetRow { index, cells, .. } in rows {
            for cell in cells {
                columns.entry(cell.column).or_default().push(Cell { column: index, ..cell });
            }
        }
        let row = |(index, cells)| SheetRow { index, cells, width: None };
        let turned = |CellRange { rows, columns }| CellRange { rows: columns, columns: rows };
        Self {
            naming: Naming { transposed: true, ..naming },
            rows: columns.into_iter().map(row).collect(),
            metadata: Metadata {
                merged: metadata.merged.into_iter().map(turned).collect(),
                hidden_rows: metadata.hidden_columns,
                hidden_columns: metadata.hidden_rows,
                ..Metadata::default()
            },
        }
    }

    pub fn all_rows(&self) -> Rows<'_> {
        Box::new(self.rows.iter().map(|row| Ok(Cow::Borrowed(row))))
    }

    pub fn row(&self, row: u32) -> Option<&SheetRow> {
        self.rows.binary_search_by_key(&row, |row| row.index).ok().map(|at| &self.rows[at])
    }

    /// Every cell, with its row and column.
    pub fn cells(&self) -> impl Iterator<Item = ((u32, u32), &Cell)> {
        self.rows
            .iter()
            .flat_map(|row| row.cells.iter().map(|cell| ((row.index, cell.column), cell)))
    }

    /// Looks at a cell, without taking it.
    pub fn get(&self, (row, column): (u32, u32)) -> Option<&Value> {
        self.row(row)?.get(column)
    }

    pub fn take(&self, (row, column): (u32, u32)) -> Option<&Value> {
        self.row(row)?.take(column)
    }
}

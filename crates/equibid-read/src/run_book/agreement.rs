//! Sets every figure of a workbook of results beside that of a repeated run.
//!
//! Both are workbooks, so whatever a sheet shows is compared. The rows of a table are paired by
//! what they are for, and its columns by their headers, since a user may have sorted or moved them.
//! The numbers on other sheets are paired by their addresses.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::Path,
    sync::mpsc,
};

use equibid_files::FileError;
use equibid_study::{
    keys::table::{CAVEAT, ERROR, WARNINGS},
    run,
    words::first_few,
};

use super::{
    open_book,
    rows::{Headers, Waiting},
};
use crate::{
    error::{ReadError, Result},
    naming::Naming,
    sheet::SheetRow,
    value::Value,
    workbook::Workbook,
};

/// A spreadsheet program may save only 15 digits, so numbers agree to within this share.
const SAME_NUMBER: f64 = 1e-14;
/// So many differences are put into words. The rest are only counted.
const LISTED: usize = 1000;
/// A warning names so many columns.
const NAMED: usize = 12;
/// So many rows are read ahead.
const AHEAD: usize = 256;
/// These columns hold no figures, but sentences or the name of a library.
const PROSE: [&str; 5] = [ERROR.name, WARNINGS.name, CAVEAT, "remarks", "solver"];

/// How far two workbooks of results agree.
#[derive(Debug, Default)]
pub struct Agreement {
    /// How many cells were compared.
    pub figures: usize,
    /// How many cells, rows or sheets differ.
    pub differing: usize,
    /// The first of those, in sentences.
    pub differences: Vec<String>,
    /// What could not be compared.
    pub warnings: Vec<String>,
}

fn is_same(stored: Option<&Value>, repeated: Option<&Value>) -> bool {
    match (stored, repeated) {
        (Some(Value::Number(one)), Some(Value::Number(other))) => {
            (one - other).abs() <= SAME_NUMBER * one.abs().max(other.abs())
        }
        _ => stored == repeated,
    }
}

fn shown(value: Option<&Value>) -> String {
    match value {
        Some(Value::Number(number)) => format!("{number:?}").trim_end_matches(".0").into(),
        other => other.map_or("blank".into(), Value::shown),
    }
}

impl Agreement {
    fn differ(&mut self, sentence: impl FnOnce() -> String) {
        self.differing += 1;
        self.differences.extend((self.differing <= LISTED).then(sentence));
    }

    fn cells(&mut self, [stored, repeated]: [Option<&Value>; 2], place: impl FnOnce() -> String) {
        self.figures += usize::from(stored.is_some() || repeated.is_some());
        if !is_same(stored, repeated) {
            let (stored, repeated) = (shown(stored), shown(repeated));
            self.differ(|| format!("{} is {stored}, but comes out as {repeated}.", place()));
        }
    }

    /// Compares a table. `ours` are the headers of the `repeated` rows.
    fn table(
        &mut self,
        (book, sheet): (&mut Workbook, &str),
        (ours, repeated): (&Headers, impl Iterator<Item = SheetRow>),
        own_columns: &[String],
    ) -> Result<()> {
        let naming = Naming::of_sheet(sheet);
        let top = book.top_of(sheet, 1)?.and_then(|top| top.rows.into_iter().next());
        let top = top.unwrap_or_default();
        let theirs = Headers::of(&top);
        let is_figure = |name: &String| !PROSE.contains(&&**name) && !own_columns.contains(name);
        let figures = theirs.names.iter().filter(|(_, name)| is_figure(name));
        let pairs: Vec<_> = figures.map(|(at, name)| (name, *at, ours.columns.get(name))).collect();
        let mut waiting = Waiting::new(repeated.map(|row| (ours.identity(&theirs, &row), row)));
        let mut unmatched = BTreeSet::new();
        book.each_row(sheet, |row, _| {
            if row.index <= top.index {
                return Ok(());
            }
            let identity = theirs.identity(ours, row);
            let Some(other) = waiting.take(&identity) else {
                let number = row.index + 1;
                self.differ(|| format!("Row {number} of {sheet} ({identity}) does not come out."));
                return Ok(());
            };
            for &(name, column, ours) in &pairs {
                let Some(&ours) = ours else {
                    unmatched.extend(row.get(column).map(|_| name));
                    continue;
                };
                let place =
                    || format!("{} ({identity}): {name}", naming.cells(row.index, &[column]));
                self.cells([row.get(column), other.get(ours)], place);
            }
            Ok(())
        })?;
        for identity in waiting.rest() {
            self.differ(|| format!("{sheet} lacks a row that comes out ({identity})."));
        }
        self.warnings.extend((!unmatched.is_empty()).then(|| {
            let named = first_few(unmatched.into_iter(), NAMED);
            format!("These columns of {sheet} are not the run's, and were not compared: {named}.")
        }));
        Ok(())
    }

    /// Compares the numbers on a sheet that is no table.
    fn addresses(
        &mut self,
        (book, sheet): (&mut Workbook, &str),
        repeated: impl Iterator<Item = SheetRow>,
    ) -> Result<()> {
        let naming = Naming::of_sheet(sheet);
        let mut compare = |index: u32, rows: [Option<&SheetRow>; 2]| {
            let mut numbers = BTreeMap::new();
            for cell in rows.iter().flatten().flat_map(|row| &row.cells) {
                if let Value::Number(_) = cell.value {
                    numbers.insert(cell.column, rows.map(|row| row?.get(cell.column)));
                }
            }
            for (column, values) in numbers {
                self.cells(values, || naming.cells(index, &[column]));
            }
        };
        let mut repeated = repeated.peekable();
        book.each_row(sheet, |row, _| {
            while let Some(other) = repeated.next_if(|other| other.index < row.index) {
                compare(other.index, [None, Some(&other)]);
            }
            let other = repeated.next_if(|other| other.index == row.index);
            compare(row.index, [Some(row), other.as_ref()]);
            Ok(())
        })?;
        repeated.for_each(|other| compare(other.index, [None, Some(&other)]));
        Ok(())
    }

    /// Compares one sheet. Another thread reads the `repeated` workbook, so that neither is held.
    fn sheet(
        &mut self,
        (book, sheet): (&mut Workbook, &str),
        (repeated, name): (&Path, &str),
        own_columns: &[String],
    ) -> Result<()> {
        std::thread::scope(|scope| {
            let (send, rows) = mpsc::sync_channel(AHEAD);
            let reader = std::thread::Builder::new().spawn_scoped(scope, move || {
                open_book(repeated)?.each_row(name, |row, _| {
                    send.send(row.clone()).map_err(|error| ReadError::Worded(error.to_string()))
                })
            });
            let reader = reader.map_err(|error| ReadError::Worded(error.to_string()))?;
            let mut rows = rows.into_iter().peekable();
            match rows.peek().map(Headers::of).filter(Headers::is_table) {
                Some(ours) => self.table((book, sheet), (&ours, rows.skip(1)), own_columns)?,
                None => self.addresses((book, sheet), rows)?,
            }
            reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    /// Compares the workbook `stored` with that of its `repeated` run. The user's `own_columns`
    /// hold no figures.
    ///
    /// # Errors
    /// If either cannot be read.
    pub fn of(stored: &Path, repeated: &Path, own_columns: &[String]) -> Result<Self, FileError> {
        let compare = || -> Result<Self> {
            let (mut agreement, mut book) = (Self::default(), open_book(stored)?);
            let names = open_book(repeated)?.names();
            for name in names.iter().filter(|name| !name.starts_with(run::SHEET)) {
                match book.find(name) {
                    Some(own) => {
                        agreement.sheet((&mut book, &own), (repeated, name), own_columns)?
                    }
                    None => agreement.differ(|| format!("The sheet {name} is missing.")),
                }
            }
            Ok(agreement)
        };
        compare().map_err(|error| FileError::new(stored, error))
    }
}

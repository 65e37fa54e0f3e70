//! The run that a workbook of results records, on the sheets `Run` and `Run cases`.

mod agreement;
mod rows;

use std::{ops::Range, path::Path};

use equibid_files::FileError;
use equibid_study::{
    Entry, Sweep,
    run::{self, Run, RunCase},
};

pub use self::agreement::Agreement;
use crate::{
    error::{LayoutError, ReadError, Result},
    import_notes::ImportNote,
    json::CaseReader,
    layout::{Detected, InMemory, ReadOptions},
    naming::Naming,
    result_book,
    sheet::SheetRow,
    source::Source,
    text::Bytes,
    value::Value,
    workbook::Workbook,
};

/// All that is needed to repeat a run.
pub struct StoredRun {
    /// The release that made it.
    pub version: String,
    /// Its task and its settings.
    pub run: Run,
    /// Its grid, if it is a sweep.
    pub sweep: Option<Sweep>,
    /// Its cases, as they were read then.
    pub source: Source,
    /// In a sweep, the indices of the points on each of them.
    pub points: Vec<Range<usize>>,
}

fn open_book(path: &Path) -> Result<Workbook> {
    Workbook::of(&Bytes::of(path)?)?.ok_or(LayoutError::NoResults.into())
}

/// The text of a row from its second column on. A long one goes on from cell to cell.
fn text_of(row: &SheetRow) -> String {
    let part = |value: &Value| match value {
        Value::Truth(truth) => truth.to_string(),
        other => other.label().unwrap_or_else(|| other.shown()),
    };
    row.cells.iter().filter(|cell| cell.column > 0).map(|cell| part(&cell.value)).collect()
}

/// The version, and what the sheet `Run` states.
fn settings(book: &mut Workbook) -> Result<(String, Run, Option<Sweep>)> {
    let Some(sheet) = book.sheet(run::SHEET)? else {
        let is_results = result_book::is_one(book)?;
        return Err(if is_results { LayoutError::NoRun } else { LayoutError::NoResults }.into());
    };
    let body = sheet.rows.get(1..).unwrap_or_default();
    let name = |row: &SheetRow| row.get(0).and_then(Value::label).unwrap_or_default();
    let rows: Vec<_> = body.iter().map(|row| (name(row), text_of(row))).collect();
    let value = |name| rows.iter().find(|row| row.0 == name).map(|row| row.1.clone());
    if let Some(cause) = value(run::OBSTACLE) {
        return Err(LayoutError::NotRepeatable(cause).into());
    }
    let (run, sweep) = Run::of_rows(&rows).map_err(|bad| {
        let row = bad.at.map(|at| sheet.naming.cells(body[at].index, &[1]));
        ReadError::at(
            row.unwrap_or(format!("sheet {}", run::SHEET)),
            ReadError::Worded(bad.problem),
        )
    })?;
    Ok((value(run::VERSION).unwrap_or_default(), run, sweep))
}

/// Each case, and the indices of its points in any sweep.
fn cases(book: &mut Workbook, path: &Path) -> Result<(Vec<Entry>, Vec<Range<usize>>)> {
    let reader = CaseReader::new(path, "case", &ReadOptions::default());
    let (mut entries, mut points) = (Vec::new(), Vec::new());
    for page in book.pages(run::CASES_SHEET) {
        book.each_row(&page, |row, budget| {
            if row.index == 0 {
                return Ok(());
            }
            let text = text_of(row);
            budget.spend(text.len())?;
            let damaged = |error: serde_json::Error| {
                let place = Naming::of_sheet(&page).cells(row.index, &[1]);
                ReadError::at(place, ReadError::Worded(format!("the case is damaged: {error}")))
            };
            let case: RunCase = serde_json::from_str(&text).map_err(damaged)?;
            points.push(case.points.clone().unwrap_or_default());
            let number = case.number;
            entries.push(case.entry(|json| {
                let tree = serde_json::from_str(json).map_err(|error| error.to_string())?;
                reader.entry(number, number, Ok(&tree)).case
            }));
            Ok(())
        })?;
    }
    if entries.is_empty() {
        let cause = format!("its sheet {} is missing or empty", run::CASES_SHEET);
        return Err(LayoutError::NotRepeatable(cause).into());
    }
    Ok((entries, points))
}

impl StoredRun {
    /// Reads it from a workbook of results.
    ///
    /// # Errors
    /// If the file is no such workbook, is from an earlier release, or says that it cannot be
    /// repeated.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let read = || -> Result<_> {
            let mut book = open_book(path)?;
            Ok((settings(&mut book)?, cases(&mut book, path)?))
        };
        let ((version, run, sweep), (entries, points)) =
            read().map_err(|error| FileError::new(path, error))?;
        let notes = entries[0].reading.import_notes.as_deref().unwrap_or_default();
        let import_notes = notes.iter().cloned().map(ImportNote::kept).collect();
        let layout = Box::new(InMemory { entries, warnings: Vec::new() });
        let detected = Detected { layout, warnings: Vec::new(), import_notes };
        let source = Source::of(Ok(detected), path, &ReadOptions::default())?;
        Ok(Self { version, run, sweep, source, points })
    }
}

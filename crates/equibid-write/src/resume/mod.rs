//! Finds how far an earlier run of a sweep got.

mod row;
mod run;

use std::{
    fs::File,
    io::{BufReader, Read},
    path::Path,
};

use equibid_files::{FileError, extension};
use equibid_game::Status;
use equibid_study::{
    Figures,
    keys::{settings, table as keys},
};

use self::row::{StoredRow, Visit, each_line, each_row};
pub use self::run::Resumption;
use crate::{
    destination::{Kept, working_path},
    failure::Failure,
};

/// What a row that is kept gives to the conclusion of the whole sweep.
pub struct KeptRow {
    /// Its figures.
    pub figures: Figures,
    /// Whether it would show robust equilibria that were found beside it. Those of releases before
    /// 0.4 would not.
    pub has_robust_welfare: bool,
    /// The probability that each firm loses money, if the row has it.
    pub losses: Vec<f64>,
    /// Its warnings, run together.
    pub warnings: String,
}

/// The rows of an earlier run that can be kept.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    /// The number of points whose rows are complete.
    pub points: usize,
    /// The rows among them that are invalid.
    pub invalid: usize,
    /// The rows among them that are valid, but not proven.
    pub unproven: usize,
    pub(crate) kept: Option<Kept>,
    header: Vec<String>,
}

pub(crate) fn is_resumable(path: &Path) -> bool {
    ["csv", "jsonl"].contains(&&*extension(path))
}

/// Visits the rows in the first `length` bytes of `source`, which was written for `path`. Returns
/// the header, if it has one.
fn each(path: &Path, source: &Path, length: u64, visit: Visit) -> Result<Vec<String>, Failure> {
    let file = BufReader::new(File::open(source)?.take(length));
    if extension(path) == "csv" {
        each_row(file, visit)
    } else {
        each_line(file, visit).map(|()| Vec::new())
    }
}

impl Progress {
    /// Reads up to `most` points of what was written for `path`.
    ///
    /// # Errors
    /// If the format cannot be resumed, or the rows are another sweep's.
    pub fn of(path: &Path, run: &Resumption, most: usize) -> Result<Self, FileError> {
        Self::read(path, run, most).map_err(|failure| failure.of(path))
    }

    /// Gives `take` each row that is kept of what was written for `path`.
    ///
    /// # Errors
    /// If the file can no longer be read.
    pub fn replay(&self, path: &Path, mut take: impl FnMut(KeptRow)) -> Result<(), FileError> {
        let Some((source, length)) = &self.kept else { return Ok(()) };
        let mut visit = |row: &StoredRow, _| {
            let is_earlier = row.text(settings::RANGE).is_none();
            let has_place = matches!(row, StoredRow::Json(_)) || row.has("robust_welfare_low");
            take(KeptRow {
                figures: row.figures(),
                losses: row.of_firms(keys::LOSS_PROBABILITY),
                has_robust_welfare: has_place && !is_earlier,
                warnings: row.text(keys::WARNINGS).unwrap_or_default().into(),
            });
            Ok(true)
        };
        each(path, source, *length, &mut visit).map(drop).map_err(|failure| failure.of(path))
    }

    /// The header of the CSV rows that are kept, if there are any.
    pub(crate) fn header(&self) -> Option<&[String]> {
        self.kept.as_ref().map(|_| &self.header[..])
    }

    fn read(path: &Path, run: &Resumption, most: usize) -> Result<Self, Failure> {
        if !is_resumable(path) {
            return Err(Failure::NotResumable);
        }
        let working = working_path(path);
        let was_killed = working.exists();
        let source = if was_killed { &working } else { path };
        let Ok(length) = source.metadata().map(|file| file.len()) else {
            return Ok(Self::default());
        };
        let mut whole = Self::default();
        let mut so_far = Self::default();
        let mut rows = 0;
        let mut visit = |row: &StoredRow, end: u64| {
            let is_partial = row.text(keys::STATUS).ok_or(Failure::OtherSweep)? == "partial";
            // A run that was killed may have been cut off anywhere in its last row.
            if is_partial || whole.points == most || (was_killed && end == length) {
                return Ok(false);
            }
            run.admit(row, rows % run.shape.mechanisms)?;
            if row.parsed(keys::POINT) != Some(run.first + whole.points) {
                return Err(Failure::OtherSweep);
            }
            rows += 1;
            match row.status() {
                Some(status) if status.is_proven() => {}
                Some(Status::Invalid) => so_far.invalid += 1,
                _ => so_far.unproven += 1,
            }
            if rows % run.shape.mechanisms == 0 {
                so_far.points += 1;
                whole = Self { kept: Some((source.into(), end)), ..so_far.clone() };
            }
            Ok(true)
        };
        let header = each(path, source, length, &mut visit)?;
        Ok(Self { header, ..whole })
    }
}

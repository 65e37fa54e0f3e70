//! Writes results, in the format of the file's extension.

mod cases;
mod columns;
mod csv;
mod destination;
mod json;
mod report;
mod resume;
mod surface;
mod xlsx;

use std::path::Path;

use equibid_market::Case;
use equibid_study::{Ending, Record, Sweep};

pub(crate) use self::csv::FORMULA_STARTS;
use crate::{FileError, error::extension};
pub use cases::{CaseLayout, cases_to_json, write_cases};
pub(crate) use columns::is_result_column;
pub use columns::{Datum, wide_table};
use destination::Destination;
pub(crate) use json::is_result_key;
pub use json::to_json;
pub use report::offer_plot;
pub use resume::Progress;

/// What a writer must know before the first record, in order to stream.
#[derive(Clone, Debug, Default)]
pub struct Shape {
    /// How many cases there are.
    pub cases: usize,
    /// The most firms in a case.
    pub firms: usize,
    /// The most scenarios in a case.
    pub scenarios: usize,
    /// Whether some case has two firms and two scenarios.
    pub two_by_two: bool,
    /// How many records each case has.
    pub mechanisms: usize,
    /// Whether the records hold best responses worth showing.
    pub checks: bool,
    /// Whether the records hold comparisons with recorded results.
    pub compares: bool,
    /// Whether the records list the equilibria from seeded starts.
    pub starts: bool,
    /// The grid, if the cases are the points of a sweep.
    pub sweep: Option<Sweep>,
}

impl Shape {
    /// Counts one more case, which may be invalid.
    pub fn add(&mut self, case: Option<&Case>) {
        self.cases += 1;
        self.mechanisms = self.mechanisms.max(1);
        if let Some(case) =
            case.filter(|case| case.firms.len() * case.scenarios.len() <= equibid_market::MAX_PAIRS)
        {
            self.firms = self.firms.max(case.firms.len().min(equibid_market::MAX_FIRMS));
            self.scenarios =
                self.scenarios.max(case.scenarios.len().min(equibid_market::MAX_SCENARIOS));
            self.two_by_two |= (case.firms.len(), case.scenarios.len()) == (2, 2);
        }
    }

    /// The shape of records that are all at hand.
    pub fn of(records: &[Record]) -> Self {
        let mut shape = Self::default();
        for record in records {
            shape.add(record.result.as_ref().ok().map(|solved| solved.market.case()));
            shape.starts |=
                record.solution().is_some_and(|solution| !solution.equilibria.is_empty());
            shape.compares |= record.task == equibid_study::Task::Compare;
            shape.checks |= record.task == equibid_study::Task::Check;
        }
        shape.sweep =
            records.first().and_then(|record| Some(record.point.as_ref()?.sweep().clone()));
        // The records of one case under several mechanisms follow each other.
        let place =
            |record: &Record| (record.number, record.point.as_ref().map(|point| point.number()));
        shape.mechanisms = records
            .chunk_by(|l, r| place(l) == place(r) && l.mechanism != r.mechanism)
            .map(<[Record]>::len)
            .max()
            .unwrap_or(1);
        shape.cases = records.len().div_ceil(shape.mechanisms);
        shape
    }

    /// How many records a complete run gives.
    pub fn records(&self) -> usize {
        self.cases * self.mechanisms
    }
}

type Failure = Box<dyn std::error::Error + Send + Sync>;

/// Writes a text file, whole or not at all, unless it is one of `inputs`.
///
/// # Errors
/// If the file cannot be written.
pub fn write_text(path: &Path, inputs: &[&Path], text: &str) -> Result<(), FileError> {
    let write = || {
        let (destination, mut file) = Destination::new(path, inputs)?;
        std::io::Write::write_all(&mut file, text.as_bytes())?;
        destination.commit()
    };
    write().map_err(|problem| FileError::new(path, problem))
}

/// One format of results.
trait Format: Send {
    fn write(&mut self, record: &Record) -> Result<(), Failure>;

    /// Completes the file. `partial` is a sentence if the run was interrupted.
    fn finish(self: Box<Self>, partial: Option<&str>) -> Result<(), Failure>;
}

/// A result file in the making. Its path is untouched until [`Output::finish`].
pub struct Output {
    destination: Destination,
    format: Box<dyn Format>,
    written: usize,
    expected: usize,
}

impl Output {
    /// Prepares to write `path`, which must be none of `inputs` under any name. With `earlier`, it
    /// carries on from those rows.
    ///
    /// # Errors
    /// If the extension is unknown, or the file could not be written.
    pub fn create(
        path: &Path,
        inputs: &[&Path],
        shape: &Shape,
        earlier: Option<&Progress>,
    ) -> Result<Self, FileError> {
        let create = || -> Result<Self, Failure> {
            let resumable = ["csv", "jsonl"].contains(&&*extension(path))
                && shape.sweep.as_ref().is_some_and(|sweep| sweep.stamp().is_some());
            let (destination, file) = if resumable {
                Destination::resumable(path, inputs, earlier)?
            } else {
                Destination::new(path, inputs)?
            };
            let written = earlier.map_or(0, |earlier| earlier.points * shape.mechanisms);
            let format: Box<dyn Format> = match extension(path).as_str() {
                "csv" => Box::new(csv::Csv::new(file, shape, written == 0)?),
                "jsonl" => Box::new(json::JsonLines::new(file)),
                "xlsx" => Box::new(xlsx::Book::new(file, shape)?),
                "html" | "htm" => Box::new(report::Report::new(file, shape)),
                _ => return Err("results can be written as .xlsx, .csv, .jsonl or .html".into()),
            };
            Ok(Self { destination, format, written, expected: shape.records() })
        };
        create().map_err(|problem| FileError::new(path, problem))
    }

    /// Adds a record.
    ///
    /// # Errors
    /// If the disk refuses it.
    pub fn write(&mut self, record: &Record) -> Result<(), FileError> {
        self.written += 1;
        self.destination.hold();
        self.format
            .write(record)
            .map_err(|problem| FileError::new(self.destination.path(), problem))
    }

    /// Completes the file and puts it in place.
    ///
    /// # Errors
    /// If the disk refuses it. Whatever was at the path is then still there.
    pub fn finish(self, ending: Ending) -> Result<(), FileError> {
        let Self { destination, format, written, expected } = self;
        let path = destination.path().to_owned();
        let partial = (ending != Ending::Complete).then(|| {
            format!("Partial results: the run was interrupted after {written} of {expected}.")
        });
        format
            .finish(partial.as_deref())
            .and_then(|()| destination.commit())
            .map_err(|problem| FileError::new(&path, problem))
    }
}

//! Writes results and cases, in the format of the file's extension.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod cases;
mod csv;
mod destination;
mod html;
mod json;
mod resume;
mod xlsx;

use std::path::Path;

use equibid_files::{FileError, extension};
use equibid_study::{Ending, Record, Shape, columns, surface};

pub use cases::{CaseLayout, cases_to_json, write_cases};
use destination::Destination;
pub use json::to_json;
pub use resume::Progress;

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
                "html" | "htm" => Box::new(html::Html::new(file, shape)),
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

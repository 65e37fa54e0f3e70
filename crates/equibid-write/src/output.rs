//! A file of results, in the format of its extension.

use std::{fs::File, path::Path};

use equibid_files::{FileError, Spelling, extension};
use equibid_report::Presentation;
use equibid_study::{Ending, Record, Shape};

use crate::{
    csv,
    destination::Destination,
    failure::Failure,
    figure::FigureFile,
    format::{Format, guarded},
    html, json,
    resume::{Progress, is_resumable},
    tex, xlsx,
};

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
    write().map_err(|failure| failure.of(path))
}

/// A result file in the making. Its path is untouched until [`Output::finish`].
pub struct Output {
    destination: Destination,
    format: Box<dyn Format>,
    written: usize,
    expected: usize,
}

impl Output {
    /// Prepares to write `path`, which must be none of `inputs` under any name. A report names
    /// options as `spelling` does.
    ///
    /// # Errors
    /// If the extension is unknown, or the file could not be written.
    pub fn create(
        path: &Path,
        inputs: &[&Path],
        shape: &Shape,
        spelling: Spelling,
        presentation: &Presentation,
    ) -> Result<Self, FileError> {
        Destination::new(path, inputs)
            .and_then(|opened| Self::on(opened, inputs, shape, spelling, presentation, None))
            .map_err(|failure| failure.of(path))
    }

    /// As [`Output::create`]. A sweep's rows outlive a crash, and follow those of `earlier`.
    ///
    /// # Errors
    /// As [`Output::create`], or if an earlier run did not end and this one does not resume it.
    pub fn resumable(
        path: &Path,
        inputs: &[&Path],
        shape: &Shape,
        spelling: Spelling,
        presentation: &Presentation,
        earlier: Option<&Progress>,
    ) -> Result<Self, Failure> {
        let opened = if shape.sweep.is_some() && is_resumable(path) {
            Destination::resumable(path, inputs, earlier.map(|run| run.kept.as_ref()))?
        } else {
            Destination::new(path, inputs)?
        };
        Self::on(opened, inputs, shape, spelling, presentation, earlier)
    }

    fn on(
        (destination, file): (Destination, File),
        inputs: &[&Path],
        shape: &Shape,
        spelling: Spelling,
        presentation: &Presentation,
        earlier: Option<&Progress>,
    ) -> Result<Self, Failure> {
        let written = earlier.map_or(0, |earlier| earlier.points * shape.mechanisms);
        let format: Box<dyn Format> = match extension(destination.path()).as_str() {
            "csv" => Box::new(csv::Csv::new(file, shape, earlier.and_then(Progress::header))?),
            "jsonl" => Box::new(json::JsonLines::new(file)),
            "xlsx" => Box::new(guarded(|| xlsx::Book::new(file, destination.folder(), shape))?),
            "tex" => Box::new(tex::Tex::new(file, shape, presentation)?),
            "html" | "htm" => {
                Box::new(html::Html::new(file, inputs, shape, spelling, presentation))
            }
            "pdf" => Box::new(FigureFile::new(file, true, shape, presentation)?),
            "svg" => Box::new(FigureFile::new(file, false, shape, presentation)?),
            _ => return Err(Failure::NoFormatOfResults),
        };
        Ok(Self { destination, format, written, expected: shape.records() })
    }

    /// Adds a record.
    ///
    /// # Errors
    /// If the disk refuses it.
    pub fn write(&mut self, record: &Record) -> Result<(), FileError> {
        self.written += 1;
        self.destination.hold();
        guarded(|| self.format.write(record)).map_err(|failure| failure.of(self.destination.path()))
    }

    /// What the user should know of the file.
    pub fn warning(&self) -> Option<String> {
        self.format
            .warning()
            .map(|warning| format!("{}: {warning}", self.destination.path().display()))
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
        guarded(|| format.finish(partial.as_deref()))
            .and_then(|()| destination.commit())
            .map_err(|failure| failure.of(&path))
    }
}

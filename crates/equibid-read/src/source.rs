//! Cases that have been checked as a whole, and can be read again to be solved.

use std::{
    collections::HashSet,
    path::{Path, PathBuf},
    sync::Arc,
};

use equibid_files::FileError;
use equibid_study::{Entry, Selection, Shape};

use crate::{
    detect,
    error::{LayoutError, ReadError},
    layout::{Detected, Layout, ReadOptions},
    recorded,
    tree::Tree,
    value::Value,
};

/// Where cases come from.
pub enum Input {
    /// A file in any format and layout.
    File(PathBuf),
    /// Cases in the form of JSON.
    Trees(Vec<Tree>),
    /// A table of case rows.
    Columns(Columns),
    /// Such tables by name, as the sheets of a workbook.
    Sheets(Vec<(String, Columns)>),
}

/// A table, column by column, each with its header first.
pub type Columns = Vec<Vec<Option<Value>>>;

impl Input {
    /// What an error calls it.
    pub fn path(&self) -> PathBuf {
        match self {
            Self::File(path) => path.clone(),
            Self::Trees(_) => "input".into(),
            Self::Columns(_) | Self::Sheets(_) => "DataFrame".into(),
        }
    }
}

/// A file of cases that has been checked as a whole. Single cases may still be invalid.
pub struct Source {
    path: PathBuf,
    layout: Box<dyn Layout>,
    cases: Option<Selection>,
    shape: Shape,
    /// Whether it holds several stored results for some period of a series.
    has_repeats: bool,
    warnings: Vec<String>,
}

impl Source {
    /// Opens a file, and recognises its layout.
    ///
    /// # Errors
    /// If the file cannot be read, holds no cases, or lacks a case that was asked for.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self, FileError> {
        Self::new(Input::File(path.into()), options)
    }

    /// As [`Source::open`], for any input.
    ///
    /// # Errors
    /// As [`Source::open`].
    pub fn new(input: Input, options: &ReadOptions) -> Result<Self, FileError> {
        let path = &input.path();
        Self::of(detect::layout(input, path, options), path, options)
    }

    /// The cases that were found at `path`.
    pub(crate) fn of(
        detected: Result<Detected, ReadError>,
        path: &Path,
        options: &ReadOptions,
    ) -> Result<Self, FileError> {
        let open = || {
            let Detected { layout, mut warnings, mut import_notes } = detected?;
            let layout = recorded::attach(layout, path, options)?;
            let mut shape = Shape::default();
            let mut last = 0;
            let (mut periods, mut has_repeats) = (HashSet::new(), false);
            warnings.extend(layout.survey(&mut |entry| {
                if last == 0 {
                    import_notes.retain(|note| note.still_holds(&entry));
                }
                last = entry.number;
                if options.cases.as_ref().is_none_or(|cases| cases.contains(last)) {
                    shape.add(entry.case.as_ref().ok());
                    shape.add_own(entry.reading.own.as_ref());
                    shape.add_period(entry.reading.hours());
                    has_repeats |= entry.reading.period.is_some_and(|period| {
                        !periods.insert((period.number, period.load.map(f64::to_bits)))
                    });
                }
            })?);
            shape.import_notes = import_notes.into_iter().map(|note| note.sentence).collect();
            if has_repeats {
                shape.add_repeats();
            }
            match options.cases.as_ref().map(Selection::highest) {
                _ if last == 0 => Err(LayoutError::NoCases.into()),
                Some(asked) if asked > last => Err(LayoutError::NoSuchCase { asked, last }.into()),
                _ if shape.cases == 0 => Err(LayoutError::BlankCases.into()),
                _ => Ok(Self {
                    path: path.into(),
                    layout,
                    cases: options.cases.clone(),
                    shape,
                    has_repeats,
                    warnings,
                }),
            }
        };
        open().map_err(|error: ReadError| FileError::new(path, error.message(options.spelling)))
    }

    /// How many cases there are, and how large.
    pub fn shape(&self) -> Shape {
        self.shape.clone()
    }

    /// What the user should know of the file as a whole.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }

    /// The cases, in order. Text files are read as the iterator advances.
    pub fn entries(&self) -> impl Iterator<Item = Entry> + Send + '_ {
        // The whole file has been read once, so it can only fail now if it has since changed.
        let entries =
            self.layout.entries().unwrap_or_else(|problem| Box::new(std::iter::once(Err(problem))));
        let entries = entries.scan(Some(0), |last, entry| {
            let number = last.take()? + 1;
            *last = entry.as_ref().ok().map(|entry| entry.number);
            Some(entry.map_err(|problem| {
                Entry::read(number, None, Err(FileError::new(&self.path, problem).to_string()))
            }))
        });
        let notes = &self.shape.import_notes;
        let notes: Option<Arc<[String]>> = (!notes.is_empty()).then(|| notes[..].into());
        let noted = move |mut entry: Entry| {
            entry.reading.import_notes.clone_from(&notes);
            entry
                .reading
                .period
                .iter_mut()
                .for_each(|period| period.is_among_repeats = self.has_repeats);
            entry
        };
        let is_wanted =
            |entry: &Entry| self.cases.as_ref().is_none_or(|cases| cases.contains(entry.number));
        let wanted = entries.filter(move |entry| entry.as_ref().map_or(true, is_wanted));
        wanted.map(move |(Ok(entry) | Err(entry))| noted(entry))
    }
}

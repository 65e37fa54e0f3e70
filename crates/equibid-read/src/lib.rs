//! Reads cases, whatever the format and the layout.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod delimited;
mod detect;
mod json;
mod limits;
mod lingo;
mod number;
mod recorded;
mod result;
mod sheet;
mod spelling;
mod table;
mod text;
mod workbook;

use std::path::{Path, PathBuf};

use equibid_files::FileError;
use equibid_market::Mechanism;
use equibid_study::{Entry, Selection, Shape};

pub use result::restore;
use text::Bytes;

/// How a file is read. Start from [`ReadOptions::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Overrides the file's mechanism.
    pub mechanism: Option<Mechanism>,
    /// The cases to take. Default: all, or those from `L16` to `K16` of a LINGO workbook.
    pub cases: Option<Selection>,
    /// The sheet that holds case rows, for a workbook that has several.
    pub sheet: Option<String>,
    /// The workbook whose `OUT_WNN` is matched to the cases, for a comparison. It may be the same.
    pub recorded: Option<PathBuf>,
}

/// An error here is a problem with the whole file, without the file's name.
type Entries<'a> = Box<dyn Iterator<Item = Result<Entry, String>> + Send + 'a>;

/// A file in one layout. It is read once to check and measure it, and again to solve it.
trait Layout: Send + Sync {
    fn entries(&self) -> Result<Entries<'_>, String>;

    /// What the user should know of the file as a whole.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

/// A file of cases that has been checked as a whole. Single cases may still be invalid.
pub struct Source {
    path: PathBuf,
    layout: Box<dyn Layout>,
    cases: Option<Selection>,
    shape: Shape,
}

/// The index of the firm that a user numbers from 1, or what is wrong, as the rest of a sentence.
fn first_mover(number: Option<f64>) -> Result<usize, String> {
    match number {
        Some(firm) if firm >= 1.0 && firm.fract() == 0.0 => Ok(firm as usize - 1),
        Some(firm) => Err(format!("is {firm}; it must be a firm's number, counted from 1")),
        None => Ok(0),
    }
}

impl Source {
    /// Opens a file, and recognises its layout.
    ///
    /// # Errors
    /// If the file cannot be read, holds no cases, or lacks a case that was asked for.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self, FileError> {
        Self::new(Bytes::of(path).map_err(|problem| FileError::new(path, problem))?, path, options)
    }

    /// Reads JSON or CSV that is already in memory. `name` stands for the file in errors.
    ///
    /// # Errors
    /// As [`Source::open`].
    pub fn from_text(text: &[u8], name: &str, options: &ReadOptions) -> Result<Self, FileError> {
        Self::new(Bytes::Held(text.into()), Path::new(name), options)
    }

    fn new(bytes: Bytes, path: &Path, options: &ReadOptions) -> Result<Self, FileError> {
        let open = || {
            let layout = detect::layout(bytes, path, options)?;
            let (mut shape, mut last) = (Shape::default(), 0);
            for entry in layout.entries()? {
                let entry = entry?;
                last = entry.number;
                if options.cases.as_ref().is_none_or(|cases| cases.contains(last)) {
                    shape.add(entry.case.as_ref().ok());
                }
            }
            match options.cases.as_ref().map(Selection::highest) {
                _ if last == 0 => Err("it holds no cases".into()),
                Some(asked) if asked > last => {
                    Err(format!("case {asked} was asked for, but the last is {last}"))
                }
                _ if shape.cases == 0 => Err("the cases that were asked for are blank".into()),
                _ => Ok(Self { path: path.into(), layout, cases: options.cases.clone(), shape }),
            }
        };
        open().map_err(|problem: String| FileError::new(path, problem))
    }

    /// How many cases there are, and how large.
    pub fn shape(&self) -> Shape {
        self.shape.clone()
    }

    /// What the user should know of the file as a whole.
    pub fn warnings(&self) -> Vec<String> {
        self.layout.warnings()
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
        entries.filter_map(|entry| match entry {
            Ok(entry) => self
                .cases
                .as_ref()
                .is_none_or(|cases| cases.contains(entry.number))
                .then_some(entry),
            Err(failure) => Some(failure),
        })
    }
}

//! Reads cases, whatever the format and the layout.

mod json;
mod lingo;
mod number;
mod sheet;
mod spelling;
mod workbook;

use std::path::{Path, PathBuf};

use equibid_market::Mechanism;
use equibid_study::{Entry, Selection};

use crate::{FileError, Shape, error::extension};

/// How a file is read. Start from [`ReadOptions::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Overrides the file's mechanism.
    pub mechanism: Option<Mechanism>,
    /// The cases to take. Default: all, or those from `L16` to `K16` of a LINGO workbook.
    pub cases: Option<Selection>,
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

fn layout(path: &Path, options: &ReadOptions) -> Result<Box<dyn Layout>, String> {
    match extension(path).as_str() {
        "json" | "jsonl" => json::open(path, options),
        "xls" | "xlsx" => {
            Ok(Box::new(lingo::Lingo::open(&mut workbook::Workbook::open(path)?, path, options)?))
        }
        _ => Err("the name must end in .xls, .xlsx, .json or .jsonl".into()),
    }
}

impl Source {
    /// Opens a file, and recognises its layout.
    ///
    /// # Errors
    /// If the file cannot be read, holds no cases, or lacks a case that was asked for.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self, FileError> {
        let open = || {
            let layout = layout(path, options)?;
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

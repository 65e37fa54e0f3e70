//! A case as a file gave it.

use std::{fmt, sync::Arc};

use equibid_market::{Case, CaseError, Field, Offer};

use crate::{compare::Recorded, load::Anchors, settings::Limits, sweep::Point};

/// Names the file and the cell of a field, given the row or line of its case.
pub type Locator = Arc<dyn Fn(usize, Field) -> String + Send + Sync>;

/// One case of a batch, or the reason that it could not be read.
#[derive(Clone)]
#[non_exhaustive]
pub struct Entry {
    /// Its place in the file, counted from 1.
    pub number: usize,
    /// Its name, which may be known even if the rest is not.
    pub name: Option<String>,
    /// The case, or an error that names the file, the cell and the cause.
    pub case: Result<Case, String>,
    /// The file's settings for it.
    pub limits: Limits,
    /// What the reader noticed.
    pub warnings: Vec<String>,
    /// Its result in `OUT_WNN`, if that was asked for and is there.
    pub recorded: Option<Box<Recorded>>,
    /// Its place in a sweep.
    pub point: Option<Point>,
    /// The offers that it ended at, if it comes from a workbook of results. `check` judges these.
    #[doc(hidden)]
    pub settled: Option<Vec<Offer>>,
    /// Where its demand comes from, if that is a series of load.
    #[doc(hidden)]
    pub anchors: Option<Arc<Anchors>>,
    /// What `import` assumed and noted, if it made the file.
    #[doc(hidden)]
    pub import_notes: Option<Arc<[String]>>,
    origin: Option<(Locator, usize)>,
}

impl Entry {
    /// An entry for a case that came from no file.
    pub fn new(number: usize, case: Case) -> Self {
        Self::read(number, case.name.clone(), Ok(case))
    }

    /// For readers; no part of the stable interface.
    #[doc(hidden)]
    pub fn read(number: usize, name: Option<String>, mut case: Result<Case, String>) -> Self {
        if let Ok(case) = &mut case {
            case.name.clone_from(&name);
        }
        Self {
            number,
            name,
            case,
            limits: Limits::default(),
            warnings: Vec::new(),
            recorded: None,
            point: None,
            settled: None,
            anchors: None,
            import_notes: None,
            origin: None,
        }
    }

    /// For readers; no part of the stable interface.
    #[doc(hidden)]
    #[must_use]
    pub fn located(mut self, locator: &Locator, row: usize) -> Self {
        self.origin = Some((Arc::clone(locator), row));
        self
    }

    /// An error in this entry's case, with the file and the cell in front of it.
    pub fn explain(&self, error: &CaseError) -> String {
        let field = error.field;
        let error = self
            .point
            .as_ref()
            .map_or(error.to_string(), |point| format!("with {}, {error}", point.label()));
        match &self.origin {
            Some((locator, row)) => format!("{}: {error}", locator(*row, field)),
            None => error,
        }
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entry")
            .field("number", &self.number)
            .field("case", &self.case)
            .finish_non_exhaustive()
    }
}

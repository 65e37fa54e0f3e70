//! A case as a file gave it.

use std::{fmt, sync::Arc};

use equibid_market::{Case, CaseError, Field};

use crate::{compare::Recorded, load::Anchors, own::OwnCells, settings::Limits, sweep::Point};

/// Names the file and the cell of a field, given the row or line of its case.
pub type Locator = Arc<dyn Fn(usize, Field) -> String + Send + Sync>;

/// The period of a series that a stored result is for.
#[derive(Clone, Copy, Debug)]
pub struct StoredPeriod {
    /// Its place in the series, counted from 1.
    pub number: Option<usize>,
    /// Its load.
    pub load: Option<f64>,
    /// How long it lasts.
    pub hours: f64,
    /// Whether its file has several results for some period, which then add up to no series.
    pub is_among_repeats: bool,
}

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
    /// Its recorded result, if that was asked for and is there.
    pub recorded: Option<Box<Recorded>>,
    /// Its place in a sweep.
    pub point: Option<Point>,
    /// The tolerance that it was proven to, if it is a stored result that says. A check uses it
    /// unless the settings have another than the default. Clear it to check at the default.
    pub tolerance: Option<f64>,
    /// What else its reader knows; no part of the stable interface.
    #[doc(hidden)]
    pub reading: Reading,
    origin: Option<(Locator, usize)>,
}

/// What a reader knows of an entry beside its case.
#[derive(Clone, Default)]
pub struct Reading {
    /// The regret of a stored result that claims a proof, as a share of first-best welfare.
    pub proven_regret: Option<f64>,
    /// Its period, if it is a stored result of a series.
    pub period: Option<StoredPeriod>,
    /// Where its demand comes from, if that is a series of load.
    pub anchors: Option<Arc<Anchors>>,
    /// What `import` assumed and noted, if it made the file.
    pub import_notes: Option<Arc<[String]>>,
    /// Whether its name is from a column such as `Case`, which releases up to 0.3 did not read.
    pub is_labelled: bool,
    /// The firms that were merged to make it, as the user wrote them.
    pub merged: Option<String>,
    /// Its cells in the user's own columns.
    pub own: Option<OwnCells>,
}

impl Reading {
    /// How long the entry lasts, if it is one period of a series.
    pub fn hours(&self) -> Option<f64> {
        let stored = self.period.map(|period| period.hours);
        self.anchors.as_ref().map_or(stored, |anchors| anchors.hours)
    }

    /// Its load, likewise.
    pub(crate) fn load(&self) -> Option<f64> {
        let stored = self.period.and_then(|period| period.load);
        self.anchors.as_ref().map_or(stored, |anchors| anchors.load)
    }
}

/// Whether some firm that chooses its offer states a mix.
pub fn has_mixes(entry: &Entry) -> bool {
    let mut firms = entry.case.iter().flat_map(|case| &case.firms);
    firms.any(|firm| firm.is_player() && !firm.mix.is_empty())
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
            tolerance: None,
            reading: Reading::default(),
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

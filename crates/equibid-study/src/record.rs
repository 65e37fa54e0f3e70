//! The result for one case under one mechanism.

use std::{borrow::Cow, sync::Arc};

use equibid_game::{Notice, Solution, Status, Turn};
use equibid_market::{Economics, Market, Mechanism};

use crate::{
    applied::AppliedSettings,
    compare::{Comparison, Verdict},
    crossing::Trial,
    engines::CrossCheck,
    merger::MergerFigures,
    own::OwnCells,
    remark::Remark,
    run::Provenance,
    settings::{EngineKind, Limits, Task},
    sweep::Point,
    versus::Versus,
};

/// A valid case and what was found for it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solved {
    /// The case.
    pub market: Market,
    /// What was found. Its warnings are all that concern the case.
    pub solution: Solution,
    /// Who gains what.
    pub economics: Economics,
    /// The difference from the first mechanism, if there are several and both results are proven.
    pub versus: Option<Versus>,
    /// After a merger: this result less that of the case as it is, if both are proven.
    pub merger: Option<MergerFigures>,
    /// The first turns of the search, unless they are in the solution's trace.
    pub path: Vec<Turn>,
    /// The limits that applied.
    pub limits: Limits,
    /// What the other engine made of it, if that was asked for.
    pub cross_check: Option<CrossCheck>,
    /// The judgement of the recorded result, for [`Task::Compare`].
    pub comparison: Option<Box<Comparison>>,
    /// What the user should know, from which the solution's warnings are worded, in order.
    #[doc(hidden)]
    pub remarks: Vec<Remark>,
    /// The values that were tried between this point of its sweep and those before it.
    #[doc(hidden)]
    pub trials: Vec<Trial>,
    /// The robust equilibria, if they were sought beside an ordinary result.
    pub(crate) robust_equilibria: Option<Vec<Solution>>,
    /// What the certificate noticed anew of a stored result, whose remarks are only words.
    pub(crate) noticed_again: Vec<Notice>,
}

/// The result for one case under one mechanism.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Record {
    /// The case's place in its file, counted from 1.
    pub number: usize,
    /// The case's name.
    pub name: Option<String>,
    /// The mechanism, unless the case could not be read and none was asked for.
    pub mechanism: Option<Mechanism>,
    /// Its place in a sweep.
    pub point: Option<Point>,
    /// The firms that act as one, if it is the result after a merger.
    pub merged: Option<String>,
    /// What was asked.
    pub task: Task,
    /// Who computed the best responses.
    pub engine: EngineKind,
    /// The other settings that change the result. One that was stored before release 0.4 has none.
    pub settings: Option<AppliedSettings>,
    /// The result, or why the case is invalid.
    pub result: Result<Solved, String>,
    /// Its load, if it is one period of a series.
    pub load: Option<f64>,
    /// How long it lasts, if it is one period of a series.
    pub hours: Option<f64>,
    /// Whether it is one of several stored results for each period of a series.
    pub(crate) is_among_repeats: bool,
    pub(crate) import_notes: Option<Arc<[String]>>,
    pub(crate) own: Option<OwnCells>,
    pub(crate) provenance: Provenance,
}

impl Record {
    /// The case's name, or "case 3".
    pub fn label(&self) -> Cow<'_, str> {
        self.name.as_deref().map_or_else(|| format!("case {}", self.number).into(), Cow::from)
    }

    /// The label, the point of a sweep and the mechanism: "base, b = 0.5 (sfsp)".
    pub fn title(&self) -> String {
        let mechanism = self.mechanism.map(|mechanism| format!(" ({mechanism})"));
        place(self) + &mechanism.unwrap_or_default()
    }

    /// The header and the text of each of the user's own columns, such as a group or a note.
    pub fn own_columns(&self) -> impl Iterator<Item = (&str, &str)> {
        self.own.iter().flat_map(|cells| cells.iter()).map(|(header, text)| (&**header, &**text))
    }

    /// The difference from the first mechanism, if there is one.
    pub fn versus(&self) -> Option<Versus> {
        self.result.as_ref().ok()?.versus
    }

    /// What was found, unless the case is invalid.
    pub fn solution(&self) -> Option<&Solution> {
        self.result.as_ref().ok().map(|solved| &solved.solution)
    }

    /// The solution's status, or [`Status::Invalid`].
    pub fn status(&self) -> Status {
        self.solution().map_or(Status::Invalid, |solution| solution.status)
    }

    /// The comparison with the recorded result, if one was made.
    pub fn comparison(&self) -> Option<&Comparison> {
        self.result.as_ref().ok()?.comparison.as_deref()
    }

    /// The verdict on the recorded result, if there is one.
    pub fn verdict(&self) -> Option<Verdict> {
        self.comparison().map(|comparison| comparison.verdict)
    }

    /// What the user should know, in sentences.
    pub fn warnings(&self) -> &[String] {
        self.solution().map_or(&[], |solution| &solution.warnings)
    }
}

/// A record's label and its point of a sweep: "base, b = 0.5".
pub fn place(record: &Record) -> String {
    let point = record.point.as_ref().map(|point| format!(", {}", point.label()));
    format!("{}{}", record.label(), point.unwrap_or_default())
}

/// Whether two records are of one case, at one point of any sweep.
pub fn is_same_case(one: &Record, other: &Record) -> bool {
    let point = |record: &Record| record.point.as_ref().map(Point::number);
    one.number == other.number && point(one) == point(other) && one.merged == other.merged
}

/// Whether a firm would gain by marking up one of its buses alone.
pub fn gains_at_one_bus(solved: &Solved) -> bool {
    let of_search = solved.remarks.iter().filter_map(|remark| match remark {
        Remark::Search(notice) => Some(notice),
        _ => None,
    });
    of_search.chain(&solved.noticed_again).any(|notice| matches!(notice, Notice::BusMarkup { .. }))
}

/// A record's result, if it is a proven equilibrium.
pub fn proven(record: &Record) -> Option<&Solved> {
    record.result.as_ref().ok().filter(|solved| solved.solution.status.is_proven())
}

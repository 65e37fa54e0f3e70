//! Gathers what the records of a file say of their run.

use std::{ops::Range, sync::Arc};

use super::{COMMAND, OBSTACLE, Origin, VERSION, case::RunCase};
use crate::{
    record::Record,
    shape::Shape,
    sweep::{Point, Sweep},
};

/// One case of a run, with the indices of its points that follow each other.
pub struct CaseSpan {
    origin: Arc<Origin>,
    points: Option<Range<usize>>,
    is_first: bool,
}

impl CaseSpan {
    /// What a repeated run needs of it.
    pub fn case(&self) -> RunCase {
        RunCase::of(&self.origin.entry, self.points.clone(), self.is_first)
    }

    /// Takes in a point, if it is the next of the same case.
    fn extend(&mut self, next: &Origin) -> bool {
        let Some((points, point)) = self.points.as_mut().zip(next.entry.point.as_ref()) else {
            return false;
        };
        let follows = Arc::ptr_eq(&self.origin.run, &next.run)
            && point.number() == points.end + 1
            && !points.end.is_multiple_of(point.sweep().size());
        points.end += usize::from(follows);
        follows
    }
}

impl Origin {
    fn sweep(&self) -> Option<&Sweep> {
        self.entry.point.as_ref().map(Point::sweep)
    }

    fn rows(&self) -> Vec<(&'static str, String)> {
        self.run.rows(self.sweep())
    }

    /// How many records were made from it.
    fn records(&self) -> usize {
        let settings = &self.run.settings;
        settings.mechanisms.len().max(1) * (1 + usize::from(settings.merge.is_some()))
    }
}

const WAS_STORED: &str = "some results were stored and opened again, and do not keep their run";
const SEVERAL_RUNS: &str = "the results come from runs with different settings";
const SOME_RESULTS: &str = "only some of a case's results are here, or they are not together";

/// The run of the records so far.
pub struct RunLog {
    command: Option<String>,
    /// The origin of the latest record, and how many more records it has.
    latest: Option<(Arc<Origin>, usize)>,
    span: Option<CaseSpan>,
    obstacle: Option<&'static str>,
}

impl RunLog {
    /// An empty log for a run of this shape.
    pub fn new(shape: &Shape) -> Self {
        Self { command: shape.command.clone(), latest: None, span: None, obstacle: None }
    }

    /// Takes in a record. If it is the first of a case, returns the case before it.
    pub fn add(&mut self, record: &Record) -> Option<CaseSpan> {
        let Some(origin) = &record.provenance.0 else {
            self.obstacle = Some(WAS_STORED);
            return None;
        };
        match &mut self.latest {
            Some((latest, left @ 1..)) if Arc::ptr_eq(latest, origin) => {
                *left -= 1;
                return None;
            }
            Some((latest, _))
                if !Arc::ptr_eq(&latest.run, &origin.run) && latest.rows() != origin.rows() =>
            {
                self.obstacle = Some(SEVERAL_RUNS);
            }
            Some((_, 1..)) => self.obstacle = self.obstacle.or(Some(SOME_RESULTS)),
            _ => {}
        }
        let is_first = self.latest.replace((Arc::clone(origin), origin.records() - 1)).is_none();
        if self.span.as_mut().is_some_and(|span| span.extend(origin)) {
            return None;
        }
        let points = origin.entry.point.as_ref().map(|point| point.number() - 1..point.number());
        self.span.replace(CaseSpan { origin: Arc::clone(origin), points, is_first })
    }

    /// The last case, once every record is in.
    pub fn last(&mut self) -> Option<CaseSpan> {
        self.span.take()
    }

    /// The version, the command and every setting, each after its name.
    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let mut rows = vec![(VERSION, env!("CARGO_PKG_VERSION").into())];
        let command = self.command.as_deref().unwrap_or("none: it was run from Python or Rust");
        rows.push((COMMAND, command.into()));
        let obstacle = self.obstacle.or(match self.latest {
            Some((_, 0)) => None,
            Some(_) => Some(SOME_RESULTS),
            None => Some("there are no results"),
        });
        rows.extend(obstacle.map(|cause| (OBSTACLE, cause.into())));
        let has_one_run = obstacle.is_none_or(|cause| cause == SOME_RESULTS);
        let latest = self.latest.iter().filter(|_| has_one_run);
        rows.extend(latest.flat_map(|(origin, _)| origin.rows()));
        rows
    }
}

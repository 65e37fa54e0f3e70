//! Repeats the run that a workbook of results records, and compares every figure.

use std::{
    ops::Range,
    path::{Path, PathBuf},
    sync::Arc,
};

use equibid_files::FileError;
use equibid_read::{Agreement, StoredRun};
use equibid_study::{Ending, Entry, Record, points_on, words::counted};
use equibid_write::Output;

use crate::{
    error::Error,
    plan::{Plan, Workload},
};

/// What came of repeating a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rerun {
    /// How many results it gave.
    pub results: usize,
    /// How many cells of the workbook were compared.
    pub figures: usize,
    /// How many cells, rows or sheets differ.
    pub differing: usize,
    /// The first 1,000 of those, each in a sentence that names its place.
    pub differences: Vec<String>,
    /// What else the user should know.
    pub warnings: Vec<String>,
}

impl Rerun {
    /// Whether every figure came out the same.
    pub fn is_same(&self) -> bool {
        self.differing == 0
    }

    /// That, in a sentence.
    pub fn conclusion(&self) -> String {
        let (figures, results) = (counted(self.figures, "figure"), counted(self.results, "result"));
        match self.differing {
            0 => format!("Every figure comes out the same: {figures} of {results}."),
            count => format!("{} among {figures} of {results}.", counted(count, "difference")),
        }
    }
}

/// A run that is ready to be repeated; no part of the stable interface.
#[doc(hidden)]
pub struct Repetition {
    pub plan: Plan,
    pub work: Workload,
    path: PathBuf,
    version: String,
    points: Vec<Range<usize>>,
}

impl Repetition {
    /// Reads it from the workbook at `path`.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let StoredRun { version, run, sweep, source, points } = StoredRun::open(path)?;
        let mut plan = Plan::new(run.task, run.settings);
        plan.sweep = sweep;
        plan.settings.paths = false;
        let mut work = plan.work_on(source)?;
        if plan.sweep.is_some() {
            // The workbook may hold a part of a sweep, which keeps the stamp of the whole.
            work.shape.sweep.clone_from(&plan.sweep);
            work.shape.cases = points.iter().map(Range::len).fold(0, usize::saturating_add);
        }
        Ok(Self { plan, work, path: path.into(), version, points })
    }

    fn entries(&self) -> Box<dyn Iterator<Item = Entry> + Send + '_> {
        let cases = self.work.source.entries();
        let Some(sweep) = self.plan.sweep.clone().map(Arc::new) else { return Box::new(cases) };
        let cases = cases.zip(self.points.iter().cloned());
        Box::new(cases.flat_map(move |(case, points)| points_on(&sweep, case, points)))
    }

    /// Repeats it, and shows `sink` each record. There is no answer if it is interrupted.
    pub fn run(
        &self,
        mut sink: impl FnMut(&Record) -> Result<(), Error> + Send,
    ) -> Result<Option<Rerun>, Error> {
        let folder = tempfile::tempdir();
        let folder = folder.map_err(|error| FileError::new(&std::env::temp_dir(), error))?;
        let (repeated, shape) = (folder.path().join("rerun.xlsx"), &self.work.shape);
        let mut output =
            Output::create(&repeated, &[], shape, self.plan.options.spelling, &Default::default())?;
        let mut results = 0;
        let ending = self.plan.run(self.entries(), |record| {
            results += 1;
            output.write(&record)?;
            sink(&record)
        })?;
        if ending != Ending::Complete {
            return Ok(None);
        }
        output.finish(ending)?;
        let Agreement { figures, differing, differences, mut warnings } =
            Agreement::of(&self.path, &repeated, &shape.own_columns)?;
        let (then, now) = (&self.version, env!("CARGO_PKG_VERSION"));
        warnings.extend((then != now).then(|| {
            format!("The workbook is from Equibid {then}, and {now} may search in another way.")
        }));
        Ok(Some(Rerun { results, figures, differing, differences, warnings }))
    }
}

/// Repeats a run from its workbook of results alone, and compares every figure.
///
/// ```
/// use equibid::{Entry, Settings, Task};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("results.xlsx");
/// let case = equibid::example("duopoly").unwrap().cases().remove(0);
/// let records = equibid::run(Task::Solve, [Entry::new(1, case)], &Settings::default())?;
/// equibid::write(&path, &records)?;
/// assert!(equibid::rerun(&path)?.is_same());
/// # Ok::<(), equibid::Error>(())
/// ```
///
/// # Errors
/// If the file cannot be read, or does not record a run that can be repeated.
pub fn rerun(path: impl AsRef<Path>) -> Result<Rerun, Error> {
    let answer = Repetition::open(path.as_ref())?.run(|_| Ok(()))?;
    answer.ok_or_else(|| FileError::new(path.as_ref(), "its run was interrupted").into())
}

//! What is kept of a run, so that it can be repeated.
//!
//! A batch gives each record its `Origin`. A [`RunLog`] gathers those into the rows of the sheet
//! `Run`, and into a [`RunCase`] for each case. [`Run::of_rows`] and [`RunCase::entry`] read both
//! back.

mod case;
mod log;
mod settings;

use std::{fmt, sync::Arc};

use self::settings::{SETTINGS, TASKS};
pub use self::{
    case::RunCase,
    log::{CaseSpan, RunLog},
};
use crate::{
    entry::Entry,
    settings::{Settings, Task},
    sweep::Sweep,
};

/// The sheet with the version, the command and the settings.
pub const SHEET: &str = "Run";
/// The sheet with the cases as they were read.
pub const CASES_SHEET: &str = "Run cases";
/// The row with the release.
pub const VERSION: &str = "version";
/// The row with the command line.
pub const COMMAND: &str = "command";
/// The row that says why the run cannot be repeated.
pub const OBSTACLE: &str = "not repeatable";
const TASK: &str = "task";
const VARY: &str = "vary";
const STAMP: &str = "sweep";

/// What was asked of every case, and how.
#[derive(Clone, Debug)]
pub struct Run {
    /// What was asked.
    pub task: Task,
    /// How it was done.
    pub settings: Settings,
}

/// The entry that some records were made from, and their run.
pub(crate) struct Origin {
    pub entry: Entry,
    pub run: Arc<Run>,
}

/// A record's origin. One that was stored and read back has none.
#[derive(Clone, Default)]
pub(crate) struct Provenance(pub Option<Arc<Origin>>);

/// It is no part of the result.
impl fmt::Debug for Provenance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

/// A row of the sheet `Run` that cannot be read.
#[derive(Debug)]
pub struct BadRow {
    /// Its place among the rows, unless it is missing.
    pub at: Option<usize>,
    /// What is wrong.
    pub problem: String,
}

impl Run {
    /// The name and the value of each setting, with the axes of any sweep.
    fn rows(&self, sweep: Option<&Sweep>) -> Vec<(&'static str, String)> {
        let task = TASKS.iter().filter(|(_, task)| *task == self.task);
        let task = task.map(|(name, _)| (TASK, name.to_string()));
        let axes = sweep.into_iter().flat_map(Sweep::axes).map(|axis| (VARY, axis.to_string()));
        let stamp = sweep.and_then(Sweep::stamp).map(|stamp| (STAMP, stamp.into()));
        let settings = SETTINGS.iter().map(|own| (own.name, (own.get)(&self.settings)));
        task.chain(axes).chain(stamp).chain(settings).collect()
    }

    /// The run and the sweep that some rows state. A setting without a row keeps its default, so
    /// that a later release may add one.
    ///
    /// # Errors
    /// If a row is no setting of this release, or its value is none that the setting can take.
    pub fn of_rows(rows: &[(String, String)]) -> Result<(Self, Option<Sweep>), BadRow> {
        let (mut task, mut settings) = (None, Settings::default());
        let (mut axes, mut stamp) = (Vec::new(), None);
        for (at, (name, value)) in rows.iter().enumerate() {
            let bad = |problem| BadRow { at: Some(at), problem };
            let read = match name.as_str() {
                VERSION | COMMAND => Some(()),
                TASK => TASKS.iter().find(|own| own.0 == value).map(|own| task = Some(own.1)),
                VARY => value.parse().ok().map(|axis| axes.push(axis)),
                STAMP => {
                    stamp = Some(value.clone());
                    Some(())
                }
                _ => {
                    let setting = SETTINGS.iter().find(|own| own.name == name);
                    let unknown = || bad(format!("this release has no setting {name:?}"));
                    (setting.ok_or_else(unknown)?.set)(&mut settings, value)
                }
            };
            read.ok_or_else(|| bad(format!("{name} cannot be {value:?}")))?;
        }
        let of_all = |problem: String| BadRow { at: None, problem };
        let task = task.ok_or_else(|| of_all(format!("there is no row {TASK}")))?;
        settings.validate().map_err(|error| of_all(error.to_string()))?;
        let sweep = (!axes.is_empty()).then(|| Sweep::new(axes)).transpose();
        let mut sweep = sweep.map_err(|error| of_all(error.to_string()))?;
        sweep.iter_mut().for_each(|sweep| sweep.set_stamp(stamp.take()));
        Ok((Self { task, settings }, sweep))
    }
}

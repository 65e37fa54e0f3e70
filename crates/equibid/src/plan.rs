//! A run over many cases, as the command line and the Python package both ask for it.

use std::{ops::Range, path::PathBuf, sync::Arc};

use equibid_read::{Input, ReadOptions, Source};
use equibid_study::{
    Batch, Ending, Entry, Record, Refiner, SettingError, Settings, Shape, Shard, Summary, Sweep,
    Task, applied_settings, entries_in, has_mixes, require, stamp,
};

use crate::{error::Error, wording::word};

/// What to do with some cases, and how.
#[derive(Clone, Debug)]
pub struct Plan {
    /// What is asked of each case.
    pub task: Task,
    /// How it is done.
    pub settings: Settings,
    /// How the cases are read.
    pub options: ReadOptions,
    /// The grid, for a sweep.
    pub sweep: Option<Sweep>,
    /// The share of the sweep to do.
    pub shard: Shard,
    /// The options that the user gave, by their keywords in Python.
    pub given: Vec<String>,
    /// The command line, as it was typed.
    pub command: Option<String>,
}

/// The cases of a plan, ready to be taken.
pub struct Workload {
    /// Where they come from.
    pub source: Source,
    /// The shape of their results.
    pub shape: Shape,
    /// The points of a sweep that are still to do.
    pub points: Range<usize>,
}

/// Makes every trial, and gives the first error if all fail. Otherwise a case fails on its own.
fn suits_some(trials: impl Iterator<Item = Result<(), SettingError>>) -> Result<(), SettingError> {
    trials.reduce(|first, next| first.or_else(|error| next.or(Err(error)))).unwrap_or(Ok(()))
}

impl Plan {
    /// A plan that is no sweep, and reads every case.
    pub fn new(task: Task, settings: Settings) -> Self {
        let mut options = ReadOptions::default();
        options.mechanism = settings.mechanisms.first().copied();
        Self {
            task,
            settings,
            options,
            sweep: None,
            shard: Shard::default(),
            given: Vec::new(),
            command: None,
        }
    }

    /// Checks the plan, and opens its cases.
    ///
    /// # Errors
    /// If a setting is out of range, or the input cannot be read.
    pub fn open(&self, input: Input) -> Result<Workload, Error> {
        self.settings.validate()?;
        let mut options = self.options.clone();
        options.from_the_start = self.task != Task::Check;
        if self.task == Task::Compare {
            let own = matches!(input, Input::File(_) | Input::Columns(_)).then(|| input.path());
            options.recorded = Some(self.recorded(own.as_ref())?);
        }
        self.work_on(Source::new(input, &options)?)
    }

    /// The plan's work on cases that are open.
    pub(crate) fn work_on(&self, source: Source) -> Result<Workload, Error> {
        let mut shape = source.shape();
        let applied = applied_settings(&self.settings, self.task, shape.has_buses);
        shape.checks = self.task == Task::Check;
        shape.compares = self.task == Task::Compare;
        shape.mechanisms = self.settings.mechanisms.len().max(1);
        if shape.mechanisms > 1 {
            shape.designs.clone_from(&self.settings.mechanisms);
        }
        shape.command.clone_from(&self.command);
        shape.lists_equilibria = self.settings.starts > 0 || applied.range;
        shape.robust = self.settings.robust;
        shape.all_equilibria = self.settings.all_equilibria && self.task != Task::Check;
        shape.has_mixes |= applied.mixed;
        if let Some(merger) = &self.settings.merge {
            require(self.task == Task::Solve && self.sweep.is_none(), || {
                "only solve can merge firms".into()
            })?;
            let valid = source.entries().filter_map(|entry| entry.case.ok());
            let merged = valid.map(|case| Ok(merger.apply(&case)?.0));
            let cases = shape.cases;
            suits_some(merged.map(|case| case.map(|case| shape.add(Some(&case)))))?;
            (shape.cases, shape.merges) = (cases, true);
        }
        let mut points = 0..0;
        if let Some(mut sweep) = self.sweep.clone() {
            sweep.set_stamp(Some(stamp(&sweep, source.entries(), &self.settings)));
            points = sweep.range(shape.cases, self.shard);
            shape.firms = sweep.most_firms(&shape)?;
            if sweep.names_a_line() {
                let valid = source.entries().filter_map(|entry| entry.case.ok());
                suits_some(valid.map(|case| sweep.find_lines(&case)))?;
            }
            shape.cases = points.len();
            shape.sweep = Some(sweep);
        }
        Ok(Workload { source, shape, points })
    }

    /// The workbook to compare with, given the file of the cases.
    fn recorded(&self, own: Option<&PathBuf>) -> Result<PathBuf, SettingError> {
        let problem = match self.options.recorded.as_ref().or(own) {
            _ if self.settings.mechanisms.len() > 1 => {
                "OUT_WNN holds the results of one mechanism, so compare takes one"
            }
            None => "these cases are in no workbook, so compare needs one to compare them against",
            Some(path) => return Ok(path.clone()),
        };
        Err(SettingError::new(problem.into()))
    }

    /// Gives `sink` every entry's records, in order and with their warnings worded.
    ///
    /// # Errors
    /// A setting that is out of range, or the first error of `sink`.
    pub fn run<E: From<SettingError> + Send>(
        &self,
        entries: impl Iterator<Item = Entry> + Send,
        sink: impl FnMut(Record) -> Result<(), E> + Send,
    ) -> Result<Ending, E> {
        self.run_after(Refiner::new(&self.settings), entries, sink)
    }

    /// As [`Plan::run`], after the points of a sweep that `refiner` has seen.
    pub(crate) fn run_after<E: From<SettingError> + Send>(
        &self,
        mut refiner: Refiner,
        entries: impl Iterator<Item = Entry> + Send,
        mut sink: impl FnMut(Record) -> Result<(), E> + Send,
    ) -> Result<Ending, E> {
        let entries = entries.map(|mut entry| {
            // A tolerance that was given wins over a stored one, even if it is the default.
            let option = if has_mixes(&entry) { "mixed_tolerance" } else { "tolerance" };
            entry.tolerance.take_if(|_| self.given.iter().any(|given| given == option));
            entry
        });
        let without_gaps = self.sweep.is_some();
        Batch { task: self.task, settings: &self.settings, without_gaps }.run(
            entries,
            |mut record| {
                if self.task == Task::Solve && record.point.is_some() {
                    let trials = refiner.add(&Summary::of(&record));
                    if let Ok(solved) = &mut record.result {
                        solved.trials = trials;
                    }
                }
                record.result.iter_mut().for_each(|solved| word(solved, self.options.spelling));
                sink(record)
            },
        )
    }

    /// The record that a run of this plan stored as `line`, proven again, unless it is no such
    /// line.
    pub fn recall(&self, line: &str) -> Option<Record> {
        let sweep = self.sweep.clone().map(Arc::new);
        let mut record =
            equibid_read::stored(line, sweep.as_ref())?.recall(self.task, &self.settings)?;
        record.result.iter_mut().for_each(|solved| word(solved, self.options.spelling));
        Some(record)
    }
}

impl Workload {
    /// The cases, or the points of the sweep.
    pub fn entries(&self) -> Box<dyn Iterator<Item = Entry> + Send + '_> {
        match &self.shape.sweep {
            Some(sweep) => Box::new(entries_in(sweep, self.source.entries(), self.points.clone())),
            None => Box::new(self.source.entries()),
        }
    }
}

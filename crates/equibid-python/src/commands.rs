//! The commands, as functions.

use std::{
    ffi::OsString,
    path::PathBuf,
    sync::{Arc, atomic::AtomicBool},
};

use anyhow::anyhow;
use equibid::{Case, Task};
use equibid_study::keys::{Node, stated};
use pyo3::{prelude::*, types::PyDict};

use crate::{
    convert::{Source, of_node},
    errors::input_error,
    interrupt::interruptibly,
    options,
    record::Record,
};

/// The results that keep the path of their loop, for a report to plot.
const WITH_PATHS: usize = 20;

/// The results of a run, and the warnings about its input.
#[pyfunction]
pub fn run(
    py: Python,
    source: Source,
    options: &Bound<PyDict>,
) -> PyResult<(Vec<Record>, Vec<String>)> {
    let plan = Arc::new(options::plan(options)?);
    let input = source.input()?;
    interruptibly(py, &plan.settings.stop, || {
        let work = plan.open(input)?;
        let mut records = Vec::new();
        plan.run(work.entries(), |mut record| {
            if let (Ok(solved), WITH_PATHS..) = (&mut record.result, records.len()) {
                solved.path = Vec::new();
            }
            records.push(Record { record, plan: Arc::clone(&plan) });
            anyhow::Ok(())
        })?;
        let mut warnings = plan.idle_options(&work, |option| format!("{option}="));
        warnings.extend(work.source.warnings());
        Ok((records, warnings))
    })
}

fn of_cases<'py>(py: Python<'py>, cases: &[Case]) -> PyResult<Bound<'py, PyAny>> {
    of_node(py, &Node::List(cases.iter().map(stated::case).collect()))
}

/// The cases of a source, as dicts, and the warnings about them.
#[pyfunction]
pub fn read<'py>(
    py: Python<'py>,
    source: Source,
    options: &Bound<PyDict>,
) -> PyResult<(Bound<'py, PyAny>, Vec<String>)> {
    let mut plan = options::plan(options)?;
    // Results give their final offers, as they do to a check.
    plan.task = Task::Check;
    let input = source.input()?;
    let (cases, warnings) = interruptibly(py, &plan.settings.stop, || {
        let work = plan.open(input)?;
        let mut cases = Vec::new();
        let mut warnings = work.source.warnings();
        for mut entry in work.entries() {
            let case = entry.case.clone().map_err(|error| anyhow!(error))?;
            case.validate().map_err(|error| anyhow!(entry.explain(&error)))?;
            cases.push(case);
            warnings.append(&mut entry.warnings);
        }
        Ok((cases, warnings))
    })?;
    Ok((of_cases(py, &cases)?, warnings))
}

/// Writes the study of a fleet and its load, and returns what was assumed and left out.
#[pyfunction]
pub fn import_fleet(
    py: Python,
    fleet: Source,
    load: Option<Source>,
    output: PathBuf,
    options: &Bound<PyDict>,
) -> PyResult<Vec<String>> {
    let options = options::of_import(options)?;
    let fleet = fleet.input()?;
    let load = load.map(Source::input).transpose()?;
    interruptibly(py, &AtomicBool::default(), || {
        Ok(equibid::importing::import(fleet, load, &output, &options)?)
    })
}

/// Repeats the run of a workbook of results. Returns how many figures differ, the first of those
/// differences, the conclusion and the warnings.
#[pyfunction]
pub fn rerun(py: Python, path: PathBuf) -> PyResult<(usize, Vec<String>, String, Vec<String>)> {
    let repetition = py.detach(|| equibid::Repetition::open(&path)).map_err(input_error)?;
    interruptibly(py, &repetition.plan.settings.stop, || {
        let answer = repetition.run(|_| Ok(()))?.ok_or_else(|| anyhow!("interrupted"))?;
        let conclusion = answer.conclusion();
        Ok((answer.differing, answer.differences, conclusion, answer.warnings))
    })
}

/// The cases of a built-in example, as dicts.
#[pyfunction]
pub fn example<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    of_cases(py, &equibid::cli::find_example(name).map_err(input_error)?.cases())
}

/// Runs the command line, and returns its exit status.
#[pyfunction]
pub fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| equibid::cli::run(arguments))
}

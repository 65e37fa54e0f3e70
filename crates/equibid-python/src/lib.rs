//! The native module of the Python package.
//!
//! It is thin. Options arrive as a command line, and results leave as lines of JSON, so Python has
//! the command's own checks, messages and keys.

use std::{
    ffi::OsString,
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::Duration,
};

use anyhow::{Result, anyhow};
use equibid::{Ending, Record, cli::Plan, to_json};
use equibid_study::{Shape, columns::Datum};
use equibid_write::Output;
use pyo3::{IntoPyObjectExt, create_exception, exceptions::PyValueError, prelude::*};
use rayon::prelude::*;

create_exception!(
    equibid,
    InputError,
    PyValueError,
    "A case, an option or a file is bad. The message names the place and the cause."
);

/// The results that keep the path of their loop, for a report to plot.
const WITH_PATHS: usize = 20;
/// How often Python is asked whether Ctrl-C was pressed.
const SIGNAL_CHECKS: Duration = Duration::from_millis(50);

/// Does `work` without the GIL. Ctrl-C sets `stop`, waits for it to end, and is then raised.
fn interruptibly<T: Send>(
    py: Python,
    stop: &AtomicBool,
    work: impl FnOnce() -> Result<T> + Send,
) -> PyResult<T> {
    let (caller, done) = (thread::current(), AtomicBool::new(false));
    py.detach(|| {
        thread::scope(|scope| {
            let worker = scope.spawn(|| {
                let result = work();
                done.store(true, Ordering::Release);
                caller.unpark();
                result
            });
            while !done.load(Ordering::Acquire) && !worker.is_finished() {
                thread::park_timeout(SIGNAL_CHECKS);
                Python::attach(|py| py.check_signals())
                    .inspect_err(|_| stop.store(true, Ordering::Relaxed))?;
            }
            worker
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                .map_err(input_error)
        })
    })
}

fn input_error(error: anyhow::Error) -> PyErr {
    InputError::new_err(error.to_string())
}

/// A record's line. A path is written like a trace, under a key of its own.
fn line(mut record: Record, with_path: bool) -> String {
    match &mut record.result {
        Ok(solved) if with_path && !solved.path.is_empty() => {
            solved.solution.trace = std::mem::take(&mut solved.path);
            to_json(&record).replacen("\"trace\":[", "\"path\":[", 1)
        }
        _ => to_json(&record),
    }
}

/// Runs a command line on its file, or on `text`. Returns the results and the file's warnings.
#[pyfunction]
fn run(
    py: Python,
    arguments: Vec<String>,
    text: Option<String>,
) -> PyResult<(Vec<String>, Vec<String>)> {
    let mut plan = Plan::parse(&arguments).map_err(input_error)?;
    plan.settings.paths = true;
    interruptibly(py, &plan.settings.stop, || {
        let (work, mut lines) = (plan.open(text.as_deref().map(str::as_bytes))?, Vec::new());
        equibid::run_each(plan.task, work.entries(), &plan.settings, |record| {
            lines.push(line(record, lines.len() < WITH_PATHS));
            Ok::<_, anyhow::Error>(())
        })?;
        Ok((lines, work.source.warnings()))
    })
}

/// The cases that a command line would work on, as JSON, and the warnings about them.
#[pyfunction]
fn read(
    py: Python,
    arguments: Vec<String>,
    text: Option<String>,
) -> PyResult<(String, Vec<String>)> {
    interruptibly(py, &AtomicBool::default(), || {
        let work = Plan::parse(&arguments)?.open(text.as_deref().map(str::as_bytes))?;
        let (mut cases, mut warnings) = (Vec::new(), work.source.warnings());
        for mut entry in work.entries() {
            let case = entry.case.clone().map_err(|error| anyhow!(error))?;
            case.validate().map_err(|error| anyhow!(entry.explain(&error)))?;
            cases.push(case);
            warnings.append(&mut entry.warnings);
        }
        Ok((equibid_write::cases_to_json(&cases), warnings))
    })
}

/// Runs of results, each with the command line that made it.
type Runs = Vec<(Vec<String>, Vec<String>)>;

fn records(runs: &Runs, stop: &AtomicBool) -> Result<Vec<Record>> {
    // A pool of its own, because the global one does not survive a fork.
    let (pool, mut records) = (rayon::ThreadPoolBuilder::new().build()?, Vec::new());
    for (arguments, lines) in runs {
        let Plan { task, settings, sweep, .. } = Plan::parse(arguments)?;
        let sweep = sweep.map(Arc::new);
        let restore = |line: &String| {
            equibid_read::restore(line, task, &settings, sweep.as_ref())
                .filter(|_| !stop.load(Ordering::Relaxed))
        };
        let restored: Option<Vec<_>> = pool.install(|| lines.par_iter().map(restore).collect());
        records.extend(
            restored
                .ok_or_else(|| anyhow!("a result has been altered, and cannot be read back"))?,
        );
    }
    Ok(records)
}

/// Writes results in the format of the path's extension, unless it is one of `inputs`.
#[pyfunction]
fn write(py: Python, runs: Runs, path: PathBuf, inputs: Vec<PathBuf>) -> PyResult<()> {
    let stop = AtomicBool::default();
    interruptibly(py, &stop, || {
        let (records, inputs) =
            (records(&runs, &stop)?, inputs.iter().map(PathBuf::as_path).collect::<Vec<&Path>>());
        let mut output = Output::create(&path, &inputs, &Shape::of(&records), None)?;
        for record in &records {
            anyhow::ensure!(!stop.load(Ordering::Relaxed), "interrupted");
            output.write(record)?;
        }
        Ok(output.finish(Ending::Complete)?)
    })
}

/// Writes text, whole or not at all, unless the path is one of `inputs`.
#[pyfunction]
fn write_text(py: Python, text: &str, path: PathBuf, inputs: Vec<PathBuf>) -> PyResult<()> {
    let inputs: Vec<&Path> = inputs.iter().map(PathBuf::as_path).collect();
    py.detach(|| equibid_write::write_text(&path, &inputs, text))
        .map_err(|error| input_error(error.into()))
}

type Row = Vec<Py<PyAny>>;

/// The headers and the rows of the results' wide table.
#[pyfunction]
fn table(py: Python, runs: Runs) -> PyResult<(Vec<String>, Vec<Row>)> {
    let stop = AtomicBool::default();
    let records = interruptibly(py, &stop, || records(&runs, &stop))?;
    let cell = |datum: Datum| match datum {
        Datum::Blank => Ok(py.None()),
        Datum::Number(number) => number.into_py_any(py),
        Datum::Text(text) => text.into_py_any(py),
    };
    let (headers, rows) = equibid_study::columns::wide_table(&records);
    Ok((
        headers,
        rows.into_iter().map(|row| row.into_iter().map(cell).collect()).collect::<PyResult<_>>()?,
    ))
}

/// The first result's offers against cost and demand, as SVG. It is empty for an invalid case.
#[pyfunction]
fn offer_plot(py: Python, runs: Runs) -> PyResult<String> {
    let stop = AtomicBool::default();
    let plot = |record: &Record| record.result.as_ref().ok().map(equibid_report::offer_plot);
    interruptibly(py, &stop, || {
        Ok(records(&runs, &stop)?.first().and_then(plot).unwrap_or_default())
    })
}

/// A built-in example, as JSON.
#[pyfunction]
fn example(name: &str) -> PyResult<String> {
    equibid::cli::find_example(name)
        .map(|example| equibid_write::cases_to_json(&example.cases()))
        .map_err(input_error)
}

/// Runs the command line, and returns its exit status.
#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| equibid::cli::run(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{InputError, example, main, offer_plot, read, run, table, write, write_text};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

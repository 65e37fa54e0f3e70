//! A result, kept as the library's own record.

use std::{
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use equibid::{Ending, Presentation, plan::Plan};
use equibid_study::{
    Shape,
    keys::{Node, tree},
};
use equibid_write::Output;
use pyo3::{prelude::*, types::PyDict};

use crate::{
    convert::of_node,
    errors::input_error,
    hints::ARGUMENTS,
    interrupt::interruptibly,
    options::{self, task_name},
};

/// What a stored result says of its run.
#[derive(FromPyObject)]
pub enum StoredRun<'py> {
    Options(Bound<'py, PyDict>),
    /// Release 0.1 stored its command line.
    Arguments(Vec<String>),
}

/// A result, and the plan that made it.
#[pyclass(frozen, module = "equibid._native")]
pub struct Record {
    pub record: equibid::Record,
    pub plan: Arc<Plan>,
}

#[pymethods]
impl Record {
    /// The result that was stored as `line`. Its offers go through the certificate again.
    #[new]
    fn recall(py: Python, line: &str, run: StoredRun) -> PyResult<Self> {
        let plan = match run {
            StoredRun::Options(options) => options::plan(&options)?,
            StoredRun::Arguments(words) => equibid::cli::plan_of(&words).map_err(input_error)?,
        };
        let record = py.detach(|| plan.recall(line));
        let record = record
            .ok_or_else(|| input_error("a result has been altered, and cannot be read back"))?;
        Ok(Self { record, plan: Arc::new(plan) })
    }

    /// The arguments that make it again. Their form is that of the JSON, so they outlive releases.
    fn store<'py>(&self, py: Python<'py>) -> PyResult<(String, Bound<'py, PyDict>)> {
        let run = PyDict::new(py);
        run.set_item("task", task_name(self.plan.task))?;
        run.set_item("tolerance", self.plan.settings.tolerance)?;
        run.set_item("mixed_tolerance", self.plan.settings.mixed_tolerance)?;
        run.set_item("rtol", self.plan.settings.rtol)?;
        if let Some(sweep) = self.record.point.as_ref().map(|point| point.sweep()) {
            let axes: Vec<_> = sweep.axes().iter().map(ToString::to_string).collect();
            run.set_item(
                "vary",
                Vec::from_iter(axes.iter().filter_map(|axis| axis.rsplit_once('='))),
            )?;
            run.set_item("stamp", sweep.stamp())?;
        }
        Ok((Node::Object(tree::with_path(&self.record)).line(), run))
    }

    /// Its keys and their values.
    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        of_node(py, &Node::Object(tree::of_record(&self.record)))
    }

    #[getter]
    fn status(&self) -> &'static str {
        self.record.status().name()
    }

    /// The offers against cost and demand, as SVG. It is empty for an invalid case.
    fn offer_plot(&self) -> String {
        self.record.result.as_ref().map(equibid_report::offer_plot).unwrap_or_default()
    }
}

pub fn inner(records: &[Py<Record>]) -> Vec<&equibid::Record> {
    records.iter().map(|record| &record.get().record).collect()
}

/// What some results conclude, in sentences.
#[pyfunction]
pub fn conclusion(records: Vec<Py<Record>>) -> Vec<String> {
    equibid_report::Conclusion::of(&inner(&records)).sentences(ARGUMENTS)
}

/// Writes results in the format of the path's extension, unless it is one of `inputs`. Returns the
/// warnings.
#[pyfunction]
pub fn write(
    py: Python,
    records: Vec<Py<Record>>,
    path: PathBuf,
    inputs: Vec<PathBuf>,
    plot: Option<String>,
    columns: Vec<String>,
    labels: Vec<(String, String)>,
) -> PyResult<Vec<String>> {
    let mut presentation = Presentation::default();
    presentation.plot = plot;
    presentation.columns = columns;
    presentation.labels = labels;
    let stop = AtomicBool::default();
    let records = inner(&records);
    let inputs: Vec<&Path> = inputs.iter().map(PathBuf::as_path).collect();
    interruptibly(py, &stop, || {
        let shape = Shape::of(&records);
        let mut output = Output::create(&path, &inputs, &shape, ARGUMENTS, &presentation)?;
        for record in &records {
            anyhow::ensure!(!stop.load(Ordering::Relaxed), "interrupted");
            output.write(record)?;
        }
        let extensions = [equibid_files::extension(&path)];
        let mut warnings = presentation.warnings(&shape, &extensions, |name| format!("{name}="));
        warnings.extend(output.warning());
        output.finish(Ending::Complete)?;
        Ok(warnings)
    })
}

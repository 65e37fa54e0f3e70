//! Python's values as cases, and results as Python's values.

use std::path::PathBuf;

use equibid_read::{Columns, Input, Tree, Value};
use equibid_study::keys::{Datum, Node};
use pyo3::{
    IntoPyObjectExt,
    prelude::*,
    types::{PyDict, PyList, PyMapping, PyString},
};

use crate::errors::input_error;

/// No case is nested this deeply, but a list that holds itself is.
const DEEPEST: usize = 32;

/// Where cases come from, as the package hands it over.
#[derive(FromPyObject)]
pub enum Source<'py> {
    File(PathBuf),
    Cases {
        #[pyo3(item)]
        cases: Vec<Bound<'py, PyAny>>,
    },
    Table {
        #[pyo3(item)]
        columns: Vec<Vec<Bound<'py, PyAny>>>,
    },
    Book {
        #[pyo3(item)]
        sheets: Vec<(String, Vec<Vec<Bound<'py, PyAny>>>)>,
    },
}

impl Source<'_> {
    pub fn input(self) -> PyResult<Input> {
        Ok(match self {
            Self::File(path) => Input::File(path),
            Self::Cases { cases } => {
                Input::Trees(cases.iter().map(|case| tree(case, 0)).collect::<PyResult<_>>()?)
            }
            Self::Table { columns } => Input::Columns(table(&columns)?),
            Self::Book { sheets } => {
                let sheets = sheets.into_iter().map(|(name, columns)| Ok((name, table(&columns)?)));
                Input::Sheets(sheets.collect::<PyResult<_>>()?)
            }
        })
    }
}

/// A value of any numeric type, text, a mapping, or anything that can be iterated.
fn tree(value: &Bound<PyAny>, depth: usize) -> PyResult<Tree> {
    if depth > DEEPEST {
        return Err(input_error("a case is nested too deeply"));
    }
    Ok(if value.is_none() {
        Tree::Null
    } else if let Ok(text) = value.cast::<PyString>() {
        Tree::Text(text.to_string())
    } else if let Ok(truth) = value.extract() {
        Tree::Truth(truth)
    } else if let Ok(mapping) = value.cast::<PyMapping>() {
        let member = |item: Bound<PyAny>| {
            let (key, inner): (Bound<PyAny>, Bound<PyAny>) = item.extract()?;
            Ok((key.to_string(), tree(&inner, depth + 1)?))
        };
        Tree::Object(mapping.items()?.iter().map(member).collect::<PyResult<_>>()?)
    } else if let Some(number) = value.extract().ok().filter(|number: &f64| number.is_finite()) {
        Tree::Number(number)
    } else if let Ok(items) = value.try_iter() {
        Tree::List(items.map(|item| tree(&item?, depth + 1)).collect::<PyResult<_>>()?)
    } else {
        Tree::Text(value.to_string())
    })
}

fn table(columns: &[Vec<Bound<PyAny>>]) -> PyResult<Columns> {
    columns.iter().map(|cells| cells.iter().map(cell).collect()).collect()
}

fn cell(value: &Bound<PyAny>) -> PyResult<Option<Value>> {
    Ok(match tree(value, 0)? {
        Tree::Null => None,
        Tree::Number(number) => Some(Value::Number(number)),
        Tree::Truth(truth) => Some(Value::Truth(truth)),
        _ => Value::text(&value.to_string()),
    })
}

pub fn of_datum<'py>(py: Python<'py>, datum: &Datum) -> PyResult<Bound<'py, PyAny>> {
    match datum {
        Datum::Blank => py.None().into_bound_py_any(py),
        Datum::Number(number) => number.into_bound_py_any(py),
        Datum::Count(count) => count.into_bound_py_any(py),
        Datum::Truth(truth) => truth.into_bound_py_any(py),
        Datum::Text(text) => text.into_bound_py_any(py),
    }
}

/// Dicts, lists and plain values.
pub fn of_node<'py>(py: Python<'py>, node: &Node) -> PyResult<Bound<'py, PyAny>> {
    match node {
        Node::Value(datum) => of_datum(py, datum),
        Node::List(items) => {
            let items = items.iter().map(|item| of_node(py, item)).collect::<PyResult<Vec<_>>>()?;
            PyList::new(py, items).map(Bound::into_any)
        }
        Node::Object(members) => {
            let dict = PyDict::new(py);
            for (name, member) in members {
                dict.set_item(name, of_node(py, member)?)?;
            }
            Ok(dict.into_any())
        }
    }
}

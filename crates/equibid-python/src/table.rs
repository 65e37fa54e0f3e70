//! Results as the columns of a DataFrame.

use equibid_study::{
    Shape,
    keys::{
        Datum, Look,
        columns::{self, Row},
    },
};
use pyo3::{
    IntoPyObjectExt,
    prelude::*,
    types::{PyByteArray, PyList},
};

use crate::{
    convert::of_datum,
    record::{Record, inner},
};

/// A column's cells.
enum ColumnCells<'a> {
    /// Doubles in the machine's byte order, with NaN for a blank. numpy takes them without a copy.
    Numbers(Vec<u8>),
    Objects(Vec<Datum<'a>>),
}

impl<'a> ColumnCells<'a> {
    fn push(&mut self, datum: Datum<'a>) {
        match (self, datum) {
            (Self::Objects(cells), datum) => cells.push(datum),
            (Self::Numbers(bytes), Datum::Number(number)) => bytes.extend(number.to_ne_bytes()),
            (Self::Numbers(bytes), Datum::Count(count)) => {
                bytes.extend((count as f64).to_ne_bytes())
            }
            (Self::Numbers(bytes), _) => bytes.extend(f64::NAN.to_ne_bytes()),
        }
    }
}

/// Each column of the CSV file, as its name and either a buffer of doubles or a list.
#[pyfunction]
pub fn table<'py>(
    py: Python<'py>,
    records: Vec<Py<Record>>,
) -> PyResult<Vec<(String, Bound<'py, PyAny>)>> {
    let records = inner(&records);
    let columns = columns::wide(&Shape::of(&records));
    let empty = |look| match look {
        Look::Words(_) => ColumnCells::Objects(Vec::new()),
        Look::Plain | Look::Amount | Look::Tiny => ColumnCells::Numbers(Vec::new()),
    };
    let mut table: Vec<_> = columns.iter().map(|column| empty(column.look)).collect();
    py.detach(|| {
        for mut row in records.into_iter().map(Row::of) {
            table.iter_mut().zip(&columns).for_each(|(cells, column)| cells.push(row.get(column)));
        }
    });
    let converted = columns.iter().zip(table).map(|(column, cells)| {
        let cells = match cells {
            ColumnCells::Numbers(bytes) => PyByteArray::new(py, &bytes).into_bound_py_any(py)?,
            ColumnCells::Objects(cells) => {
                let objects = cells.iter().map(|datum| of_datum(py, datum));
                PyList::new(py, objects.collect::<PyResult<Vec<_>>>()?)?.into_any()
            }
        };
        Ok((column.name.to_string(), cells))
    });
    converted.collect()
}

//! The exception for bad input.

use pyo3::{create_exception, exceptions::PyValueError, prelude::*};

create_exception!(
    equibid,
    InputError,
    PyValueError,
    "A case, an option or a file is bad. The message names the place and the cause."
);

pub fn input_error(error: impl ToString) -> PyErr {
    InputError::new_err(error.to_string())
}

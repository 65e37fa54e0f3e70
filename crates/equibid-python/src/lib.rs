//! The native module of the Python package. Typed values cross the border in both directions.

mod commands;
mod convert;
mod errors;
mod hints;
mod interrupt;
mod options;
mod record;
mod table;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        commands::{example, import_fleet, main, read, run},
        errors::InputError,
        record::{Record, conclusion, write},
        table::table,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

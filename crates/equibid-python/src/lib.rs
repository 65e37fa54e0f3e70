//! The native module of the Python package. The Python files in `python/equibid` wrap it.
//!
//! A call arrives in `commands`. `convert` turns its Python values into cases, and `options` turns
//! its keywords into the same plan that the command line makes. `interrupt` runs the work with the
//! GIL released, so that Ctrl-C can end it. Each result goes back as a `Record`, which holds the
//! library's own record, and `table` lays results out as the columns of a DataFrame. Bad input
//! raises `InputError`.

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
        commands::{example, import_fleet, main, read, rerun, run},
        errors::InputError,
        record::{Record, conclusion, write},
        table::table,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

//! Files of cases as people save and type them.

mod every_cell;
mod faults;
mod inputs;
mod limits;
mod network_files;
mod saved_forms;
mod support;
mod wind_files;

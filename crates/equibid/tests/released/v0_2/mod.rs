//! What release 0.2 added: fleets, series of load, imports, ranges and mixes.
//!
//! These tests are never edited, only added to. `data/released/0.2/README.md` describes the samples.

mod cases;
mod interface;
mod names;
mod results;
mod samples;
mod sweeps;

//! What release 0.3 added: networks, mark-ups, periods of any length and robust equilibria.
//!
//! These tests are never edited, only added to. `data/released/0.3/README.md` describes the samples.

mod cases;
mod interface;
mod names;
mod results;
mod samples;
mod sweeps;

//! What release 0.1 promised: its files open, and programs written against it keep working.
//!
//! These tests are never edited, only added to. `data/released/0.1/README.md` describes the samples.

mod cases;
mod interface;
mod names;
mod results;
mod samples;
mod sweeps;
mod v0_2;
mod v0_3;

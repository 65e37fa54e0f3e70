//! One firm's MPEC as the paper states it: WNN, with a big-M binary for each complementarity.
//!
//! The firm maximises profit over its offer, subject to the operator's KKT conditions. The slope
//! multiplies output and so does the price, so the problem is no MIQP. [`BigM`] splits it: a MILP
//! chooses which firms are idle where, and convex QPs solve each such pattern while the slope is
//! branched on. It shares no search with the exact engine, and so is a second opinion.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod bounds;
mod deadline;
mod engine;
mod export;
mod formulate;
mod master;
mod milp;
mod pattern;
mod qp;
mod ties;
mod trial;
mod units;
mod wnn;

pub use bounds::needed_big_m;
pub use engine::BigM;
pub use export::{ModelFormat, export};
pub use milp::SOLVERS;

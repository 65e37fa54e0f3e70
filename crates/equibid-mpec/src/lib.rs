//! One firm's MPEC, with a big-M binary for each complementarity.
//!
//! The firm maximises its profit over its offer, subject to the operator's KKT conditions. Both the
//! slope and the price multiply output, so the problem is not a mixed-integer quadratic program.
//! `mpec` holds such a program. `wnn` writes it as the paper does, and `network` in angles and flows.
//!
//! [`BigM`] is an engine for best responses that splits the problem in two. A MILP chooses which
//! firms are idle in which scenarios. For each such pattern, a branch and bound on the slope then
//! solves convex QPs. [`SOLVERS`] names the solvers of this build. The engine shares no search with
//! the exact engine, so it is a second opinion.
//!
//! [`needed_big_m`] gives the least M with which LINGO's model admits a clearing. [`export()`]
//! writes the MPEC for another solver, in a [`ModelFormat`].
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod deadline;
mod engine;
mod export;
mod master;
mod milp;
mod mpec;
mod network;
mod pattern;
mod qp;
mod ties;
mod trial;
mod units;
mod wnn;

pub use engine::BigM;
pub use export::{ModelFormat, export};
pub use milp::SOLVERS;
pub use wnn::bounds::needed_big_m;

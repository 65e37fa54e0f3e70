//! One firm's best offer, given the others', with a proven bound on its profit.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod coverage;
mod engine;
mod exact;
#[doc(hidden)]
pub mod plane;

pub use coverage::uncovered;
pub use engine::{BestResponse, Engine, Optimality};
pub use exact::Exact;

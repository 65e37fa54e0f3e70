//! One firm's best offer, given the others', with a proven bound on its profit.
//!
//! An [`Engine`] takes a market, every firm's offer and the firm whose turn it is, and returns a
//! [`BestResponse`]. That holds the best offer found, its profit, and a bound on the profit of any
//! offer, if one was proven. Its [`Optimality`] says how the search ended.
//!
//! [`Exact`] is the engine whose bounds the certificate accepts. It runs a branch and bound over
//! the plane of offers, and `docs/proofs.md` has the argument. [`uncovered`] names anything in a
//! market that this proof does not cover, such as a network.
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

//! The general prover: one firm's best offer in any market, with a proven bound on its profit.
//!
//! [`GeneralProver`] takes a market as a network, which has one bus if the case has none. The
//! market clears it, as a program of `equibid-dispatch`. With a fixed slope, profit is piecewise
//! quadratic in the firm's `a`, and `path` follows it from where it is idle to where nothing
//! changes any more. With a free slope, `two_settlement` and `stochastic` bound it over the whole
//! plane of offers. `response` chooses among them, and `docs/proofs/general.md` has the argument.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod branch_and_bound;
mod engine;
mod path;
mod problem;
mod response;
mod slope;
mod stochastic;
mod two_settlement;

pub use engine::GeneralProver;

//! One firm's best offer on a network, with a proven bound on its profit.
//!
//! [`Network`] is the game's [`Model`](equibid_game::Model) of a market with lines, or with firms
//! that are `cost_plus` or have a `fixed_slope`. The market clears it, as a program of
//! `equibid-dispatch`. With a fixed slope, profit is piecewise quadratic in the firm's `a`, and
//! `path` follows it from idle to flooded. With a free slope, `two_settlement` and `stochastic`
//! bound it over the whole plane of offers. `response` chooses among them, and `docs/networks.md`
//! has the argument.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod branch_and_bound;
mod copper_plate;
mod model;
mod path;
mod polygon;
mod problem;
mod response;
mod review;
mod slope;
mod stochastic;
mod two_settlement;

pub use model::Network;

//! One firm's best offer on a network, with a proven bound on its profit.
//!
//! [`Network`] is the game's [`Model`](equibid_game::Model) of a market with lines, or with firms
//! that are `cost_plus` or have a `fixed_slope`. The market clears it, as a program of
//! `equibid-dispatch`. With a fixed slope, profit is piecewise quadratic in the firm's `a`, and
//! `path` follows it from idle to flooded. `docs/networks.md` has the argument.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod copper_plate;
mod model;
mod path;
mod problem;
mod review;

pub use model::Network;

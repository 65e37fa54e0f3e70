//! The game between the firms: best responses, the LINGO loop, and the proof of an equilibrium.
//!
//! A firm's *regret* is the profit of its globally best offer less its present profit. Offers are
//! an *equilibrium* when a proven bound on every firm's regret is at most the tolerance times
//! first-best welfare. Any [`Engine`] may search, but the proof is always the [`Exact`] engine's.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod auto;
mod certificate;
mod chart;
mod cycle;
mod finite;
mod fragility;
mod game;
mod least_regret;
mod lemke;
mod mixed;
mod mixes;
mod mixing;
mod moves;
mod notice;
mod oracle;
mod pinned;
mod plain;
mod play;
mod range;
mod review;
mod rules;
mod simplex;
mod solution;
mod solve;
mod starts;
mod survey;
mod watch;
mod work;

pub use certificate::{best_responses, is_shared_out};
pub use equibid_prover::{BestResponse, Engine, Exact, Optimality};
pub use notice::{Deviation, Looseness, Notice, SlopeEnd};
pub use rules::{Method, Rules};
pub use solution::{Fragility, Solution, Status, Step, Turn};
pub use solve::{check, solve};
pub use watch::{Pulse, Watch};

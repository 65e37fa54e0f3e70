//! The game between the firms: the search for an equilibrium, and the certificate that proves one.
//!
//! A firm's *regret* is the profit of its globally best offer less its present profit. Offers are
//! an *equilibrium* when a proven bound on every firm's regret is at most the tolerance times
//! first-best welfare.
//!
//! # How the parts work together
//!
//! [`solve`] and [`check`] take a [`Model`] and [`Rules`], and return a [`Solution`]. The model is
//! the game's only way to clear the market, to find a firm's best response and to bound its
//! regret. It is given a function that chooses each firm's prover, and knows them only as [`Engine`]s.
//!
//! | Module | Its job |
//! |---|---|
//! | `certificate` | Grants a status. Everything else only proposes offers to it. |
//! | `search` | Seeks one pure-strategy equilibrium, in stages that run from one list. |
//! | `range`, `robust`, `mixed` | Seek the other equilibria, the robust ones, and a mixed one. |
//! | `all_equilibria` | Has `equibid-duopoly` bound every equilibrium of two firms. |
//! | `review` | Says what the user should know of a result, as [`Notice`]s. |
//! | `play` | What the searches share: turns, a budget of work, and rounds of best responses. |
//! | `numerics` | Textbook algorithms, which know nothing of markets. |
//! | `tuning` | Every threshold, with its reason. |
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod all_equilibria;
mod certificate;
mod mixed;
mod model;
mod notice;
mod numerics;
mod offers;
mod play;
mod profiles;
mod range;
mod review;
mod robust;
mod rules;
mod search;
mod solution;
mod solve;
mod status;
mod step;
mod tuning;
mod watch;

pub use certificate::{best_responses, uses_threads};
pub use equibid_duopoly::{
    AllEquilibria, EquilibriumCount, MOST_SCENARIOS, NotCovered,
    all_equilibria as claim_of_all_equilibria, not_covered,
};
pub use equibid_engine::{BestResponse, Engine, Optimality};
pub use equibid_market::Fragility;
pub use model::{ChooseProver, Model};
pub use notice::{Deviation, Looseness, Notice, SlopeEnd};
pub use numerics::nelder_mead::minimise;
pub use robust::{regretted, robust_equilibria, too_large_to_tremble};
pub use rules::{Method, Rules, Tremble};
pub use solution::{Solution, Turn};
pub use solve::{check, solve};
pub use status::Status;
pub use step::Step;
pub use watch::{Pulse, Watch};

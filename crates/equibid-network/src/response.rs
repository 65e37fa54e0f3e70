//! One firm's response: which searches it takes, and which of them proves its bound.

use equibid_game::{Scope, Watch};

use crate::{
    branch_and_bound::Incumbent,
    path,
    problem::{Found, Problem},
    slope, stochastic, two_settlement,
};

/// What a response is wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// A turn that goes uphill from the present offer.
    LocalTurn,
    /// A turn that looks at all offers, but may pass over one where a proof would cost far more.
    WideTurn,
    /// A turn that takes the best offer.
    GlobalTurn,
    /// A bound, for which an offer within the gap of the best is enough.
    Proof,
}

/// The best offer that is found. `gap` is the gain that is too small to seek, in money.
pub(crate) fn respond(problem: &Problem, purpose: Purpose, gap: f64, watch: &Watch) -> Found {
    let scope = if purpose == Purpose::LocalTurn { Scope::Local } else { Scope::Global };
    let unturned = path::best_intercept(problem, scope);
    if problem.market.firms()[problem.firm].fixed_slope {
        return unturned;
    }
    let unproven = Found { bound: f64::INFINITY, ..unturned };
    if purpose == Purpose::LocalTurn || unturned.bound == f64::INFINITY {
        return slope::climb(problem, unproven);
    }
    let incumbent = |found| Incumbent {
        found,
        gap,
        allowance: problem.allowance(problem.usual_output()),
        watch,
    };
    let best = if problem.nodal.forward().is_some() {
        let best = two_settlement::best_offer(problem, incumbent(unproven));
        if purpose == Purpose::Proof {
            best
        } else {
            slope::climb(problem, slope::settled(problem, best))
        }
    } else {
        let surveyed = slope::climb(problem, slope::survey(problem, unproven));
        match purpose {
            Purpose::WideTurn => surveyed,
            _ => stochastic::best_offer(problem, incumbent(surveyed), unturned.intercepts),
        }
    };
    problem.confirmed(slope::nearest(problem, best))
}

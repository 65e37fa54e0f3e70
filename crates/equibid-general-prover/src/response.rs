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

/// The best offer over all slopes that beats `start`, with its bound.
fn search(problem: &Problem, start: Found, gap: f64, watch: &Watch) -> Found {
    let allowance = problem.allowance(problem.usual_output());
    let incumbent = Incumbent { found: start.unproven(), gap, allowance, watch };
    let found = match problem.nodal.forward() {
        Some(_) => two_settlement::best_offer(problem, incumbent),
        None => stochastic::best_offer(problem, incumbent),
    };
    Found { bound: found.bound + problem.present_rounding(), ..found }
}

/// A proof needs no offer to start from, and seeks the tie rule's only if there may be a tie.
fn prove(problem: &Problem, gap: f64, watch: &Watch) -> Found {
    let present = Found { profit: problem.present_profit(), ..Found::nothing(problem.present) };
    let best = search(problem, present, gap, watch);
    if best.bound.is_finite() && !slope::may_tie(problem, &best) {
        return best;
    }
    let mut other = path::best_intercept(problem, Scope::Global);
    if best.bound == f64::INFINITY {
        other = slope::climb(problem, slope::survey(problem, other));
    }
    let start = Found { offer: other.offer, profit: other.profit, ..best }.after(other.work);
    let best = start.improved_by(best, problem.allowance(problem.usual_output()));
    problem.confirmed(slope::nearest(problem, best))
}

/// The best offer that is found. `gap` is the gain that is too small to seek, in money.
pub(crate) fn respond(problem: &Problem, purpose: Purpose, gap: f64, watch: &Watch) -> Found {
    let is_fixed = problem.market.firms()[problem.firm].fixed_slope || problem.is_certain();
    if purpose == Purpose::Proof && !is_fixed {
        return prove(problem, gap, watch);
    }
    let scope = if purpose == Purpose::LocalTurn { Scope::Local } else { Scope::Global };
    let unturned = path::best_intercept(problem, scope);
    if is_fixed {
        return unturned;
    }
    if purpose == Purpose::LocalTurn || unturned.bound == f64::INFINITY {
        return slope::climb(problem, unturned.unproven());
    }
    let best = if problem.nodal.forward().is_some() {
        slope::climb(problem, slope::settled(problem, search(problem, unturned, gap, watch)))
    } else {
        let surveyed = slope::climb(problem, slope::survey(problem, unturned.unproven()));
        if purpose == Purpose::WideTurn { surveyed } else { search(problem, surveyed, gap, watch) }
    };
    problem.confirmed(slope::nearest(problem, best))
}

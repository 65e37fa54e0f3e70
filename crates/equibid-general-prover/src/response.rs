//! One firm's response: which searches it takes, and which of them proves its bound.

use equibid_engine::Scope;

use crate::{
    branch_and_bound::Incumbent,
    path,
    problem::{Found, ResponseProblem},
    slope, stochastic, two_settlement,
};

/// The best offer over all slopes that beats `start`, with its bound.
fn search(problem: &ResponseProblem, start: Found, gap: f64) -> Found {
    let allowance = problem.allowance(problem.usual_output());
    let incumbent = Incumbent::new(start.unproven(), gap, allowance, problem.stop)
        .against(problem.profiles.len());
    let found = match problem.nodal.forward() {
        Some(_) => two_settlement::best_offer(problem, incumbent),
        None => {
            // Where flat offers tie, rounding moves a cell in a by enough to miss a kink. The path
            // in a then finds it.
            let found = stochastic::best_offer(problem, incumbent);
            let is_open = found.bound - found.profit > gap.max(4.0 * allowance);
            if is_open && found.bound.is_finite() {
                let settled = problem.confirmed(slope::settled(problem, found));
                Found { work: settled.work, ..found.improved_by(settled, allowance) }
            } else {
                found
            }
        }
    };
    Found { bound: found.bound + problem.present_rounding(), ..found }
}

/// A proof needs a good offer to start from only to rule out the regimes of a large market. It
/// seeks the tie rule's only if there may be a tie.
fn prove(problem: &ResponseProblem, gap: f64) -> Found {
    let mut present = Found { profit: problem.present_profit(), ..Found::nothing(problem.present) };
    if problem.nodal.forward().is_none() && stochastic::is_large(problem) {
        present = path::best_intercept(problem, Scope::Global);
    }
    let best = search(problem, present, gap);
    if best.bound.is_finite() && (problem.faces_mixes() || !slope::may_tie(problem, &best)) {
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
pub(crate) fn respond(problem: &ResponseProblem, scope: Scope, gap: f64) -> Found {
    let is_fixed = problem.market.firms()[problem.firm].fixed_slope || problem.is_certain();
    if scope == Scope::Proof && !is_fixed {
        return prove(problem, gap);
    }
    let unturned = path::best_intercept(problem, scope);
    if is_fixed {
        return unturned;
    }
    if scope == Scope::Local || unturned.bound == f64::INFINITY {
        return slope::climb(problem, unturned.unproven());
    }
    let best = if problem.nodal.forward().is_some() {
        let found = search(problem, unturned, gap);
        if problem.faces_mixes() {
            found
        } else {
            slope::climb(problem, slope::settled(problem, found))
        }
    } else {
        let surveyed = slope::climb(problem, slope::survey(problem, unturned.unproven()));
        if scope == Scope::Wide { surveyed } else { search(problem, surveyed, gap) }
    };
    problem.confirmed(slope::nearest(problem, best))
}

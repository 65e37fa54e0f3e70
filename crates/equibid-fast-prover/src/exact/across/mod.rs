//! The bounds for a polygon of offers that may span many regimes.
//!
//! The first-order outcome of one regime is the exact clearing of a market whose supply curves
//! are moved a little, where it overruns their knots. Supply is monotone, so the true outcome is no
//! further away than those moves are large.

mod costs;
mod energy;
mod moves;
mod overrun;
mod pointwise;

pub(super) use costs::past_cost_knots;
pub(super) use energy::Gradient;
pub(super) use moves::{Norms, Scratch};
pub(super) use overrun::Shortfall;

use equibid_market::regime::Regime;

use super::{
    frame::Corner, model::RegimeModel, problem::Problem, stacks::Stacks, within::Remainder,
};

/// How much the true gain can exceed the first-order gain on a polygon.
pub(super) fn shortfall(
    problem: &Problem,
    stacks: &Stacks,
    model: &RegimeModel,
    remainder: &Remainder,
    corners: &[Corner],
    scratch: &mut Scratch,
) -> Shortfall {
    if !stacks.spot().coupled_suppliers().is_empty() {
        by_energy(problem, stacks, model, remainder, corners, scratch)
    } else {
        pointwise::shortfall(problem, stacks, model, corners)
    }
}

/// The same by lemma 6, which holds for any rivals, and also bounds the error in output.
pub(super) fn by_energy(
    problem: &Problem,
    stacks: &Stacks,
    model: &RegimeModel,
    remainder: &Remainder,
    corners: &[Corner],
    scratch: &mut Scratch,
) -> Shortfall {
    energy::shortfall(problem, stacks, model, corners, remainder.misfit(), scratch)
}

/// The work of bounding a polygon, for each corner.
pub(super) fn passes(regime: &Regime) -> usize {
    const OF_ANY: usize = 6;
    OF_ANY + 2 * regime.groups().len() + regime.runs().len()
}

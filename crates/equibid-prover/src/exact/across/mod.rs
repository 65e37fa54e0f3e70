//! The bounds for a polygon of offers that may span many regimes.
//!
//! The first-order outcome of one regime is the exact clearing of a market whose supply curves
//! are moved a little, where it overruns their knots. Supply is monotone, so the true outcome is no
//! further away than those moves are large.

mod energy;
mod moves;
mod overrun;
mod pointwise;

pub(super) use energy::Gradient;
pub(super) use moves::{Norms, Scratch};
pub(super) use overrun::Shortfall;

use super::{
    frame::Corner,
    model::Model,
    problem::{Problem, Stages},
    within::Remainder,
};

/// How much the true gain can exceed the first-order gain on a polygon.
pub(super) fn shortfall(
    problem: &Problem,
    stages: &Stages,
    model: &Model,
    remainder: &Remainder,
    corners: &[Corner],
    scratch: &mut Scratch,
) -> Shortfall {
    if stages.spot.suppliers().len() > 1 {
        energy::shortfall(problem, stages, model, corners, remainder.misfit(), scratch)
    } else {
        pointwise::shortfall(problem, stages, model, corners)
    }
}

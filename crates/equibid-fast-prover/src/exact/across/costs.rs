//! The end of lemma 4: a polygon that clears in one regime, but reaches other pieces of the firm's
//! cost.

use super::overrun::{OwnOverrun, Shortfall};
use crate::exact::{
    border::{KnotSide, MarketModel},
    frame::Corner,
    model::{RegimeModel, free_groups},
    problem::Problem,
    stacks::Stacks,
    within::Remainder,
};

/// How much the true gain can exceed the regime's ceiling, which is `looseness` above its estimate.
/// The true cost lies above the tangent at a knot, so an overrun of v adds at most `β/2·v²`.
pub(in crate::exact) fn past_cost_knots(
    problem: &Problem,
    stacks: &Stacks,
    model: &RegimeModel,
    remainder: &Remainder,
    corners: &[Corner],
    looseness: f64,
) -> Shortfall {
    let market = MarketModel::spot(problem, stacks, &model.frame);
    let mut shortfall = Shortfall::default();
    let (mut weighted, mut steepest) = (0.0, 0.0f64);
    for group in free_groups(market.regime) {
        let beta = problem.costs(group.line_segment).quadratic;
        steepest = steepest.max(beta);
        for side in [KnotSide::Past, KnotSide::Short] {
            let overrun = OwnOverrun::new(&market, group, corners, side);
            weighted += beta * overrun.of_knot.square;
            shortfall.blame_own(0.0, problem, &market, group, side, &overrun);
        }
    }
    shortfall.total = 0.5 * (weighted.sqrt() + steepest.sqrt() * remainder.error()).powi(2);
    shortfall.from_turning = looseness;
    shortfall
}

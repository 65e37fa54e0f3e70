//! What is added to a bound for rounding.

use super::{
    across::spot_gradients,
    border::{BORDER_SLACK, Stage},
    frame::Corner,
    model::Model,
    problem::{Problem, Stages},
    quadratic::{Affine, Quadratic},
};

/// The share of the terms of a bound that is added to it.
pub(super) const ROUNDING: f64 = 32.0 * f64::EPSILON;

/// The allowance has two parts: a share of the terms that were summed, and the profit that could
/// hide in the sliver by which a border may be misplaced.
pub(super) struct Allowance<'a> {
    problem: &'a Problem<'a>,
    stage: Stage<'a>,
    model: &'a Model,
    ceiling: &'a Quadratic,
    /// The norms of the derivatives of profit by output and by price, at the reference.
    gradients: [f64; 2],
    top_price: Affine,
    /// The size of the terms of a price.
    prices: f64,
    /// The root of the probability of the markets that an offer here can move.
    weight: f64,
}

impl<'a> Allowance<'a> {
    pub fn new(
        problem: &'a Problem,
        stages: &'a Stages,
        model: &'a Model,
        ceiling: &'a Quadratic,
    ) -> Self {
        let (stage, top) = (Stage::spot(problem, stages, &model.frame), problem.spot.count() - 1);
        let idle_mass = problem.spot.mass_below(stages.spot.line_start().saturating_sub(1));
        Self {
            problem,
            stage,
            model,
            ceiling,
            gradients: spot_gradients(problem, &stage, model, [0.0; 2]),
            top_price: stage.price(top),
            prices: stages.spot.price_magnitude(stages.spot.group_of(top)),
            weight: if problem.forward.is_some() { 1.0 } else { (1.0 - idle_mass).max(0.0).sqrt() },
        }
    }

    pub fn at(&self, corner: &Corner) -> f64 {
        let Self { problem, model, gradients: [by_output, by_price], prices, .. } = *self;
        let moved = model.movement.at(corner.point).abs().sqrt();
        let output = by_price + model.predispatch.base().abs() + moved;
        let margin = by_output + moved * (2.0 + problem.quadratic_cost + problem.deviation_cost);
        let misplaced =
            corner.magnitude[0] + corner.magnitude[1] * output + corner.line.price * prices;
        let resistance =
            corner.line.output + corner.line.price * self.flattest_residual(corner, misplaced);
        let per_output = margin + output * (resistance / corner.line.price).min(1.0).sqrt();
        ROUNDING * (self.ceiling.magnitude(corner.point) + output * (prices + problem.markup.abs()))
            + BORDER_SLACK * self.weight * misplaced * per_output / resistance
    }

    /// The flattest residual demand near a corner. It leaves out the rivals that are idle and ask
    /// clearly more than the highest price there.
    fn flattest_residual(&self, corner: &Corner, terms: f64) -> f64 {
        if self.problem.flattest_residual > 1e-3 {
            return self.problem.flattest_residual;
        }
        let stack = self.stage.stack;
        let reached =
            stack.origin() + self.top_price.at(corner.point) + 1e-6 * (terms + self.prices);
        let near = stack
            .suppliers()
            .iter()
            .filter(|s| s.start < self.stage.levels.count() || s.stated_intercept <= reached);
        1.0 / (1.0 + near.map(|s| 1.0 / s.slope).sum::<f64>())
    }
}

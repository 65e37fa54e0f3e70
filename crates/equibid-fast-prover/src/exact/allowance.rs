//! What is added to a bound for rounding (lemma 8).

use equibid_market::regime::{Regime, Segment};
use equibid_plane::{Point2, Quadratic2};

use super::{
    across::{Gradient, Norms},
    border::{BORDER_SLACK, MarketModel},
    frame::{Corner, larger},
    model::RegimeModel,
    problem::Problem,
    stacks::Stacks,
};

/// The share of the terms of a bound that is added to it.
const SUM_ROUNDING: f64 = 32.0 * f64::EPSILON;
/// A residual demand flatter than this is worth looking for, since it may be far from an offer.
const VERY_FLAT: f64 = 1e-3;
/// A price this near an offer's own, as a share of its terms, is one that it may meet.
const NEAR: f64 = 1e-6;

/// The allowance of a short cut, which sums a few terms no larger than the largest sale's.
/// `output_terms` is the size of the terms of an output, where those are larger.
pub(super) fn of_short_cut(problem: &Problem, output_terms: f64) -> f64 {
    let last = problem.costs(problem.pieces());
    let size = problem.largest_sale.output
        + problem.contract
        + problem.costs(1).linear.abs()
        + last.linear.abs()
        + problem.idle_price.abs()
        + problem.largest_sale.price.abs();
    let steepest =
        (1..=problem.pieces()).map(|piece| problem.costs(piece).quadratic).fold(0.0, f64::max);
    SUM_ROUNDING * size * size.max(output_terms) * (2.0 + 0.5 * (steepest + last.deviation))
}

/// The gain that clearing may add, since it takes a rounded price for the end of a nearly flat
/// segment.
pub(super) fn of_knots(problem: &Problem, regime: &Regime) -> f64 {
    let hidden_output = |pair: &[Segment]| {
        f64::EPSILON * pair[1].price.abs() * (pair[0].rho - pair[1].rho).max(0.0)
    };
    let most = regime.pool().windows(2).map(hidden_output).fold(0.0, larger);
    most * (problem.largest_sale.output + problem.contract)
}

/// The allowance for measuring all prices from one origin, which every bound gets once.
///
/// A contract's settlement is a difference of two mean prices, in which even the scenarios where
/// the firm is idle are rounded. And a rare scenario can put the origin so far from the firm's cost
/// that the margins of all the others are rounded.
pub(super) fn of_origin(problem: &Problem) -> f64 {
    if problem.cannot_gain && problem.present.threshold() >= problem.idle_price {
        return 0.0;
    }
    let Problem { spot, origin, .. } = *problem;
    let prices = spot.mean_distance(origin) + problem.idle_mean_price.abs();
    let cost = problem.costs(1).linear;
    let best_margin = (spot.highest() - origin - cost).max(0.0);
    let mean_output = problem.capacity.min(best_margin).min(spot.mean_distance(origin + cost));
    SUM_ROUNDING * (problem.contract * prices + mean_output * cost.abs())
}

/// The allowance has two parts: a share of the terms that were summed, and the gain that could
/// hide in the sliver by which a border may be misplaced.
pub(super) struct Allowance<'a> {
    problem: &'a Problem<'a>,
    market: MarketModel<'a>,
    model: &'a RegimeModel,
    ceiling: &'a Quadratic2,
    /// The norms of the derivatives of the gain, at the reference.
    gradient: Norms,
    /// The size of the terms of a price, and of a marginal cost.
    prices: f64,
    costs: f64,
    /// The greatest `β + δ` in use.
    curvature: f64,
    /// The root of the probability of the markets that an offer here can move.
    weight: f64,
}

impl<'a> Allowance<'a> {
    pub fn new(
        problem: &'a Problem,
        stacks: &'a Stacks,
        model: &'a RegimeModel,
        ceiling: &'a Quadratic2,
    ) -> Self {
        let market = MarketModel::spot(problem, stacks, &model.frame);
        let groups = stacks.spot().groups();
        let idle_levels =
            groups.iter().rfind(|group| group.line_segment == 0).map_or(0, |group| group.end);
        let idle_mass = problem.spot.mass_below(idle_levels.saturating_sub(1));
        let in_use = || {
            (groups[0].line_segment..=groups[groups.len() - 1].line_segment)
                .map(|piece| problem.costs(piece))
        };
        let running = groups
            .iter()
            .filter(|group| group.line_segment > 0 || group.end == problem.spot.count());
        Self {
            problem,
            market,
            model,
            ceiling,
            gradient: Gradient::at(problem, &market, model, Point2::ZERO).norms,
            prices: running.map(|group| stacks.spot().price_magnitude(group)).fold(0.0, larger),
            costs: in_use().map(|costs| costs.linear.abs()).fold(0.0, f64::max),
            curvature: in_use().map(|costs| costs.quadratic + costs.deviation).fold(0.0, f64::max),
            weight: if problem.forward.is_some() { 1.0 } else { (1.0 - idle_mass).max(0.0).sqrt() },
        }
    }

    pub fn at(&self, corner: &Corner) -> f64 {
        let Self { problem, model, gradient, prices, .. } = *self;
        let moved = model.movement.at(corner.point).abs().sqrt();
        let output = gradient.price + model.predispatch.base.abs() + problem.contract + moved;
        let margin = gradient.output + moved * (2.0 + self.curvature);
        let misplaced =
            corner.magnitude.x + corner.magnitude.t * output + corner.line.price * prices;
        let resistance = corner.resistance(self.flattest_residual(corner, misplaced));
        let per_output = margin + output * (resistance / corner.line.price).min(1.0).sqrt();
        SUM_ROUNDING * (self.ceiling.magnitude(corner.point) + output * (prices + self.costs))
            + BORDER_SLACK * self.weight * misplaced * per_output / resistance
    }

    /// The flattest residual demand that a corner's line can meet. It leaves out the supply that
    /// bends only at prices for which the line is clearly idle, or clearly past the largest sale.
    fn flattest_residual(&self, corner: &Corner, terms: f64) -> f64 {
        let Self { problem, market: MarketModel { regime, .. }, .. } = *self;
        if problem.flattest_residual > VERY_FLAT {
            return problem.flattest_residual;
        }
        let slack = NEAR * (terms + self.prices);
        let lowest = problem.origin + corner.line.threshold() - slack;
        let highest = problem.origin + corner.line.price_at(problem.largest_sale.output) + slack;
        let pool = regime.pool();
        let segment_at = |price| pool[1..].partition_point(|next| next.price < price);
        let met = &pool[segment_at(lowest)..=segment_at(highest).max(segment_at(lowest))];
        let coupled: f64 = regime
            .coupled_suppliers()
            .iter()
            .filter(|rival| regime.knot(rival, rival.first + 1).0 + problem.origin <= highest)
            .map(|rival| 1.0 / rival.least_slope)
            .sum();
        1.0 / (1.0 + met.iter().map(|segment| segment.rho).fold(0.0, f64::max) + coupled)
    }
}

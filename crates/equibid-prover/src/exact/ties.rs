//! Chooses among equally good offers: the present one, else the nearest in slope, then in
//! intercept.

use equibid_market::{Market, Offer, stack::Line};

use super::{
    climb::Incumbent,
    model::operating_point,
    problem::{Problem, Stages},
};

/// Profits that differ by less than this share of the best are equal.
const TIE: f64 = 64.0 * f64::EPSILON;
/// A slope this near an end of its range, or the present slope, in ratio, is that slope.
const SAME_SLOPE: f64 = 1e-9;

/// The offer to make and its profit, or nothing if the present offer is among the best.
pub(super) fn choose(
    problem: &Problem,
    stages: &mut Stages,
    best: Incumbent,
    present_profit: f64,
    gap: f64,
) -> Option<Incumbent> {
    problem.settle(stages, best.line);
    let (output, _, mass) = operating_point(&stages.spot);
    let noise = (TIE * best.profit).max(0.25 * problem.price_noise * output * mass);
    let among_best = |profit: f64| profit >= best.profit - noise;
    // With no welfare there is no tolerance, so even a sliver of output at a loss must go.
    let sliver = gap == 0.0 && problem.hopeless && problem.present.threshold() < problem.idle_price;
    if among_best(present_profit) && !sliver {
        return None;
    }
    if among_best(0.0) {
        let line = Line::through(0.0, problem.idle_price, problem.present.slope());
        problem.settle(stages, line);
        return Some(Incumbent { line, profit: 0.0 });
    }
    let (stack, top) = (&stages.spot, problem.spot.count() - 1);
    // A firm that sells in one market alone earns the same with any line through that point, up
    // to the slope at which it would enter the next.
    let group = stack.group_of(top);
    let (output, price) =
        (group.output[0] + group.output_gradient[0] * group.ends[1], group.end_price(1));
    let forward = problem.forward.map(|_| &stages.forward.groups()[0]);
    let alone = stack.line_start() == top && !forward.is_some_and(|group| group.line_runs);
    let mut slope = problem.present.slope();
    if alone && top > 0 {
        let next = stack
            .price_at(problem.spot, top - 1)
            .max(forward.map_or(f64::NEG_INFINITY, |group| group.price[0]));
        slope = slope.min((price - next) / output).max(problem.slopes.0);
    }
    let line = Line::through(output, price, slope);
    let profit = problem.evaluate(stages, line);
    if among_best(profit) || (alone && profit >= best.profit - gap) {
        return Some(Incumbent { line, profit });
    }
    problem.settle(stages, best.line);
    Some(best)
}

/// The offer, in the user's units, for the line at which `stages` is solved.
pub(super) fn offer(problem: &Problem, stages: &Stages, market: &Market, present: &Offer) -> Offer {
    let (stack, z) = (&stages.spot, market.demand_slope());
    let slope = stack.line().slope() * z;
    let near = |other: f64| (slope - other).abs() <= SAME_SLOPE * other;
    let (flattest, steepest) = market.spot_slope_range(present);
    let mut offer = *present;
    if !near(present.spot_slope()) {
        let slope = [flattest, steepest].into_iter().find(|&end| near(end)).unwrap_or(slope);
        offer = market.offer_through(present, 0.0, 0.0, slope);
    }
    // Where the firm runs, p = a + b·y + d·(y − q), and q is the mean of y over all scenarios.
    let (output, price, mass) = operating_point(stack);
    let idle_mass = problem.spot.mass_below(stack.line_start());
    offer.intercept = if mass > 0.0
        && stack.line().threshold() < problem.idle_price - problem.price_noise
    {
        stack.origin() + (price - output * (offer.slope + offer.deviation_slope * idle_mass) / z)
    } else {
        // Rounding must not leave an idle firm a sliver of output.
        (stack.origin() + (problem.idle_price + problem.price_noise)).min(problem.spot.highest())
    };
    offer
}

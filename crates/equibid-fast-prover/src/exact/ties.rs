//! Applies the tie rule to the best line, and writes that as an offer.

use equibid_market::{
    Market, Offer, SupplyLine,
    regime::{Column::Solution, Group},
};
use equibid_plane::Sales;

use super::{
    climb::BestLine,
    model::operating_point,
    problem::{Problem, Sale},
    stacks::Stacks,
};

/// Gains that differ by less than this share of the best are equal.
const TIE: f64 = 64.0 * f64::EPSILON;
/// An offer that seems to lose this many times that is not worth clearing.
const SURELY_WORSE: f64 = 1e4;
/// A slope this near an end of its range, or the present slope, in ratio, is that slope.
const SAME_SLOPE: f64 = 1e-9;
/// An output within this share of the largest sale's from 0, or from capacity, is held there.
const HELD: f64 = 1e-12;

/// The firm's sales at the line for which `stacks` is solved.
fn sales(problem: &Problem, stacks: &Stacks) -> Sales {
    let mut sales = Sales::new(problem.capacity, HELD * problem.largest_sale.output);
    let forward = problem.forward.map(|_| &stacks.forward().groups()[0]);
    let mut add = |group: &Group, offset: f64| {
        let (output, price) = (group.solved.output[Solution], group.solved.price[Solution]);
        sales.add(Sale { output: output.at(offset), price: price.at(offset) });
    };
    for group in stacks.spot().groups().iter().chain(forward) {
        add(group, group.lowest);
        // Two of the levels between its ends are enough to tell one free sale from several.
        for level in (group.first + 1..group.end - 1).take(2) {
            add(group, problem.spot.intercept(level) - group.band.mean);
        }
        if group.end - group.first > 1 {
            add(group, group.highest);
        }
    }
    sales
}

/// About the least that is lost by turning `best` to the present slope, where there are two levels.
fn loss_by_turning(problem: &Problem, sales: &Sales, best: SupplyLine) -> f64 {
    let ([low, high], Some(spread)) = (problem.spot.all(), sales.spread()) else { return 0.0 };
    let slope = problem.present.slope();
    let moved = (best.slope() - slope) * spread / (slope + 1.0);
    low.probability.min(high.probability) * problem.flattest_residual * moved * moved
}

/// The offer to make and its gain, or nothing if the present offer is among the best.
pub(super) fn choose(
    problem: &Problem,
    stacks: &mut Stacks,
    best: BestLine,
    present_gain: f64,
    gap: f64,
) -> Option<BestLine> {
    problem.settle(stacks, best.line);
    let mean_output = stacks.spot().mean_output(Solution);
    let noise =
        (TIE * best.gain).max(0.25 * problem.price_noise * (mean_output + problem.contract));
    let is_among_best = |gain: f64| gain >= best.gain - noise;
    // With no welfare there is no tolerance, so even a sliver of output at a loss must go.
    let is_sliver = gap == 0.0
        && problem.cannot_gain
        && problem.capacity > 0.0
        && problem.present.threshold() < problem.idle_price;
    if is_among_best(present_gain) && !is_sliver {
        return None;
    }
    if is_among_best(0.0) {
        let line = problem.idle(problem.present.slope());
        problem.settle(stacks, line);
        return Some(BestLine { line, gain: 0.0 });
    }
    let sales = sales(problem, stacks);
    if loss_by_turning(problem, &sales, best.line) > SURELY_WORSE * noise {
        return Some(best);
    }
    let Problem { present, slopes, .. } = problem;
    let (sale, slope) = sales.nearest_line(present.threshold(), present.slope(), slopes.least);
    let line = SupplyLine::through(sale.output, sale.price, slope);
    let is_as_good =
        |&gain: &f64| is_among_best(gain) || (sales.spread().is_none() && gain >= best.gain - gap);
    if let Some(gain) = problem.evaluate(stacks, line).filter(is_as_good) {
        return Some(BestLine { line, gain });
    }
    problem.settle(stacks, best.line);
    Some(best)
}

/// The offer, in the user's units, for the line at which `stacks` is solved.
pub(super) fn offer(problem: &Problem, stacks: &Stacks, market: &Market, present: &Offer) -> Offer {
    let regime = stacks.spot();
    let line = regime.line();
    let z = market.demand_slope();
    let slope = line.slope() * z;
    let is_near = |other: f64| (slope - other).abs() <= SAME_SLOPE * other;
    let (flattest, steepest) = market.spot_slope_range(present);
    let mut offer = *present;
    if !is_near(present.spot_slope()) {
        let slope = [flattest, steepest].into_iter().find(|&end| is_near(end)).unwrap_or(slope);
        offer = market.offer_through(present, 0.0, 0.0, slope);
    }
    if line.threshold() >= problem.idle_price - problem.price_noise {
        // Rounding must not leave an idle firm a sliver of output.
        let price = problem.origin + (problem.idle_price + problem.price_noise);
        return Offer::new(price.min(problem.spot.highest()), offer.slope, offer.deviation_slope);
    }
    // On the line, p = a + b·y + d·(y − q), and q is the mean of y over all scenarios.
    let (mut sale, mass) = operating_point(regime);
    if mass == 0.0 {
        let output = regime.groups()[0].held.unwrap_or(0.0);
        sale = Sale { output, price: line.price_at(output) };
    }
    let deviation: f64 = regime
        .groups()
        .iter()
        .filter_map(|group| Some(group.band.mass * (sale.output - group.held?)))
        .sum();
    offer.intercept = problem.origin
        + (sale.price - (offer.slope * sale.output + offer.deviation_slope * deviation) / z);
    offer
}

//! A shortcut for two levels of demand, where an offer's two numbers are the firm's two outputs.
//!
//! In each regime of the rivals, prices are then linear in the outputs and profit is a quadratic on
//! a polygon. Under `ts-spot` this leaves out the cost `δ/2·(q − E[y])²`, so it is still a bound,
//! though perhaps one that no offer attains.

use equibid_market::stack::{Line, Stack};

use super::{
    allowance::ROUNDING,
    problem::{Problem, flat_price},
    quadratic::{Affine, Point, restrict},
};

/// The regimes number three to the power of the rivals.
const MOST_RIVALS: usize = 3;

/// The firm's output at the low level, and its rise to the high one.
const LOW: Affine = Affine([0.0, 1.0, 0.0]);
const RISE: Affine = Affine([0.0, 0.0, 1.0]);

#[derive(Default)]
pub(super) struct TwoLevels {
    polygon: Vec<Point>,
    spare: Vec<Point>,
}

/// The level from which a rival runs in a regime, which is a number in base three.
fn start(regime: usize, rival: usize) -> usize {
    regime / 3usize.pow(rival as u32) % 3
}

/// The mean price, and the rise in price from the low level to the high one.
fn prices(problem: &Problem, rivals: &Stack, regime: usize) -> (Affine, Affine) {
    let [low, high] = [0, 1].map(|level| problem.spot.all()[level]);
    // The stiffness of the mean, of the rise, and of the high level alone, and what is offered to each.
    let (mut of_mean, mut of_rise, mut of_high, mut to_mean, mut to_high) =
        (1.0, 1.0, 0.0, 0.0, 0.0);
    for (index, rival) in rivals.suppliers().iter().enumerate() {
        let intercept = rival.stated_intercept - rivals.origin();
        match start(regime, index) {
            0 => {
                (of_mean, of_rise, to_mean) = (
                    of_mean + 1.0 / rival.slope,
                    of_rise + rival.reach,
                    to_mean + intercept / rival.slope,
                )
            }
            1 => {
                let reach = 1.0 / (rival.slope + rival.deviation_slope * low.probability);
                (of_high, to_high) = (of_high + reach, to_high + reach * intercept);
            }
            _ => {}
        }
    }
    let (on_low, on_high) = (low.probability, high.probability);
    let mean = (LOW + RISE * on_high) * -1.0
        + (problem.spot.mean() - rivals.origin() + to_mean + on_high * to_high);
    let rise = RISE * -1.0 + (high.intercept - low.intercept + to_high);
    let inverse = 1.0 / (of_mean * of_rise + of_high * (on_low * of_mean + on_high * of_rise));
    (
        (mean * (of_rise + on_low * of_high) - rise * (on_low * on_high * of_high)) * inverse,
        (rise * (of_mean + on_high * of_high) - mean * of_high) * inverse,
    )
}

impl TwoLevels {
    /// A bound on profit and an offer that may attain it, if the shortcut applies.
    pub fn solve(&mut self, problem: &Problem, rivals: &Stack) -> Option<(f64, Line)> {
        let count = rivals.suppliers().len();
        if problem.spot.count() != 2 || problem.earns_premium || count > MOST_RIVALS {
            return None;
        }
        let ([on_low, on_high], most) =
            ([0, 1].map(|level| problem.spot.all()[level].probability), problem.flood.0);
        let (half_beta, half_delta) = (0.5 * problem.quadratic_cost, 0.5 * problem.deviation_cost);
        let (Self { polygon, spare }, output) = (self, LOW + RISE * on_high);
        let mut best = (f64::NEG_INFINITY, [0.0; 2], 0.0, 0.0);
        for regime in 0..3usize.pow(count as u32) {
            let (mean, rise) = prices(problem, rivals, regime);
            let (low, high) = (mean - rise * on_high, mean + rise * on_low);
            polygon.clear();
            polygon.extend([[0.0, 0.0], [most, 0.0], [0.0, most]]);
            restrict(polygon, spare, rise - RISE * problem.slopes.0);
            for (index, rival) in rivals.suppliers().iter().enumerate() {
                let (asked, slope, deviation) =
                    (rival.stated_intercept - rivals.origin(), rival.slope, rival.deviation_slope);
                // Its output at the low level if it runs at both, times b. That has the sign of its
                // margin there if it runs at the high level alone.
                let at_low = mean + -asked - rise * (on_high * slope / (slope + deviation));
                match start(regime, index) {
                    0 => restrict(polygon, spare, at_low),
                    1 => [at_low * -1.0, high + -asked]
                        .into_iter()
                        .for_each(|margin| restrict(polygon, spare, margin)),
                    _ => restrict(polygon, spare, high * -1.0 + asked),
                }
            }
            let profit = problem.costs().spot_profit(1.0, mean, output, Affine::default())
                + problem.costs().spread_profit(on_low * on_high, rise, RISE);
            let (value, point) = profit.maximum(polygon);
            if value > best.0 || value.is_nan() {
                best = (value, point, low.at(point), high.at(point));
            }
        }
        let (value, [at_low, rise], low_price, high_price) = best;
        // The line's second point is its sale at the low level. If it has none, it is the forward
        // sale that costs no deviation on average.
        let second = match problem.forward {
            Some(forward) if at_low == 0.0 => (
                on_high * rise,
                flat_price(rivals, forward.mean() - rivals.origin() - on_high * rise),
            ),
            _ => (at_low, low_price),
        };
        let slope = ((high_price - second.1) / (at_low + rise - second.0))
            .clamp(problem.slopes.0, problem.slopes.1);
        let size = most + problem.markup.abs() + problem.idle_price.abs() + problem.flood.1.abs();
        let allowance = ROUNDING
            * size
            * size
            * (1.0 + half_beta + half_delta + 1.0 / problem.flattest_residual);
        (slope.is_finite() && value.is_finite())
            .then(|| (value + allowance, Line::through(at_low + rise, high_price, slope)))
    }
}

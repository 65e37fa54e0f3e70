//! Lemma 6: the shortfall where rivals have a d, which ties the levels together.
//!
//! Each rival is moved back onto its segment, by ν in output and e in price. Its supply is
//! monotone, with `⟨δp, δy⟩ ≥ b·|δy|² + d·Var δy`, and summing that over the rivals and demand
//! bounds the error in the firm's residual prices. The same argument for the firm does the rest.

use equibid_market::regime::{Group, Ramp, Regime};

use super::{
    moves::{Moves, Norms, Scratch, price_error},
    overrun::{Overrun, OwnOverrun, Shortfall},
};
use crate::exact::{
    border::{Side, Stage},
    frame::{Corner, larger, largest},
    model::Model,
    problem::Problem,
    quadratic::Point,
    stacks::Stacks,
};

/// The sizes of the derivatives of the gain by the spot outputs and prices.
#[derive(Clone, Copy, Default)]
pub(in crate::exact) struct Gradient {
    pub norms: Norms,
    /// The greatest at any level.
    peaks: Norms,
}

impl Gradient {
    pub fn at(problem: &Problem, stage: &Stage, model: &Model, point: Point) -> Self {
        let whole = |group: &Group, ramp: Ramp| Overrun {
            square: group.band.mass * ramp.mean * ramp.mean
                + group.band.spread * ramp.rise * ramp.rise,
            peak: larger(ramp.at(group.lowest).abs(), ramp.at(group.highest).abs()),
            ..Overrun::default()
        };
        let mut outputs = Overrun::default();
        let mut prices = Overrun::default();
        for group in stage.regime.groups() {
            let (by_output, by_price) = model.spot_gradient(problem, group, point);
            prices.add(whole(group, by_price));
            // A held output can move only one way.
            outputs.add(match (group.is_free(), group.stage) {
                (true, _) => whole(group, by_output),
                (false, 0) => Overrun::of(stage, group, by_output),
                (false, _) => Overrun::of(stage, group, by_output.scaled(-1.0, 0.0)),
            });
        }
        Self {
            norms: Norms { output: outputs.square.sqrt(), price: prices.square.sqrt() },
            peaks: Norms { output: outputs.peak, price: prices.peak },
        }
    }
}

/// The firm's own overruns.
#[derive(Default)]
struct Own {
    /// ν: output below 0 or above its capacity.
    output: Overrun,
    /// F, where its output is held.
    temptation: Overrun,
    /// Output past a knot of its cost, and the greatest β of the pieces so left.
    cost: Overrun,
    beta: f64,
}

impl Own {
    fn new(
        problem: &Problem,
        stage: &Stage,
        corners: &[Corner],
        worth: Norms,
        shortfall: &mut Shortfall,
    ) -> Self {
        let mut own = Self::default();
        for group in stage.regime.groups() {
            for side in [Side::Past, Side::Short] {
                let overrun = OwnOverrun::new(stage, group, corners, side);
                if overrun.of_knot.levels + overrun.of_limit.levels == 0 {
                    continue;
                } else if overrun.of_knot.levels > 0 {
                    own.cost.add(overrun.of_knot);
                    own.beta = own.beta.max(problem.costs(group.stage).quadratic);
                }
                let (total, worth) = if group.is_free() {
                    (&mut own.output, worth.output)
                } else {
                    (&mut own.temptation, worth.price)
                };
                total.add(overrun.of_limit);
                shortfall.blame_own(
                    worth * overrun.of_limit.square.sqrt(),
                    problem,
                    stage,
                    group,
                    side,
                    &overrun,
                );
            }
        }
        own
    }
}

/// How the firm's line answers, anywhere on a polygon, against a residual demand of some least slope.
struct Answer {
    /// Its slide g for each unit of F, and of error in its residual prices.
    per_push: f64,
    per_price: f64,
    /// The move in prices for each unit of g.
    price_per_slide: f64,
}

impl Answer {
    fn new(corners: &[Corner], flattest: f64) -> Self {
        Self {
            per_push: largest(corners, |corner| 1.0 / corner.resistance(flattest)),
            per_price: largest(corners, |corner| corner.line.price / corner.resistance(flattest)),
            price_per_slide: largest(corners, |corner| {
                corner.resistance(flattest) / corner.line.price
            })
            .min(1.0)
            .sqrt(),
        }
    }
}

/// A bound on `|e|`, the error in the firm's residual prices. The pool is moved in output, or else
/// in price, which the coupled rivals then share.
fn residual_error(regime: &Regime, moves: &Moves) -> f64 {
    let uniform_reach: f64 =
        regime.coupled_suppliers().iter().map(|rival| 1.0 / rival.least_slope).sum();
    let Norms { output, price } = moves.sums;
    let overrun = moves.pool.square.sqrt();
    let shared = moves.pool_rates.price * overrun * (1.0 + 0.5 * uniform_reach.sqrt());
    price_error(output + moves.pool_rates.output * overrun, price)
        .min(price_error(output, price) + shared)
}

/// What the overruns cost to first order, if they are first undone level by level with each `d·E[y]`
/// frozen, and the rivals' means then put right. It is the smaller where few levels overrun.
fn level_by_level(
    regime: &Regime,
    corners: &[Corner],
    moves: &Moves,
    own: &Own,
    peaks: Norms,
    error_worth: f64,
) -> f64 {
    let mut stiffness = 1.0;
    let mut uniform_reach = 0.0;
    for rival in regime.suppliers() {
        let reach = 1.0 / (rival.least_slope + rival.deviation_slope);
        stiffness += reach;
        uniform_reach += (rival.deviation_slope * reach).powi(2) / rival.least_slope;
    }
    let answer = Answer::new(corners, 1.0 / stiffness);
    let error = moves.means.output + moves.pool_rates.price * moves.pool.mean;
    let output = own.output.mean + answer.per_price * error + answer.per_push * own.temptation.mean;
    let price = error + output;
    let of_means = 0.5 * (moves.means.price.sqrt() + uniform_reach.sqrt() * price);
    peaks.output * output + peaks.price * price + error_worth * of_means
}

/// `misfit` bounds `|τ·Δw|` on the polygon.
pub(super) fn shortfall(
    problem: &Problem,
    stacks: &Stacks,
    model: &Model,
    corners: &[Corner],
    misfit: f64,
    scratch: &mut Scratch,
) -> Shortfall {
    let stage = Stage::spot(problem, stacks, &model.frame);
    let mut gradient = Gradient::default();
    for corner in corners {
        let own = Gradient::at(problem, &stage, model, corner.point);
        gradient.norms.cover(own.norms);
        gradient.peaks.cover(own.peaks);
    }
    let Gradient { norms, peaks } = gradient;
    let answer = Answer::new(corners, problem.flattest_residual);
    // What a unit of the slide g costs, and a unit of error in the residual prices.
    let slide_worth = norms.output + norms.price * answer.price_per_slide;
    let error_worth = norms.price + answer.per_price * slide_worth;
    let worth = Norms { output: norms.output + error_worth, price: answer.per_push * slide_worth };

    let mut shortfall = Shortfall::default();
    let moves = Moves::over(
        &stage,
        corners.iter().map(|corner| corner.point),
        scratch,
        error_worth,
        &mut shortfall,
    );
    let own = Own::new(problem, &stage, corners, worth, &mut shortfall);
    let forced = own.output.square.sqrt();
    let error = residual_error(stage.regime, &moves) + forced;
    let slide = answer.per_price * error
        + answer.per_push * (misfit * misfit + own.temptation.square).sqrt();
    let output = forced + slide;
    let price = error + slide * answer.price_per_slide;

    let turning = misfit * worth.price;
    let in_steps =
        turning + level_by_level(stage.regime, corners, &moves, &own, peaks, error_worth);
    let first_order = norms.output * output + norms.price * price;
    let past_knots = own.beta * (own.cost.square.sqrt() * output + 0.5 * own.cost.square);
    shortfall.total =
        if in_steps < first_order { in_steps } else { first_order } + output * price + past_knots;
    shortfall.output_error = output;
    shortfall.from_turning = turning + (misfit * answer.per_push).powi(2) * answer.price_per_slide;
    shortfall
}

//! Lemma 6: the shortfall where rivals have a d, which ties the levels together.
//!
//! Each rival is moved back onto its segment, by ν in output and e in price. Its supply is
//! monotone, with `⟨δp, δy⟩ ≥ b·|δy|² + d·Var δy`, and summing that over the rivals and demand
//! bounds the error in the firm's residual prices. The same argument for the firm does the rest.

use equibid_market::regime::{Group, Ramp, Regime};
use equibid_plane::Point2;

use super::{
    moves::{Moves, Norms, Scratch, price_error},
    overrun::{Overrun, OwnOverrun, Shortfall},
};
use crate::exact::{
    border::{KnotSide, MarketModel},
    frame::{Corner, larger, largest},
    model::RegimeModel,
    problem::Problem,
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
    pub fn at(problem: &Problem, market: &MarketModel, model: &RegimeModel, point: Point2) -> Self {
        let whole = |group: &Group, ramp: Ramp| Overrun {
            square: group.band.mass * ramp.mean * ramp.mean
                + group.band.spread * ramp.rise * ramp.rise,
            peak: larger(ramp.at(group.lowest).abs(), ramp.at(group.highest).abs()),
            ..Overrun::default()
        };
        let mut outputs = Overrun::default();
        let mut prices = Overrun::default();
        for group in market.regime.groups() {
            let (by_output, by_price) = model.spot_gradient(problem, group, point);
            prices.add(whole(group, by_price));
            // A held output can move only one way.
            outputs.add(match (group.is_free(), group.line_segment) {
                (true, _) => whole(group, by_output),
                (false, 0) => Overrun::of(market, group, by_output),
                (false, _) => Overrun::of(market, group, by_output.scaled(-1.0, 0.0)),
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
    imbalance: Overrun,
    /// Output past a knot of its cost, and the greatest β of the pieces so left.
    cost: Overrun,
    beta: f64,
}

impl Own {
    fn new(
        problem: &Problem,
        market: &MarketModel,
        corners: &[Corner],
        harm_per: Norms,
        shortfall: &mut Shortfall,
    ) -> Self {
        let mut own = Self::default();
        for group in market.regime.groups() {
            for side in [KnotSide::Past, KnotSide::Short] {
                let overrun = OwnOverrun::new(market, group, corners, side);
                if overrun.of_knot.levels + overrun.of_limit.levels == 0 {
                    continue;
                } else if overrun.of_knot.levels > 0 {
                    own.cost.add(overrun.of_knot);
                    own.beta = own.beta.max(problem.costs(group.line_segment).quadratic);
                }
                let (total, harm_per) = if group.is_free() {
                    (&mut own.output, harm_per.output)
                } else {
                    (&mut own.imbalance, harm_per.price)
                };
                total.add(overrun.of_limit);
                shortfall.blame_own(
                    harm_per * overrun.of_limit.square.sqrt(),
                    problem,
                    market,
                    group,
                    side,
                    &overrun,
                );
            }
        }
        own
    }
}

/// How the firm's line answers, anywhere on a polygon, against a residual demand of some least
/// slope.
struct Sensitivity {
    /// Its move g for each unit of F, and of error in its residual prices.
    g_per_f: f64,
    g_per_x: f64,
    /// The move in prices for each unit of g.
    dp_per_g: f64,
}

impl Sensitivity {
    fn new(corners: &[Corner], flattest: f64) -> Self {
        Self {
            g_per_f: largest(corners, |corner| 1.0 / corner.resistance(flattest)),
            g_per_x: largest(corners, |corner| corner.line.price / corner.resistance(flattest)),
            dp_per_g: largest(corners, |corner| corner.resistance(flattest) / corner.line.price)
                .min(1.0)
                .sqrt(),
        }
    }
}

/// A bound on `|e|`, the error in the firm's residual prices. The pool is moved in output, or else
/// in price, which the coupled rivals then share.
fn residual_error(regime: &Regime, moves: &Moves) -> f64 {
    let uniform_rho: f64 =
        regime.coupled_suppliers().iter().map(|rival| 1.0 / rival.least_slope).sum();
    let Norms { output, price } = moves.sums;
    let overrun = moves.pool.square.sqrt();
    let shared = moves.pool_rates.price * overrun * (1.0 + 0.5 * uniform_rho.sqrt());
    price_error(output + moves.pool_rates.output * overrun, price)
        .min(price_error(output, price) + shared)
}

/// What the overruns cost to first order, if they are first undone level by level with each
/// `d·E[y]` frozen, and the rivals' means then put right. It is the smaller where few levels
/// overrun.
fn level_by_level(
    regime: &Regime,
    corners: &[Corner],
    moves: &Moves,
    own: &Own,
    peaks: Norms,
    harm_per_x: f64,
) -> f64 {
    let mut stiffness = 1.0;
    let mut uniform_rho = 0.0;
    for rival in regime.suppliers() {
        let rho = 1.0 / (rival.least_slope + rival.deviation_slope);
        stiffness += rho;
        uniform_rho += (rival.deviation_slope * rho).powi(2) / rival.least_slope;
    }
    let sensitivity = Sensitivity::new(corners, 1.0 / stiffness);
    let error = moves.means.output + moves.pool_rates.price * moves.pool.mean;
    let output =
        own.output.mean + sensitivity.g_per_x * error + sensitivity.g_per_f * own.imbalance.mean;
    let price = error + output;
    let of_means = 0.5 * (moves.means.price.sqrt() + uniform_rho.sqrt() * price);
    peaks.output * output + peaks.price * price + harm_per_x * of_means
}

/// `misfit` bounds `|τ·Δw|` on the polygon.
pub(super) fn shortfall(
    problem: &Problem,
    stacks: &Stacks,
    model: &RegimeModel,
    corners: &[Corner],
    misfit: f64,
    scratch: &mut Scratch,
) -> Shortfall {
    let market = MarketModel::spot(problem, stacks, &model.frame);
    let mut gradient = Gradient::default();
    for corner in corners {
        let own = Gradient::at(problem, &market, model, corner.point);
        gradient.norms.cover(own.norms);
        gradient.peaks.cover(own.peaks);
    }
    let Gradient { norms, peaks } = gradient;
    let sensitivity = Sensitivity::new(corners, problem.flattest_residual);
    // What a unit of the move g costs, and a unit of error in the residual prices.
    let harm_per_g = norms.output + norms.price * sensitivity.dp_per_g;
    let harm_per_x = norms.price + sensitivity.g_per_x * harm_per_g;
    let harm_per =
        Norms { output: norms.output + harm_per_x, price: sensitivity.g_per_f * harm_per_g };

    let mut shortfall = Shortfall::default();
    let moves = Moves::over(
        &market,
        corners.iter().map(|corner| corner.point),
        scratch,
        harm_per_x,
        &mut shortfall,
    );
    let own = Own::new(problem, &market, corners, harm_per, &mut shortfall);
    let forced = own.output.square.sqrt();
    let error = residual_error(market.regime, &moves) + forced;
    let g = sensitivity.g_per_x * error
        + sensitivity.g_per_f * (misfit * misfit + own.imbalance.square).sqrt();
    let output = forced + g;
    let price = error + g * sensitivity.dp_per_g;

    let turning = misfit * harm_per.price;
    let in_steps =
        turning + level_by_level(market.regime, corners, &moves, &own, peaks, harm_per_x);
    let first_order = norms.output * output + norms.price * price;
    let past_knots = own.beta * (own.cost.square.sqrt() * output + 0.5 * own.cost.square);
    shortfall.total =
        if in_steps < first_order { in_steps } else { first_order } + output * price + past_knots;
    shortfall.output_error = output;
    shortfall.from_turning =
        turning + (misfit * sensitivity.g_per_f).powi(2) * sensitivity.dp_per_g;
    shortfall
}

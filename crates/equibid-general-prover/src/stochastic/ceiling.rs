//! The firm's profit on a polygon, within one regime.

use equibid_dispatch::{FigureRow, RegimeCache};
use equibid_market::profit::contract_settlement;
use equibid_plane::{Affine2, Point2, Quadratic2, greatest_size, sizes};

use super::{
    cell::{CellScenario, Estimate, RegimeCell},
    coordinates::ModeFit,
    cost::Touch,
};
use crate::problem::ResponseProblem;

/// The rounding of the quadratic's value, as a share of its terms.
const PROFIT_ROUNDING: f64 = 16.0 * f64::EPSILON;
/// The share of the search's own allowance that is set against that.
const ALREADY_ALLOWED: f64 = 0.25;

/// A concave quadratic, and how far above it the profit may be.
#[derive(Clone, Copy, Default)]
pub(super) struct CellCeiling {
    pub profit: Quadratic2,
    pub excess: f64,
    /// How far below it the profit may be, where the polygon holds knots of the firm's cost.
    pub slack: f64,
    /// The knot that adds most to that.
    pub loosest: Option<Knot>,
}

/// The start of a piece of the firm's cost, in one scenario.
#[derive(Clone, Copy)]
pub(super) struct Knot {
    pub scenario: usize,
    pub piece: usize,
    pub slack: f64,
}

/// The firm's profit in one scenario, given its pre-dispatch, with the slack of its cost.
/// `rises_with` is told each figure that it depends on, and its rise with that.
#[inline]
fn profit_in(
    problem: &ResponseProblem,
    scenario: &CellScenario,
    predispatch: Affine2,
    polygon: (&[Point2], Touch),
    mut rises_with: impl FnMut(FigureRow, Affine2),
) -> (Quadratic2, Option<(f64, usize)>) {
    let ResponseProblem { market, nodal, firm, fixed_price, .. } = *problem;
    let (table, to_quantity) = (scenario.table, market.demand_slope().recip());
    let deviation = scenario.estimate(table.total(firm)).model * to_quantity - predispatch;
    let marginal = deviation * -market.firms()[firm].deviation_cost;
    let (mut profit, mut slack) = (marginal * 0.5 * deviation, None);
    rises_with(table.total(firm), marginal * to_quantity);
    for (unit, held) in
        nodal.owned(firm).map(|unit| (unit, table.held(unit))).filter(|unit| unit.1 != Some(0.0))
    {
        let (price_row, output_row) = (table.price(nodal.bus(unit)), table.limit(unit).0);
        let of_held = |output| Estimate { model: Affine2::constant(output), error: 0.0 };
        let Estimate { model, error } = held.map_or_else(|| scenario.estimate(output_row), of_held);
        let (output, error) = (model * to_quantity, error * to_quantity);
        let floor = scenario.cost_floor(unit, Estimate { model: output, error }, polygon);
        let (price, piece) = (scenario.estimate(price_row).model, floor.piece);
        slack = slack.or(floor.slack);
        let beyond = output + -piece.output;
        profit += piece.costs_from_start(0.0).spot_profit::<_, Quadratic2>(
            1.0,
            price,
            beyond,
            Affine2::ZERO,
        ) + price * piece.output;
        rises_with(price_row, output);
        if held.is_none() {
            rises_with(output_row, (price - beyond * piece.slope + -piece.price) * to_quantity);
        }
    }
    let contract = problem.contract();
    for (bus, share) in nodal.hub().take_while(|_| contract != 0.0) {
        let rise = scenario.estimate(table.price(bus)).model + -fixed_price;
        profit = profit + contract_settlement(contract, rise) * share;
        rises_with(table.price(bus), Affine2::constant(contract_settlement(contract, share)));
    }
    (profit, slack)
}

/// How far rounding may put a quadratic off on a polygon. Where flat offers tie, a cell is thin and
/// its quadratic is steep. Far from the origin, its terms are then far greater than their sum.
pub(super) fn rounding_of(profit: &Quadratic2, corners: &[Point2]) -> f64 {
    PROFIT_ROUNDING * profit.magnitude(sizes(corners))
}

impl CellCeiling {
    pub fn of(cell: &RegimeCell, cache: &RegimeCache, corners: &[Point2]) -> Self {
        Self::touching(cell, cache, corners, Touch::Middle)
    }

    pub fn touching(
        cell: &RegimeCell,
        cache: &RegimeCache,
        corners: &[Point2],
        touch: Touch,
    ) -> Self {
        let problem = cell.problem;
        let scenarios = || {
            cache
                .probabilities()
                .iter()
                .enumerate()
                .map(|(index, &weight)| (cell.scenario(cache, index), weight))
        };
        let sold = scenarios().map(|(scenario, weight)| {
            scenario.estimate(scenario.table.total(problem.firm)).model * weight
        });
        let predispatch = sold.fold(Affine2::ZERO, |sum, part| sum + part)
            * problem.market.demand_slope().recip();
        // The profit's rise with each intercept, which is needed only where those are not exact.
        let is_exact = cell.fits.iter().all(|fit| fit.error + fit.rounding == 0.0);
        let mut gradient =
            vec![Affine2::ZERO; if is_exact { 0 } else { cell.modes.intercepts().len() }];
        let (mut rest, mut profit) =
            (gradient.chunks_mut(cache.slopes().len()), Quadratic2::default());
        let (polygon, mut slack, mut loosest) = ((corners, touch), 0.0, None::<Knot>);
        for (index, (scenario, weight)) in scenarios().enumerate() {
            let (own, of_cost) = match rest.next() {
                None => profit_in(problem, &scenario, predispatch, polygon, |_, _| {}),
                Some(own) => profit_in(problem, &scenario, predispatch, polygon, |row, rate| {
                    own.iter_mut()
                        .zip(row.rises)
                        .for_each(|(sum, rise)| *sum += rate * (weight * rise));
                }),
            };
            profit += own * weight;
            if let Some((own, piece)) = of_cost {
                let knot = Knot { scenario: index, piece, slack: weight * own };
                slack += knot.slack;
                loosest = loosest.filter(|most| most.slack >= knot.slack).or(Some(knot));
            }
        }
        // Profit is concave in the modes' u, so its tangent at their models is above it.
        let of_mode = |(mode, fit): (usize, &ModeFit)| {
            let parts = gradient.iter().zip(cell.modes.intercepts());
            let rise = parts.fold(Affine2::ZERO, |sum, (rate, row)| sum + *rate * row[2 + mode]);
            (fit.error + fit.rounding) * greatest_size(corners, rise)
        };
        let excess = if is_exact { 0.0 } else { cell.fits.iter().enumerate().map(of_mode).sum() };
        let rounding = rounding_of(&profit, corners);
        let allowed = ALREADY_ALLOWED * problem.allowance(problem.usual_output());
        Self { profit, excess: excess + (rounding - allowed).max(0.0), slack, loosest }
    }
}

//! Newton's method on the conditions of a cell. It proves nothing, but it reaches the unstable
//! equilibria too, from which best responses lead away.

use std::array::from_fn;

use equibid_market::Offer;

use crate::{
    cell::{OfferCell, SlopeState},
    duopoly::Duopoly,
    form::{AXES, Form},
    small_moves,
    system::Conditions,
};

/// The slopes of the conditions are taken on a box with this share of each axis.
const PROBE: f64 = 1e-7;
/// It has converged once a step is within that box, and is given up after this many steps.
const MOST_STEPS: usize = 10;

/// The points of a whole cell without kinks from which to start: like slopes and unlike ones, a flat
/// offer, and a fixed quantity. A firm that always sells starts at a third of the demand at its cost,
/// as under Cournot.
pub(crate) fn starts(duopoly: &Duopoly, mut cell: OfferCell) -> Vec<OfferCell> {
    use SlopeState::{Flattest, Inside, Steepest};
    let entries = cell.pattern.entries;
    let Some(steeper) = cell.steeper.filter(|_| entries.iter().all(|own| !own.is_at_kink)) else {
        return Vec::new();
    };
    for firm in (0..2).filter(|&firm| entries[firm].first == 0) {
        let at_cost = duopoly.intercept(0) - duopoly.firms[firm].alpha;
        cell.extent[2 + firm] = [at_cost.max(0.0) / 3.0; 2];
    }
    let mut starts = Vec::new();
    for (mut slopes, greater, ratio) in [
        ([Inside, Inside], 0.5, 0.5),
        ([Inside, Inside], 0.85, 0.5),
        ([Inside, Inside], 0.75, 0.1),
        ([Inside, Flattest], 0.7, 0.0),
        ([Steepest, Inside], 1.0, 0.4),
    ] {
        slopes.swap(0, steeper);
        cell.extent[..2].copy_from_slice(&[[greater; 2], [ratio; 2]]);
        starts.push(OfferCell { slopes, ..cell });
    }
    starts
}

/// The offers at which the equations of a cell hold, from its middle, unless an inequality fails
/// there. It adds its steps to `work`.
pub(crate) fn solve(duopoly: &Duopoly, cell: &OfferCell, work: &mut u64) -> Option<[Offer; 2]> {
    let whole = cell.pattern.cell(duopoly, cell.steeper).extent;
    let mut conditions = Conditions::lenient();
    let mut point = cell.extent.map(|[low, high]| 0.5 * (low + high));
    for _ in 0..MOST_STEPS {
        *work += 1;
        let around = |axis: usize| {
            let radius = PROBE * (whole[axis][1] - whole[axis][0]);
            [point[axis] - radius, point[axis] + radius]
        };
        let probe = OfferCell { extent: from_fn(around), ..*cell };
        conditions.clear();
        small_moves::state(duopoly, &probe, &probe.dispatch(duopoly), &mut conditions)?;
        conditions.eliminate()?;
        let step = conditions.solved_from([0.0; AXES]);
        if step.iter().all(|own| own.abs() <= 1.0) {
            return conditions
                .feasible_part()
                .map(|_| probe.at(&step).dispatch(duopoly).offers(duopoly));
        }
        let next = |axis: usize| Form::coordinate(axis, probe.extent[axis]).at(&step);
        let next = from_fn(|axis| next(axis).max(whole[axis][0]).min(whole[axis][1]));
        (std::mem::replace(&mut point, next) != next).then_some(())?;
    }
    None
}

//! Newton's method on the conditions of a cell. It proves nothing, but it reaches the unstable
//! equilibria too, from which best responses lead away.

use std::{array::from_fn, ops::Range};

use equibid_market::Offer;

use crate::{
    cell::{OfferCell, SlopeState},
    duopoly::Duopoly,
    form::{AXES, Extent},
    small_moves,
    system::Conditions,
};

/// The slopes of the conditions are taken on a box with this share of each axis.
const PROBE: f64 = 1e-7;
/// It has converged once a step is within that box, and is given up after this many steps.
const MOST_STEPS: usize = 10;
/// A run that comes this near to the end of an earlier one would end there too.
const SAME_END: f64 = 0.1;

/// The states of the slopes, the steeper firm's first, and the first two coordinates of each start:
/// like slopes and unlike ones, a flat offer, and a fixed quantity.
const STARTS: [([SlopeState; 2], f64, f64); 5] = {
    use SlopeState::{Flattest, Inside, Steepest};
    [
        ([Inside, Inside], 0.5, 0.5),
        ([Inside, Inside], 0.85, 0.5),
        ([Inside, Inside], 0.75, 0.1),
        ([Inside, Flattest], 0.7, 0.0),
        ([Steepest, Inside], 1.0, 0.4),
    ]
};

/// Newton's method within the whole cell of one pattern. Its points are cells of no width.
pub(crate) struct Newton<'a> {
    duopoly: &'a Duopoly<'a>,
    whole: OfferCell,
    conditions: Conditions,
    /// Where the runs so far have ended.
    ends: Vec<OfferCell>,
    pub steps: u64,
}

impl<'a> Newton<'a> {
    pub fn around(duopoly: &'a Duopoly, cell: &OfferCell) -> Self {
        let whole = cell.pattern.cell(duopoly, cell.steeper);
        Self { duopoly, whole, conditions: Conditions::lenient(), ends: Vec::new(), steps: 0 }
    }

    fn width(&self, axis: usize) -> f64 {
        self.whole.extent[axis][1] - self.whole.extent[axis][0]
    }

    /// How far apart two points are along any axis, as a share of the cell.
    fn distance(&self, one: &OfferCell, other: &OfferCell) -> f64 {
        let apart = |axis: usize| (one.extent[axis][0] - other.extent[axis][0]).abs();
        (0..AXES).map(|axis| apart(axis) / self.width(axis)).fold(0.0, f64::max)
    }

    /// The nearest point of the cell.
    fn confined(&self, point: &OfferCell) -> OfferCell {
        let nearest = |axis: usize| {
            let [low, high] = self.whole.extent[axis];
            [point.extent[axis][0].max(low).min(high); 2]
        };
        OfferCell { extent: from_fn(nearest), ..*point }
    }

    /// Where a step along some axes leads, and whether it is so short that the method has converged.
    fn step(&mut self, from: &OfferCell, axes: Range<usize>) -> Option<(OfferCell, bool)> {
        self.steps += 1;
        let extent: Extent = from_fn(|axis| {
            let radius = if axes.contains(&axis) { PROBE * self.width(axis) } else { 0.0 };
            [from.extent[axis][0] - radius, from.extent[axis][0] + radius]
        });
        let (probe, conditions) = (OfferCell { extent, ..*from }, &mut self.conditions);
        conditions.clear();
        small_moves::state(self.duopoly, &probe, &probe.dispatch(self.duopoly), conditions)?;
        conditions.eliminate()?;
        let step = conditions.solved_from([0.0; AXES]);
        Some((probe.at(&step), step.iter().all(|own| own.abs() <= 1.0)))
    }

    /// The offers at which the equations hold, unless an inequality fails there. It is given up once
    /// the cell's edge holds back most of a step.
    pub fn solve(&mut self, mut point: OfferCell) -> Option<[Offer; 2]> {
        for _ in 0..MOST_STEPS {
            let (aim, has_converged) = self.step(&point, 0..AXES)?;
            if has_converged {
                self.ends.push(aim);
                self.conditions.feasible_part()?;
                return Some(aim.dispatch(self.duopoly).offers(self.duopoly));
            }
            let next = self.confined(&aim);
            let is_near =
                |end: &OfferCell| end.slopes == next.slopes && self.distance(end, &next) < SAME_END;
            if self.ends.iter().any(is_near) {
                return None;
            }
            let is_held_back = self.distance(&point, &next) <= self.distance(&next, &aim);
            point = next;
            if is_held_back {
                break;
            }
        }
        self.ends.push(point);
        None
    }

    /// The point with some slopes at which no shift gains. Those conditions are linear in the places
    /// of entry, so one step meets them. From other places the method is drawn to two flat offers.
    fn placed(&mut self, greater: f64, ratio: f64) -> Option<OfferCell> {
        let mut point = self.whole.at(&[0.0; AXES]);
        point.extent[..2].copy_from_slice(&[[greater; 2], [ratio; 2]]);
        let (aim, _) = self.step(&point, 2..AXES)?;
        Some(self.confined(&aim))
    }

    /// What it reaches from each of the starts. The pattern must have no kink.
    pub fn solve_from_starts(&mut self) -> Vec<[Offer; 2]> {
        let Some(steeper) = self.whole.steeper else { return Vec::new() };
        let from = |(mut slopes, greater, ratio): ([SlopeState; 2], f64, f64)| {
            slopes.swap(0, steeper);
            let start = self.placed(greater, ratio)?;
            self.solve(OfferCell { slopes, ..start })
        };
        STARTS.into_iter().filter_map(from).collect()
    }
}

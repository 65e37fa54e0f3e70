//! Rules out most offers by the [envelope](super::envelope), so that only the regimes of a few
//! windows need be found. Their number grows as the square of a window's size.

use equibid_market::Offer;
use equibid_plane::hull;

use super::{
    coordinates::OfferBlock,
    envelope::{Envelope, Survey},
};
use crate::{branch_and_bound::Incumbent, problem::ResponseProblem};

/// With fewer scenarios × units than this, finding every regime costs less than ruling any out.
const MANY_LIMITS: usize = 48;
/// A block that holds about this many regimes costs as much to halve as to cover.
const FEW_REGIMES: usize = 200;
/// The first block reaches this share of the prices at stake from the best offer, and each of the
/// next so many times as far.
const FIRST_STRIDE: f64 = 1.0 / 16.0;
const GROWTH: f64 = 4.0;

/// Whether the market is large enough to repay the envelope.
pub(crate) fn is_large(problem: &ResponseProblem) -> bool {
    let program = problem.nodal.program();
    program.possible().count() * program.units.len() >= MANY_LIMITS
}

/// About how many regimes a block holds. The limits that change along one edge cross those that
/// change along the other, and over a wide range of d they cross each other too.
fn regimes(problem: &ResponseProblem, survey: &Survey) -> usize {
    let [along_a, along_d] = survey.changes;
    (1 + along_a) * (1 + along_d.max(along_a * usize::from(survey.block.is_wide(problem))))
}

/// The halves of a block across which the bound errs most, and how far the output moves in one, as
/// a share of it.
fn halves(problem: &ResponseProblem, survey: &Survey) -> Option<([OfferBlock; 2], f64)> {
    let &Survey { block, errors, mut movement, .. } = survey;
    let middle = f64::midpoint(block.a[0], block.a[1]);
    let is_turned = errors[1] > errors[0];
    let halves = match is_turned {
        true => block.halves(problem)?,
        false => {
            (block.a[0] < middle && middle < block.a[1]).then_some(())?;
            [[block.a[0], middle], [middle, block.a[1]]].map(|a| OfferBlock { a, ..block })
        }
    };
    movement[usize::from(is_turned)] *= 0.5;
    // The two errors of the bound balance at about this ε.
    Some((halves, 0.35 * movement[0].hypot(movement[1]) / survey.output.max(f64::MIN_POSITIVE)))
}

/// The offer in the middle of a block, with its flattest d.
pub(super) fn offer_in(problem: &ResponseProblem, block: &OfferBlock) -> Offer {
    let Offer { intercept, slope, .. } = problem.present;
    let rise = f64::midpoint(block.a[0], block.a[1]);
    Offer::new(intercept + rise, slope, block.d[0] * problem.market.demand_slope())
}

/// Blocks that do not overlap in a, in order of a.
#[derive(Default)]
struct Windows(Vec<OfferBlock>);

impl Windows {
    /// Adds a block, as one window with all those that it meets in a.
    fn push(&mut self, block: OfferBlock) {
        let first = self.0.partition_point(|own| own.a[1] < block.a[0]);
        let end = self.0.partition_point(|own| own.a[0] <= block.a[1]);
        let joined = self.0[first..end]
            .iter()
            .fold(block, |all, own| OfferBlock { a: hull(all.a, own.a), d: hull(all.d, own.d) });
        self.0.splice(first..end, [joined]);
    }

    fn hold(&self, block: &OfferBlock) -> bool {
        self.0.iter().any(|own| own.within(block).as_ref() == Some(block))
    }
}

/// Adds to `left` the parts of a surveyed block that are not ruled out. A part that a window
/// holds already is not surveyed.
fn sift(
    problem: &ResponseProblem,
    envelope: &mut Envelope,
    survey: &Survey,
    incumbent: &mut Incumbent,
    left: &mut Windows,
) {
    incumbent.found.work += std::mem::take(&mut envelope.work);
    if survey.bound < incumbent.level() {
        return;
    }
    let is_worth_it = regimes(problem, survey) > FEW_REGIMES && incumbent.has_work_left();
    let Some((halves, spread)) = halves(problem, survey).filter(|_| is_worth_it) else {
        return left.push(survey.block);
    };
    for half in halves {
        if left.hold(&half) {
            continue;
        }
        match envelope.survey(&half, spread, Some(survey)) {
            Some(own) => sift(problem, envelope, &own, incumbent, left),
            None => left.push(half),
        }
    }
}

/// Blocks that do not overlap, outside which no offer of `whole` is as good as the best.
///
/// It works outwards from the best offer in growing strides, so that each clearing starts from one
/// nearby, and no limit is crossed often.
pub(super) fn windows(
    problem: &ResponseProblem,
    envelope: &mut Envelope,
    whole: OfferBlock,
    incumbent: &mut Incumbent,
) -> Vec<OfferBlock> {
    let best = incumbent.found.offer.intercept - problem.present.intercept;
    let mut left = Windows::default();
    for direction in [-1.0, 1.0] {
        let mut from = best.clamp(whole.a[0], whole.a[1]);
        let (mut stride, mut last) = (FIRST_STRIDE * problem.nodal.program().scale, None);
        while from != whole.a[usize::from(direction > 0.0)] {
            let to = (from + direction * stride).clamp(whole.a[0], whole.a[1]);
            let block = OfferBlock { a: hull([from; 2], [to; 2]), ..whole };
            last = envelope.survey(&block, 1.0, last.as_ref());
            match &last {
                Some(survey) => sift(problem, envelope, survey, incumbent, &mut left),
                None => left.push(block),
            }
            (from, stride) = (to, GROWTH * stride);
        }
    }
    left.0
}

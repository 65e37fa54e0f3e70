//! The best offer with a free d, under `sfsp`.
//!
//! The firms' d tie the scenarios together, so there is no curve for each. Instead [`cover`] finds
//! every regime that an offer leads to, within the [`windows`] that may hold the best. In suitable
//! [`coordinates`], a regime's [`cell`] has straight [`borders`] and a quadratic [`ceiling`] on
//! profit, which are the more exact the smaller the block of offers is. Against mixes, the cells of
//! the rivals' profiles make an [`overlay`], with a [`joint`] ceiling.

mod borders;
mod ceiling;
mod cell;
mod coordinates;
mod cost;
mod cover;
mod envelope;
mod joint;
#[cfg(test)]
mod lemmas;
mod overlay;
mod root;
mod windows;

use equibid_dispatch::RegimeCache;
use equibid_plane::{Point2, narrow};

use crate::{
    branch_and_bound::{Bounded, Incumbent},
    problem::{Found, ResponseProblem},
};
use coordinates::{BlockCoordinates, OfferBlock};
use joint::{Cut, Joint, Singular};
use overlay::Overlay;
use root::root;
pub(crate) use windows::is_large;

/// A polygon is narrowed and fitted again for as long as that leaves less than this share of the
/// excess in its bound.
const SHRINKING: f64 = 0.5;
/// With more patches than this a profile, an overlay is halved before any ceiling is sought.
const DEEP: usize = 3;
/// About how many multiplications it takes to sort and to copy a patch.
const WORK_OF_PATCH: usize = 100;

/// About how many multiplications it takes to bound a regime's profit on a polygon, with all its
/// figures or with so many.
fn work_of(cache: &RegimeCache, figures: Option<usize>) -> usize {
    let (scenarios, coupled) = (cache.probabilities().len(), cache.slopes().len());
    let all = || scenarios * cache.table(0).limits().len() + scenarios.pow(3);
    (12 + 2 * coupled) * figures.unwrap_or_else(all) + 1_000 + 4 * coupled * scenarios.pow(2)
}

struct BlockSearch<'a> {
    problem: &'a ResponseProblem<'a>,
    joint: Joint<'a>,
}

/// What is left of a block once it has been narrowed.
struct Narrowed {
    block: OfferBlock,
    bound: f64,
    cut: Option<Cut>,
}

impl BlockSearch<'_> {
    /// Clears the market at a point, which may be the best offer so far.
    fn try_offer(&self, incumbent: &mut Incumbent, coordinates: &BlockCoordinates, point: Point2) {
        let offer = coordinates.offer(point, self.problem);
        if let Some(there) = self.problem.moved_to(offer) {
            // A steep offer can drive some price so far that rounding alone would make it the best.
            let profit = there.present_profit();
            if profit - there.present_rounding() > incumbent.found.profit {
                incumbent.offer(profit, || offer);
            }
            incumbent.found.work += there.multiplications();
        }
    }

    /// At a very steep d, rounding widens the cells by more than the gap. Once a block's d is
    /// within a factor of two and its fit is as good as its rounding, halving no longer undoes that,
    /// so the bound takes it in.
    fn allow_for_rounding(
        &self,
        incumbent: &mut Incumbent,
        coordinates: &BlockCoordinates,
        block: &OfferBlock,
        bound: f64,
    ) {
        let ResponseProblem { market, nodal, .. } = self.problem;
        let cells = || self.joint.cells.iter();
        let rounding = cells().map(|cell| cell.rounding()).fold(coordinates.rounding(), f64::max);
        let noise = rounding * nodal.program().scale / market.demand_slope();
        let is_within_noise =
            incumbent.threshold() < bound && bound <= incumbent.found.profit + noise;
        let is_fitted = cells().all(|cell| cell.error() <= rounding);
        if is_within_noise && is_fitted && block.d[1] <= 2.0 * block.d[0] + 1.0 {
            incumbent.allow_up_to(bound);
        }
    }

    /// Narrows an overlay's block to the offers that may be as good as the best, unless there are
    /// none.
    fn narrowed(
        &mut self,
        incumbent: &mut Incumbent,
        overlay: &mut Overlay,
    ) -> Result<Option<Narrowed>, Singular> {
        let (coordinates, mut before) = (self.joint.coordinates(overlay)?, f64::INFINITY);
        loop {
            let Some(ceiling) = self.joint.ceiling(&coordinates, overlay)? else { return Ok(None) };
            let (most, peak) = ceiling.profit.maximum(&self.joint.region.corners);
            let (looseness, bound) = (ceiling.excess + ceiling.slack, most + ceiling.excess);
            let is_last = !(incumbent.allowance < looseness && looseness < SHRINKING * before);
            if is_last
                && most - ceiling.slack * f64::from(self.joint.cells.len() > 1)
                    > incumbent.threshold()
            {
                self.try_offer(incumbent, &coordinates, peak);
            }
            if bound < incumbent.level() {
                return Ok(None);
            }
            let region = &mut self.joint.region;
            narrow(region, &(ceiling.profit + (ceiling.excess - incumbent.level())), peak);
            if region.corners.is_empty() {
                return Ok(None);
            } else if is_last {
                let (block, cut) = (coordinates.block(&region.corners), ceiling.cut());
                if cut.is_none() {
                    self.allow_for_rounding(incumbent, &coordinates, &overlay.block, bound);
                }
                return Ok(Some(Narrowed { block, bound, cut }));
            }
            before = looseness;
        }
    }

    /// Adds the parts of an overlay, each with its bound. It fails if that is too small to cut.
    fn branch(
        &mut self,
        incumbent: &mut Incumbent,
        mut overlay: Overlay,
        parts: &mut Vec<Bounded<Overlay>>,
    ) -> Option<()> {
        if overlay.patches.len() == 1 && overlay.has_several(0) {
            parts.extend(overlay.split_off(0).map(Overlay::bounded));
            parts.push(overlay.bounded());
            return Some(());
        }
        if overlay.prune(incumbent.level()).is_none() {
            return Some(());
        }
        incumbent.found.work += WORK_OF_PATCH * overlay.depth() * overlay.patches.len();
        let is_deep = overlay.depth() > DEEP;
        if let Some(halves) = is_deep.then(|| overlay.halves(self.problem)).flatten() {
            parts.extend(halves.map(Overlay::bounded));
            return Some(());
        }
        overlay.join_regimes();
        let narrowed = self.narrowed(incumbent, &mut overlay).ok()?;
        incumbent.found.work += std::mem::take(&mut self.joint.work);
        let Some(Narrowed { block, bound, cut }) = narrowed else { return Some(()) };
        let (mut left, z) = (overlay.part(block), self.problem.market.demand_slope());
        let mut add = |part: Overlay| {
            let slopes = Some(part.block.d.map(|d| self.problem.present.slope + d * z));
            let part = part.bounded();
            parts.push(Bounded {
                bound: if bound.is_nan() { bound } else { part.bound.min(bound) },
                slopes,
                ..part
            });
        };
        let has_shrunk = block.is_smaller(&overlay.block, SHRINKING, self.problem);
        let halves = (left.depth() > 1).then(|| left.halves(self.problem)).flatten();
        match cut {
            _ if bound <= incumbent.threshold() || has_shrunk => add(left),
            _ if halves.is_some() => halves.into_iter().flatten().for_each(add),
            Some(Cut::Regimes(profile)) => {
                while !left.patches[profile].is_empty() {
                    left.split_off(profile).into_iter().for_each(&mut add);
                }
            }
            Some(Cut::Knot(profile, knot)) => {
                let sides = self.joint.beside(profile, knot);
                sides.iter().for_each(|own| add(left.on_pieces(profile, own)));
            }
            None => block.halves(self.problem)?.into_iter().for_each(|half| add(left.part(half))),
        }
        Some(())
    }
}

/// The best offer over all d, with its bound. Its profit is that of a clearing.
pub(crate) fn best_offer<'a>(problem: &'a ResponseProblem<'a>, mut incumbent: Incumbent) -> Found {
    let Some((caches, roots)) = root(problem, &mut incumbent) else { return incumbent.found };
    let mut search = BlockSearch { problem, joint: Joint::new(problem, caches) };
    incumbent
        .search(roots.into_iter().map(Overlay::bounded).collect(), |incumbent, overlay, parts| {
            search.branch(incumbent, overlay, parts)
        })
}

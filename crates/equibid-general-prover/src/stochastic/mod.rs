//! The best offer with a free d, under `sfsp`.
//!
//! The firms' d tie the scenarios together, so there is no curve for each. Instead [`cover`] finds
//! every regime that any offer leads to, within the [`windows`] that may hold the best.
//! In suitable [`coordinates`], a regime's [`cell`] has
//! straight [`borders`] and a quadratic [`ceiling`] on profit, which are the more exact the smaller
//! the block of offers is. Against mixes, the cells of the rivals' profiles make an [`overlay`].

mod borders;
mod ceiling;
mod cell;
mod coordinates;
mod cost;
mod cover;
mod envelope;
#[cfg(test)]
mod lemmas;
mod overlay;
mod root;
mod windows;

use equibid_dispatch::RegimeCache;
use equibid_plane::{Point2, Region, narrow};

use crate::{
    branch_and_bound::{Bounded, Incumbent},
    problem::{Found, ResponseProblem},
};
use borders::Borders;
use ceiling::{CellCeiling, Knot};
use cell::RegimeCell;
use coordinates::{BlockCoordinates, OfferBlock};
use cost::PieceRange;
use cover::Patch;
use overlay::Overlay;
use root::root;
pub(crate) use windows::is_large;

/// A polygon is narrowed and fitted again for as long as that leaves less than this share of the
/// excess in its bound.
const SHRINKING: f64 = 0.5;

/// About how many multiplications it takes to bound a regime's profit on a polygon, with all its
/// figures or with so many.
fn work_of(cache: &RegimeCache, figures: Option<usize>) -> usize {
    let (scenarios, coupled) = (cache.probabilities().len(), cache.slopes().len());
    let all = || scenarios * cache.table(0).limits().len() + scenarios.pow(3);
    (12 + 2 * coupled) * figures.unwrap_or_else(all) + 1_000 + 4 * coupled * scenarios.pow(2)
}

struct BlockSearch<'a> {
    problem: &'a ResponseProblem<'a>,
    /// For each profile, its cache and room for one of its cells.
    caches: Vec<RegimeCache<'a>>,
    cells: Vec<RegimeCell<'a>>,
    region: Region,
    borders: Borders,
    /// The knot of cost that loosened the last ceiling most, with its profile.
    loosest: Option<(usize, Knot)>,
    work: usize,
}

impl BlockSearch<'_> {
    /// Makes a patch's cell the present one of its profile.
    fn take_up(&mut self, profile: usize, patch: &Patch) -> Option<()> {
        let cell = &mut self.cells[profile];
        patch.pieces.as_deref().unwrap_or_default().clone_into(&mut cell.pieces);
        cell.solve(&self.caches[profile], &patch.regime)
    }

    /// The pieces of a profile's present cell that are below a knot, and those that are above it.
    fn beside(&self, profile: usize, knot: Knot) -> [Vec<PieceRange>; 2] {
        let (cell, cache) = (&self.cells[profile], &self.caches[profile]);
        let ranges = (0..cell.scenarios()).map(|index| cell.scenario(cache, index).piece_range());
        let [mut below, mut above] = [(); 2].map(|()| ranges.clone().collect::<Vec<_>>());
        (below[knot.scenario][1], above[knot.scenario][0]) = (knot.piece - 1, knot.piece);
        [below, above]
    }

    /// Cuts the region down to the present cells of some profiles, and sums their ceilings.
    fn ceiling(
        &mut self,
        coordinates: &BlockCoordinates,
        profiles: &[usize],
    ) -> Option<CellCeiling> {
        let Self { caches, cells, region, borders, loosest: knot, .. } = self;
        for &profile in profiles {
            cells[profile].fit(&caches[profile], coordinates, &region.corners);
            borders.cut(region, &cells[profile], &caches[profile]);
            self.work += work_of(&caches[profile], None);
            (!region.corners.is_empty()).then_some(())?;
        }
        coordinates.trim(region, f64::INFINITY);
        (!region.corners.is_empty()).then_some(())?;
        let mut sum = CellCeiling::default();
        *knot = None;
        for &profile in profiles {
            let CellCeiling { profit, excess, slack, loosest } =
                CellCeiling::of(&cells[profile], &caches[profile], &region.corners);
            let probability = self.problem.profiles[profile].probability;
            (sum.profit, sum.excess) =
                (sum.profit + profit * probability, sum.excess + probability * excess);
            sum.slack += probability * slack;
            if let Some(own) = loosest.map(|own| Knot { slack: probability * own.slack, ..own }) {
                *knot = knot.filter(|most| most.1.slack >= own.slack).or(Some((profile, own)));
            }
        }
        // A knot is worth a cut only if the knots loosen the ceiling more than the fit does.
        *knot = knot.filter(|_| sum.slack > sum.excess);
        Some(sum)
    }

    /// The coordinates of a block for the present cells of some profiles. The region becomes its
    /// outline.
    fn coordinates(&mut self, block: OfferBlock, profiles: &[usize]) -> BlockCoordinates {
        let coordinates = BlockCoordinates::new(
            self.problem,
            block,
            profiles.iter().flat_map(|&profile| self.cells[profile].sized_modes()),
        );
        coordinates.outline(&mut self.region);
        coordinates
    }

    /// Bounds each of a profile's patches again, on its part of a block.
    fn refit(
        &mut self,
        profile: usize,
        patches: &mut Vec<Patch>,
        block: &OfferBlock,
    ) -> Option<()> {
        for patch in std::mem::take(patches) {
            let Some(block) = patch.block.within(block) else { continue };
            self.take_up(profile, &patch)?;
            let coordinates = self.coordinates(block, &[profile]);
            if let Some(CellCeiling { profit, excess, .. }) = self.ceiling(&coordinates, &[profile])
            {
                let bound = patch.bound.min(profit.maximum(&self.region.corners).0 + excess);
                patches.push(Patch {
                    block: coordinates.block(&self.region.corners),
                    bound,
                    ..patch
                });
            }
        }
        patches.sort_unstable_by(|l, r| l.bound.total_cmp(&r.bound));
        Some(())
    }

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
        sole: &[usize],
        bound: f64,
    ) {
        let ResponseProblem { market, nodal, .. } = self.problem;
        let rounding = sole
            .iter()
            .map(|&profile| self.cells[profile].rounding())
            .fold(coordinates.rounding(), f64::max);
        let noise = rounding * nodal.program().scale / market.demand_slope();
        let is_within_noise =
            incumbent.threshold() < bound && bound <= incumbent.found.profit + noise;
        let is_fitted = sole.iter().all(|&profile| self.cells[profile].error() <= rounding);
        if is_within_noise
            && is_fitted
            && self.loosest.is_none()
            && block.d[1] <= 2.0 * block.d[0] + 1.0
        {
            incumbent.allow_up_to(bound);
        }
    }

    /// Narrows a block to the offers that may be as good as the best, where the `sole` profiles are
    /// in their present cells and the others add at most `others`. Returns it with its bound,
    /// unless there are none.
    fn narrowed(
        &mut self,
        incumbent: &mut Incumbent,
        block: OfferBlock,
        sole: &[usize],
        others: f64,
    ) -> Option<(OfferBlock, f64)> {
        let (coordinates, mut before) = (self.coordinates(block, sole), f64::INFINITY);
        loop {
            let CellCeiling { profit, excess, slack, .. } = self.ceiling(&coordinates, sole)?;
            let (most, peak) = profit.maximum(&self.region.corners);
            let looseness = excess + slack;
            let is_last = !(incumbent.allowance < looseness && looseness < SHRINKING * before);
            if is_last && most > incumbent.threshold() && sole.len() == self.cells.len() {
                self.try_offer(incumbent, &coordinates, peak);
            }
            let bound = most + excess + others;
            if bound < incumbent.level() {
                return None;
            }
            narrow(&mut self.region, &(profit + (excess + others - incumbent.level())), peak);
            (!self.region.corners.is_empty()).then_some(())?;
            if is_last {
                self.allow_for_rounding(incumbent, &coordinates, &block, sole, bound);
                return Some((coordinates.block(&self.region.corners), bound));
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
        if let Some(profile) = overlay.profile_to_part() {
            parts.extend(overlay.split_off(profile).map(Overlay::bounded));
            parts.push(overlay.bounded());
            return Some(());
        }
        if overlay.prune(incumbent.level()).is_none() {
            return Some(());
        }
        // The profiles with one regime here make one quadratic. Each other adds the most of its
        // patches.
        let (mut sole, mut others) = (Vec::new(), 0.0);
        for (profile, patches) in overlay.patches.iter_mut().enumerate() {
            if patches.len() > 1 {
                self.refit(profile, patches, &overlay.block)?;
            }
            match &patches[..] {
                [] => return Some(()),
                [only] => {
                    self.take_up(profile, only)?;
                    sole.push(profile);
                }
                [.., best] => others += best.bound,
            }
        }
        let narrowed = self.narrowed(incumbent, overlay.block, &sole, others);
        incumbent.found.work += std::mem::take(&mut self.work);
        let Some((block, bound)) = narrowed else { return Some(()) };
        let (left, z) = (overlay.part(block), self.problem.market.demand_slope());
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
        if bound <= incumbent.threshold() || has_shrunk || left.profile_to_part().is_some() {
            add(left);
        } else if let Some((profile, knot)) = self.loosest {
            self.beside(profile, knot).iter().for_each(|own| add(left.on_pieces(profile, own)));
        } else {
            block.halves(self.problem)?.into_iter().for_each(|half| add(left.part(half)));
        }
        Some(())
    }
}

/// The best offer over all d, with its bound. Its profit is that of a clearing.
pub(crate) fn best_offer<'a>(problem: &'a ResponseProblem<'a>, mut incumbent: Incumbent) -> Found {
    let Some((caches, roots)) = root(problem, &mut incumbent) else { return incumbent.found };
    let cells = caches.iter().map(|_| RegimeCell::new(problem)).collect();
    let mut search = BlockSearch {
        problem,
        caches,
        cells,
        region: Region::default(),
        borders: Borders::default(),
        loosest: None,
        work: 0,
    };
    incumbent
        .search(roots.into_iter().map(Overlay::bounded).collect(), |incumbent, overlay, parts| {
            search.branch(incumbent, overlay, parts)
        })
}

//! Finds every regime that holds for some offer: lemma D of `docs/proofs/general.md`.
//!
//! The regimes' cells tile the offers, so all are reached from one by crossing borders.

use std::{ops::Range, rc::Rc};

use equibid_dispatch::{RegimeCache, STILL};
use equibid_plane::{Point2, Region, span};
use rustc_hash::FxHashSet;

use super::{
    borders::{Borders, CellBorder, Figure, lasts},
    ceiling::CellCeiling,
    cell::{RegimeCell, RegimeKey},
    coordinates::{BlockCoordinates, OfferBlock},
    cost::{PieceRange, Touch},
};
use crate::{
    branch_and_bound::Incumbent,
    problem::{ClearedProfile, ResponseProblem},
};

/// A block is fitted again, before it is halved, if that has left less than this share of it.
const SHRINKING: f64 = 0.5;
/// A patch is accepted once its error is the first share of its size, or the second if its regime
/// surely holds.
const ACCURACY: f64 = 0.005;
const ACCURACY_IF_SURE: f64 = 0.1;
/// The least size that it counts as having, as a share of the prices at stake: at a steep d, and
/// at d = 0.
const SMALLEST: [f64; 2] = [1e-6, 1e-3];
/// A change of less than this share of the prices at stake is none.
const NEGLIGIBLE: f64 = 1e-9;

/// A regime, a block that holds a part of its cell, and a bound on the profit there.
#[derive(Clone)]
pub(super) struct Patch {
    pub regime: Rc<RegimeKey>,
    /// The pieces of cost to which it has been cut down, if it has.
    pub pieces: Option<Rc<[PieceRange]>>,
    pub block: OfferBlock,
    pub bound: f64,
}

/// Why the regimes were not found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Obstacle {
    /// Offers with an a beyond the range may matter.
    TooShort,
    /// The work ran out, or rounding derailed it.
    Failed,
}

/// The regimes that have been met, and those of them that are still to be covered.
#[derive(Default)]
struct Frontier {
    seen: FxHashSet<Rc<RegimeKey>>,
    waiting: Vec<Rc<RegimeKey>>,
    /// Room for the one that is looked up.
    next: Vec<usize>,
}

impl Frontier {
    /// Notes the regime that a change makes of another, if it is new.
    fn note(&mut self, regime: &RegimeKey, change: impl FnOnce(&mut RegimeKey)) {
        regime.clone_into(&mut self.next);
        change(&mut self.next);
        if !self.seen.contains(&self.next[..]) {
            let new: Rc<RegimeKey> = self.next[..].into();
            self.seen.insert(Rc::clone(&new));
            self.waiting.push(new);
        }
    }

    /// Notes the regime beyond a group of borders. It fails if that one's equations have no solution.
    fn cross(
        &mut self,
        cache: &mut RegimeCache,
        regime: &RegimeKey,
        group: &[(usize, CellBorder)],
    ) -> Option<()> {
        let scenario = group[0].1.figure.0;
        let ends = group.iter().map(|(_, border)| (border.figure.1, border.is_upper));
        let beyond = cache.beyond(regime[scenario], ends)?;
        self.note(regime, |next| next[scenario] = beyond);
        Some(())
    }
}

/// The search of one profile's regimes.
struct Covering<'a, 'b> {
    profile: &'a ClearedProfile<'a>,
    cache: &'b mut RegimeCache<'a>,
    /// All the offers that matter, and those of them that are to be covered.
    whole: OfferBlock,
    window: OfferBlock,
    frontier: Frontier,
    patches: Vec<Patch>,
    /// The cell that is being covered, and the blocks of it that are left. Each of those has its
    /// place in `figures`, which holds the only ones that can matter there.
    cell: RegimeCell<'a>,
    blocks: Vec<(OfferBlock, Range<usize>)>,
    figures: Vec<Figure>,
    /// The polygon that is being examined, its borders, and room for those that are crossed.
    region: Region,
    borders: Borders,
    crossings: Vec<(usize, CellBorder)>,
    work: usize,
}

impl Covering<'_, '_> {
    /// Whether the polygon's error is small enough for a patch. A great error lets in regimes that
    /// never hold, and those multiply. So unless the regime surely holds, the error is set against
    /// the change in the firm's outputs, which a steep d does not magnify.
    fn is_accurate(&self, coordinates: &BlockCoordinates, left: &OfferBlock) -> bool {
        let (corners, error) = (&self.region.corners, self.cell.error());
        if error == 0.0 {
            return true;
        }
        let ([low, high], scale) =
            (span(corners, |corner| corner.t), self.cell.problem.nodal.program().scale);
        let smallest = SMALLEST[0].max(SMALLEST[1] / (1.0 + left.d[1])) * scale;
        let is_within = |share: f64, size: f64| error <= share * size.clamp(smallest, scale);
        is_within(ACCURACY, coordinates.movement(corners))
            || is_within(ACCURACY_IF_SURE, left.width().max(high - low))
                && self.borders.hold_within(corners)
    }

    /// Whether two values of a differ only by rounding.
    fn is_no_gap(&self, one: f64, other: f64) -> bool {
        (one - other).abs() <= NEGLIGIBLE * self.whole.width()
    }

    /// Whether offers beyond the range of a earn no more than those of the polygon on its edges.
    fn is_long_enough(&self, coordinates: &BlockCoordinates, block: &OfferBlock) -> bool {
        [(0, -1.0), (1, 1.0)]
            .into_iter()
            .filter(|&(end, _)| self.is_no_gap(block.a[end], self.whole.a[end]))
            .all(|(end, direction)| {
                let level = STILL * self.cell.problem.usual_output();
                let on_edge =
                    |corner: &&Point2| self.is_no_gap(coordinates.middle + corner.x, block.a[end]);
                let edge: Vec<_> = self.region.corners.iter().filter(on_edge).copied().collect();
                // If outputs move at all beyond the edge they rise, so the least cost flatters that.
                let profit =
                    CellCeiling::touching(&self.cell, self.cache, &edge, Touch::Lowest).profit;
                edge.iter().all(|&corner| direction * profit.slope_by_x(corner) <= level)
                    && lasts(&self.cell, self.cache, direction)
            })
    }

    /// Makes the polygon a patch, and notes the regimes beyond its borders.
    fn accept(
        &mut self,
        regime: &Rc<RegimeKey>,
        coordinates: &BlockCoordinates,
        block: OfferBlock,
    ) -> Result<(), Obstacle> {
        let CellCeiling { profit, excess, .. } =
            CellCeiling::of(&self.cell, self.cache, &self.region.corners);
        let bound = self.profile.probability * (profit.maximum(&self.region.corners).0 + excess);
        self.is_long_enough(coordinates, &block).then_some(()).ok_or(Obstacle::TooShort)?;
        (!bound.is_nan()).then_some(()).ok_or(Obstacle::Failed)?;
        self.patches.push(Patch { regime: Rc::clone(regime), pieces: None, block, bound });
        let Self { frontier, cache, crossings, .. } = self;
        self.borders.to_cross(&self.region.corners, &self.cell, cache, crossings);
        crossings
            .chunk_by(|one, next| one.0 == next.0)
            .try_for_each(|group| frontier.cross(cache, regime, group))
            .ok_or(Obstacle::Failed)
    }

    /// Cuts a block down to the cell. It then becomes a patch, or is left to be tried again.
    fn examine(
        &mut self,
        regime: &Rc<RegimeKey>,
        block: OfferBlock,
        only: Option<Range<usize>>,
    ) -> Result<(), Obstacle> {
        let Self { cell, cache, region, borders, figures, .. } = self;
        let (problem, coordinates) =
            (cell.problem, BlockCoordinates::new(cell.problem, block, cell.sized_modes()));
        coordinates.outline(region);
        cell.fit(cache, &coordinates, &region.corners);
        self.work += super::work_of(cache, only.as_ref().map(Range::len));
        match only {
            None => borders.cut(region, cell, cache),
            Some(only) => borders.cut_again(region, cell, cache, &figures[only]),
        }
        let apex = coordinates.trim(region, NEGLIGIBLE * problem.nodal.program().scale);
        if region.corners.is_empty() {
            return Ok(());
        }
        let left = coordinates.block(&region.corners);
        let parts = match apex.filter(|&apex| left.a[0] < apex && apex < left.a[1]) {
            Some(apex) => {
                [[left.a[0], apex], [apex, left.a[1]]].map(|a| Some(OfferBlock { a, ..left }))
            }
            None if self.is_accurate(&coordinates, &left) => [None; 2],
            None if left.is_smaller(&block, SHRINKING, problem) => [Some(left), None],
            None => left.halves(problem).map_or([None; 2], |halves| halves.map(Some)),
        };
        if parts[0].is_none() {
            return self.accept(regime, &coordinates, left);
        }
        let first = self.figures.len();
        self.figures.extend(self.borders.keep(&self.region.corners));
        self.blocks
            .extend(parts.into_iter().flatten().map(|part| (part, first..self.figures.len())));
        Ok(())
    }

    /// Covers one regime's cell with patches.
    fn visit(&mut self, regime: &Rc<RegimeKey>, incumbent: &mut Incumbent) -> Result<(), Obstacle> {
        self.cell.solve(self.cache, regime).ok_or(Obstacle::Failed)?;
        self.figures.clear();
        let mut next = Some((self.window, None));
        while let Some((block, only)) = next {
            self.examine(regime, block, only)?;
            incumbent.found.work += std::mem::take(&mut self.work);
            incumbent.has_work_left().then_some(()).ok_or(Obstacle::Failed)?;
            next = self.blocks.pop().map(|(block, only)| (block, Some(only)));
        }
        Ok(())
    }

    /// A check on the code, and no step of the proof: every a of the range must be in some patch.
    fn leaves_no_gap(&self) -> bool {
        let mut spans: Vec<_> = self.patches.iter().map(|patch| patch.block.a).collect();
        spans.sort_unstable_by(|l, r| l[0].total_cmp(&r[0]));
        let reached = spans.into_iter().try_fold(self.window.a[0], |reached, [from, to]| {
            (from <= reached || self.is_no_gap(from, reached)).then(|| reached.max(to))
        });
        reached.is_some_and(|end| self.is_no_gap(end, self.window.a[1]))
    }
}

/// Patches that cover a window on the `whole` of the offers, in order of their bounds. The `first`
/// regime must hold somewhere in it.
pub(super) fn cover<'a>(
    problem: &'a ResponseProblem<'a>,
    profile: &'a ClearedProfile<'a>,
    (cache, first): (&mut RegimeCache<'a>, &RegimeKey),
    [whole, window]: [OfferBlock; 2],
    incumbent: &mut Incumbent,
) -> Result<Vec<Patch>, Obstacle> {
    let expected = first.len() * cache.table(first[0]).limits().len();
    let (frontier, blocks, figures, region, borders, crossings) = Default::default();
    let mut covering = Covering {
        profile,
        cache,
        whole,
        window,
        frontier,
        patches: Vec::with_capacity(expected),
        cell: RegimeCell::new(problem),
        blocks,
        figures,
        region,
        borders,
        crossings,
        work: 0,
    };
    covering.frontier.seen.reserve(expected);
    covering.frontier.note(first, |_| {});
    while let Some(regime) = covering.frontier.waiting.pop() {
        covering.visit(&regime, incumbent)?;
    }
    covering.leaves_no_gap().then_some(()).ok_or(Obstacle::Failed)?;
    covering.patches.sort_unstable_by(|l, r| l.bound.total_cmp(&r.bound));
    Ok(covering.patches)
}

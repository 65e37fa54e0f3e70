//! One ceiling on the expected profit over all the rivals' profiles, on a block of offers.
//!
//! A profile with one regime there cuts the polygon, and adds its quadratic. A profile with several
//! adds the quadratic of the largest, and the most by which any other is above that on its own cell.

use equibid_dispatch::RegimeCache;
use equibid_plane::{Point2, Quadratic2, Region, area};

use super::{
    borders::Borders,
    ceiling::{CellCeiling, Knot, rounding_of},
    cell::RegimeCell,
    coordinates::{BlockCoordinates, OfferBlock},
    cost::PieceRange,
    cover::Patch,
    overlay::Overlay,
    work_of,
};
use crate::problem::ResponseProblem;

/// A cut that would tighten a ceiling.
#[derive(Clone, Copy)]
pub(super) enum Cut {
    /// Into the regimes of a profile.
    Regimes(usize),
    /// At a knot of the firm's cost, in a profile with one regime.
    Knot(usize, Knot),
}

/// A concave quadratic, and how far the expected profit may be from it.
#[derive(Default)]
pub(super) struct JointCeiling {
    pub profit: Quadratic2,
    /// How far above it the profit may be, through the fit of the modes.
    pub excess: f64,
    /// How far below it the profit may be, for want of cuts.
    pub slack: f64,
    /// The cut that takes most of that away, and how much that is.
    loosest: Option<(Cut, f64)>,
}

impl JointCeiling {
    fn add(&mut self, probability: f64, own: CellCeiling, cut: Option<Cut>) {
        self.profit += own.profit * probability;
        self.excess += probability * own.excess;
        let slack = probability * own.slack;
        self.slack += slack;
        if let Some(cut) = cut.filter(|_| self.loosest.is_none_or(|most| slack > most.1)) {
            self.loosest = Some((cut, slack));
        }
    }

    /// The best cut, if the want of cuts loosens it more than the fit does.
    pub fn cut(&self) -> Option<Cut> {
        self.loosest.filter(|_| self.slack > self.excess).map(|loosest| loosest.0)
    }
}

pub(super) struct Joint<'a> {
    problem: &'a ResponseProblem<'a>,
    /// For each profile, its cache and room for one of its cells.
    caches: Vec<RegimeCache<'a>>,
    pub cells: Vec<RegimeCell<'a>>,
    /// The polygon that is being bounded, and room for one regime's part of it.
    pub region: Region,
    part: Region,
    borders: Borders,
    pub work: usize,
}

/// The equations of some regime are singular.
pub(super) struct Singular;

impl<'a> Joint<'a> {
    pub fn new(problem: &'a ResponseProblem<'a>, caches: Vec<RegimeCache<'a>>) -> Self {
        let cells = caches.iter().map(|_| RegimeCell::new(problem)).collect();
        let (region, part, borders, work) = Default::default();
        Self { problem, caches, cells, region, part, borders, work }
    }

    /// Makes a patch's cell the present one of its profile.
    fn take_up(&mut self, profile: usize, patch: &Patch) -> Result<(), Singular> {
        let cell = &mut self.cells[profile];
        patch.pieces.as_deref().unwrap_or_default().clone_into(&mut cell.pieces);
        cell.solve(&self.caches[profile], &patch.regime).ok_or(Singular)
    }

    /// The pieces of a profile's present cell that are below a knot, and those that are above it.
    pub fn beside(&self, profile: usize, knot: Knot) -> [Vec<PieceRange>; 2] {
        let (cell, cache) = (&self.cells[profile], &self.caches[profile]);
        let ranges = (0..cell.scenarios()).map(|index| cell.scenario(cache, index).piece_range());
        let [mut below, mut above] = [(); 2].map(|()| ranges.clone().collect::<Vec<_>>());
        (below[knot.scenario][1], above[knot.scenario][0]) = (knot.piece - 1, knot.piece);
        [below, above]
    }

    /// The coordinates of an overlay's block. The region becomes its outline.
    pub fn coordinates(&mut self, overlay: &Overlay) -> Result<BlockCoordinates, Singular> {
        for (profile, patches) in overlay.patches.iter().enumerate() {
            patches.last().map_or(Ok(()), |best| self.take_up(profile, best))?;
        }
        let modes = self.cells.iter().flat_map(RegimeCell::sized_modes);
        let coordinates = BlockCoordinates::new(self.problem, overlay.block, modes);
        coordinates.outline(&mut self.region);
        Ok(coordinates)
    }

    /// Cuts a polygon down to a profile's present cell. Returns whether anything is left.
    fn cut(&mut self, profile: usize, coordinates: &BlockCoordinates, is_part: bool) -> bool {
        let (cell, cache) = (&mut self.cells[profile], &self.caches[profile]);
        let region = if is_part { &mut self.part } else { &mut self.region };
        cell.fit(cache, coordinates, &region.corners);
        self.borders.cut(region, cell, cache);
        self.work += work_of(cache, None);
        !region.corners.is_empty()
    }

    /// The ceiling of a profile that has several patches, unless none meets the region. It keeps
    /// those that do, each with its own block and its own bound there.
    fn of_several(
        &mut self,
        coordinates: &BlockCoordinates,
        profile: usize,
        patches: &mut Vec<Patch>,
    ) -> Result<Option<CellCeiling>, Singular> {
        let mut parts: Vec<(CellCeiling, Vec<Point2>)> = Vec::new();
        for patch in std::mem::take(patches) {
            self.take_up(profile, &patch)?;
            self.part.reset(&self.region.corners);
            let block = |joint: &Self| coordinates.block(&joint.part.corners).within(&patch.block);
            let block: Option<OfferBlock> =
                self.cut(profile, coordinates, true).then(|| block(self)).flatten();
            let Some(block) = block else { continue };
            let own =
                CellCeiling::of(&self.cells[profile], &self.caches[profile], &self.part.corners);
            let most = own.profit.maximum(&self.part.corners).0 + own.excess;
            let bound = patch.bound.min(self.problem.profiles[profile].probability * most);
            patches.push(Patch { block, bound, ..patch });
            parts.push((own, self.part.corners.clone()));
        }
        patches.sort_unstable_by(|l, r| l.bound.total_cmp(&r.bound));
        let largest = parts.iter().max_by(|l, r| area(&l.1).total_cmp(&area(&r.1)));
        let Some(&(CellCeiling { profit: base, .. }, _)) = largest else { return Ok(None) };
        let (mut above, mut below, mut excess) = (f64::NEG_INFINITY, 0f64, 0f64);
        for (own, corners) in &parts {
            let difference = own.profit + base * -1.0;
            let most = difference.maximum(corners).0 + own.excess + rounding_of(&base, corners);
            // A comparison keeps a bound that is no number, which `f64::max` would pass over.
            above = if above >= most || above.is_nan() { above } else { most };
            below = below.max((difference * -1.0).maximum(corners).0 + own.slack);
            excess = excess.max(own.excess);
        }
        let profit = base + (above - excess);
        Ok(Some(CellCeiling { profit, excess, slack: above - excess + below, loosest: None }))
    }

    /// Cuts the region down to the offers of an overlay, and bounds the profit there, unless none are
    /// left.
    pub fn ceiling(
        &mut self,
        coordinates: &BlockCoordinates,
        overlay: &mut Overlay,
    ) -> Result<Option<JointCeiling>, Singular> {
        for (profile, patches) in overlay.patches.iter().enumerate() {
            if let [only] = &patches[..] {
                self.take_up(profile, only)?;
                if !self.cut(profile, coordinates, false) {
                    return Ok(None);
                }
            }
        }
        coordinates.trim(&mut self.region, f64::INFINITY);
        let mut sum = JointCeiling::default();
        for (profile, patches) in overlay.patches.iter_mut().enumerate() {
            let (cell, cache) = (&self.cells[profile], &self.caches[profile]);
            let (own, cut) = if self.region.corners.is_empty() {
                return Ok(None);
            } else if patches.len() == 1 {
                let own = CellCeiling::of(cell, cache, &self.region.corners);
                (own, own.loosest.map(|knot| Cut::Knot(profile, knot)))
            } else {
                let Some(own) = self.of_several(coordinates, profile, patches)? else {
                    return Ok(None);
                };
                (own, Some(Cut::Regimes(profile)))
            };
            sum.add(self.problem.profiles[profile].probability, own, cut);
        }
        Ok(Some(sum))
    }
}

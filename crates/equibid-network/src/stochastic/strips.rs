//! Finds every regime that holds for some offer: lemma D of `docs/networks.md`.
//!
//! The range of d is cut into strips. Within one, the regimes' cells tile the offers, so all are
//! reached from one by crossing borders.

use std::{collections::HashSet, rc::Rc};

use equibid_prover::plane::{Point, Region};

use super::cell::{Cell, Enclosure, Regime};
use crate::{
    branch_and_bound::Incumbent,
    problem::{Problem, Profile},
};

/// A polygon is cut down to a cell for as long as each pass leaves less than this share of its
/// width.
const SHRINKING: f64 = 0.8;

/// One path has about two regimes for each limit of each scenario. A strip with more than this many
/// is so wide that its errors let in regimes which never hold, and those multiply.
const REGIMES_PER_LIMIT: usize = 4;

/// A regime, a polygon that holds its cell, and a bound on the profit there.
#[derive(Clone)]
pub(super) struct Patch {
    pub regime: Rc<Regime>,
    pub corners: Vec<Point>,
    pub bound: f64,
}

/// Why a strip's regimes were not found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Obstacle {
    /// It is too wide in d.
    TooWide,
    /// Offers with a lower a than it has may matter.
    TooShort,
    /// The work ran out, or rounding derailed it.
    Failed,
}

pub(super) fn moved(corners: &[Point], by: Point, sign: f64) -> Vec<Point> {
    corners
        .iter()
        .map(|corner| Point::new(corner.x + sign * by.x, corner.t + sign * by.t))
        .collect()
}

/// The least and the greatest of one coordinate.
pub(super) fn span(corners: &[Point], of: fn(&Point) -> f64) -> (f64, f64) {
    corners.iter().map(of).fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (low.min(value), high.max(value))
    })
}

/// Cuts a polygon, measured from a cell's reference, down to that cell. It may come out empty.
pub(super) fn cut_down(cell: &Cell, region: &mut Region) -> Result<Enclosure, Obstacle> {
    let width = |region: &Region| {
        let (low, high) = span(&region.corners, |corner| corner.x);
        high - low
    };
    loop {
        let (before, within) =
            (width(region), cell.enclose(&region.corners).ok_or(Obstacle::TooWide)?);
        cell.restrict(region, &within);
        if region.corners.is_empty() || width(region) >= SHRINKING * before {
            return Ok(within);
        }
    }
}

/// The regime at the middle of a strip.
fn first_regime(problem: &Problem, profile: &Profile, middle: Point) -> Option<Regime> {
    let Problem { nodal, firm, .. } = *problem;
    let mut markups = nodal.markups(&profile.offers);
    (markups[firm].intercept, markups[firm].deviation_slope) = (middle.x, middle.t);
    let at = nodal.program().clear(&markups, Some(&profile.clearing.basis()))?;
    let pieces = nodal.cost_pieces(nodal.units(firm).start);
    let piece = |(auction, _)| {
        pieces[1..].partition_point(|piece| piece.output < nodal.total(&at, auction, firm).value)
    };
    Some(Regime { active: at.active_set(), pieces: nodal.spot().map(piece).collect() })
}

/// Patches that cover a rectangle of offers, for one profile of the rivals.
pub(super) fn cover(
    problem: &Problem,
    profile: &Profile,
    strip: &[Point],
    incumbent: &mut Incumbent,
) -> Result<Vec<Patch>, Obstacle> {
    let ((lowest, highest), (flattest, steepest)) =
        (span(strip, |corner| corner.x), span(strip, |corner| corner.t));
    let middle = Point::new(
        problem.present.intercept.clamp(lowest, highest),
        f64::midpoint(flattest, steepest),
    );
    let first = Rc::new(first_regime(problem, profile, middle).ok_or(Obstacle::Failed)?);
    let (mut seen, mut waiting) = (HashSet::from([Rc::clone(&first)]), vec![(first, middle)]);
    let (mut patches, mut region) = (Vec::new(), Region::default());
    let program = problem.nodal.program();
    let most = REGIMES_PER_LIMIT
        * program.auctions.len()
        * (program.units.len() + program.grid.branches().len());
    while let Some((regime, reference)) = waiting.pop() {
        if patches.len() > most {
            return Err(Obstacle::TooWide);
        }
        let cell =
            Cell::new(problem, profile, &regime, reference).filter(|_| incumbent.has_work_left());
        let cell = cell.ok_or(Obstacle::Failed)?;
        incumbent.found.work += cell.work;
        region.reset(&moved(strip, reference, -1.0));
        let within = cut_down(&cell, &mut region)?;
        let local = &region.corners;
        if local.is_empty() {
            continue;
        }
        let edge: Vec<Point> = local
            .iter()
            .copied()
            .filter(|corner| corner.x <= (lowest - reference.x).next_up())
            .collect();
        if !edge.is_empty() && !cell.is_flooded(&edge, &within) {
            return Err(Obstacle::TooShort);
        }
        let (low, high) = span(local, |corner| corner.x);
        let near = Point::new(reference.x + 0f64.clamp(low, high), reference.t);
        for other in cell.neighbours(&regime, local, &within).into_iter().map(Rc::new) {
            waiting.extend(seen.insert(Rc::clone(&other)).then_some((other, near)));
        }
        let (profit, excess) = cell.ceiling(local, &within);
        let bound = profile.probability * (profit.maximum(local).0 + excess);
        patches.push(Patch { regime, corners: moved(local, reference, 1.0), bound });
    }
    leaves_no_gap(&patches, lowest, highest).then_some(patches).ok_or(Obstacle::Failed)
}

/// A check on rounding: every a from `lowest` to `highest` must be in some patch.
fn leaves_no_gap(patches: &[Patch], lowest: f64, highest: f64) -> bool {
    let mut spans: Vec<_> =
        patches.iter().map(|patch| span(&patch.corners, |corner| corner.x)).collect();
    spans.sort_by(|l, r| l.0.total_cmp(&r.0));
    let rounding = 8.0 * f64::EPSILON * (highest.abs() + lowest.abs());
    let reached = spans.iter().try_fold(lowest, |reached, next| {
        (next.0 <= reached + rounding).then(|| reached.max(next.1))
    });
    reached.is_some_and(|end| end >= highest - rounding)
}

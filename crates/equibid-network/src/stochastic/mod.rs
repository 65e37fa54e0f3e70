//! The best offer with a free d, under `sfsp`.
//!
//! The firms' d tie the scenarios together, so there is no curve for each. Instead [`strips`] finds
//! every regime that any offer leads to, and the profit in each [`cell`] is bounded by itself, on
//! ever smaller polygons.

mod cell;
#[cfg(test)]
mod lemmas;
mod strips;

use equibid_market::{Offer, STEEPEST};
use equibid_prover::plane::{Affine, Point, Quadratic, Region};

use crate::{
    branch_and_bound::{Bounded, Incumbent},
    problem::{Found, Problem},
};
use cell::Cell;
use strips::{Obstacle, Patch, cover, cut_down, moved, span};

/// A strip is first tried with its steepest b + d this many times its flattest, and with at least
/// this width in multiples of Z.
const STRIP_RATIO: f64 = 2.0;
const FIRST_WIDTH: f64 = 0.25;
/// A strip is tried again, narrower or longer, at most this often.
const RETRIES: usize = 24;
/// A polygon is cut by this many tangents of its ceiling, this many times, before it is solved
/// again.
const TANGENTS: usize = 4;
const PASSES: usize = 6;

/// A polygon of offers (a, d), and for each profile the patches that cover it.
struct Polygon {
    corners: Vec<Point>,
    patches: Vec<Vec<Patch>>,
}

impl Polygon {
    fn bounded(self) -> Bounded<Self> {
        let most = |patches: &Vec<Patch>| {
            patches.iter().map(|patch| patch.bound).fold(f64::NEG_INFINITY, f64::max)
        };
        Bounded {
            bound: self.patches.iter().map(most).sum(),
            slopes: [0.0, f64::INFINITY],
            region: self,
        }
    }

    /// A part of it, with the patches that reach that.
    fn part(&self, corners: Vec<Point>) -> Self {
        let (low, high) = span(&corners, |corner| corner.x);
        let reaches = |patch: &&Patch| {
            let (from, to) = span(&patch.corners, |corner| corner.x);
            from <= high && low <= to
        };
        Self {
            patches: self
                .patches
                .iter()
                .map(|patches| patches.iter().filter(reaches).cloned().collect())
                .collect(),
            corners,
        }
    }

    fn width(corners: &[Point]) -> f64 {
        let (low, high) = span(corners, |corner| corner.x);
        high - low
    }

    /// One part for each patch of a profile, if they overlap little or no other profile has
    /// several.
    fn by_patch(&self) -> Option<Vec<Self>> {
        let several = || (0..self.patches.len()).filter(|&profile| self.patches[profile].len() > 1);
        let overlap = |&profile: &usize| {
            self.patches[profile].iter().map(|patch| Self::width(&patch.corners)).sum::<f64>()
        };
        let profile = several().min_by(|l, r| overlap(l).total_cmp(&overlap(r)))?;
        (several().count() == 1 || overlap(&profile) <= STRIP_RATIO * Self::width(&self.corners))
            .then_some(())?;
        let part = |patch: &Patch| {
            let mut part = self.part(patch.corners.clone());
            part.patches[profile] = vec![patch.clone()];
            part
        };
        Some(self.patches[profile].iter().map(part).collect())
    }

    /// Its flatter and its steeper half.
    fn halves(&self) -> Vec<Self> {
        let (flattest, steepest) = span(&self.corners, |corner| corner.t);
        let half = |side: f64| {
            let mut region = Region::default();
            region.reset(&self.corners);
            region.restrict((Affine::T + -f64::midpoint(flattest, steepest)) * side);
            self.part(region.corners)
        };
        vec![half(-1.0), half(1.0)]
    }
}

/// The strips that cover every offer that matters, from d = 0 up. The firm is idle above `highest`.
fn roots(
    problem: &Problem,
    incumbent: &mut Incumbent,
    [mut lowest, highest]: [f64; 2],
) -> Option<Vec<Bounded<Polygon>>> {
    let slope = problem.present.slope / problem.market.demand_slope();
    let (mut roots, mut flattest, mut retries) = (Vec::new(), 0.0, 0);
    let usual = |flattest: f64| ((STRIP_RATIO - 1.0) * (slope + flattest)).max(FIRST_WIDTH);
    let mut width = usual(0.0);
    while flattest < STEEPEST {
        let steepest = (flattest + width).min(STEEPEST);
        let corners =
            [(lowest, flattest), (highest, flattest), (highest, steepest), (lowest, steepest)];
        let corners = corners.map(|(a, d)| Point::new(a, d)).to_vec();
        match problem
            .profiles
            .iter()
            .map(|profile| cover(problem, profile, &corners, incumbent))
            .collect()
        {
            Ok(patches) => {
                roots.push(Polygon { corners, patches }.bounded());
                (flattest, width, retries) =
                    (steepest, usual(steepest).min(STRIP_RATIO * width), 0);
                continue;
            }
            Err(Obstacle::TooWide) => width *= 0.5,
            // The error of a wide strip can also stretch a cell to the edge, so it tries each
            // remedy in turn.
            Err(Obstacle::TooShort) if retries % 2 == 0 => width *= 0.5,
            Err(Obstacle::TooShort) => lowest -= highest - lowest,
            Err(Obstacle::Failed) => return None,
        }
        retries = Some(retries + 1).filter(|&count| count <= RETRIES)?;
    }
    Some(roots)
}

/// Cuts away the offers at which a concave quadratic is surely below 0, by its tangent at the
/// lowest corner.
fn cut_by_tangent(region: &mut Region, excess: &Quadratic) {
    let lowest =
        region.corners.iter().copied().min_by(|&l, &r| excess.at(l).total_cmp(&excess.at(r)));
    if let Some(corner @ Point { x, t }) = lowest {
        let (by_x, by_t) =
            (excess.slope_by_x(corner), excess.t + 2.0 * excess.tt * t + excess.xt * x);
        region.restrict(Affine { base: excess.at(corner) - by_x * x - by_t * t, x: by_x, t: by_t });
    }
}

/// Solves a polygon's regimes at its middle, and cuts it down to the offers that may beat the best.
/// Returns it with a better bound.
fn refined(
    problem: &Problem,
    incumbent: &mut Incumbent,
    polygon: Polygon,
) -> Option<Bounded<Polygon>> {
    let middle = |of| {
        let (low, high) = span(&polygon.corners, of);
        f64::midpoint(low, high)
    };
    let reference =
        Point::new(middle(|corner| corner.x), middle(|corner| corner.t).max(f64::MIN_POSITIVE));
    let mut region = Region::default();
    region.reset(&moved(&polygon.corners, reference, -1.0));
    // The profiles with one regime here make one quadratic. Each other adds the most of its
    // patches.
    let (mut sole, mut others, mut patches) = (Vec::new(), 0.0, Vec::new());
    for (profile, own) in problem.profiles.iter().zip(polygon.patches) {
        let (mut left, mut last) = (Vec::new(), None);
        for patch in own {
            let cell = Cell::new(problem, profile, &patch.regime, reference)?;
            incumbent.found.work += cell.work;
            let mut part = Region::default();
            part.reset(&region.corners);
            let within = cut_down(&cell, &mut part).ok()?;
            if !part.corners.is_empty() {
                let (profit, excess) = cell.ceiling(&part.corners, &within);
                let bound = patch
                    .bound
                    .min(profile.probability * (profit.maximum(&part.corners).0 + excess));
                left.push(Patch { corners: moved(&part.corners, reference, 1.0), bound, ..patch });
                last = Some((cell, part));
            }
        }
        match last.filter(|_| left.len() == 1) {
            Some((cell, part)) => {
                region = part;
                sole.push((profile.probability, cell));
            }
            None => {
                others += left.iter().map(|patch| patch.bound).fold(f64::NEG_INFINITY, f64::max)
            }
        }
        patches.push(left);
    }
    let (mut bound, mut peak) = (others, None);
    for _ in 0..PASSES {
        let (mut profit, mut excess) = (Quadratic::default(), others);
        for (probability, cell) in &sole {
            let Some(within) = cell.enclose(&region.corners).filter(|_| !region.corners.is_empty())
            else {
                return region
                    .corners
                    .is_empty()
                    .then(|| Polygon { corners: Vec::new(), patches: vec![Vec::new()] }.bounded());
            };
            cell.restrict(&mut region, &within);
            let (own, error) = cell.ceiling(&region.corners, &within);
            (profit, excess) = (profit + own * *probability, excess + probability * error);
        }
        let (most, at) = profit.maximum(&region.corners);
        (bound, peak) = (
            most + excess,
            (most > incumbent.threshold() && sole.len() == patches.len()).then_some(at),
        );
        if bound <= incumbent.threshold() {
            break;
        }
        (0..TANGENTS).for_each(|_| {
            cut_by_tangent(&mut region, &(profit + (excess - incumbent.threshold())))
        });
    }
    if let Some(Point { x, t }) = peak {
        let d = (reference.t + t) * problem.market.demand_slope();
        let offer = problem.market.admit(Offer::new(reference.x + x, problem.present.slope, d));
        problem.moved_to(offer).inspect(|there| incumbent.offer(there.present_profit(), || offer));
    }
    // At a very steep d, rounding widens the cells by more than the gap, and no halving undoes
    // that.
    let blur = sole.iter().map(|(_, cell)| cell.blur).fold(0.0, f64::max);
    let noise = blur * problem.nodal.program().scale / problem.market.demand_slope();
    if incumbent.threshold() < bound && bound <= incumbent.found.profit + noise {
        incumbent.allow_up_to(bound);
        bound = incumbent.threshold();
    }
    Some(Bounded {
        bound,
        slopes: [0.0, f64::INFINITY],
        region: Polygon { corners: moved(&region.corners, reference, 1.0), patches },
    })
}

fn branch(
    problem: &Problem,
    incumbent: &mut Incumbent,
    polygon: Polygon,
) -> Option<Vec<Bounded<Polygon>>> {
    let parts = polygon.by_patch().unwrap_or_else(|| vec![polygon]);
    if parts.len() > 1 {
        return Some(parts.into_iter().map(Polygon::bounded).collect());
    }
    let Bounded { bound, region, .. } = refined(problem, incumbent, parts.into_iter().next()?)?;
    if bound <= incumbent.threshold() || region.corners.is_empty() {
        return Some(Vec::new());
    }
    let parts = region.by_patch().unwrap_or_else(|| region.halves());
    let within_bound = |part: Bounded<Polygon>| Bounded { bound: part.bound.min(bound), ..part };
    Some(
        parts
            .into_iter()
            .filter(|part| !part.corners.is_empty())
            .map(Polygon::bounded)
            .map(within_bound)
            .collect(),
    )
}

/// The best offer over all d, with its bound. Beyond `intercepts` the path at the present d has no
/// breakpoint.
pub(crate) fn best_offer(
    problem: &Problem,
    mut incumbent: Incumbent,
    [lowest, highest]: [f64; 2],
) -> Found {
    let scale = problem.nodal.program().scale;
    match roots(problem, &mut incumbent, [lowest - (highest - lowest) - scale, highest + scale]) {
        Some(roots) => incumbent.search(roots, |incumbent, polygon, parts| {
            branch(problem, incumbent, polygon).map(|own| parts.extend(own))
        }),
        None => Found { bound: f64::INFINITY, ..incumbent.found },
    }
}

//! The best offer with a free b, under `ts` and `ts-spot`.
//!
//! Each auction is one [`curve`] against the firm's mark-up, and an offer is a line across those
//! curves. The plane of offers is cut into polygons, each with a [`ceiling`] on profit. A polygon
//! is narrowed to where its ceiling reaches the best profit, and is cut by the lines through one
//! point of the curve that adds most to that ceiling.

mod ceiling;
mod curve;
#[cfg(test)]
mod lemmas;

use equibid_market::{FLATTEST, Offer, STEEPEST};
use equibid_plane::{
    Affine2, Point2, Quadratic2, Region, centre, greatest_size, measure_from, narrow, span,
};

use crate::{
    branch_and_bound::{Bounded, Incumbent},
    problem::{Found, ResponseProblem},
};
use ceiling::{Centred, ProfileAuctions, Separated};
use curve::{Arc, Curve};

/// About how many multiplications a segment takes in a bound.
const WORK_OF_SEGMENT: usize = 100;
/// The far edge of the offers is moved out at most this often.
const DOUBLINGS: usize = 40;
/// A polygon that is narrowed to this share of its range of slopes is bounded again before it is
/// cut.
const SHRINKING: f64 = 0.5;

/// A convex polygon of offers.
struct Polygon {
    corners: Vec<Point2>,
    /// For each curve of each profile, the arc that the offers can meet.
    arcs: Vec<Arc>,
    next: Cut,
}

/// How a polygon is to be cut.
#[derive(Clone, Copy)]
enum Cut {
    /// It is to be bounded again as it is.
    Not,
    /// By the lines through the middle of its arc on this curve.
    AlongCurve(usize),
    /// Into a flatter and a steeper part. Within one regime only the turn makes an error.
    BySlope,
}

struct Plane<'a> {
    problem: &'a ResponseProblem<'a>,
    profiles: Vec<Separated>,
    /// The greatest error of the clearings that traced their curves.
    error: f64,
    /// Room for the polygon that is being bounded, and for what each curve adds to its two bounds.
    region: Region,
    blames: Vec<[f64; 2]>,
}

impl<'a> Plane<'a> {
    fn new(problem: &'a ResponseProblem, work: &mut usize) -> Option<Self> {
        let (nodal, z) = (problem.nodal, problem.market.demand_slope());
        let possible = || nodal.spot().filter(|&(_, probability)| probability > 0.0);
        let (mut profiles, mut error) = (Vec::new(), 0.0);
        for profile in &problem.profiles {
            let auctions = possible().map(|(auction, _)| auction).chain(nodal.forward());
            let start = (profile, &profile.clearing.basis());
            let traced = auctions.map(|auction| Curve::trace(problem, start, auction, work));
            let (curves, errors): (_, Vec<f64>) = traced.collect::<Option<_>>()?;
            error = errors.into_iter().fold(error, f64::max);
            profiles.push(Separated::new(ProfileAuctions {
                curves,
                weights: possible()
                    .map(|(_, probability)| probability * profile.probability)
                    .collect(),
                deviation_cost: problem.market.firms()[problem.firm].deviation_cost / (z * z),
            }));
        }
        Some(Self { problem, profiles, error, region: Region::default(), blames: Vec::new() })
    }

    fn curves(&self) -> impl Iterator<Item = &Curve> {
        self.profiles.iter().flat_map(Separated::curves)
    }

    fn slope(&self, steepness: f64) -> f64 {
        (FLATTEST + steepness / (1.0 - steepness)) * self.problem.market.demand_slope()
    }

    /// The intercept follows from the slope that is admitted, since at a steep one the two nearly
    /// cancel.
    fn offer(&self, Point2 { x: n, t: steepness }: Point2) -> Offer {
        let market = self.problem.market;
        let slope = market.admit(Offer::new(0.0, self.slope(steepness), 0.0)).slope;
        Offer::new(n * (1.0 + slope / market.demand_slope() - FLATTEST), slope, 0.0)
    }

    /// Each profile, with its part of a list that has an item for each curve.
    fn with<'b, T>(&mut self, list: &'b [T]) -> impl Iterator<Item = (&mut Separated, &'b [T])> {
        let count = self.profiles[0].curves().len();
        self.profiles.iter_mut().zip(list.chunks_exact(count))
    }

    /// The profit of an offer that meets the curves within `arcs`, where it takes the tangents.
    fn profit(&mut self, offer: Point2, arcs: &[Arc]) -> f64 {
        self.with(arcs).map(|(profile, arcs)| profile.move_to(offer, arcs)).sum()
    }

    /// The offer with a steepness beyond which every curve is on its first ray, and profit only
    /// falls.
    fn lower_corner(&mut self, steepness: f64, whole: &[Arc]) -> Option<Point2> {
        let through_knot =
            |curve: &Curve| curve.0[0].above_at(curve.0[0].ends[1]).at(Point2::new(0.0, steepness));
        let mut n = self.curves().map(through_knot).fold(f64::INFINITY, f64::min);
        let mut step = self.problem.nodal.program().scale * (1.0 - steepness);
        for _ in 0..DOUBLINGS {
            let falls = |(profile, arcs): (&mut Separated, &[Arc])| {
                let [near, far] =
                    [n, n - step].map(|n| profile.move_to(Point2::new(n, steepness), arcs));
                far <= near + 8.0 * f64::EPSILON * near.abs()
            };
            if self.with(whole).all(falls) {
                return Some(Point2::new(n - step, steepness));
            }
            (n, step) = (n - step, 2.0 * step);
        }
        None
    }

    /// Every offer that matters: above these the firm is idle, and below them it earns less.
    fn root(&mut self) -> Option<Polygon> {
        // One ulp of so great a steepness is 10⁻¹⁰ of the slope, so it must not be rounded down.
        let steepest = ((STEEPEST - FLATTEST) / (1.0 + STEEPEST - FLATTEST)).next_up();
        let idle_from = |curve: &Curve| curve.0.last().map(|last| last.above_at(last.ends[0]).base);
        let idle = self.curves().filter_map(idle_from).fold(f64::NEG_INFINITY, f64::max);
        let [flat, steep] = [0.0, steepest].map(|share| Point2::new((1.0 - share) * idle, share));
        let arcs: Vec<_> = self.curves().map(Curve::whole).collect();
        let corners =
            vec![self.lower_corner(0.0, &arcs)?, flat, steep, self.lower_corner(steepest, &arcs)?];
        Some(Polygon { corners, arcs, next: Cut::Not })
    }

    /// The least of two bounds on a polygon from Lagrangian relaxation, one of which is a linear
    /// function, and the curve that adds most to the lower.
    fn relax(&mut self, polygon: &Centred, arcs: &[Arc]) -> (Affine2, f64, usize) {
        let (mut relaxed, mut plain) = (Affine2::ZERO, 0.0);
        let (profiles, blames) = (&self.profiles, &mut self.blames);
        blames.clear();
        for (profile, arcs) in profiles.iter().zip(arcs.chunks_exact(arcs.len() / profiles.len())) {
            let (first, forward, mut constant) = (blames.len(), arcs.len() - 1, profile.constant);
            for (auction, &arc) in arcs.iter().enumerate() {
                let own = profile.ceiling(auction, arc, polygon);
                (relaxed, plain) = (relaxed + own.relaxed, plain + own.plain);
                blames.push([
                    greatest_size(polygon.corners, own.relaxed + -own.term),
                    own.plain - own.term,
                ]);
            }
            for scenario in (0..forward).filter(|_| self.problem.market.mechanism().pays_premium())
            {
                let length = |auction: usize| profile.curves()[auction].length(arcs[auction]);
                let longer = if length(scenario) > length(forward) { scenario } else { forward };
                let remainder = profile.remainder(scenario, arcs);
                blames[first + longer] = blames[first + longer].map(|blame| blame + remainder);
                constant += remainder;
            }
            (relaxed, plain) = (relaxed + constant, plain + constant);
        }
        let most = span(polygon.corners, |corner| relaxed.at(corner))[1];
        let blame = |curve: &usize| blames[*curve][usize::from(plain < most)];
        let worst = (0..arcs.len()).max_by(|l, r| blame(l).total_cmp(&blame(r))).unwrap_or(0);
        (relaxed, if plain < most { plain } else { most }, worst)
    }

    /// Bounds the offers of the region, which meet each curve within `arcs`, and tries the
    /// likeliest.
    fn bounded(&mut self, incumbent: &mut Incumbent, mut arcs: Vec<Arc>) -> Bounded<Polygon> {
        let mut region = std::mem::take(&mut self.region);
        for (curve, arc) in self.curves().zip(&mut arcs) {
            *arc = curve.met_by(&region.corners, *arc);
            incumbent.found.work += WORK_OF_SEGMENT * (3 + arc[1].segment - arc[0].segment);
        }
        let centre = centre(&region.corners);
        let profit = self.profit(centre, &arcs);
        incumbent.offer(profit, || self.offer(centre));

        measure_from(&mut region.corners, centre);
        let turns = span(&region.corners, |corner| corner.t);
        let polygon = Centred { centre, corners: &region.corners, turns };
        let (relaxed, mut bound, worst) = self.relax(&polygon, &arcs);
        let is_one_regime = arcs.iter().all(|[from, to]| from.segment == to.segment);
        if is_one_regime && bound >= incumbent.level() {
            let models = self.profiles.iter().map(|profile| profile.taylor(&polygon));
            let model = models.fold(Quadratic2::default(), |sum, model| sum + model);
            let (most, peak) = model.maximum(&region.corners);
            bound = bound.min(most);
            if bound >= incumbent.level() {
                let offer = Point2::new(centre.x + peak.x, centre.t + peak.t);
                incumbent.offer(self.profit(offer, &arcs), || self.offer(offer));
                narrow(&mut region, &(model + -incumbent.level()), peak);
            }
        }
        region.restrict(relaxed + -incumbent.level());

        let left = span(&region.corners, |corner| corner.t);
        let next = match is_one_regime {
            _ if left[1] - left[0] < SHRINKING * (turns[1] - turns[0]) => Cut::Not,
            true => Cut::BySlope,
            false => Cut::AlongCurve(worst),
        };
        measure_from(&mut region.corners, Point2::new(-centre.x, -centre.t));
        let corners = if bound < incumbent.level() { Vec::new() } else { region.corners.clone() };
        let polygon = Polygon { corners, arcs, next };
        self.region = region;
        Bounded {
            bound,
            slopes: Some(left.map(|turn| self.slope(centre.t + turn))),
            region: polygon,
        }
    }

    /// Adds the parts of a polygon, each with its bound. It fails if that is too small to cut.
    fn branch(
        &mut self,
        incumbent: &mut Incumbent,
        Polygon { corners, arcs, next }: Polygon,
        parts: &mut Vec<Bounded<Polygon>>,
    ) -> Option<()> {
        let mut add = |plane: &mut Self, side: Affine2, arcs| {
            plane.region.reset(&corners);
            plane.region.restrict(side);
            let part = (!plane.region.corners.is_empty()).then(|| plane.bounded(incumbent, arcs));
            parts
                .extend(part.filter(|part| !part.region.corners.is_empty() || part.bound.is_nan()));
        };
        match next {
            Cut::Not => add(self, Affine2::ZERO, arcs),
            Cut::AlongCurve(index) => {
                let (curve, [from, to]) = (self.curves().nth(index)?, arcs[index]);
                let [below, above] = curve.middle([from, to])?;
                let border = curve.0[below.segment].above_at(below.rise);
                let (mut lower, mut upper) = (arcs.clone(), arcs);
                (lower[index], upper[index]) = ([from, below], [above, to]);
                add(self, border, lower);
                add(self, border * -1.0, upper);
            }
            Cut::BySlope => {
                let [flattest, steepest] = span(&corners, |corner| corner.t);
                let middle = 1.0 - ((1.0 - flattest) * (1.0 - steepest)).sqrt();
                (flattest < middle && middle < steepest).then_some(())?;
                add(self, Affine2::T + -middle, arcs.clone());
                add(self, Affine2::T * -1.0 + middle, arcs);
            }
        }
        Some(())
    }
}

/// The best offer over all slopes, with its bound. Its profit is that of a clearing.
pub(crate) fn best_offer(problem: &ResponseProblem, mut incumbent: Incumbent) -> Found {
    let plane = Plane::new(problem, &mut incumbent.found.work);
    let Some((root, mut plane)) = plane.and_then(|mut plane| Some((plane.root()?, plane))) else {
        return incumbent.found;
    };
    let root = Bounded { bound: f64::INFINITY, slopes: None, region: root };
    let for_error = problem.allowance_for(plane.error, problem.usual_output());
    let branch =
        |incumbent: &mut Incumbent, polygon, parts: &mut _| plane.branch(incumbent, polygon, parts);
    let found = incumbent.search(vec![root], branch);
    problem.confirmed(Found { bound: found.bound + for_error, ..found })
}

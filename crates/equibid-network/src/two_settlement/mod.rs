//! The best offer with a free b, under `ts` and `ts-spot`.
//!
//! Each auction is one [`curve`] against the firm's mark-up, and an offer is a line across those
//! curves. The plane of offers is cut into polygons, each with a [`ceiling`] on profit. A polygon
//! is cut by the lines through one point of the curve that adds most to its ceiling.

mod ceiling;
mod curve;
#[cfg(test)]
mod lemmas;

use equibid_market::{FLATTEST, Offer, STEEPEST};
use equibid_prover::plane::{Point, Region};

use crate::{
    branch_and_bound::{Bounded, Incumbent},
    problem::{Found, Problem},
};
use ceiling::Auctions;
use curve::{Arc, Curve, Place};

/// About how many multiplications a segment takes at one corner.
const WORK_OF_SEGMENT: usize = 40;
/// The far edge of the offers is moved out at most this often.
const DOUBLINGS: usize = 40;

/// A convex polygon of offers.
struct Polygon {
    corners: Vec<Point>,
    /// For each curve of each profile, the arc that the offers can meet.
    arcs: Vec<Arc>,
    /// The curve to cut next.
    worst: usize,
}

struct Plane<'a> {
    problem: &'a Problem<'a>,
    profiles: Vec<Auctions>,
}

impl<'a> Plane<'a> {
    fn new(problem: &'a Problem, work: &mut usize) -> Option<Self> {
        let (nodal, z) = (problem.nodal, problem.market.demand_slope());
        let possible = || nodal.spot().filter(|&(_, probability)| probability > 0.0);
        let mut profiles = Vec::new();
        for profile in &problem.profiles {
            let auctions = possible().map(|(auction, _)| auction).chain(nodal.forward());
            profiles.push(Auctions {
                curves: auctions
                    .map(|auction| Curve::trace(problem, profile, auction, work))
                    .collect::<Option<_>>()?,
                weights: possible()
                    .map(|(_, probability)| probability * profile.probability)
                    .collect(),
                deviation_cost: problem.market.firms()[problem.firm].deviation_cost / (z * z),
            });
        }
        Some(Self { problem, profiles })
    }

    fn curves(&self) -> impl Iterator<Item = &Curve> {
        self.profiles.iter().flat_map(|profile| &profile.curves)
    }

    fn offer(&self, Point { x: n, t: steepness }: Point) -> Offer {
        let (market, flatness) = (self.problem.market, 1.0 - steepness);
        market.admit(Offer::new(
            n / flatness,
            (FLATTEST + steepness / flatness) * market.demand_slope(),
            0.0,
        ))
    }

    /// The offer with a steepness beyond which every curve is on its first ray, and profit only
    /// falls.
    fn flooding(&self, steepness: f64) -> Option<Point> {
        let through_knot =
            |curve: &Curve| curve.0[0].above_at(curve.0[0].ends[1]).at(Point::new(0.0, steepness));
        let mut n = self.curves().map(through_knot).fold(f64::INFINITY, f64::min);
        let mut step = self.problem.nodal.program().scale * (1.0 - steepness);
        for _ in 0..DOUBLINGS {
            let falls = |auctions: &Auctions| {
                let [near, far] = [n, n - step].map(|n| {
                    let meet = |curve: &Curve| curve.meet(Point::new(n, steepness), curve.whole());
                    auctions.separate(&auctions.curves.iter().map(meet).collect::<Vec<_>>()).profit
                });
                far <= near + 8.0 * f64::EPSILON * near.abs()
            };
            if self.profiles.iter().all(falls) {
                return Some(Point::new(n - step, steepness));
            }
            (n, step) = (n - step, 2.0 * step);
        }
        None
    }

    /// Every offer that matters: above these the firm is idle, and below them it earns less.
    fn root(&self) -> Option<Vec<Point>> {
        let steepest = (STEEPEST - FLATTEST) / (1.0 + STEEPEST - FLATTEST);
        let idle_from = |curve: &Curve| curve.0.last().map(|last| last.above_at(last.ends[0]).base);
        let idle = self.curves().filter_map(idle_from).fold(f64::NEG_INFINITY, f64::max);
        let [flat, steep] = [0.0, steepest].map(|share| Point::new((1.0 - share) * idle, share));
        Some(vec![self.flooding(0.0)?, flat, steep, self.flooding(steepest)?])
    }

    /// Bounds the offers of a polygon, which meet each curve within `arcs`, and tries its centre.
    fn bounded(
        &self,
        incumbent: &mut Incumbent,
        corners: Vec<Point>,
        mut arcs: Vec<Arc>,
    ) -> Bounded<Polygon> {
        let count = corners.len();
        let mean = |of: fn(&Point) -> f64| corners.iter().map(of).sum::<f64>() / count as f64;
        let centre = Point::new(mean(|corner| corner.x), mean(|corner| corner.t));
        let mut places = Vec::with_capacity(arcs.len());
        for (curve, arc) in self.curves().zip(&mut arcs) {
            let met = corners.iter().map(|&corner| curve.meet(corner, *arc));
            *arc = met.fold([arc[1], arc[0]], |[low, high], place| {
                [if place < low { place } else { low }, if place > high { place } else { high }]
            });
            places.push(curve.meet(centre, *arc));
            incumbent.found.work += WORK_OF_SEGMENT * count * (3 + arc[1].segment - arc[0].segment);
        }
        // For each curve: its ceiling at each corner and without a multiplier, and its term at the
        // centre.
        let mut rows = vec![0.0; arcs.len() * (count + 1)];
        let (mut at_centre, mut blame) = (Vec::with_capacity(arcs.len()), vec![0.0; arcs.len()]);
        let (mut profit, mut constant) = (0.0, 0.0);
        for profile in &self.profiles {
            let first = at_centre.len();
            let own = first..first + profile.curves.len();
            let separated = profile.separate(&places[own.clone()]);
            for (auction, curve) in own.clone().enumerate() {
                let row = &mut rows[curve * (count + 1)..][..count + 1];
                separated.ceilings(auction, arcs[curve], (centre, places[curve]), &corners, row);
                at_centre.push(separated.term_at(auction, places[curve]));
            }
            for (scenario, remainder) in own.clone().zip(separated.remainder(&arcs[own.clone()])) {
                let pair = [scenario, own.end - 1]
                    .map(|curve| (curve, profile.curves[curve - first].length(arcs[curve])));
                blame[if pair[0].1 > pair[1].1 { pair[0].0 } else { pair[1].0 }] += remainder;
                constant += remainder;
            }
            (profit, constant) = (profit + separated.profit, constant + separated.constant);
        }
        incumbent.offer(self.offer(centre), profit);
        let sum = |column: usize| rows.chunks(count + 1).map(|row| row[column]).sum::<f64>();
        let (relaxed, plain) = ((0..count).map(sum).fold(f64::NEG_INFINITY, f64::max), sum(count));
        for ((blame, row), at_centre) in blame.iter_mut().zip(rows.chunks(count + 1)).zip(at_centre)
        {
            let ceilings = if relaxed < plain { &row[..count] } else { &row[count..] };
            *blame += ceilings
                .iter()
                .fold(0.0, |most: f64, ceiling| most.max((ceiling - at_centre).abs()));
        }
        let worst = (0..arcs.len()).max_by(|&l, &r| blame[l].total_cmp(&blame[r])).unwrap_or(0);
        Bounded { bound: constant + relaxed.min(plain), region: Polygon { corners, arcs, worst } }
    }

    /// The two parts of a polygon, on either side of the middle of its worst arc.
    fn halves(
        &self,
        incumbent: &mut Incumbent,
        Polygon { corners, arcs, worst }: Polygon,
    ) -> Option<Vec<Bounded<Polygon>>> {
        let (curve, [from, to]) = (self.curves().nth(worst)?, arcs[worst]);
        let (below, above) = if from.segment < to.segment {
            let segment = usize::midpoint(from.segment, to.segment);
            let end =
                |segment: usize, end: usize| Place { segment, rise: curve.0[segment].ends[end] };
            (end(segment, 1), end(segment + 1, 0))
        } else {
            let middle = Place { rise: f64::midpoint(from.rise, to.rise), ..from };
            (from < middle && middle < to).then_some((middle, middle))?
        };
        let border = curve.0[below.segment].above_at(below.rise);
        let half = |(side, arc): (f64, Arc)| {
            let mut region = Region::default();
            region.reset(&corners);
            region.restrict(border * side);
            let mut arcs = arcs.clone();
            arcs[worst] = arc;
            (!region.corners.is_empty()).then(|| self.bounded(incumbent, region.corners, arcs))
        };
        Some([(1.0, [from, below]), (-1.0, [above, to])].into_iter().filter_map(half).collect())
    }
}

/// The best offer over all slopes, with its bound.
pub(crate) fn best_offer(problem: &Problem, mut incumbent: Incumbent) -> Found {
    let plane = Plane::new(problem, &mut incumbent.found.work);
    let Some((corners, plane)) = plane.and_then(|plane| Some((plane.root()?, plane))) else {
        return Found { bound: f64::INFINITY, ..incumbent.found };
    };
    let root = plane.bounded(&mut incumbent, corners, plane.curves().map(Curve::whole).collect());
    incumbent.search(vec![root], |incumbent, polygon| plane.halves(incumbent, polygon))
}

//! One auction against the firm's mark-up: lemma A of `docs/proofs/general.md`.
//!
//! An offer enters an auction only through the mark-up t = a + b·y that it comes to. Here b is
//! measured from the least slope, which is counted with the curve. With y in the program's units
//! and σ = b/(1 + b), an offer is the line `(1 − σ)·t − σ·y = n`. As a [`Point2`] it is (n, σ).

use equibid_dispatch::{Affine, Quadratic, WarmStart};
use equibid_market::FLATTEST;
use equibid_plane::{Affine2, Point2};

use crate::problem::{ClearedProfile, ResponseProblem};

/// The firm's price and output at one of its buses.
#[derive(Clone, Copy, Default)]
pub(super) struct Site {
    pub price: Affine,
    pub output: Affine,
}

/// A straight piece of a curve. Its figures are functions of the rise in t from `markup`.
pub(super) struct CurveSegment {
    markup: f64,
    /// The least and the greatest such rise.
    pub ends: [f64; 2],
    /// The firm's output, in the program's units.
    pub sold: Affine,
    /// What that earns at this auction's prices. In a scenario it counts costs and the contract
    /// too.
    pub profit: Quadratic,
    /// Only a forward premium needs these.
    pub sites: Vec<Site>,
}

impl CurveSegment {
    /// How far the segment passes above an offer's line. It rises along the segment.
    pub fn above(&self, Point2 { x: n, t: steepness }: Point2) -> Affine {
        Affine { value: self.markup, rate: 1.0 } * (1.0 - steepness) - self.sold * steepness + -n
    }

    /// The same for one point of it, as a function of the offer.
    pub fn above_at(&self, rise: f64) -> Affine2 {
        let markup = self.markup + rise;
        Affine2 { base: markup, x: -1.0, t: -(markup + self.sold.at(rise)) }
    }
}

/// A point of a curve. Points compare in order of their mark-up.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Place {
    pub segment: usize,
    pub rise: f64,
}

/// The part of a curve between two points.
pub(super) type Arc = [Place; 2];

/// The segments, from the lowest mark-up to those at which the firm is idle. The first and the last
/// are rays.
pub(super) struct Curve(pub Vec<CurveSegment>);

impl Curve {
    /// Follows one auction of a profile through every mark-up, and adds to `work`. It returns the
    /// curve with the error of its clearings, unless rounding derails the path.
    pub fn trace(
        problem: &ResponseProblem,
        (profile, basis): (&ClearedProfile, &WarmStart),
        auction: usize,
        work: &mut usize,
    ) -> Option<(Self, f64)> {
        let ResponseProblem { nodal, firm, .. } = *problem;
        let mut markups = nodal.markups(&profile.offers);
        let own = &mut markups[firm];
        own.intercept += (own.slope - FLATTEST) * profile.clearing.total(auction, firm).value;
        own.slope = FLATTEST;
        let start = nodal.program().clear_one(auction, &markups, basis)?;
        let mut segments = Vec::with_capacity(2 * nodal.program().units.len());
        let ([up, down], mut error) = (start.steered(firm, |_| true)?, 0.0);
        for (direction, mut path) in [(-1.0, down), (1.0, up)] {
            let (mut markup, mut here) = (markups[firm].intercept, 0.0);
            while here < f64::INFINITY {
                let end = path.reach().min(nodal.next_bend(&path, 1, firm, here));
                let inside = here + 0.5 * (end - here).min(nodal.program().scale);
                let mut profit = nodal.revenue(&path, 0, firm);
                if nodal.forward() != Some(auction) {
                    let cost = nodal.production_cost(&path, 0, firm, inside);
                    profit = profit - cost + problem.settlement(nodal.hub_price(&path, 0));
                }
                let directed = |figure: Affine| Affine { rate: figure.rate * direction, ..figure };
                let site = |units: &Vec<usize>| Site {
                    price: directed(path.price(0, nodal.bus(units[0]))),
                    output: directed(units.iter().map(|&unit| nodal.output(&path, 0, unit)).sum()),
                };
                let has_premium = problem.market.mechanism().pays_premium();
                segments.push(CurveSegment {
                    markup,
                    ends: if direction > 0.0 { [here, end] } else { [-end, -here] },
                    sold: directed(path.total(0, firm)),
                    profit: Quadratic { rate: profit.rate * direction, ..profit },
                    sites: problem.sites.iter().filter(|_| has_premium).map(site).collect(),
                });
                here = end;
                if end == path.reach() && end < f64::INFINITY {
                    path.advance()?;
                    (markup, here) = (markup + direction * end, 0.0);
                }
            }
            (*work, error) = (*work + path.work(), path.error().max(error));
            if direction < 0.0 {
                segments.reverse();
            }
        }
        Some((Self(segments), error))
    }

    pub fn whole(&self) -> Arc {
        let last = self.0.len() - 1;
        [
            Place { segment: 0, rise: f64::NEG_INFINITY },
            Place { segment: last, rise: f64::INFINITY },
        ]
    }

    /// Each segment of an arc, with the least and the greatest rise on it.
    pub fn pieces(&self, [from, to]: Arc) -> impl Iterator<Item = (&CurveSegment, [f64; 2])> {
        (from.segment..=to.segment).map(move |index| {
            let segment = &self.0[index];
            let low = if index == from.segment { from.rise } else { segment.ends[0] };
            (segment, [low, if index == to.segment { to.rise } else { segment.ends[1] }])
        })
    }

    /// Where an offer's line meets an arc, or the nearer end of the arc.
    pub fn meet(&self, offer: Point2, [from, to]: Arc) -> Place {
        let is_below = |segment: &CurveSegment| segment.above(offer).at(segment.ends[1]) < 0.0;
        let segment = from.segment + self.0[from.segment..to.segment].partition_point(is_below);
        let (above, [low, high]) = (self.0[segment].above(offer), self.0[segment].ends);
        let place = Place { segment, rise: (-above.value / above.rate).clamp(low, high) };
        if place < from {
            from
        } else if place > to {
            to
        } else {
            place
        }
    }

    /// The part of an arc that the offers of a convex polygon meet.
    pub fn met_by(&self, corners: &[Point2], arc: Arc) -> Arc {
        let places = corners.iter().map(|&corner| self.meet(corner, arc));
        places.fold([arc[1], arc[0]], |[low, high], place| {
            [if place < low { place } else { low }, if place > high { place } else { high }]
        })
    }

    /// The middle of an arc, as the end of its lower half and the start of its upper half. That is
    /// a knot if the arc has any. A very short arc has no middle.
    pub fn middle(&self, [from, to]: Arc) -> Option<[Place; 2]> {
        if from.segment < to.segment {
            let segment = usize::midpoint(from.segment, to.segment);
            let end =
                |segment: usize, end: usize| Place { segment, rise: self.0[segment].ends[end] };
            return Some([end(segment, 1), end(segment + 1, 0)]);
        }
        let middle = Place { rise: f64::midpoint(from.rise, to.rise), ..from };
        (from < middle && middle < to).then_some([middle; 2])
    }

    /// How far the mark-up and the output move along an arc.
    pub fn length(&self, arc: Arc) -> f64 {
        self.pieces(arc)
            .map(|(segment, [low, high])| (high - low) * (1.0 - segment.sold.rate))
            .sum()
    }
}

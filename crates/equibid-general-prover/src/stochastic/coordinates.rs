//! Coordinates in which a block of offers is a polygon, and every mode is nearly linear: lemma C of
//! `docs/proofs/general.md`.
//!
//! They are the rise in a, and the u of one mode, which leads. With two scenarios there is no other
//! mode, and nothing is approximate.
//!
//! A firm whose limit differs by scenario is forced to deviate. With a steep d, its a and its u are
//! then both huge, and nearly cancel. For such a block u is measured from its value at the steepest
//! d, so that they cancel in the linear terms and not in the quadratic ones.

use equibid_dispatch::{Mode, REFERENCE_D};
use equibid_market::Offer;
use equibid_plane::{Affine2, NOWHERE, Point2, Region, greatest_size, hull, sizes, span};

use crate::problem::ResponseProblem;

/// The rounding of a deviation, as a share of the outputs and the terms that make it.
const DEVIATION_ROUNDING: f64 = 8.0 * f64::EPSILON;
/// The rounding of an a or a d that is found from the coordinates, as a share of its terms.
const OFFER_ROUNDING: f64 = 8.0 * f64::EPSILON;
/// A range of d is measured in the logarithm of b + d plus this multiple of Z.
const NEARLY_FLAT: f64 = 0.25;
/// A range of d is wide beyond this ratio.
const WIDE: f64 = 4.0;
/// An a beyond this multiple of the prices at stake is far: the rounding of its square would show
/// in a bound.
const FAR: f64 = 64.0;

fn offset(problem: &ResponseProblem) -> f64 {
    problem.present.slope / problem.market.demand_slope() + NEARLY_FLAT
}

/// The offers whose rise in a, and whose d as a multiple of Z, are each within a range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct OfferBlock {
    pub a: [f64; 2],
    pub d: [f64; 2],
}

impl OfferBlock {
    pub fn width(&self) -> f64 {
        self.a[1] - self.a[0]
    }

    /// Whether its range of d spans much of an order of magnitude.
    pub fn is_wide(&self, problem: &ResponseProblem) -> bool {
        self.d[1] + offset(problem) > WIDE * (self.d[0] + offset(problem))
    }

    fn is_far(&self, problem: &ResponseProblem) -> bool {
        let far = FAR * problem.nodal.program().scale;
        self.a.iter().any(|rise| (problem.present.intercept + rise).abs() > far)
    }

    /// The offers that are in both, if there are any.
    pub fn within(&self, other: &Self) -> Option<Self> {
        let both = |one: [f64; 2], other: [f64; 2]| {
            Some([one[0].max(other[0]), one[1].min(other[1])]).filter(|[low, high]| low <= high)
        };
        Some(Self { a: both(self.a, other.a)?, d: both(self.d, other.d)? })
    }

    /// Whether it has less than a share of another's range of a, or of the logarithm of d.
    pub fn is_smaller(&self, other: &Self, share: f64, problem: &ResponseProblem) -> bool {
        let turn = |Self { d, .. }: &Self| (d[1] - d[0]) / (d[0] + offset(problem));
        self.width() < share * other.width() || turn(self).ln_1p() < share * turn(other).ln_1p()
    }

    /// Its flatter and its steeper half, unless its ends are as near as rounding.
    pub fn halves(&self, problem: &ResponseProblem) -> Option<[Self; 2]> {
        let ([flattest, steepest], offset) = (self.d, offset(problem));
        let middle = ((flattest + offset) * (steepest + offset)).sqrt() - offset;
        let halves = [[flattest, middle], [middle, steepest]].map(|d| Self { d, ..*self });
        (flattest < middle && middle < steepest).then_some(halves)
    }
}

/// A mode on a block of offers.
#[derive(Clone, Copy, Debug, Default)]
struct Component {
    mode: Mode,
    /// Its deviation at the d of the tables, and how far rounding may have put that off.
    deviation: Affine2,
    noise: f64,
    /// Its least and its greatest [`Mode::gain`].
    gains: [f64; 2],
}

/// A mode's u as a linear function of the coordinates.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ModeFit {
    pub model: Affine2,
    /// How far the true u may be from that, apart from rounding, and through rounding.
    pub error: f64,
    pub rounding: f64,
}

/// A block of offers, with its coordinates: x is a less the block's middle, and t is the leading u
/// less `shear` times that mode's deviation.
#[derive(Clone, Copy, Debug)]
pub(super) struct BlockCoordinates {
    block: OfferBlock,
    pub middle: f64,
    lead: Component,
    shear: f64,
}

impl Component {
    /// `size` is that against which its rounding is judged.
    #[inline]
    fn new(mode: Mode, size: f64, block: &OfferBlock, middle: f64) -> Self {
        let equibid_dispatch::Affine { value, rate } = mode.deviation;
        let noise = DEVIATION_ROUNDING * (size + value.abs() + (rate * middle).abs());
        // A firm that is held at one output in every scenario does not deviate at all.
        if rate == 0.0 && value.abs() <= noise {
            return Self { mode, ..Self::default() };
        }
        let deviation = Affine2 { base: value + rate * middle, x: rate, t: 0.0 };
        Self { mode, deviation, noise, gains: block.d.map(|d| mode.gain(d)) }
    }

    #[inline]
    fn rounding(&self) -> f64 {
        self.noise * self.gains[0].abs().max(self.gains[1].abs())
    }
}

impl BlockCoordinates {
    /// The mode that d moves most leads. Each comes with the size for its rounding.
    pub fn new(
        problem: &ResponseProblem,
        block: OfferBlock,
        modes: impl Iterator<Item = (Mode, f64)>,
    ) -> Self {
        let middle = f64::midpoint(block.a[0], block.a[1]);
        let (mut lead, mut most) = (Component::default(), 0.0);
        for (mode, size) in modes {
            let own = Component::new(mode, size, &block, middle);
            let deviation = own.deviation.base.abs() + 0.5 * block.width() * own.deviation.x.abs();
            let movement = deviation * (own.gains[1] - own.gains[0]);
            if movement > most {
                (lead, most) = (own, movement);
            }
        }
        // Unless the gain has levelled off, no u is near that of the steepest d.
        let is_level = lead.mode.response * block.d[1] > 1.0;
        let shear = if is_level && block.is_far(problem) { lead.gains[1] } else { 0.0 };
        Self { block, middle, lead, shear }
    }

    /// The leading u.
    #[inline]
    fn lead_u(&self) -> Affine2 {
        Affine2::T + self.lead.deviation * self.shear
    }

    /// How far the shear's rounding may put that off on a polygon.
    #[inline]
    fn rounding_of_shear(&self, corners: &[Point2]) -> f64 {
        if self.shear == 0.0 {
            return 0.0;
        }
        let sheared = self.lead.deviation * self.shear;
        DEVIATION_ROUNDING * (sheared.base.abs() + sheared.change_magnitude(sizes(corners)))
    }

    /// The leading deviation at an offer.
    #[inline]
    fn lead_w(&self) -> Affine2 {
        let Component { mode, deviation, .. } = self.lead;
        deviation * (1.0 - self.shear * mode.response) - Affine2::T * mode.response
    }

    /// How far rounding may have moved the least and the greatest d.
    pub fn rounding(&self) -> f64 {
        self.lead.rounding()
    }

    /// Makes a region the least trapezium that holds the block.
    pub fn outline(&self, region: &mut Region) {
        let Component { deviation, noise, gains, .. } = self.lead;
        let [left, right] = self.block.a.map(|a| {
            let (x, here) = (a - self.middle, deviation.base + deviation.x * (a - self.middle));
            let around = |gain: f64| {
                [-noise, noise].map(|off| (gain - self.shear) * here + gain.abs() * off)
            };
            hull(around(gains[0]), around(gains[1])).map(|t| Point2::new(x, t))
        });
        region.reset(&[left[0], right[0], right[1], left[1]]);
    }

    /// Where the leading deviation changes its sign, the block is two wedges that meet in a point.
    /// This trims a region to the wedge that holds most of it, widened to hold the rest. If that
    /// widening would be more than `allowed`, it gives the a of that point instead.
    pub fn trim(&self, region: &mut Region, allowed: f64) -> Option<f64> {
        let Component { deviation, noise, gains: [least, most], .. } = self.lead;
        let at_ends = self.block.a.map(|a| deviation.base + deviation.x * (a - self.middle));
        if at_ends[0] * at_ends[1] >= 0.0 || region.corners.is_empty() {
            return None;
        }
        let [low, high] = span(&region.corners, |corner| deviation.at(corner));
        let (sign, rest) = if high > -low { (1.0, -low) } else { (-1.0, high) };
        let widening = rest.max(0.0) * (most - least);
        if widening > allowed && rest > noise {
            return Some(self.middle - deviation.base / deviation.x);
        }
        region.restrict(
            (Affine2::T - deviation * (least - self.shear)) * sign
                + (widening + noise * least.abs()),
        );
        region.restrict(
            (deviation * (most - self.shear) - Affine2::T) * sign + (widening + noise * most.abs()),
        );
        None
    }

    /// The least block that holds the offers of a polygon.
    pub fn block(&self, corners: &[Point2]) -> OfferBlock {
        let Self { block, middle, lead, .. } = *self;
        let slack = OFFER_ROUNDING * (middle.abs() + block.width());
        let [low, high] = span(corners, |corner| corner.x);
        let a =
            [middle + low - slack, middle + high + slack].map(|a| a.clamp(block.a[0], block.a[1]));
        // d − 1 is u/w, which is least and greatest at corners unless w comes near 0.
        let (deviation, mut turns) = (self.lead_w(), NOWHERE);
        let (u, of_shear) = (self.lead_u(), self.rounding_of_shear(corners));
        let sign = deviation.at(corners[0]).signum();
        for &corner in corners {
            let terms = deviation.change_magnitude(Point2::new(corner.x.abs(), corner.t.abs()));
            let noise = lead.noise + of_shear * lead.mode.response + DEVIATION_ROUNDING * terms;
            let w = deviation.at(corner);
            if sign * w <= 2.0 * noise {
                return OfferBlock { a, ..block };
            }
            let inverse = w.recip();
            let (turn, share) = (u.at(corner) * inverse, 2.0 * noise * inverse.abs());
            let off = share * turn.abs() + of_shear * inverse.abs() + OFFER_ROUNDING;
            turns = hull(turns, [turn - off, turn + off]);
        }
        OfferBlock { a, d: turns.map(|turn| (REFERENCE_D + turn).clamp(block.d[0], block.d[1])) }
    }

    /// How far the leading deviation moves on a polygon.
    pub fn movement(&self, corners: &[Point2]) -> f64 {
        let [least, most] = span(corners, |corner| self.lead_w().at(corner));
        most - least
    }

    /// The offer at a point. Where any d would do, it has the one nearest the present.
    pub fn offer(&self, point: Point2, problem: &ResponseProblem) -> Offer {
        let ResponseProblem { market, present, .. } = *problem;
        let (w, z) = (self.lead_w().at(point), market.demand_slope());
        let d = if w.abs() > self.lead.noise {
            REFERENCE_D + self.lead_u().at(point) / w
        } else {
            present.deviation_slope / z
        };
        let d = d.clamp(self.block.d[0], self.block.d[1]);
        market.admit(Offer::new(present.intercept + (self.middle + point.x), present.slope, d * z))
    }

    /// A mode's u on a polygon. It is a multiple of the leading u, and its own gain times a misfit
    /// that is linear. The multiple is the one that makes the misfit least.
    #[inline]
    pub fn fit(&self, mode: Mode, size: f64, corners: &[Point2]) -> ModeFit {
        let (u, of_shear) = (self.lead_u(), self.rounding_of_shear(corners));
        if mode == self.lead.mode {
            return ModeFit { model: u, error: 0.0, rounding: of_shear };
        }
        let own = Component::new(mode, size, &self.block, self.middle);
        let along = self.lead_w() + u * mode.response;
        let (mut product, mut square) = (0.0, f64::MIN_POSITIVE);
        for &corner in corners {
            product += own.deviation.at(corner) * along.at(corner);
            square += along.at(corner).powi(2);
        }
        let (multiple, [least, most]) = (product / square, own.gains);
        let misfit = own.deviation - along * multiple;
        ModeFit {
            model: u * multiple + misfit * f64::midpoint(least, most),
            error: 0.5 * (most - least) * greatest_size(corners, misfit),
            rounding: Component { noise: own.noise + multiple.abs() * self.lead.noise, ..own }
                .rounding()
                + multiple.abs() * of_shear,
        }
    }
}

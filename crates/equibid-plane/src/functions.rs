//! Offers as points, and functions of their two numbers.

use std::ops::{Add, AddAssign, Mul, Sub};

use crate::polygon::{contains, edges};

/// An offer, in coordinates that its prover chooses.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point2 {
    /// Its shift ξ.
    pub x: f64,
    /// Its turn τ.
    pub t: f64,
}

impl Point2 {
    /// The reference offer.
    pub const ZERO: Self = Self::new(0.0, 0.0);

    /// The offer with a shift and a turn.
    pub const fn new(x: f64, t: f64) -> Self {
        Self { x, t }
    }

    /// Whether both coordinates are.
    pub fn is_finite(self) -> bool {
        self.x.is_finite() && self.t.is_finite()
    }

    /// The larger of its coordinates, in size.
    pub fn size(self) -> f64 {
        self.x.abs().max(self.t.abs())
    }
}

/// `base + x·ξ + t·τ`.
#[expect(missing_docs, reason = "the formula names the fields")]
#[derive(Clone, Copy, Debug, Default)]
pub struct Affine2 {
    pub base: f64,
    pub x: f64,
    pub t: f64,
}

impl Affine2 {
    /// The function 0.
    pub const ZERO: Self = Self::constant(0.0);
    /// The function ξ.
    pub const X: Self = Self { base: 0.0, x: 1.0, t: 0.0 };
    /// The function τ.
    pub const T: Self = Self { base: 0.0, x: 0.0, t: 1.0 };

    /// A function that does not change.
    pub const fn constant(base: f64) -> Self {
        Self { base, x: 0.0, t: 0.0 }
    }

    /// Its value at a point.
    #[inline]
    pub fn at(self, point: Point2) -> f64 {
        self.base + self.x * point.x + self.t * point.t
    }

    /// Its change from the reference offer.
    pub fn change(self) -> Self {
        Self { base: 0.0, ..self }
    }

    /// It, with ξ replaced by a function of other coordinates.
    #[inline]
    pub fn with_x(self, x: Self) -> Self {
        Self { x: 0.0, ..self } + x * self.x
    }

    /// The size of the terms of its change, at a point whose coordinates have these sizes.
    #[inline]
    pub fn change_magnitude(self, sizes: Point2) -> f64 {
        self.x.abs() * sizes.x + self.t.abs() * sizes.t
    }
}

impl Add for Affine2 {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self { base: self.base + other.base, x: self.x + other.x, t: self.t + other.t }
    }
}

impl AddAssign for Affine2 {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Add<f64> for Affine2 {
    type Output = Self;
    #[inline]
    fn add(self, constant: f64) -> Self {
        Self { base: self.base + constant, ..self }
    }
}

impl Sub for Affine2 {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Affine2 {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self { base: self.base * factor, x: self.x * factor, t: self.t * factor }
    }
}

impl Mul for Affine2 {
    type Output = Quadratic2;
    #[inline]
    fn mul(self, other: Self) -> Quadratic2 {
        Quadratic2 {
            base: self.base * other.base,
            x: self.base * other.x + self.x * other.base,
            t: self.base * other.t + self.t * other.base,
            xx: self.x * other.x,
            xt: self.x * other.t + self.t * other.x,
            tt: self.t * other.t,
        }
    }
}

/// `base + x·ξ + t·τ + xx·ξ² + xt·ξτ + tt·τ²`.
#[expect(missing_docs, reason = "the formula names the fields")]
#[derive(Clone, Copy, Debug, Default)]
pub struct Quadratic2 {
    pub base: f64,
    pub x: f64,
    pub t: f64,
    pub xx: f64,
    pub xt: f64,
    pub tt: f64,
}

impl Quadratic2 {
    /// Its value at a point.
    #[inline]
    pub fn at(&self, Point2 { x, t }: Point2) -> f64 {
        self.base + x * (self.x + self.xx * x + self.xt * t) + t * (self.t + self.tt * t)
    }

    fn map(&self, each: impl Fn(f64) -> f64) -> Self {
        let Self { base, x, t, xx, xt, tt } = *self;
        Self { base: each(base), x: each(x), t: each(t), xx: each(xx), xt: each(xt), tt: each(tt) }
    }

    /// The sum of the sizes of its terms at a point, of which rounding errors are a share.
    #[inline]
    pub fn magnitude(&self, point: Point2) -> f64 {
        self.map(f64::abs).at(Point2::new(point.x.abs(), point.t.abs()))
    }

    /// Its derivative by ξ.
    pub fn slope_by_x(&self, Point2 { x, t }: Point2) -> f64 {
        self.x + 2.0 * self.xx * x + self.xt * t
    }

    /// It, with ξ replaced by a function of other coordinates.
    #[inline]
    pub fn with_x(&self, x: Affine2) -> Self {
        Self { x: 0.0, xx: 0.0, xt: 0.0, ..*self }
            + x * (x * self.xx + Affine2::T * self.xt + self.x)
    }

    /// Its terms of the second degree.
    pub fn curvature(&self) -> Self {
        Self { base: 0.0, x: 0.0, t: 0.0, ..*self }
    }

    /// Where it is greatest, if it is strictly concave.
    #[inline]
    pub fn peak(&self) -> Option<Point2> {
        let Self { xx, xt, tt, .. } = *self;
        let determinant = 4.0 * xx * tt - xt * xt;
        (xx < 0.0 && determinant > 0.0).then(|| {
            // Taking ξ from τ keeps the point on the ridge when the ridge is nearly level.
            let turn = (xt * self.x - 2.0 * xx * self.t) / determinant;
            Point2::new(-(self.x + xt * turn) / (2.0 * xx), turn)
        })
    }

    /// Its greatest value on a convex polygon, and where. It need not be concave.
    #[inline]
    pub fn maximum(&self, polygon: &[Point2]) -> (f64, Point2) {
        if let Some(peak) = self.peak().filter(|&peak| contains(polygon, peak)) {
            return (self.at(peak), peak);
        }
        let Self { xx, xt, tt, .. } = *self;
        let mut best = (f64::NEG_INFINITY, Point2::ZERO);
        let mut consider = |point: Point2| {
            let value = self.at(point);
            if value > best.0 || value.is_nan() {
                best = (value, point);
            }
        };
        for (from, to) in edges(polygon) {
            consider(from);
            let Point2 { x, t } = from;
            let dx = to.x - x;
            let dt = to.t - t;
            let rise =
                dx * (self.x + 2.0 * xx * x + xt * t) + dt * (self.t + xt * x + 2.0 * tt * t);
            let fall = -2.0 * (dx * (xx * dx + xt * dt) + tt * dt * dt);
            if 0.0 < rise && rise < fall {
                consider(Point2::new(x + dx * rise / fall, t + dt * rise / fall));
            }
        }
        best
    }
}

impl Add for Quadratic2 {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            base: self.base + other.base,
            x: self.x + other.x,
            t: self.t + other.t,
            xx: self.xx + other.xx,
            xt: self.xt + other.xt,
            tt: self.tt + other.tt,
        }
    }
}

impl Add<f64> for Quadratic2 {
    type Output = Self;
    #[inline]
    fn add(self, constant: f64) -> Self {
        Self { base: self.base + constant, ..self }
    }
}

impl Add<Affine2> for Quadratic2 {
    type Output = Self;
    #[inline]
    fn add(self, other: Affine2) -> Self {
        Self { base: self.base + other.base, x: self.x + other.x, t: self.t + other.t, ..self }
    }
}

impl AddAssign for Quadratic2 {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul<f64> for Quadratic2 {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        self.map(|coefficient| coefficient * factor)
    }
}

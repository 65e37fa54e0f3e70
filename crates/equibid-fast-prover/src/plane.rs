//! The plane of offers: functions of their two numbers, and convex polygons.

use std::ops::{Add, AddAssign, Mul, Sub};

/// An offer in the coordinates of a frame: its shift ξ as `x`, and its turn τ as `t`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub t: f64,
}

impl Point {
    pub const ZERO: Self = Self::new(0.0, 0.0);

    pub const fn new(x: f64, t: f64) -> Self {
        Self { x, t }
    }

    pub fn is_finite(self) -> bool {
        self.x.is_finite() && self.t.is_finite()
    }

    /// The larger of its coordinates, in size.
    pub fn size(self) -> f64 {
        self.x.abs().max(self.t.abs())
    }
}

/// `base + x·ξ + t·τ`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Affine {
    /// Its value at the reference offer.
    pub base: f64,
    pub x: f64,
    pub t: f64,
}

impl Affine {
    pub const ZERO: Self = Self::constant(0.0);
    pub const X: Self = Self { base: 0.0, x: 1.0, t: 0.0 };
    pub const T: Self = Self { base: 0.0, x: 0.0, t: 1.0 };

    pub const fn constant(base: f64) -> Self {
        Self { base, x: 0.0, t: 0.0 }
    }

    #[inline]
    pub fn at(self, point: Point) -> f64 {
        self.base + self.x * point.x + self.t * point.t
    }

    /// Its change from the reference offer.
    pub fn change(self) -> Self {
        Self { base: 0.0, ..self }
    }

    /// It, with ξ replaced by a function of other coordinates.
    pub fn with_x(self, x: Self) -> Self {
        Self { x: 0.0, ..self } + x * self.x
    }

    /// The size of the terms of its change, at a point whose coordinates have these sizes.
    #[inline]
    pub fn change_magnitude(self, sizes: Point) -> f64 {
        self.x.abs() * sizes.x + self.t.abs() * sizes.t
    }
}

impl Add for Affine {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { base: self.base + other.base, x: self.x + other.x, t: self.t + other.t }
    }
}

impl AddAssign for Affine {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Add<f64> for Affine {
    type Output = Self;
    fn add(self, constant: f64) -> Self {
        Self { base: self.base + constant, ..self }
    }
}

impl Sub for Affine {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Affine {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        Self { base: self.base * factor, x: self.x * factor, t: self.t * factor }
    }
}

impl Mul for Affine {
    type Output = Quadratic;
    fn mul(self, other: Self) -> Quadratic {
        Quadratic {
            base: self.base * other.base,
            x: self.base * other.x + self.x * other.base,
            t: self.base * other.t + self.t * other.base,
            xx: self.x * other.x,
            xt: self.x * other.t + self.t * other.x,
            tt: self.t * other.t,
        }
    }
}

/// The coefficients of 1, ξ, τ, ξ², ξτ and τ².
#[derive(Clone, Copy, Debug, Default)]
pub struct Quadratic {
    pub base: f64,
    pub x: f64,
    pub t: f64,
    pub xx: f64,
    pub xt: f64,
    pub tt: f64,
}

impl Quadratic {
    #[inline]
    pub fn at(&self, Point { x, t }: Point) -> f64 {
        self.base + x * (self.x + self.xx * x + self.xt * t) + t * (self.t + self.tt * t)
    }

    fn map(&self, each: impl Fn(f64) -> f64) -> Self {
        let Self { base, x, t, xx, xt, tt } = *self;
        Self { base: each(base), x: each(x), t: each(t), xx: each(xx), xt: each(xt), tt: each(tt) }
    }

    /// The sum of the sizes of its terms at a point, of which rounding errors are a share.
    pub fn magnitude(&self, point: Point) -> f64 {
        self.map(f64::abs).at(Point::new(point.x.abs(), point.t.abs()))
    }

    /// Its derivative by ξ.
    pub fn slope_by_x(&self, Point { x, t }: Point) -> f64 {
        self.x + 2.0 * self.xx * x + self.xt * t
    }

    /// It, with ξ replaced by a function of other coordinates.
    pub fn with_x(&self, x: Affine) -> Self {
        Self { x: 0.0, xx: 0.0, xt: 0.0, ..*self }
            + x * (x * self.xx + Affine::T * self.xt + self.x)
    }

    /// Its terms of the second degree.
    pub fn curvature(&self) -> Self {
        Self { base: 0.0, x: 0.0, t: 0.0, ..*self }
    }

    /// Where it is greatest, if it is strictly concave.
    #[inline]
    pub fn peak(&self) -> Option<Point> {
        let Self { xx, xt, tt, .. } = *self;
        let determinant = 4.0 * xx * tt - xt * xt;
        (xx < 0.0 && determinant > 0.0).then(|| {
            // Taking ξ from τ keeps the point on the ridge when the ridge is nearly level.
            let turn = (xt * self.x - 2.0 * xx * self.t) / determinant;
            Point::new(-(self.x + xt * turn) / (2.0 * xx), turn)
        })
    }

    /// Its greatest value on a convex polygon, and where. It need not be concave.
    pub fn maximum(&self, polygon: &[Point]) -> (f64, Point) {
        if let Some(peak) = self.peak().filter(|&peak| contains(polygon, peak)) {
            return (self.at(peak), peak);
        }
        let Self { xx, xt, tt, .. } = *self;
        let mut best = (f64::NEG_INFINITY, Point::ZERO);
        let mut consider = |point: Point| {
            let value = self.at(point);
            if value > best.0 || value.is_nan() {
                best = (value, point);
            }
        };
        for (from, to) in edges(polygon) {
            consider(from);
            let Point { x, t } = from;
            let dx = to.x - x;
            let dt = to.t - t;
            let rise =
                dx * (self.x + 2.0 * xx * x + xt * t) + dt * (self.t + xt * x + 2.0 * tt * t);
            let fall = -2.0 * (dx * (xx * dx + xt * dt) + tt * dt * dt);
            if 0.0 < rise && rise < fall {
                consider(Point::new(x + dx * rise / fall, t + dt * rise / fall));
            }
        }
        best
    }
}

impl Add for Quadratic {
    type Output = Self;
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

impl Add<f64> for Quadratic {
    type Output = Self;
    fn add(self, constant: f64) -> Self {
        Self { base: self.base + constant, ..self }
    }
}

impl Add<Affine> for Quadratic {
    type Output = Self;
    fn add(self, other: Affine) -> Self {
        Self { base: self.base + other.base, x: self.x + other.x, t: self.t + other.t, ..self }
    }
}

impl AddAssign for Quadratic {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul<f64> for Quadratic {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        self.map(|coefficient| coefficient * factor)
    }
}

fn edges(polygon: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    let mut last = polygon.last().copied().unwrap_or_default();
    polygon.iter().map(move |&point| (std::mem::replace(&mut last, point), point))
}

/// Counts crossings, which an edge of almost no length cannot upset as it would a side test.
fn contains(polygon: &[Point], Point { x, t }: Point) -> bool {
    let crosses = |(from, to): &(Point, Point)| {
        (from.t > t) != (to.t > t) && x < from.x + (to.x - from.x) * (t - from.t) / (to.t - from.t)
    };
    edges(polygon).filter(crosses).count() % 2 == 1
}

/// Gives `keep` the corners of the part of a convex polygon where a linear function is not
/// negative. The two sides of one cut get the same new corners, so they leave no gap.
pub fn clip<const N: usize>(
    corners: impl DoubleEndedIterator<Item = ([f64; N], f64)> + Clone,
    mut keep: impl FnMut([f64; N]),
) {
    let Some((mut last, mut last_margin)) = corners.clone().next_back() else { return };
    for (next, margin) in corners {
        if (last_margin < 0.0 && margin > 0.0) || (last_margin > 0.0 && margin < 0.0) {
            let total = last_margin.abs() + margin.abs();
            let on_last = margin.abs() / total;
            let on_next = last_margin.abs() / total;
            keep(std::array::from_fn(|k| last[k] * on_last + next[k] * on_next));
        }
        if margin >= 0.0 {
            keep(next);
        }
        last = next;
        last_margin = margin;
    }
}

/// A convex polygon that is cut down in place.
#[derive(Default)]
pub struct Region {
    pub corners: Vec<Point>,
    spare: Vec<Point>,
}

impl Region {
    pub fn reset(&mut self, corners: &[Point]) {
        self.corners.clear();
        self.corners.extend_from_slice(corners);
    }

    /// Keeps the part where `margin` is not negative.
    #[inline]
    pub fn restrict(&mut self, margin: Affine) {
        let Self { corners, spare } = self;
        if corners.iter().any(|&point| margin.at(point) < 0.0) {
            std::mem::swap(corners, spare);
            corners.clear();
            let margins = spare.iter().map(|&point| ([point.x, point.t], margin.at(point)));
            clip(margins, |[x, t]| corners.push(Point { x, t }));
        }
    }
}

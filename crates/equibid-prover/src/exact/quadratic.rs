//! Functions of the two numbers of an offer.

use std::ops::{Add, AddAssign, Mul, Sub};

/// An offer in the coordinates of a [`Frame`](super::frame::Frame): its shift ξ and its turn τ.
pub(super) type Point = [f64; 2];

/// `c₀ + c₁·ξ + c₂·τ`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Affine(pub [f64; 3]);

impl Affine {
    pub const SHIFT: Self = Self([0.0, 1.0, 0.0]);
    pub const TURN: Self = Self([0.0, 0.0, 1.0]);

    pub fn at(self, [shift, turn]: Point) -> f64 {
        self.0[0] + self.0[1] * shift + self.0[2] * turn
    }

    /// Its value at the reference offer.
    pub fn base(self) -> f64 {
        self.0[0]
    }

    /// Its change from the reference offer.
    pub fn change(self) -> Self {
        Self([0.0, self.0[1], self.0[2]])
    }
}

impl Add for Affine {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k] + other.0[k]))
    }
}

impl Add<f64> for Affine {
    type Output = Self;
    fn add(self, constant: f64) -> Self {
        Self([self.0[0] + constant, self.0[1], self.0[2]])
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
        Self(self.0.map(|c| c * factor))
    }
}

impl Mul for Affine {
    type Output = Quadratic;
    fn mul(self, Self([d, e, f]): Self) -> Quadratic {
        let [a, b, c] = self.0;
        Quadratic([a * d, a * e + b * d, a * f + c * d, b * e, b * f + c * e, c * f])
    }
}

/// The coefficients of 1, ξ, τ, ξ², ξτ and τ².
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Quadratic(pub [f64; 6]);

impl Quadratic {
    pub fn at(&self, [x, t]: Point) -> f64 {
        let [c, cx, ct, xx, xt, tt] = self.0;
        c + x * (cx + xx * x + xt * t) + t * (ct + tt * t)
    }

    /// The sum of the sizes of its terms at a point, of which rounding errors are a share.
    pub fn magnitude(&self, point: Point) -> f64 {
        Self(self.0.map(f64::abs)).at(point.map(f64::abs))
    }

    /// Its terms of the second degree.
    pub fn curvature(&self) -> Self {
        let [_, _, _, xx, xt, tt] = self.0;
        Self([0.0, 0.0, 0.0, xx, xt, tt])
    }

    /// Its greatest value on a convex polygon, and where. It need not be concave.
    pub fn maximum(&self, polygon: &[Point]) -> (f64, Point) {
        let [_, cx, ct, xx, xt, tt] = self.0;
        let determinant = 4.0 * xx * tt - xt * xt;
        if xx < 0.0 && determinant > 0.0 {
            // Taking ξ from τ keeps the point on the crest when the crest is nearly level.
            let turn = (xt * cx - 2.0 * xx * ct) / determinant;
            let peak = [-(cx + xt * turn) / (2.0 * xx), turn];
            if contains(polygon, peak) {
                return (self.at(peak), peak);
            }
        }
        let mut best = (f64::NEG_INFINITY, [0.0; 2]);
        let mut consider = |point: Point| {
            let value = self.at(point);
            if value > best.0 || value.is_nan() {
                best = (value, point);
            }
        };
        for ([x, t], next) in edges(polygon) {
            consider([x, t]);
            let (dx, dt) = (next[0] - x, next[1] - t);
            let rise = dx * (cx + 2.0 * xx * x + xt * t) + dt * (ct + xt * x + 2.0 * tt * t);
            let fall = -2.0 * (dx * (xx * dx + xt * dt) + tt * dt * dt);
            if 0.0 < rise && rise < fall {
                consider([x + dx * rise / fall, t + dt * rise / fall]);
            }
        }
        best
    }
}

impl Add for Quadratic {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k] + other.0[k]))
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
        Self(self.0.map(|c| c * factor))
    }
}

fn edges(polygon: &[Point]) -> impl Iterator<Item = (Point, Point)> {
    let mut last = polygon.last().copied().unwrap_or_default();
    polygon.iter().map(move |&point| (std::mem::replace(&mut last, point), point))
}

/// Counts crossings, which an edge of almost no length cannot upset as it would a side test.
fn contains(polygon: &[Point], [x, t]: Point) -> bool {
    let crosses = |(from, to): &(Point, Point)| {
        (from[1] > t) != (to[1] > t)
            && x < from[0] + (to[0] - from[0]) * (t - from[1]) / (to[1] - from[1])
    };
    edges(polygon).filter(crosses).count() % 2 == 1
}

/// Gives `keep` the corners of the part of a convex polygon where a linear function is not
/// negative. The two sides of one cut get the same new corners, so they leave no gap.
pub(super) fn clip<const N: usize>(
    corners: impl DoubleEndedIterator<Item = ([f64; N], f64)> + Clone,
    mut keep: impl FnMut([f64; N]),
) {
    let Some(mut last) = corners.clone().next_back() else { return };
    for next in corners {
        if (last.1 < 0.0 && next.1 > 0.0) || (last.1 > 0.0 && next.1 < 0.0) {
            let total = last.1.abs() + next.1.abs();
            let (on_last, on_next) = (next.1.abs() / total, last.1.abs() / total);
            keep(std::array::from_fn(|k| last.0[k] * on_last + next.0[k] * on_next));
        }
        if next.1 >= 0.0 {
            keep(next.0);
        }
        last = next;
    }
}

/// Cuts a convex polygon down to where `margin` is not negative.
pub(super) fn restrict(polygon: &mut Vec<Point>, spare: &mut Vec<Point>, margin: Affine) {
    if polygon.iter().any(|&point| margin.at(point) < 0.0) {
        spare.clear();
        clip(polygon.iter().map(|&point| (point, margin.at(point))), |point| spare.push(point));
        std::mem::swap(polygon, spare);
    }
}

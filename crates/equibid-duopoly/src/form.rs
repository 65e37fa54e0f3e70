//! Affine arithmetic: a function on a box, as a linear function and a bound on its error.

use std::{
    array::from_fn,
    iter::Sum,
    ops::{Add, AddAssign, Mul, Neg, Sub},
};

/// The coordinates of a pair of offers.
pub(crate) const AXES: usize = 4;

/// The allowance for rounding, as a share of each number that enters a computation.
///
/// An error passes through every operation at least as the size of its operand does. So each result
/// has an error of at least this share of its own terms, of which its operation rounds away less
/// than 4ε. The allowance therefore covers any chain of a thousand operations.
const ALLOWANCE: f64 = 4096.0 * f64::EPSILON;

/// The least and the greatest value of something.
pub(crate) type Interval = [f64; 2];

/// A box, as an interval on each axis.
pub(crate) type Extent = [Interval; AXES];

/// The box on which forms are stated.
pub(crate) const UNIT_BOX: Extent = [[-1.0, 1.0]; AXES];

/// A function that is within `error` of `centre + slopes·x`, for every x in the unit box.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Form {
    pub centre: f64,
    pub error: f64,
    pub slopes: [f64; AXES],
}

impl Form {
    pub const ZERO: Self = Self { centre: 0.0, error: 0.0, slopes: [0.0; AXES] };

    #[inline]
    pub fn constant(value: f64) -> Self {
        Self { centre: value, error: ALLOWANCE * value.abs(), ..Self::ZERO }
    }

    /// The coordinate that runs through an interval along one axis.
    pub fn coordinate(axis: usize, [low, high]: Interval) -> Self {
        let slopes = from_fn(|own| if own == axis { 0.5 * (high - low) } else { 0.0 });
        Self { centre: 0.5 * (low + high), error: ALLOWANCE * low.abs().max(high.abs()), slopes }
    }

    /// How far it may be from its centre.
    #[inline]
    pub fn radius(&self) -> f64 {
        self.slopes.iter().fold(self.error, |sum, slope| sum + slope.abs())
    }

    /// Its values on a part of the unit box.
    #[inline]
    pub fn range(&self, part: &Extent) -> Interval {
        let (mut middle, mut radius) = (self.centre, self.error);
        for (slope, [low, high]) in self.slopes.iter().zip(part) {
            middle += slope * 0.5 * (low + high);
            radius += slope.abs() * 0.5 * (high - low);
        }
        [middle - radius, middle + radius]
    }

    /// Its linear part at a point.
    #[inline]
    pub fn at(&self, point: &[f64; AXES]) -> f64 {
        self.slopes.iter().zip(point).fold(self.centre, |sum, (slope, x)| sum + slope * x)
    }

    /// Its inverse, if it is known to be at least `floor`, which is positive. That lies between a
    /// chord of the hyperbola and the parallel tangent.
    #[inline]
    pub fn inverse(self, floor: f64) -> Self {
        let low = (self.centre - self.radius()).max(floor);
        let high = (self.centre + self.radius()).max(low);
        let slope = (low * high).recip();
        let (chord, tangent) = ((low + high) * slope, 2.0 * slope.sqrt());
        let mut inverse = self * -slope + 0.5 * (chord + tangent);
        inverse.error += 0.5 * (chord - tangent).abs();
        inverse
    }
}

impl Add for Form {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        let slopes = from_fn(|axis| self.slopes[axis] + other.slopes[axis]);
        Self { centre: self.centre + other.centre, error: self.error + other.error, slopes }
    }
}

impl Add<f64> for Form {
    type Output = Self;
    #[inline]
    fn add(self, value: f64) -> Self {
        Self { centre: self.centre + value, error: self.error + ALLOWANCE * value.abs(), ..self }
    }
}

impl AddAssign for Form {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Form {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self { centre: -self.centre, slopes: self.slopes.map(Neg::neg), ..self }
    }
}

impl Sub for Form {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul<f64> for Form {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        let slopes = self.slopes.map(|slope| slope * factor);
        Self { centre: self.centre * factor, error: self.error * factor.abs(), slopes }
    }
}

impl Mul for Form {
    type Output = Self;
    /// The square of a coordinate is between 0 and 1, so half of its term joins the centre.
    #[inline]
    fn mul(self, other: Self) -> Self {
        let squares: [f64; AXES] = from_fn(|axis| 0.5 * self.slopes[axis] * other.slopes[axis]);
        let of_centres = self.error * other.centre.abs() + other.error * self.centre.abs();
        let of_rest =
            squares.iter().fold(self.radius() * other.radius(), |sum, own| sum - own.abs());
        Self {
            centre: squares.iter().fold(self.centre * other.centre, |sum, own| sum + own),
            error: of_centres + of_rest,
            slopes: from_fn(|axis| {
                self.centre * other.slopes[axis] + other.centre * self.slopes[axis]
            }),
        }
    }
}

impl Sum for Form {
    #[inline]
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

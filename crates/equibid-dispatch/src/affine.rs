//! Polynomials in the distance t moved along a path.

use std::{
    iter::Sum,
    ops::{Add, Mul, Sub},
};

/// `value + rate·t`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Affine {
    /// Its value at t = 0.
    pub value: f64,
    /// Its rise with t.
    pub rate: f64,
}

impl Affine {
    /// A figure that does not move.
    #[inline]
    pub fn constant(value: f64) -> Self {
        Self { value, rate: 0.0 }
    }

    /// Its value at `t`.
    #[inline]
    pub fn at(self, t: f64) -> f64 {
        self.value + self.rate * t
    }
}

/// `value + rate·t + curvature·t²`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Quadratic {
    /// Its value at t = 0.
    pub value: f64,
    /// Its slope there.
    pub rate: f64,
    /// Half its second derivative.
    pub curvature: f64,
}

impl Quadratic {
    /// Its value at `t`.
    #[inline]
    pub fn at(self, t: f64) -> f64 {
        self.value + t * (self.rate + t * self.curvature)
    }

    /// The same function, with distances measured from `t`.
    #[must_use]
    #[inline]
    pub fn from(self, t: f64) -> Self {
        Self { value: self.at(t), rate: self.rate + 2.0 * t * self.curvature, ..self }
    }

    /// The least t from 0 to `length` at which it is greatest. Both may be infinite.
    pub fn peak(self, length: f64) -> f64 {
        if self.curvature < 0.0 {
            (-0.5 * self.rate / self.curvature).clamp(0.0, length)
        } else if self.curvature == 0.0 {
            if self.rate > 0.0 { length } else { 0.0 }
        } else if self.rate + self.curvature * length > 0.0 {
            length
        } else {
            0.0
        }
    }
}

/// Gives a polynomial its sums, differences and multiples, coefficient by coefficient.
macro_rules! vector_space {
    ($type:ident: $($rest:ident),+) => {
        impl Add for $type {
            type Output = Self;
            #[inline]
            fn add(self, other: Self) -> Self {
                Self { value: self.value + other.value, $($rest: self.$rest + other.$rest),+ }
            }
        }

        impl Add<f64> for $type {
            type Output = Self;
            #[inline]
            fn add(self, constant: f64) -> Self {
                Self { value: self.value + constant, ..self }
            }
        }

        impl Sub for $type {
            type Output = Self;
            #[inline]
            fn sub(self, other: Self) -> Self {
                Self { value: self.value - other.value, $($rest: self.$rest - other.$rest),+ }
            }
        }

        impl Mul<f64> for $type {
            type Output = Self;
            #[inline]
            fn mul(self, factor: f64) -> Self {
                Self { value: self.value * factor, $($rest: self.$rest * factor),+ }
            }
        }

        impl Sum for $type {
            fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
                terms.fold(Self::default(), |sum, term| sum + term)
            }
        }
    };
}

vector_space!(Affine: rate);
vector_space!(Quadratic: rate, curvature);

impl Mul for Affine {
    type Output = Quadratic;
    #[inline]
    fn mul(self, other: Self) -> Quadratic {
        Quadratic {
            value: self.value * other.value,
            rate: self.value * other.rate + self.rate * other.value,
            curvature: self.rate * other.rate,
        }
    }
}

impl Add<Affine> for Quadratic {
    type Output = Self;
    #[inline]
    fn add(self, other: Affine) -> Self {
        Self { value: self.value + other.value, rate: self.rate + other.rate, ..self }
    }
}

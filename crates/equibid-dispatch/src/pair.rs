//! Two numbers that go through the same arithmetic, which takes hardly longer than one.

use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

/// One entry of each of two right-hand sides, or of their solutions.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Pair(pub f64, pub f64);

impl Pair {
    pub const ZERO: Self = Self(0.0, 0.0);
}

impl Add for Pair {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl Sub for Pair {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }
}

impl Mul<f64> for Pair {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }
}

impl AddAssign for Pair {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Pair {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

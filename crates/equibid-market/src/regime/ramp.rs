//! How a regime's solution is written: a straight function of Y on each group, in several columns.

use std::ops::{Index, IndexMut};

/// A linear function of Y on a group.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ramp<T = f64> {
    /// Its mean.
    pub mean: T,
    /// Its rise with Y.
    pub rise: T,
}

impl Ramp {
    /// A constant.
    #[inline]
    pub fn level(mean: f64) -> Self {
        Self { mean, rise: 0.0 }
    }

    /// Its value where Y is `offset` above its mean.
    #[inline]
    pub fn at(self, offset: f64) -> f64 {
        self.mean + self.rise * offset
    }

    /// `factor` times it, plus `constant`.
    #[inline]
    #[must_use]
    pub fn scaled(self, factor: f64, constant: f64) -> Self {
        Self { mean: factor * self.mean + constant, rise: factor * self.rise }
    }

    /// It, plus `factor` times `other`.
    #[inline]
    #[must_use]
    pub fn plus(self, factor: f64, other: Self) -> Self {
        Self { mean: self.mean + factor * other.mean, rise: self.rise + factor * other.rise }
    }
}

/// The regime's solution, or one of the responses that the prover asks of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    /// The solution.
    Solution,
    /// The response to a shift of the line.
    Shift,
    /// The response to a turn of the line.
    Turn,
    /// The response to the gradient of profit.
    Adjoint,
}

impl Column {
    /// Constants enter the solution, but not a response.
    #[inline]
    pub(crate) fn of_data(self, constant: f64) -> f64 {
        if self == Self::Solution { constant } else { 0.0 }
    }
}

/// One value for each [`Column`].
pub type Columns<T> = [T; 4];

impl<T> Index<Column> for Columns<T> {
    type Output = T;

    #[inline]
    fn index(&self, column: Column) -> &T {
        &self[column as usize]
    }
}

impl<T> IndexMut<Column> for Columns<T> {
    #[inline]
    fn index_mut(&mut self, column: Column) -> &mut T {
        &mut self[column as usize]
    }
}

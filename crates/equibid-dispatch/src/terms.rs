//! The linear terms of an auction.
//!
//! They are one list: the intercept of each unit's marginal cost, and then that of each seller's
//! mark-up. Demand counts as a last seller, whose mark-up is 0.

use crate::program::Program;

impl Program {
    /// The length of a list of terms.
    #[inline]
    pub(crate) fn terms(&self) -> usize {
        self.units.len() + self.sellers.len() + 1
    }

    /// The place of a seller's intercept in it.
    #[inline]
    pub(crate) fn term_of(&self, seller: usize) -> usize {
        self.units.len() + seller
    }
}

/// The changes that raise one term by 1, or none, each as a window on one list.
#[derive(Clone, Debug)]
pub(crate) struct UnitChanges(Vec<f64>);

impl UnitChanges {
    pub fn new(program: &Program) -> Self {
        let terms = program.terms();
        Self((0..2 * terms).map(|place| f64::from(place == terms)).collect())
    }

    #[inline]
    pub fn of(&self, term: usize) -> &[f64] {
        let terms = self.0.len() / 2;
        &self.0[terms - term..][..terms]
    }

    #[inline]
    pub fn none(&self) -> &[f64] {
        &self.0[..self.0.len() / 2]
    }
}

/// Adds `times` × `other` to `sum`.
#[inline]
pub(crate) fn add(sum: &mut [f64], other: &[f64], times: f64) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += times * other);
}

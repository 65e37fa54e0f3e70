//! The linear terms of an auction.

use crate::program::Program;

/// The linear terms of an auction, or a change in them.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    /// The intercept of each unit's marginal cost.
    pub units: Vec<f64>,
    /// The intercept of each seller's mark-up.
    pub sellers: Vec<f64>,
}

impl Terms {
    pub fn zero(program: &Program) -> Self {
        Self { units: vec![0.0; program.units.len()], sellers: vec![0.0; program.sellers.len()] }
    }

    pub fn clear(&mut self) {
        self.units.fill(0.0);
        self.sellers.fill(0.0);
    }

    /// Adds `times` × `other`.
    pub fn add(&mut self, other: &Self, times: f64) {
        add(&mut self.units, &other.units, times);
        add(&mut self.sellers, &other.sellers, times);
    }
}

/// Adds `times` × `other` to `sum`.
pub(crate) fn add(sum: &mut [f64], other: &[f64], times: f64) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += times * other);
}

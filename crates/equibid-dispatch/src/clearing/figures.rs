//! The figures of a clearing, each as a function of the distance moved along its path.

use super::Clearing;
use crate::{affine::Affine, program::Side};

impl Clearing<'_> {
    /// A unit's output.
    #[inline]
    pub fn output(&self, auction: usize, unit: usize) -> Affine {
        self.regimes[auction].quantity(self.program, unit)
    }

    /// Each of a seller's units that is not idle, with its price and its output.
    #[inline]
    pub fn sales(
        &self,
        auction: usize,
        seller: usize,
    ) -> impl Iterator<Item = (usize, Affine, Affine)> {
        let (program, regime) = (self.program, &self.regimes[auction]);
        let running =
            program.sellers[seller].clone().filter(|&unit| regime.sides[unit] != Side::Lower);
        running.map(move |unit| {
            let price = regime.figure(program.price_index(program.units[unit].bus));
            (unit, price, regime.quantity(program, unit))
        })
    }

    /// Whether a unit is at neither end of its range.
    #[inline]
    pub fn is_free(&self, auction: usize, unit: usize) -> bool {
        self.regimes[auction].sides[unit] == Side::Free
    }

    /// A bus's price.
    #[inline]
    pub fn price(&self, auction: usize, bus: usize) -> Affine {
        self.regimes[auction].figure(self.program.price_index(bus))
    }

    /// A seller's output y.
    #[inline]
    pub fn total(&self, auction: usize, seller: usize) -> Affine {
        self.regimes[auction].figure(self.program.total_index(seller))
    }

    /// A line's flow.
    pub fn flow(&self, auction: usize, line: usize) -> f64 {
        self.regimes[auction].quantity(self.program, self.program.units.len() + line).value
    }

    /// What one more unit of a line's limit would be worth.
    pub fn shadow_price(&self, auction: usize, line: usize) -> f64 {
        let (regime, limit) = (&self.regimes[auction], self.program.units.len() + line);
        if regime.sides[limit].binds() { regime.values()[limit].abs() } else { 0.0 }
    }
}

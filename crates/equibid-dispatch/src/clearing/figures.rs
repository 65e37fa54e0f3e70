//! The figures of a clearing, each as a function of the distance moved along its path.

use super::Clearing;
use crate::{affine::Affine, limits::Side};

impl Clearing<'_> {
    /// The place among the program's auctions of one that it holds.
    #[inline]
    pub fn place_of(&self, auction: usize) -> usize {
        self.auctions.start + auction
    }

    /// A unit's output.
    #[inline]
    pub fn output(&self, auction: usize, unit: usize) -> Affine {
        self.regimes[auction].quantity(unit)
    }

    /// Each of some units that is not idle, with its price and its output.
    #[inline]
    pub fn sales(
        &self,
        auction: usize,
        units: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = (usize, Affine, Affine)> {
        let (program, regime) = (self.program, &self.regimes[auction]);
        let running = units.filter(|&unit| regime.sides[unit] != Side::Lower);
        running.map(move |unit| {
            let price = regime.figure(program.price_index(program.units[unit].bus));
            (unit, price, regime.quantity(unit))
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
        self.regimes[auction].quantity(self.program.units.len() + line).value
    }

    /// What one more unit of a line's limit would be worth.
    pub fn shadow_price(&self, auction: usize, line: usize) -> f64 {
        let (regime, limit) = (&self.regimes[auction], self.program.units.len() + line);
        if regime.sides[limit].binds() { regime.values()[limit].abs() } else { 0.0 }
    }
}

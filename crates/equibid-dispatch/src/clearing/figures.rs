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

    /// The mean and the variance of a seller's output, in a clearing of every auction.
    pub fn moments(&self, seller: usize) -> (f64, f64) {
        let auctions = self.program.auctions.iter().enumerate();
        let outputs =
            auctions.map(|(index, own)| (own.probability, self.total(index, seller).value));
        let mean: f64 = outputs.clone().map(|(weight, output)| weight * output).sum();
        (mean, outputs.map(|(weight, output)| weight * (output - mean).powi(2)).sum())
    }

    /// The expected cost that such a clearing minimises, and the sum of the sizes of its terms.
    pub fn offered_cost(&self) -> (f64, f64) {
        let (mut cost, mut size) = (0.0, 0.0);
        let mut add = |linear: f64, square: f64| {
            cost += linear + 0.5 * square;
            size += linear.abs() + 0.5 * square;
        };
        for (index, auction) in self.program.auctions.iter().enumerate() {
            for (unit, (own, intercept)) in
                self.program.units.iter().zip(&auction.intercepts).enumerate()
            {
                let output = self.output(index, unit).value;
                let weighted = auction.probability * output;
                add(intercept * weighted, own.slope * weighted * output);
            }
        }
        for (seller, markup) in self.markups.iter().enumerate() {
            let (mean, variance) = self.moments(seller);
            add(
                markup.intercept * mean,
                markup.slope * mean * mean + markup.spot_slope() * variance,
            );
        }
        (cost, size)
    }

    /// A mark for the side of each limit in each auction, by which two regimes can be compared.
    pub fn regime(&self) -> Vec<u8> {
        self.regimes.iter().flat_map(|own| &own.sides).map(|side| side.unpinned() as u8).collect()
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

//! A regime's equations by themselves, whether or not it is the optimal one.

use super::Clearing;
use crate::{
    active_set::{ActiveSet, Border},
    affine::Affine,
    program::{Markup, Program},
};

impl Program {
    /// Solves the equations of a regime, whether or not it is the optimal one. It fails if they are
    /// singular.
    pub fn solve_in(&self, active: &ActiveSet, markups: &[Markup]) -> Option<Clearing<'_>> {
        let mut clearing = Clearing::unsolved(self, 0..self.auctions.len(), markups);
        active.0.iter().for_each(|sides| clearing.add_regime(sides.clone()));
        (0..self.auctions.len()).try_for_each(|auction| clearing.solve_regime(auction))?;
        clearing.couple(true)?;
        Some(clearing)
    }
}

impl Clearing<'_> {
    /// The limits that bind here.
    pub fn active_set(&self) -> ActiveSet {
        ActiveSet(self.regimes.iter().map(|regime| regime.sides.clone()).collect())
    }

    /// Makes each figure's rate that of a rise in a seller's intercept, by `rate` in each auction.
    /// The seller must have a d. The clearing is not to be advanced after this.
    pub fn aim(&mut self, seller: usize, rate: impl Fn(usize) -> f64) -> Option<()> {
        for (auction, regime) in self.regimes.iter_mut().enumerate() {
            regime.drive.resize(self.program.terms(), 0.0);
            regime.drive[self.program.term_of(seller)] = rate(auction);
        }
        (0..self.regimes.len()).try_for_each(|auction| self.solve_regime(auction))?;
        self.couple(false)?;
        self.set_rates(0..self.regimes.len());
        Some(())
    }

    /// The figures that must not be negative for the regime to be optimal, each with its border.
    /// Auctions that cannot occur have none.
    pub fn slacks(&self) -> impl Iterator<Item = (Border, Affine)> {
        let possible = self
            .regimes
            .iter()
            .enumerate()
            .filter(|regime| self.program.auctions[regime.0].probability > 0.0);
        possible.flat_map(|(auction, regime)| {
            regime
                .slacks()
                .map(move |(limit, beyond, slack)| (Border { auction, limit, beyond }, slack))
        })
    }
}

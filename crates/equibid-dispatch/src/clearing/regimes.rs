//! A regime's equations by themselves, for a proof that goes from one regime to its neighbours.

use super::Clearing;
use crate::{
    affine::Affine,
    kkt::{Side, Terms},
    program::{Markup, Program},
    regime::Regime,
};

/// Which limits bind in each auction.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ActiveSet(Vec<Vec<Side>>);

/// A place where one limit starts or stops binding.
#[derive(Clone, Copy, Debug)]
pub struct Border {
    auction: usize,
    limit: usize,
    beyond: Side,
}

impl Border {
    /// The unit or the line that is free beyond it, if it is one that stops binding. Lines follow the units.
    pub fn frees(&self) -> Option<usize> {
        (self.beyond == Side::Free).then_some(self.limit)
    }
}

impl ActiveSet {
    /// Makes it the set on the other side of a border.
    pub fn cross(&mut self, Border { auction, limit, beyond }: Border) {
        self.0[auction][limit] = beyond;
    }
}

impl Program {
    /// Solves the equations of a regime, whether or not it is the optimal one. It fails if they are
    /// singular.
    pub fn solve_in(&self, active: &ActiveSet, markups: &[Markup]) -> Option<Clearing<'_>> {
        let mut clearing = Clearing::unsolved(self, 0..self.auctions.len(), markups);
        let regime = |sides: &Vec<Side>| Regime::new(self, sides.clone(), Terms::zero(self));
        clearing.regimes = active.0.iter().map(regime).collect();
        (0..self.auctions.len()).try_for_each(|auction| clearing.solve_regime(auction))?;
        clearing.couple(true)?;
        Some(clearing)
    }
}

impl Clearing<'_> {
    /// The limits that bind here.
    pub fn active_set(&self) -> ActiveSet {
        ActiveSet(self.regimes.iter().map(|own| own.sides.clone()).collect())
    }

    /// Makes each figure's rate that of a rise in a seller's intercept, by `rate` in each auction.
    /// The seller must have a d. The clearing is not to be advanced after this.
    pub fn aim(&mut self, seller: usize, rate: impl Fn(usize) -> f64) -> Option<()> {
        let column = self.coupled.iter().position(|&own| own == seller)?;
        for (auction, Regime { drive, driven, shifted, .. }) in self.regimes.iter_mut().enumerate()
        {
            let rate = rate(auction);
            drive.sellers[seller] = rate;
            driven
                .iter_mut()
                .zip(&shifted[column])
                .for_each(|(own, shifted)| *own = rate * shifted);
        }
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
            .filter(|own| self.program.auctions[own.0].probability > 0.0);
        possible.flat_map(|(auction, regime)| {
            regime
                .slacks()
                .map(move |(limit, beyond, slack)| (Border { auction, limit, beyond }, slack))
        })
    }
}

//! A known solution, from which a program is solved by moving its terms.

use std::ops::Range;

use crate::{
    program::{Markup, Program, Side},
    terms::Terms,
};

/// A solution of one auction, from which another of the same program can be reached.
#[derive(Clone, Debug)]
pub(crate) struct Start {
    pub sides: Vec<Side>,
    pub outputs: Vec<f64>,
    pub prices: Vec<f64>,
    /// What each seller asked above its units' marginal costs.
    pub markups: Vec<f64>,
}

/// A solution of every auction. The nearer it is, the sooner a program is solved from it.
#[derive(Clone, Debug)]
pub struct Basis(pub(crate) Vec<Start>);

impl Start {
    /// Nobody trades, since demand is worth no more than the floor.
    pub fn idle(program: &Program) -> Self {
        let mut sides = vec![Side::Free; program.limits()];
        sides[..program.demand().start].fill(Side::Lower);
        Self {
            sides,
            outputs: vec![0.0; program.units.len()],
            prices: vec![program.floor; program.grid.buses()],
            markups: vec![0.0; program.sellers.len()],
        }
    }

    pub fn total(&self, units: &Range<usize>) -> f64 {
        self.outputs[units.clone()].iter().sum()
    }

    /// How far the terms of an auction are from terms at which this start is optimal.
    pub fn distance(&self, program: &Program, markups: &[Markup], terms: &Terms) -> Terms {
        let mut distance = Terms::zero(program);
        let mut asked = vec![0.0; program.units.len()];
        for (seller, own) in program.sellers.iter().enumerate() {
            let now = terms.sellers[seller] + markups[seller].spot_slope() * self.total(own);
            distance.sellers[seller] = now - self.markups[seller];
            asked[own.clone()].fill(self.markups[seller]);
        }
        for (index, unit) in program.units.iter().enumerate() {
            let cost = terms.units[index] + unit.slope * self.outputs[index] + asked[index];
            let excess = cost - self.prices[unit.bus];
            distance.units[index] = match self.sides[index] {
                Side::Lower => excess.min(0.0),
                Side::Free => excess,
                Side::Upper => excess.max(0.0),
            };
        }
        distance
    }
}

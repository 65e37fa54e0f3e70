//! A known solution, from which a program is solved by moving its terms.

use std::ops::Range;

use crate::program::{Markup, Program, Side};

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
    pub fn distance(&self, program: &Program, markups: &[Markup], terms: &[f64]) -> Vec<f64> {
        let mut distance = vec![0.0; terms.len()];
        let mut of_units = |own: Range<usize>, asked: f64| {
            for (index, unit) in own.clone().zip(&program.units[own]) {
                let cost = terms[index] + unit.slope * self.outputs[index] + asked;
                let excess = cost - self.prices[unit.bus];
                distance[index] = match self.sides[index] {
                    Side::Lower => excess.min(0.0),
                    Side::Free => excess,
                    Side::Upper => excess.max(0.0),
                };
            }
        };
        let sellers = program.sellers.iter().cloned().zip(&self.markups);
        sellers.for_each(|(own, &asked)| of_units(own, asked));
        of_units(program.demand(), 0.0);
        for (seller, own) in program.sellers.iter().enumerate() {
            let term = program.term_of(seller);
            let now = terms[term] + markups[seller].spot_slope() * self.total(own);
            distance[term] = now - self.markups[seller];
        }
        distance
    }
}

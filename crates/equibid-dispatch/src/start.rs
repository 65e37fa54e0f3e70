//! A known solution, from which a program is solved by moving its terms.

use std::ops::Range;

use crate::{
    limits::{Limits, Side},
    program::{Markup, Program},
};

/// A solution of one auction, from which another of the same program can be reached.
#[derive(Clone, Debug)]
pub(crate) struct Start {
    /// None of them is pinned.
    pub sides: Vec<Side>,
    /// Whether its binding lines may depend on each other.
    pub has_dependence: bool,
    pub outputs: Vec<f64>,
    pub prices: Vec<f64>,
    /// What each seller asked above its units' marginal costs.
    pub markups: Vec<f64>,
}

/// A solution of every auction. The nearer it is, the sooner a program is solved from it.
#[derive(Clone, Debug)]
pub struct WarmStart(pub(crate) Vec<Start>);

impl WarmStart {
    /// This basis of one program as a basis of another on the same grid, in which a seller may have
    /// one unit in place of all its own. Auctions that it lacks start from its middle one. All
    /// auctions of both must have the same limits.
    #[must_use]
    pub fn carried(&self, from: &Program, to: &Program) -> Self {
        let start = |auction: usize| self.0.get(auction).unwrap_or(&self.0[self.0.len() / 2]);
        Self((0..to.auctions.len()).map(|auction| start(auction).carried(from, to)).collect())
    }
}

impl Start {
    fn carried(&self, from: &Program, to: &Program) -> Self {
        let (mut sides, mut outputs) = (Vec::new(), Vec::new());
        for (own, theirs) in from.sellers.iter().zip(&to.sellers) {
            if own.len() == theirs.len() {
                sides.extend_from_slice(&self.sides[own.clone()]);
                outputs.extend_from_slice(&self.outputs[own.clone()]);
                continue;
            }
            let can_move = |unit: &usize| from.auctions[0].limits.range(*unit).1 > 0.0;
            let mut each = own.clone().filter(can_move).map(|unit| self.sides[unit]);
            let first = each.next().unwrap_or(Side::Lower);
            sides.push(if each.all(|side| side == first) { first } else { Side::Free });
            outputs.push(self.total(own));
        }
        sides.extend_from_slice(&self.sides[from.demand().start..]);
        outputs.extend_from_slice(&self.outputs[from.demand()]);
        let (prices, markups) = (self.prices.clone(), self.markups.clone());
        Self { sides, outputs, prices, markups, ..*self }
    }

    /// Nobody trades, since demand is worth no more than the floor. A limit of 0 always binds.
    pub fn idle(program: &Program, limits: &Limits) -> Self {
        let side = |limit| if limits.range(limit).0 == 0.0 { Side::Lower } else { Side::Free };
        let sides: Vec<Side> = (0..program.limits()).map(side).collect();
        Self {
            has_dependence: program.is_congested(&sides),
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
                    Side::Upper => excess.max(0.0),
                    _ => excess,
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

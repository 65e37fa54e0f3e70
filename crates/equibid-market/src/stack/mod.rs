//! The supply stack: the solver that finds the [`Regime`] in which a market clears.
//!
//! Callers load it with supply curves, settle it, and read its regime. `sweep` guesses a regime,
//! `assemble` writes its equations, `nested` or `woodbury` solves them, and `settle` repeats
//! that until every supplier is within its segment.

mod assemble;
mod load;
mod nested;
mod scratch;
mod settle;
mod sweep;
mod woodbury;

use scratch::{Equations, Event, Forcing, Workings};

use crate::{
    regime::{Column, Group, Ramp, Regime},
    supply_line::SupplyLine,
};

/// A regime, and the room to find and solve it. Reusing it avoids all allocation.
#[derive(Clone, Debug, Default)]
pub struct Stack {
    regime: Regime,
    /// Whether the solution in hand is the market's clearing at the regime's line.
    is_settled: bool,
    /// One for each group, and one for each supplier.
    rows: Vec<Equations>,
    workings: Vec<Workings>,
    /// The weights, by group, of the couplings that are not level.
    shares: Vec<f64>,
    /// Whether every coupling is level, and reaches the highest group.
    is_nested: bool,
    /// The Cholesky factor of the couplings, row after row, if they are not nested.
    factor: Vec<f64>,
    events: Vec<Event>,
    /// The work done since [`Stack::take_work`], in passes over one group, run or knot.
    work: u64,
}

impl Stack {
    /// The regime that was last found, as it was last solved.
    #[inline]
    pub fn regime(&self) -> &Regime {
        &self.regime
    }

    /// Solves the present regime for `line`, whether or not its signs come out right.
    pub fn solve(&mut self, line: SupplyLine) {
        self.regime.line = line;
        self.is_settled = false;
        if self.is_nested {
            self.factor_nested();
        } else {
            self.factor_couplings();
        }
        let origin = self.regime.origin;
        self.substitute(Column::Solution, |group, row| {
            let demand = Ramp { mean: group.band.mean - origin + row.offered, rise: 1.0 };
            (Ramp::level(line.shift), demand)
        });
    }

    /// Fills a column with the regime's response to a change in the line's `shift` and in Y.
    /// `change` gives those two in each group.
    #[inline]
    pub fn respond(&mut self, column: Column, change: impl Fn(&Group) -> (Ramp, Ramp)) {
        self.substitute(column, |group, _| change(group));
    }

    #[inline]
    fn substitute(&mut self, column: Column, change: impl Fn(&Group, &Equations) -> (Ramp, Ramp)) {
        self.work += (2 + self.regime.groups.len() + self.regime.couplings.len()) as u64;
        for (group, row) in self.regime.groups.iter_mut().zip(&mut self.rows) {
            let (shift, demand) = change(group, row);
            let shift = match group.held {
                None => shift,
                Some(output) => Ramp::level(column.of_data(output)),
            };
            if group.end - group.first > 1 {
                let own = group.equation(self.regime.line);
                let inverse = 1.0 / (own.price + own.output * group.stiffness);
                group.solved.price[column].rise = (own.output * demand.rise - shift.rise) * inverse;
                group.solved.output[column].rise =
                    (own.price * demand.rise + group.stiffness * shift.rise) * inverse;
            }
            row.forcing = Forcing { shift: shift.mean, demand: demand.mean };
        }
        if self.is_nested {
            self.substitute_nested(column);
        } else {
            self.substitute_couplings(column);
        }
    }

    /// The work done since it was last taken.
    #[inline]
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Counts work that was done on its regime.
    #[inline]
    pub fn add_work(&mut self, passes: usize) {
        self.work += passes as u64;
    }

    /// [`Stack::work`], which starts the count again.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}

//! Solves a regime whose couplings all reach the highest group, in time linear in the groups.
//!
//! A coupling from group g upward supplies `weight·(T_g − target)`, where `T_g = Σθ·p` from g
//! upward. So their sum U is built from the bottom, and T from the top. Eliminating upward as
//! `U = v·T − u` only adds positive terms to the pivots, which keeps it stable at any slopes.

use super::{Stack, scratch::Forcing};
use crate::regime::Column;

impl Stack {
    pub(super) fn factor_nested(&mut self) {
        let mut weight = 0.0;
        for (group, row) in self.regime.groups.iter().zip(&mut self.rows) {
            weight += row.coupling.map_or(0.0, |at| self.regime.couplings[at].weight);
            let own = group.equation(self.regime.line);
            let local = own.price + own.output * group.stiffness;
            row.weight = weight;
            row.inverse_pivot = 1.0 / (local + own.output * weight * group.band.mass);
            weight *= local * row.inverse_pivot;
        }
    }

    #[inline]
    pub(super) fn substitute_nested(&mut self, column: Column) {
        let mut carried = 0.0;
        for (group, row) in self.regime.groups.iter().zip(&mut self.rows) {
            if let Some(coupling) = row.coupling.map(|at| &self.regime.couplings[at]) {
                carried += column.of_data(coupling.weight * coupling.target);
            }
            let own = group.equation(self.regime.line);
            let local = own.price + own.output * group.stiffness;
            let Forcing { shift, demand } = row.forcing;
            row.carried = carried + demand;
            let pull = row.weight * group.band.mass * (own.output * demand - shift);
            carried = (carried * local - pull) * row.inverse_pivot;
        }
        let mut tail = 0.0;
        for (group, row) in self.regime.groups.iter_mut().zip(&self.rows).rev() {
            let own = group.equation(self.regime.line);
            let shift = row.forcing.shift;
            // The line meets the residual demand y = intercept − steepness·p.
            let intercept = row.carried - row.weight * tail;
            let steepness = group.stiffness + row.weight * group.band.mass;
            group.solved.price[column].mean = (own.output * intercept - shift) * row.inverse_pivot;
            group.solved.output[column].mean = if group.is_free() {
                (own.price * intercept + steepness * shift) * row.inverse_pivot
            } else {
                shift
            };
            // T + θ·p, written so that nothing cancels when v is large.
            let local = own.price + own.output * group.stiffness;
            tail = (tail * local + group.band.mass * (own.output * row.carried - shift))
                * row.inverse_pivot;
            if let Some(coupling) = row.coupling.map(|at| &mut self.regime.couplings[at]) {
                coupling.excess[column] = tail - column.of_data(coupling.target);
            }
        }
    }
}

//! Solves a regime whose couplings all reach the highest group, in time linear in the groups.
//!
//! A coupling from group g upward supplies `weight·(T_g − target)`, where `T_g = Σθ·p` from g
//! upward. So their sum U is built from the bottom, and T from the top. Eliminating upward as
//! `U = v·T − u` only adds positive terms to the pivots, which keeps it stable at any slopes.

use super::{
    Stack,
    parts::{Column, Forcing},
};

impl Stack {
    pub(super) fn factor_nested(&mut self) {
        let mut feedback = 0.0;
        for group in &mut self.groups {
            feedback += group.coupling.map_or(0.0, |own| self.couplings[own].weight);
            let own = group.equation(self.line);
            let local = own.price + own.output * group.stiffness;
            group.feedback = feedback;
            group.inverse_pivot = 1.0 / (local + own.output * feedback * group.band.mass);
            feedback *= local * group.inverse_pivot;
        }
    }

    #[inline]
    pub(super) fn substitute_nested(&mut self, column: Column) {
        let mut carried = 0.0;
        for group in &mut self.groups {
            if let Some(coupling) = group.coupling.map(|own| &self.couplings[own]) {
                carried += column.of_data(coupling.weight * coupling.target);
            }
            let own = group.equation(self.line);
            let local = own.price + own.output * group.stiffness;
            let Forcing { shift, demand } = group.forcing;
            group.carried = carried + demand;
            let pull = group.feedback * group.band.mass * (own.output * demand - shift);
            carried = (carried * local - pull) * group.inverse_pivot;
        }
        let mut tail = 0.0;
        for group in self.groups.iter_mut().rev() {
            let own = group.equation(self.line);
            let shift = group.forcing.shift;
            // The line meets the residual demand y = reach − steepness·p.
            let reach = group.carried - group.feedback * tail;
            let steepness = group.stiffness + group.feedback * group.band.mass;
            group.price[column].mean = (own.output * reach - shift) * group.inverse_pivot;
            group.output[column].mean = if group.is_free() {
                (own.price * reach + steepness * shift) * group.inverse_pivot
            } else {
                shift
            };
            // T + θ·p, written so that nothing cancels when the feedback is large.
            let local = own.price + own.output * group.stiffness;
            tail = (tail * local + group.band.mass * (own.output * group.carried - shift))
                * group.inverse_pivot;
            if let Some(coupling) = group.coupling.map(|own| &mut self.couplings[own]) {
                coupling.excess[column] = tail - column.of_data(coupling.target);
            }
        }
    }
}

//! The changes of sides that keep the shadow prices least, where limits depend on each other.

use super::{ActiveSet, DERAILED, Solver};
use crate::{dependence, limits::Side, program::Program};

impl ActiveSet<'_> {
    /// Changes sides, and no output, until the shadow prices have the least sum of squares. This is
    /// the active-set method on the multipliers: a pinned limit binds if that lowers the sum, and
    /// the first multiplier that reaches 0 on the way to the new least sum is set free.
    pub(super) fn pivot(&mut self, solver: &mut Solver) -> Option<usize> {
        let (program, mut work) = (solver.kkt.program, 0);
        let mut feasible = Vec::new();
        for _ in 0..4 * program.limits() {
            let slack = DERAILED * program.size_of_prices(self.values());
            let mut violated = (0..self.sides.len()).filter(|&limit| self.violation(limit) > slack);
            let multiplier =
                |limit: usize| if self.sides[limit].binds() { self.values()[limit] } else { 0.0 };
            let step = |limit: usize| match feasible.get(limit) {
                Some(&from) if f64::abs(from) > slack => from / (from - multiplier(limit)),
                _ => 0.0,
            };
            let blocking = violated.clone().filter(|&limit| self.sides[limit].binds());
            let (limit, side, step) = match blocking.min_by(|&l, &r| step(l).total_cmp(&step(r))) {
                Some(limit) => (limit, Side::Free, step(limit)),
                None => match violated.find(|&limit| self.sides[limit] != Side::Free) {
                    Some(limit) => (limit, self.sides[limit].bound(), 1.0),
                    None => return Some(work),
                },
            };
            feasible.resize(self.sides.len(), 0.0);
            for (limit, from) in feasible.iter_mut().enumerate() {
                *from += step * (multiplier(limit) - *from);
            }
            (self.sides[limit], self.has_dependence) = (side, true);
            work += self.solve_sides(solver, None)?;
        }
        None
    }

    /// Binds a limit that rests at its end, if such limits depend on the binding ones together
    /// though none does alone, as with twin lines whose limits add up to that of a third. The
    /// others are then pinned in turn. It returns whether it has bound one.
    pub fn bind_resting_limit(&mut self, program: &Program) -> bool {
        if self.at_ends.len() < 2 {
            return false;
        }
        let mut all: Vec<Side> = self.sides.iter().map(|side| side.unpinned()).collect();
        let at_ends = dependence::at_ends(program, (&self.sides, &self.ranges), self.values());
        let mut resting: Vec<_> =
            at_ends.filter(|own| self.rates()[own.0].abs() <= self.still).collect();
        resting.retain(|own| !self.tried.contains(&own.0));
        resting.iter().for_each(|&(limit, side)| all[limit] = side);
        if program.demand().all(|unit| all[unit].binds()) {
            let last = resting.iter().rposition(|own| program.demand().contains(&own.0));
            last.inspect(|&last| all[resting.remove(last).0] = Side::Free);
        }
        let is_needed =
            resting.len() > 1 && dependence::has_redundant_lines(program, self.limits, &all);
        if is_needed {
            self.take(program, resting[0].0, resting[0].1);
            self.tried.push(resting[0].0);
            self.has_dependence = true;
        }
        is_needed
    }
}

//! Writes down a regime's equations.
//!
//! On a segment with the knot `(y₀, m₀)`, a supplier produces
//! `base + (y₀ − base)·(1 − d·ρ) + ρ·(p − m₀ + c)`, where its *lift* is `c = d·(E[y] − base)`. The
//! mean of that gives `c = γ·(Σθ·ρ·p − t)`. So in each group the balance is
//! `y + K·p + Σρ·c = Y + offered`, with y the line's output. Suppliers that are sloped over the
//! same groups share one *coupling*.

use super::{
    POOL, Stack,
    parts::{Coupling, Group, Run},
};

/// The probability of a run, with no difference of two sums.
fn mass_of(groups: &[Group], run: &Run) -> f64 {
    match groups.get(run.end) {
        None => groups[run.first].mass_upward,
        Some(above) if run.first == 0 => above.mass_below,
        Some(_) => groups[run.first..run.end].iter().map(|group| group.band.mass).sum(),
    }
}

impl Stack {
    pub(super) fn assemble(&mut self) {
        let mut mass = 0.0;
        for group in self.groups.iter_mut().rev() {
            let pool = &self.segments[group.pool];
            mass += group.band.mass;
            group.mass_upward = mass;
            group.stiffness = 1.0 + pool.reach;
            group.offered = pool.reach * pool.price_from(self.origin) - pool.output;
            group.entering_stiffness = 0.0;
            group.entering_offered = 0.0;
            group.coupling = None;
        }
        self.couplings.clear();
        self.profiles.clear();
        self.is_nested = true;
        if self.suppliers.len() > 1 {
            self.add_runs();
            self.couple();
        }
    }

    /// Adds each coupled supplier's runs to its own sums, and to those of the groups.
    fn add_runs(&mut self) {
        let Self { groups, suppliers, segments, runs, origin, work, .. } = self;
        for run in runs.iter().filter(|run| run.supplier != POOL) {
            let supplier = &mut suppliers[run.supplier];
            let segment = &segments[run.segment];
            if run.first == 0 {
                supplier.base = segment.output;
                supplier.slack = 0.0;
                supplier.target = 0.0;
                supplier.square_reach = 0.0;
                supplier.sloped_runs = 0;
                supplier.coupling = None;
            }
            let mass = mass_of(groups, run);
            let asked = segment.reach * segment.price_from(*origin)
                - (segment.output - supplier.base) * segment.kept;
            supplier.slack += mass * segment.kept;
            supplier.target += mass * asked;
            supplier.square_reach += mass * segment.reach * segment.reach;
            supplier.sloped_runs += usize::from(segment.reach > 0.0);
            let offered = asked - supplier.base;
            if run.end == groups.len() {
                groups[run.first].entering_stiffness += segment.reach;
                groups[run.first].entering_offered += offered;
            } else if run.segment != supplier.first {
                *work += (run.end - run.first) as u64 / 4;
                for group in &mut groups[run.first..run.end] {
                    group.stiffness += segment.reach;
                    group.offered += offered;
                }
            }
        }
        let mut stiffness = 0.0;
        let mut offered = 0.0;
        for group in groups {
            stiffness += group.entering_stiffness;
            offered += group.entering_offered;
            group.stiffness += stiffness;
            group.offered += offered;
        }
    }

    /// Gives each supplier that has a sloped run its coupling.
    fn couple(&mut self) {
        for supplier in &mut self.suppliers[POOL + 1..] {
            supplier.gain = supplier.feedback();
            supplier.offset = -supplier.target;
        }
        for index in 0..self.runs.len() {
            let run = self.runs[index];
            let reach = self.segments[run.segment].reach;
            if run.supplier == POOL || reach == 0.0 {
                continue;
            }
            if self.suppliers[run.supplier].sloped_runs == 1 {
                self.join_level_coupling(&run, reach);
            } else {
                self.extend_own_coupling(&run, reach);
            }
        }
        for coupling in self.couplings.iter_mut().filter(|own| own.profile.is_none()) {
            coupling.target /= coupling.weight;
        }
        for supplier in &mut self.suppliers[POOL + 1..] {
            supplier.magnitude = supplier.gain * supplier.offset.abs();
            supplier.offset += supplier.coupling.map_or(0.0, |own| self.couplings[own].target);
        }
    }

    fn join_level_coupling(&mut self, run: &Run, reach: f64) {
        let Self { groups, couplings, .. } = self;
        let reaches_top = run.end == groups.len();
        let is_same =
            |own: &Coupling| own.first == run.first && own.end == run.end && own.profile.is_none();
        let known = if reaches_top {
            groups[run.first].coupling
        } else {
            couplings.iter().position(is_same)
        };
        let index = known.unwrap_or_else(|| {
            couplings.push(Coupling { first: run.first, end: run.end, ..Coupling::default() });
            couplings.len() - 1
        });
        if reaches_top {
            groups[run.first].coupling = Some(index);
        }
        self.is_nested &= reaches_top;
        let supplier = &mut self.suppliers[run.supplier];
        supplier.coupling = Some(index);
        supplier.gain *= reach;
        supplier.offset /= reach;
        let weight = supplier.gain * reach;
        let coupling = &mut couplings[index];
        coupling.weight += weight;
        // It is divided by the weight once all have joined.
        coupling.target -= weight * supplier.offset;
    }

    fn extend_own_coupling(&mut self, run: &Run, reach: f64) {
        let Self { groups, couplings, profiles, .. } = self;
        let supplier = &mut self.suppliers[run.supplier];
        let index = *supplier.coupling.get_or_insert_with(|| {
            couplings.push(Coupling {
                first: run.first,
                profile: Some(profiles.len()),
                weight: supplier.gain,
                target: supplier.target,
                ..Coupling::default()
            });
            profiles.resize(profiles.len() + groups.len(), 0.0);
            couplings.len() - 1
        });
        let coupling = &mut couplings[index];
        coupling.end = run.end;
        if let Some(start) = coupling.profile {
            profiles[start + run.first..start + run.end].fill(reach);
        }
        self.is_nested = false;
    }
}

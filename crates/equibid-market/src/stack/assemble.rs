//! Writes down a regime's equations.
//!
//! On a segment with the knot `(y₀, m₀)`, a supplier produces
//! `base + (y₀ − base)·(1 − d·ρ) + ρ·(p − m₀ + c)`, where its *discount* is `c = d·(E[y] − base)`.
//! The mean of that gives `c = γ·(Σθ·ρ·p − t)`. So in each group the balance is
//! `y + K·p + Σρ·c = Y + offered`, with y the line's output. Suppliers that are sloped over the
//! same groups share one *coupling*.

use super::{Stack, scratch::Equations};
use crate::regime::{Coupling, Group, POOL, Regime, Run};

/// The probability of a run, with no difference of two sums.
fn mass_of(groups: &[Group], rows: &[Equations], run: &Run) -> f64 {
    match rows.get(run.end) {
        None => rows[run.first].mass_upward,
        Some(above) if run.first == 0 => above.mass_below,
        Some(_) => groups[run.first..run.end].iter().map(|group| group.band.mass).sum(),
    }
}

impl Stack {
    pub(super) fn assemble(&mut self) {
        let mut mass = 0.0;
        for (group, row) in self.regime.groups.iter_mut().zip(&mut self.rows).rev() {
            let pool = &self.regime.segments[group.pool];
            mass += group.band.mass;
            row.mass_upward = mass;
            group.stiffness = 1.0 + pool.rho;
            row.offered = pool.rho * pool.price_from(self.regime.origin) - pool.output;
            row.entering_stiffness = 0.0;
            row.entering_offered = 0.0;
            row.coupling = None;
        }
        self.regime.couplings.clear();
        self.shares.clear();
        self.is_nested = true;
        if self.regime.suppliers.len() > 1 {
            self.add_runs();
            self.couple();
        }
    }

    /// Adds each coupled supplier's runs to its own sums, and to those of the groups.
    fn add_runs(&mut self) {
        let Self { regime, rows, workings, work, .. } = self;
        let Regime { groups, suppliers, segments, runs, origin, .. } = regime;
        for run in runs.iter().filter(|run| run.supplier != POOL) {
            let supplier = &mut suppliers[run.supplier];
            let own = &mut workings[run.supplier];
            let segment = &segments[run.segment];
            if run.first == 0 {
                let is_top = |top: &&Run| top.supplier == run.supplier && top.end == groups.len();
                let top = supplier.is_inflexible().then(|| runs.iter().find(is_top)).flatten();
                supplier.base = segments[top.unwrap_or(run).segment].output;
                supplier.slack = 0.0;
                own.target = 0.0;
                supplier.mean_square_rho = 0.0;
                own.sloped_runs = 0;
                supplier.coupling = None;
            }
            let mass = mass_of(groups, rows, run);
            let asked = segment.rho * segment.price_from(*origin)
                - (segment.output - supplier.base) * segment.kept;
            supplier.slack += mass * segment.kept;
            own.target += mass * asked;
            supplier.mean_square_rho += mass * segment.rho * segment.rho;
            own.sloped_runs += usize::from(segment.rho > 0.0);
            let offered = asked - supplier.base;
            if run.end == groups.len() {
                rows[run.first].entering_stiffness += segment.rho;
                rows[run.first].entering_offered += offered;
            } else if run.segment != supplier.first {
                *work += (run.end - run.first) as u64 / 4;
                for (group, row) in
                    groups[run.first..run.end].iter_mut().zip(&mut rows[run.first..])
                {
                    group.stiffness += segment.rho;
                    row.offered += offered;
                }
            }
        }
        let mut stiffness = 0.0;
        let mut offered = 0.0;
        for (group, row) in groups.iter_mut().zip(rows) {
            stiffness += row.entering_stiffness;
            offered += row.entering_offered;
            group.stiffness += stiffness;
            row.offered += offered;
        }
    }

    /// Gives each supplier that has a sloped run its coupling.
    fn couple(&mut self) {
        for (supplier, own) in self.regime.suppliers.iter_mut().zip(&self.workings).skip(POOL + 1) {
            supplier.discount_rate = supplier.gamma();
            supplier.offset = -own.target;
        }
        for index in 0..self.regime.runs.len() {
            let run = self.regime.runs[index];
            let rho = self.regime.segments[run.segment].rho;
            if run.supplier == POOL || rho == 0.0 {
                continue;
            }
            if self.workings[run.supplier].sloped_runs == 1 {
                self.join_level_coupling(&run, rho);
            } else {
                self.extend_own_coupling(&run, rho);
            }
        }
        for coupling in
            self.regime.couplings.iter_mut().filter(|coupling| coupling.first_share.is_none())
        {
            coupling.target /= coupling.weight;
        }
        for supplier in &mut self.regime.suppliers[POOL + 1..] {
            supplier.magnitude = supplier.discount_rate * supplier.offset.abs();
            supplier.offset += supplier.coupling.map_or(0.0, |at| self.regime.couplings[at].target);
        }
    }

    fn join_level_coupling(&mut self, run: &Run, rho: f64) {
        let Self { regime: Regime { groups, couplings, suppliers, .. }, rows, .. } = self;
        let reaches_top = run.end == groups.len();
        let is_same = |coupling: &Coupling| {
            coupling.first == run.first && coupling.end == run.end && coupling.first_share.is_none()
        };
        let known =
            if reaches_top { rows[run.first].coupling } else { couplings.iter().position(is_same) };
        let index = known.unwrap_or_else(|| {
            couplings.push(Coupling { first: run.first, end: run.end, ..Coupling::default() });
            couplings.len() - 1
        });
        if reaches_top {
            rows[run.first].coupling = Some(index);
        }
        self.is_nested &= reaches_top;
        let supplier = &mut suppliers[run.supplier];
        supplier.coupling = Some(index);
        supplier.discount_rate *= rho;
        supplier.offset /= rho;
        let weight = supplier.discount_rate * rho;
        let coupling = &mut couplings[index];
        coupling.weight += weight;
        // It is divided by the weight once all have joined.
        coupling.target -= weight * supplier.offset;
    }

    fn extend_own_coupling(&mut self, run: &Run, rho: f64) {
        let Self { regime: Regime { groups, couplings, suppliers, .. }, shares, .. } = self;
        let supplier = &mut suppliers[run.supplier];
        let index = *supplier.coupling.get_or_insert_with(|| {
            couplings.push(Coupling {
                first: run.first,
                first_share: Some(shares.len()),
                weight: supplier.discount_rate,
                target: self.workings[run.supplier].target,
                ..Coupling::default()
            });
            shares.resize(shares.len() + groups.len(), 0.0);
            couplings.len() - 1
        });
        let coupling = &mut couplings[index];
        coupling.end = run.end;
        if let Some(start) = coupling.first_share {
            shares[start + run.first..start + run.end].fill(rho);
        }
        self.is_nested = false;
    }
}

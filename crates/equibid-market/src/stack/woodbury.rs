//! Solves a regime with any couplings, by Woodbury's identity.
//!
//! Given the couplings' supply, each group stands alone. That leaves one equation for each
//! coupling, with the matrix `1/weight + Σθ·φ·v·vᵀ`, where φ is the fall in a group's price for
//! each unit supplied there. It is positive definite, and a nearly flat offer does it no harm.

use super::{Stack, scratch::Forcing};
use crate::regime::{Column, Regime};

/// Where a row of a triangle begins.
fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(l, r)| l * r).sum()
}

impl Stack {
    pub(super) fn factor_couplings(&mut self) {
        let Self { regime, rows, shares, factor, work, .. } = self;
        let Regime { groups, couplings, line, .. } = regime;
        for (group, row) in groups.iter().zip(rows.iter_mut()) {
            let own = group.equation(*line);
            row.inverse_pivot = 1.0 / (own.price + own.output * group.stiffness);
            row.weight = group.band.mass * own.output * row.inverse_pivot;
        }
        factor.clear();
        for (row, own) in couplings.iter().enumerate() {
            for (column, other) in couplings[..=row].iter().enumerate() {
                let shared = own.first.max(other.first)..own.end.min(other.end);
                let term =
                    |g: usize| rows[g].weight * own.share(shares, g) * other.share(shares, g);
                let entry = shared.map(term).sum::<f64>()
                    - dot(&factor[row_start(row)..], &factor[row_start(column)..][..column]);
                factor.push(if column < row {
                    entry / factor[row_start(column) + column]
                } else {
                    (entry.max(0.0) + 1.0 / own.weight).sqrt()
                });
            }
        }
        *work += (factor.len() * (couplings.len() + groups.len())) as u64 / 16;
    }

    pub(super) fn substitute_couplings(&mut self, column: Column) {
        let Self { regime, rows, shares, factor, .. } = self;
        let Regime { groups, couplings, line, .. } = regime;
        for (group, row) in groups.iter().zip(rows.iter_mut()) {
            let Forcing { shift, demand } = row.forcing;
            row.carried = group.band.mass
                * (group.equation(*line).output * demand - shift)
                * row.inverse_pivot;
        }
        // Until the last step, `excess` holds the coupling's supply.
        for row in 0..couplings.len() {
            let own = couplings[row];
            let alone: f64 =
                (own.first..own.end).map(|g| rows[g].carried * own.share(shares, g)).sum();
            let entries = &factor[row_start(row)..];
            let known: f64 = couplings[..row]
                .iter()
                .zip(entries)
                .map(|(other, entry)| other.excess[column] * entry)
                .sum();
            couplings[row].excess[column] =
                (alone - column.of_data(own.target) - known) / entries[row];
        }
        for row in (0..couplings.len()).rev() {
            let own = couplings[row];
            let entries = &factor[row_start(row)..];
            let supply = own.excess[column] / entries[row];
            for (other, entry) in couplings[..row].iter_mut().zip(entries) {
                other.excess[column] -= entry * supply;
            }
            for (g, of_group) in rows.iter_mut().enumerate().take(own.end).skip(own.first) {
                of_group.forcing.demand -= supply * own.share(shares, g);
            }
            couplings[row].excess[column] = supply / own.weight;
        }
        for (group, row) in groups.iter_mut().zip(rows) {
            let own = group.equation(*line);
            let Forcing { shift, demand } = row.forcing;
            group.solved.price[column].mean = (own.output * demand - shift) * row.inverse_pivot;
            group.solved.output[column].mean =
                (own.price * demand + group.stiffness * shift) * row.inverse_pivot;
        }
    }
}

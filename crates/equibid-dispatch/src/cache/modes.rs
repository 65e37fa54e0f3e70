//! How the intercepts follow from the seller's offer, while each auction stays in one regime.
//!
//! With a d other than that of the tables, the seller adds u = (d − 1)·w to its intercept in each
//! auction, where w is its deviation y − q there. Within the regimes w falls linearly with u, by a
//! symmetric matrix. Along each eigenvector of that, w and u are single numbers, which are a mode.

use super::{
    REFERENCE_D, RegimeCache,
    eigen::{diagonalise, rotate},
};
use crate::{
    affine::Affine,
    dense::{self, refill},
    pair::Pair,
};

/// One component of the seller's deviation: w = `deviation` − `response`·u.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mode {
    /// w at the d of the tables, against the rise in a.
    pub deviation: Affine,
    /// The eigenvalue, which is at least 0 and less than 1.
    pub response: f64,
}

impl Mode {
    /// u as a multiple of `deviation`, at a d. It rises with d.
    #[inline]
    pub fn gain(&self, d: f64) -> f64 {
        (d - REFERENCE_D) / (1.0 + (d - REFERENCE_D) * self.response)
    }
}

/// The modes of one regime for each auction. It is solved for one after another, in the same
/// memory.
#[derive(Clone, Debug, Default)]
pub struct Modes {
    /// There is one fewer than there are auctions.
    pub modes: Vec<Mode>,
    /// The size of the seller's outputs and of the prices, against which the rounding of a
    /// deviation is judged.
    pub size: f64,
    intercepts: Vec<f64>,
    /// Room for a matrix, for right-hand sides, and for the modes' deviations.
    matrix: Vec<f64>,
    sides: Vec<Pair>,
    deviations: Vec<f64>,
}

/// One column of some rows, whose columns are kept in pairs.
#[inline]
fn entry(pairs: &mut [Pair], rows: usize, row: usize, column: usize) -> &mut f64 {
    let pair = &mut pairs[column / 2 * rows + row];
    if column.is_multiple_of(2) { &mut pair.0 } else { &mut pair.1 }
}

impl Modes {
    /// The change in the intercept of each seller with a d, auction after auction. Each is given by
    /// its constant, its rise with a, and its rise with each mode's u.
    #[inline]
    pub fn intercepts(&self) -> std::slice::ChunksExact<'_, f64> {
        self.intercepts.chunks_exact(2 + self.modes.len())
    }

    /// Finds the intercepts at which each seller's mean mark-up is a + b·q, with u in the cache's
    /// own basis.
    fn couple(&mut self, cache: &RegimeCache, tables: &[usize]) -> Option<()> {
        let RegimeCache { program, own, probabilities, .. } = cache;
        let (count, modes) = (cache.solver.coupled.len(), tables.len() - 1);
        let Self { matrix, sides, intercepts, .. } = self;
        refill(matrix, count * count);
        refill(sides, count * (2 + modes).div_ceil(2));
        for (auction, (&table, probability)) in tables.iter().zip(probabilities).enumerate() {
            let (table, basis) = (cache.table(table), &cache.basis[auction * modes..][..modes]);
            let column = cache.column(auction);
            for (row, &seller) in cache.solver.coupled.iter().enumerate() {
                let (markup, total) =
                    (table.row(program.markup_index(seller)), table.total(seller));
                let offer = cache.markups[seller];
                let rise = |column: usize| {
                    probability * (markup.rises[column] - offer.slope * total.rises[column])
                };
                (0..count).for_each(|column| matrix[column * count + row] += rise(column));
                let asked = markup.values[column] - offer.slope * total.values[column];
                sides[row] += Pair(offer.intercept - asked, f64::from(row == *own)) * *probability;
                for (mode, share) in basis.iter().enumerate() {
                    *entry(sides, count, row, 2 + mode) -= rise(*own) * share;
                }
            }
        }
        dense::solve(count, matrix, sides)?;
        intercepts.clear();
        for auction in 0..tables.len() {
            for row in 0..count {
                intercepts.extend((0..2 + modes).map(|column| *entry(sides, count, row, column)));
            }
            let of_own = &mut intercepts[(auction * count + own) * (2 + modes) + 2..][..modes];
            of_own.iter_mut().zip(&cache.basis[auction * modes..]).for_each(|(rise, u)| *rise += u);
        }
        Some(())
    }

    /// Finds the seller's deviations in the cache's own basis, and how they fall with u.
    fn measure(&mut self, cache: &RegimeCache, tables: &[usize]) {
        let (count, modes) = (cache.solver.coupled.len(), tables.len() - 1);
        let Self { matrix, intercepts, deviations, size, .. } = self;
        refill(matrix, modes * modes);
        refill(deviations, 2 * modes);
        *size = 0.0;
        for (auction, &table) in tables.iter().enumerate() {
            let total = cache.table(table).total(cache.solver.coupled[cache.own]);
            let changes = &intercepts[auction * count * (2 + modes)..][..count * (2 + modes)];
            let basis = &cache.basis[auction * modes..][..modes];
            let value = total.values[cache.column(auction)];
            *size = size.max(value.abs()).max(cache.table(table).highest_price());
            for column in 0..2 + modes {
                let rises = total.rises.iter().enumerate();
                let rise: f64 =
                    rises.map(|(row, rise)| rise * changes[row * (2 + modes) + column]).sum();
                let output = if column == 0 { value + rise } else { rise };
                for (mode, share) in basis.iter().enumerate() {
                    let part = cache.probabilities[auction] * share * output;
                    if column < 2 {
                        deviations[column * modes + mode] += part;
                    } else {
                        matrix[mode * modes + column - 2] -= 0.5 * part;
                        matrix[(column - 2) * modes + mode] -= 0.5 * part;
                    }
                }
            }
        }
    }

    /// Takes up the regimes with these numbers. It fails if their equations are singular.
    pub fn solve(&mut self, cache: &RegimeCache, tables: &[usize]) -> Option<()> {
        self.couple(cache, tables)?;
        self.measure(cache, tables);
        let (Self { matrix, intercepts, deviations, modes, .. }, count) = (self, tables.len() - 1);
        diagonalise(count, matrix, |pair, angle| {
            let by_mode = intercepts.chunks_exact_mut(2 + count).map(|row| &mut row[2..]);
            by_mode
                .chain(deviations.chunks_exact_mut(count))
                .for_each(|row| rotate(row, pair, angle));
        })?;
        let greatest = (REFERENCE_D + cache.markups[cache.solver.coupled[cache.own]].slope).recip();
        modes.clear();
        modes.extend((0..count).map(|mode| Mode {
            deviation: Affine { value: deviations[mode], rate: deviations[count + mode] },
            response: matrix[mode * count + mode].clamp(0.0, greatest),
        }));
        Some(())
    }
}

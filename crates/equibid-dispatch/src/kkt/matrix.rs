//! The system's matrix.

use super::{Kkt, OutputRule};
use crate::dense::{dot, refill};

impl Kkt<'_> {
    /// Sets the matrix of the present regime, and the sellers' pulls on its binding lines.
    pub(super) fn state_matrix(&mut self) {
        let Self { size, ref mut matrix, ref binding, ref mut pulls, .. } = *self;
        refill(matrix, size * size);
        let (count, buses) = (self.sellers.len() * binding.len(), self.program.grid.buses());
        refill(pulls, if size == 1 { 0 } else { count + 2 * buses });
        let (pulls, by_bus) = pulls.split_at_mut(count);
        let (rises, weighted) = by_bus.split_at_mut(by_bus.len() / 2);
        let mut add = |row: usize, column: usize, entry: f64| {
            matrix[row * size + column] += entry;
            matrix[column * size + row] = matrix[row * size + column];
        };
        for (index, seller) in self.sellers.iter().enumerate() {
            add(0, 0, seller.rise * seller.kept);
            if size == 1 {
                continue;
            }
            let pulls = &mut pulls[index * binding.len()..][..binding.len()];
            for unit in &self.units[seller.units.clone()] {
                let lines = || binding.iter().map(|line| (line.row, line.shift_factors[unit.bus]));
                match unit.output {
                    OutputRule::Held(_) => {}
                    OutputRule::Flat(row) => {
                        add(row, 0, 1.0);
                        add(row, row, -unit.slope);
                        seller.row.inspect(|&markup| add(row, markup, -1.0));
                        lines().for_each(|(line, factor)| add(row, line, -factor));
                    }
                    OutputRule::Free(rise) => {
                        rises[unit.bus] += rise;
                        for (pull, (_, factor)) in pulls.iter_mut().zip(lines()) {
                            *pull += rise * factor;
                        }
                    }
                }
            }
            for (count, (line, &pull)) in binding.iter().zip(&*pulls).enumerate() {
                add(line.row, 0, -pull * seller.kept);
                match seller.row {
                    Some(markup) => add(line.row, markup, pull),
                    None => binding.iter().zip(&pulls[..=count]).for_each(|(other, theirs)| {
                        add(line.row, other.row, -seller.slope * seller.kept * pull * theirs);
                    }),
                }
            }
            if let Some(markup) = seller.row {
                add(markup, 0, -seller.rise);
                add(markup, markup, seller.rise + seller.slope.recip());
            }
        }
        for (count, line) in binding.iter().enumerate() {
            let products = rises.iter().zip(line.shift_factors).map(|(rise, factor)| rise * factor);
            weighted.iter_mut().zip(products).for_each(|(cell, product)| *cell = product);
            for other in &binding[..=count] {
                add(line.row, other.row, dot(weighted, other.shift_factors));
            }
        }
    }
}

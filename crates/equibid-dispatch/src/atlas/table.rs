//! The figures of one regime in every auction, as linear functions of the intercepts of the sellers
//! with a d.

use crate::{
    program::{Program, Side},
    regime::{greatest, optimal_range, round, speed},
};

/// One figure.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    /// Its rise with each of those intercepts.
    pub rises: &'a [f64],
    /// Its value in each auction, before they change.
    pub values: &'a [f64],
}

/// One regime. It need not be the optimal one anywhere.
#[derive(Clone, Debug)]
pub struct Table<'a> {
    program: &'a Program,
    pub(super) sides: Vec<Side>,
    /// For each figure: the two ends of its range, its rises and its values.
    cells: Vec<f64>,
    width: usize,
    coupled: usize,
    highest_price: f64,
}

impl<'a> Table<'a> {
    /// From lists of figures, of which the first so many are rises, and the others are values.
    pub(super) fn new(
        program: &'a Program,
        sides: Vec<Side>,
        lists: &mut [f64],
        coupled: usize,
    ) -> Self {
        let length = program.figures();
        let width = 2 + lists.len() / length;
        for rises in lists.chunks_exact_mut(length).take(coupled) {
            round(rises, speed(program, &sides, rises));
        }
        let mut cells = vec![0.0; length * width];
        for (limit, (row, &side)) in cells.chunks_exact_mut(width).zip(&sides).enumerate() {
            (row[0], row[1]) = optimal_range(program, limit, side);
        }
        for (column, list) in lists.chunks_exact(length).enumerate() {
            list.iter().enumerate().for_each(|(row, &cell)| cells[row * width + 2 + column] = cell);
        }
        let values = lists.chunks_exact(length).skip(coupled);
        let prices = values.flat_map(|list| &list[program.price_index(0)..program.total_index(0)]);
        let highest_price = greatest(prices.map(|price| price.abs()));
        Self { program, sides, cells, width, coupled, highest_price }
    }

    /// The greatest size of a price among its values. The rounding of an output is a share of that,
    /// and it is large if a steep seller is held far from its present output.
    #[inline]
    pub(super) fn highest_price(&self) -> f64 {
        self.highest_price
    }

    #[inline]
    pub(super) fn row(&self, index: usize) -> Row<'_> {
        self.limit(index).0
    }

    /// A limit's figure, and the range in which that keeps the regime optimal. The figure is the
    /// output or the flow if it is free, and otherwise the gain from one unit more.
    #[inline]
    pub fn limit(&self, limit: usize) -> (Row<'_>, [f64; 2]) {
        let cells = &self.cells[limit * self.width..][..self.width];
        let (rises, values) = cells[2..].split_at(self.coupled);
        (Row { rises, values }, [cells[0], cells[1]])
    }

    /// The same for each unit, and then for each line.
    #[inline]
    pub fn limits(&self) -> impl ExactSizeIterator<Item = (Row<'_>, [f64; 2])> {
        (0..self.sides.len()).map(|limit| self.limit(limit))
    }

    /// A unit's output, if that is at one of its limits.
    #[inline]
    pub fn held(&self, unit: usize) -> Option<f64> {
        self.program.end(unit, self.sides[unit])
    }

    /// A bus's price.
    #[inline]
    pub fn price(&self, bus: usize) -> Row<'_> {
        self.row(self.program.price_index(bus))
    }

    /// A seller's output y.
    #[inline]
    pub fn total(&self, seller: usize) -> Row<'_> {
        self.row(self.program.total_index(seller))
    }
}

//! The figures of one regime in the auctions that share their limits, as linear functions of the
//! intercepts of the sellers with a d.

use crate::{
    limits::{Limits, Side},
    program::Program,
    regime::{greatest, round, speed},
};

/// A rise of less than this share of the greatest cannot be told from rounding, and is made 0.
const ROUNDING_OF_RISES: f64 = 64.0 * f64::EPSILON;

/// One figure.
#[derive(Clone, Copy, Debug)]
pub struct FigureRow<'a> {
    /// Its rise with each of those intercepts.
    pub rises: &'a [f64],
    /// Its value in each auction, by its [column](super::RegimeCache::column), before they change.
    pub values: &'a [f64],
}

/// One regime. It need not be the optimal one anywhere.
#[derive(Clone, Debug)]
pub struct RegimeTable<'a> {
    program: &'a Program,
    limits: &'a Limits,
    /// The group of auctions that it serves, by its place in the cache.
    pub(super) group: usize,
    pub(super) sides: Vec<Side>,
    /// For each figure: the two ends of its range, its rises and its values.
    cells: Vec<f64>,
    width: usize,
    coupled: usize,
    highest_price: f64,
    is_congested: bool,
}

impl<'a> RegimeTable<'a> {
    /// From lists of figures, of which the first so many are rises, and the others are values.
    pub(super) fn new(
        program: &'a Program,
        (group, limits): (usize, &'a Limits),
        sides: Vec<Side>,
        ranges: &[(f64, f64)],
        lists: &mut [f64],
        coupled: usize,
    ) -> Self {
        let length = program.figures();
        let width = 2 + lists.len() / length;
        for rises in lists.chunks_exact_mut(length).take(coupled) {
            round(rises, ROUNDING_OF_RISES * speed(program, &sides, rises));
        }
        let mut cells = vec![0.0; length * width];
        for (row, &range) in cells.chunks_exact_mut(width).zip(ranges) {
            (row[0], row[1]) = range;
        }
        for (column, list) in lists.chunks_exact(length).enumerate() {
            list.iter().enumerate().for_each(|(row, &cell)| cells[row * width + 2 + column] = cell);
        }
        let values = lists.chunks_exact(length).skip(coupled);
        let prices = values.flat_map(|list| &list[program.price_index(0)..program.total_index(0)]);
        let highest_price = greatest(prices.map(|price| price.abs()));
        let is_congested = program.is_congested(&sides);
        Self { program, limits, group, sides, cells, width, coupled, highest_price, is_congested }
    }

    /// Whether any line binds. Only then can shadow prices part limits that meet at one place.
    #[inline]
    pub fn is_congested(&self) -> bool {
        self.is_congested
    }

    /// Whether two limits are units of one seller that the binding lines cannot tell apart. Their
    /// outputs then follow one price, whatever the shadow prices are.
    pub fn are_alike(&self, one: usize, other: usize) -> bool {
        let Program { units, sellers, grid, .. } = self.program;
        let lines = self.sides[units.len()..].iter().enumerate();
        let mut binding =
            lines.filter(|line| line.1.binds()).map(|line| grid.shift_factors(line.0));
        sellers.iter().any(|own| own.contains(&one) && own.contains(&other))
            && binding.all(|factors| factors[units[one].bus] == factors[units[other].bus])
    }

    /// The greatest size of a price among its values. The rounding of an output is a share of that,
    /// and it is large if a steep seller is held far from its present output.
    #[inline]
    pub(super) fn highest_price(&self) -> f64 {
        self.highest_price
    }

    #[inline]
    pub(super) fn row(&self, index: usize) -> FigureRow<'_> {
        self.limit(index).0
    }

    /// A limit's figure, and the range in which that keeps the regime optimal. The figure is the
    /// output or the flow if it is free, and otherwise one whose range ends at 0.
    #[inline]
    pub fn limit(&self, limit: usize) -> (FigureRow<'_>, [f64; 2]) {
        let cells = &self.cells[limit * self.width..][..self.width];
        let (rises, values) = cells[2..].split_at(self.coupled);
        (FigureRow { rises, values }, [cells[0], cells[1]])
    }

    /// The same for each unit, and then for each line.
    #[inline]
    pub fn limits(&self) -> impl ExactSizeIterator<Item = (FigureRow<'_>, [f64; 2])> {
        (0..self.sides.len()).map(|limit| self.limit(limit))
    }

    /// A unit's output, if that is at one of its limits.
    #[inline]
    pub fn held(&self, unit: usize) -> Option<f64> {
        self.limits.end(unit, self.sides[unit])
    }

    /// A bus's price.
    #[inline]
    pub fn price(&self, bus: usize) -> FigureRow<'_> {
        self.row(self.program.price_index(bus))
    }

    /// A seller's output y.
    #[inline]
    pub fn total(&self, seller: usize) -> FigureRow<'_> {
        self.row(self.program.total_index(seller))
    }
}

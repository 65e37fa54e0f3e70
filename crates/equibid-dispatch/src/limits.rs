//! The limits of one auction, and the sides on which a solution may stand.

use std::sync::Arc;

use crate::{grid::Grid, program::Program};

/// Where a unit's output, or a line's flow, stands in its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Lower,
    Free,
    Upper,
    /// At an end without binding there, since it [depends](crate::dependence) on limits that do.
    PinnedLower,
    PinnedUpper,
}

impl Side {
    /// Whether the limit may have a multiplier.
    #[inline]
    pub fn binds(self) -> bool {
        matches!(self, Self::Lower | Self::Upper)
    }

    /// The side, with a pinned limit taken as free.
    #[inline]
    pub fn unpinned(self) -> Self {
        if self.binds() { self } else { Self::Free }
    }

    /// The side, with a pinned limit taken as binding.
    #[inline]
    pub fn bound(self) -> Self {
        match self {
            Self::PinnedLower => Self::Lower,
            Self::PinnedUpper => Self::Upper,
            other => other,
        }
    }

    /// The side beyond the lower or the upper end of the range of a figure that has this one.
    #[inline]
    pub fn beyond(self, is_upper: bool) -> Self {
        match self {
            _ if self.binds() => Self::Free,
            _ if is_upper => Self::Upper,
            _ => Self::Lower,
        }
    }
}

/// The least and the greatest output of each unit in an auction, and then the same of each line's
/// flow. A limit that is finite in one auction of a program must be finite in all.
#[derive(Clone, Debug, PartialEq)]
pub struct Limits(Arc<[(f64, f64)]>);

impl Limits {
    /// The limits of a grid, with those of the units. Every range must hold 0.
    pub fn new(units: impl Iterator<Item = (f64, f64)>, grid: &Grid) -> Self {
        Self(units.chain(grid.branches().iter().map(|line| (-line.limit, line.limit))).collect())
    }

    /// The range of a unit's output, or of a line's flow.
    #[inline]
    pub fn range(&self, limit: usize) -> (f64, f64) {
        self.0[limit]
    }

    /// Whether they are those of another auction. That is quick to tell of a clone.
    #[inline]
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self == other
    }

    /// The output or the flow on one side of a limit, unless it is free.
    #[inline]
    pub(crate) fn end(&self, limit: usize, side: Side) -> Option<f64> {
        match side {
            Side::Lower | Side::PinnedLower => Some(self.range(limit).0),
            Side::Free => None,
            Side::Upper | Side::PinnedUpper => Some(self.range(limit).1),
        }
    }

    /// The range in which a limit's figure keeps a regime optimal.
    #[inline]
    pub(crate) fn optimal_range(&self, limit: usize, side: Side) -> (f64, f64) {
        match (side, self.range(limit)) {
            (Side::Free, range) => range,
            (_, (lower, upper)) if lower == upper => (f64::NEG_INFINITY, f64::INFINITY),
            (Side::Lower | Side::PinnedUpper, _) => (f64::NEG_INFINITY, 0.0),
            (Side::Upper | Side::PinnedLower, _) => (0.0, f64::INFINITY),
        }
    }

    /// The same for every limit. The balance keeps the last free unit of demand within its range,
    /// so that one never binds. Where nothing is traded, it sets the lowest price that clears.
    pub(crate) fn optimal_ranges(
        &self,
        program: &Program,
        sides: &[Side],
        ranges: &mut Vec<(f64, f64)>,
    ) {
        ranges.clear();
        ranges.extend((0..sides.len()).map(|limit| self.optimal_range(limit, sides[limit])));
        let mut free = program.demand().filter(|&unit| !sides[unit].binds());
        if let (Some(last), None) = (free.next(), free.next()) {
            ranges[last] = (f64::NEG_INFINITY, f64::INFINITY);
        }
    }
}

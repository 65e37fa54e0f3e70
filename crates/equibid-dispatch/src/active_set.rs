//! A regime by its name, for a proof that goes from one regime to its neighbours.

use crate::program::Side;

/// Which limits bind in each auction.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ActiveSet(pub(crate) Vec<Vec<Side>>);

/// A place where one limit starts or stops binding.
#[derive(Clone, Copy, Debug)]
pub struct Border {
    pub(crate) auction: usize,
    pub(crate) limit: usize,
    pub(crate) beyond: Side,
}

impl Border {
    /// The unit or the line that is free beyond it, if it is one that stops binding. Lines follow
    /// the units.
    pub fn frees(&self) -> Option<usize> {
        (self.beyond == Side::Free).then_some(self.limit)
    }
}

impl ActiveSet {
    /// Makes it the set on the other side of a border.
    pub fn cross(&mut self, Border { auction, limit, beyond }: Border) {
        self.0[auction][limit] = beyond;
    }
}

//! The open regions of a best-first branch and bound.

use std::{cmp::Ordering, collections::BinaryHeap};

struct Open<T> {
    bound: f64,
    rank: usize,
    region: T,
}

impl<T> Ord for Open<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound.total_cmp(&other.bound).then(self.rank.cmp(&other.rank))
    }
}

impl<T> PartialOrd for Open<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Open<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Open<T> {}

/// Regions of offers that are yet to be ruled out, each with a bound on its offers' profit.
pub struct BestFirst<T>(BinaryHeap<Open<T>>);

impl<T> Default for BestFirst<T> {
    fn default() -> Self {
        Self(BinaryHeap::new())
    }
}

impl<T> BestFirst<T> {
    /// Drops every region, and keeps the memory.
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Adds a region. Among equal bounds, the highest `rank` is taken first.
    pub fn push(&mut self, bound: f64, rank: usize, region: T) {
        self.0.push(Open { bound, rank, region });
    }

    /// The highest bound, if any region is left.
    pub fn bound(&self) -> Option<f64> {
        self.0.peek().map(|open| open.bound)
    }

    /// Takes out the region with the highest bound, if that bound `matters`.
    pub fn pop_if(&mut self, matters: impl FnOnce(f64) -> bool) -> Option<(f64, T)> {
        self.bound().filter(|&bound| matters(bound))?;
        self.0.pop().map(|open| (open.bound, open.region))
    }
}

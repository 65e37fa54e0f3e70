//! When a search ends.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub(super) struct SearchLimits<'a> {
    /// It is done when no offer can beat its best by this much.
    pub gap: f64,
    pub most_work: u64,
    pub stop: &'a AtomicBool,
}

impl SearchLimits<'_> {
    /// Whether a search that has done this much work may go on.
    pub fn allow(&self, work: u64) -> bool {
        work < self.most_work && !self.stop.load(Relaxed)
    }
}

//! The points of a sweep, as entries to solve.

use std::{ops::Range, sync::Arc};

use crate::{
    entry::Entry,
    sweep::{Origin, Shard, Sweep},
};

impl Sweep {
    /// A shard's share of the points on these cases, as entries to solve.
    pub fn entries(
        &self,
        cases: Vec<Entry>,
        shard: Shard,
    ) -> impl Iterator<Item = Entry> + Send + use<> {
        let range = self.range(cases.len(), shard);
        self.entries_in(cases.into_iter(), range)
    }

    /// The points with these indices; no part of the stable interface.
    #[doc(hidden)]
    pub fn entries_in<I: Iterator<Item = Entry> + Send>(
        &self,
        cases: I,
        range: Range<usize>,
    ) -> impl Iterator<Item = Entry> + Send + use<I> {
        let sweep = Arc::new(self.clone());
        let size = self.size();
        cases.enumerate().take(range.end.div_ceil(size)).flat_map(move |(at, base)| {
            let sweep = Arc::clone(&sweep);
            let origin = base.case.clone().ok().map(|case| {
                Arc::new(Origin { case, anchors: base.anchors.clone(), limits: base.limits })
            });
            (range.start.max(at * size)..range.end.min((at + 1) * size)).map(move |index| {
                let mut entry = base.clone();
                let point = sweep.point(index + 1).on(origin.clone());
                entry.case = entry.case.and_then(|case| {
                    sweep
                        .apply(case, entry.anchors.as_deref(), |axis| point.value(axis))
                        .map_err(|error| error.to_string())
                });
                entry.point = Some(point);
                entry
            })
        })
    }
}

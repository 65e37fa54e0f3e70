//! The points of a sweep, as entries to solve.

use std::{ops::Range, sync::Arc};

use crate::{
    entry::Entry,
    sweep::{BaseCase, Shard, Sweep},
};

impl Sweep {
    /// A shard's share of the points on these cases, as entries to solve.
    pub fn entries(
        &self,
        cases: Vec<Entry>,
        shard: Shard,
    ) -> impl Iterator<Item = Entry> + Send + use<> {
        let range = self.range(cases.len(), shard);
        entries_in(self, cases.into_iter(), range)
    }
}

/// The points of a sweep with these indices, as entries to solve.
pub fn entries_in<I: Iterator<Item = Entry> + Send>(
    sweep: &Sweep,
    cases: I,
    range: Range<usize>,
) -> impl Iterator<Item = Entry> + Send + use<I> {
    let (size, sweep) = (sweep.size(), Arc::new(sweep.clone()));
    cases.enumerate().take(range.end.div_ceil(size)).flat_map(move |(at, base)| {
        points_on(&sweep, base, range.start.max(at * size)..range.end.min((at + 1) * size))
    })
}

/// The points with these indices, which are all on one case.
pub fn points_on(
    sweep: &Arc<Sweep>,
    base: Entry,
    indices: Range<usize>,
) -> impl Iterator<Item = Entry> + Send + use<> {
    let (sweep, anchors) = (Arc::clone(sweep), base.reading.anchors.clone());
    let origin = |case| Arc::new(BaseCase { case, anchors: anchors.clone(), limits: base.limits });
    let origin = base.case.clone().ok().map(origin);
    indices.map(move |index| {
        let mut entry = base.clone();
        let mut point = sweep.point(index + 1);
        point.origin.clone_from(&origin);
        entry.case = entry.case.and_then(|case| {
            let varied = sweep.apply(case, anchors.as_deref(), |axis| point.value(axis));
            varied.map_err(|error| error.to_string())
        });
        entry.point = Some(point);
        entry
    })
}

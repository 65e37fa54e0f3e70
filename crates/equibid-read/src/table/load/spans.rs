//! The span of time that each row stands for.

use std::collections::{BTreeMap, BTreeSet};

use equibid_study::significant;

use jiff::{Span, civil::Date};

use super::readings::LoadReading;
use crate::table::time::{DAY, HOUR};

/// Steps that differ by this share are alike, as months are, and days of 23 and 25 hours.
const ALIKE: f64 = 0.12;
/// The mean length of a month, in seconds.
const MONTH: f64 = 2_629_746.0;

/// What the times of a series show.
#[derive(Default)]
pub struct Spans {
    /// The seconds from each instant to the end of its period.
    lengths: BTreeMap<i64, i64>,
    /// Each gap in the series: the instant after which it comes, and its length in seconds.
    pub gaps: Vec<(i64, i64)>,
}

fn are_alike(one: i64, other: i64) -> bool {
    (one - other).abs() as f64 <= ALIKE * one.min(other) as f64
}

/// The seconds in the calendar months from `date` that a `step` is like, if it is like any.
fn in_months(date: Date, step: i64) -> Option<i64> {
    let months = (step as f64 / MONTH).round() as i64;
    let end = date.checked_add(Span::new().try_months(months).ok()?).ok()?;
    Some(end.duration_since(date).as_secs()).filter(|&seconds| are_alike(seconds, step))
}

/// "15 minutes", "1 hour" or "6 hours".
pub fn duration(hours: f64) -> String {
    let (count, unit) = if hours < 1.0 { (60.0 * hours, "minute") } else { (hours, "hour") };
    let count = significant(count, 6);
    format!("{count} {unit}{}", if count == 1.0 { "" } else { "s" })
}

impl Spans {
    /// A row lasts as its interval says, or else until the next, but no longer than the series'
    /// step there. A distance is a step if it comes twice running; any more is a gap.
    pub fn of(readings: &[LoadReading]) -> Self {
        let times = || readings.iter().filter_map(|reading| reading.time);
        let instants = Vec::from_iter(BTreeSet::from_iter(times().map(|time| time.instant())));
        // Rows that share a date are shorter than a day, by no one knows how much.
        if instants.len() < times().count() && times().all(|time| time.clock.is_none()) {
            return Self::default();
        }
        let stated: BTreeMap<_, _> =
            times().filter_map(|time| Some((time.instant(), time.length?))).collect();
        let distances: Vec<_> = instants.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let is_step = |at: usize| {
            let neighbours = [at.wrapping_sub(1), at + 1]
                .into_iter()
                .filter_map(|neighbour| distances.get(neighbour));
            neighbours.into_iter().any(|&other| are_alike(distances[at], other))
        };
        let first = (0..distances.len()).find(|&at| is_step(at)).map(|at| distances[at]);
        let least = distances.iter().copied().min().filter(|&distance| distance <= DAY);
        let mut step = first.or(least);
        let dates: BTreeMap<_, _> =
            times().filter_map(|time| Some((time.instant(), time.date?))).collect();
        let is_monthly = BTreeSet::from_iter(dates.values().map(|date| date.day())).len() == 1;
        let mut spans = Self::default();
        for (at, &instant) in instants.iter().enumerate() {
            let distance = distances.get(at).copied();
            step = distance.filter(|_| is_step(at)).or(step);
            // The last month, or one before a gap, has its own length.
            let is_open = is_monthly && !(distance.is_some() && is_step(at));
            let months = dates.get(&instant).zip(step).filter(|_| is_open);
            let step = months.and_then(|(&date, step)| in_months(date, step)).or(step);
            let until_next = step.map(|step| distance.map_or(step, |apart| apart.min(step)));
            let Some(length) = stated.get(&instant).copied().or(until_next) else { continue };
            spans.lengths.insert(instant, length);
            spans.gaps.extend(
                distance.filter(|&apart| apart > length).map(|apart| (instant, apart - length)),
            );
        }
        spans
    }

    /// The seconds of a row, if its time shows them.
    pub fn seconds(&self, reading: &LoadReading) -> Option<i64> {
        self.lengths.get(&reading.time?.instant()).copied()
    }

    /// The same in hours.
    pub fn hours(&self, reading: &LoadReading) -> Option<f64> {
        Some(self.seconds(reading)? as f64 / HOUR as f64)
    }
}

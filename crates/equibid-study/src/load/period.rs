//! The rows of a series, and their weights.

use std::collections::HashSet;

/// The share of its capacity that a plant can produce in a period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Availability {
    /// The plant's owner, counted from 0.
    pub firm: usize,
    /// Its place among that firm's plants. It is 0 for a firm without plants.
    pub plant: usize,
    /// The share as it was forecast.
    pub forecast: f64,
    /// What it turned out to be.
    pub actual: Option<f64>,
}

/// One row of a series.
#[derive(Clone, Debug, PartialEq)]
pub struct Period {
    /// Its name or its date.
    pub label: Option<String>,
    /// Its load, as it was forecast. It is net of any wind and sun that are not among the plants.
    pub load: f64,
    /// What the load turned out to be.
    pub actual: Option<f64>,
    /// How long it lasts. This is above 0.
    pub hours: f64,
    /// All periods of a series list the same plants here, in the same order.
    pub availability: Vec<Availability>,
}

impl Period {
    /// Its load, and then each availability.
    pub(super) fn forecasts(&self) -> impl Iterator<Item = f64> {
        [self.load].into_iter().chain(self.availability.iter().map(|own| own.forecast))
    }

    /// What each of its forecasts turned out to be.
    pub(super) fn actuals(&self) -> impl Iterator<Item = Option<f64>> {
        [self.actual].into_iter().chain(self.availability.iter().map(|own| own.actual))
    }

    /// Whether it says what its load, or any availability, turned out to be.
    pub fn has_actual(&self) -> bool {
        self.actuals().any(|actual| actual.is_some())
    }
}

/// No period weighs more than this, so that sums of weights are finite and can be cut into runs.
const HEAVIEST: f64 = 1e12;

/// Each period with its weight: its hours, as a multiple of the shortest period's. Periods of one
/// length thus weigh exactly 1, and give the same digits whatever that length is.
pub(super) fn weighted(periods: &[Period]) -> impl Iterator<Item = (f64, &Period)> {
    let hours = || periods.iter().map(|period| period.hours);
    let unit = hours().fold(f64::INFINITY, f64::min).max(hours().fold(0.0, f64::max) / HEAVIEST);
    periods.iter().map(move |period| (period.hours / unit, period))
}

pub(super) fn weighted_sum(periods: &[Period], of: impl Fn(&Period) -> f64) -> f64 {
    weighted(periods).map(|(weight, period)| weight * of(period)).sum()
}

/// The mean over time of a figure of each period.
pub fn time_mean(periods: &[Period], of: impl Fn(&Period) -> f64) -> f64 {
    weighted_sum(periods, of) / weighted_sum(periods, |_| 1.0)
}

/// For each period, whether a later one has the same forecasts.
pub(super) fn recurrences(periods: &[Period]) -> Vec<bool> {
    let mut later = HashSet::new();
    let bits = |period: &Period| Vec::from_iter(period.forecasts().map(f64::to_bits));
    let mut recurs: Vec<_> = periods.iter().rev().map(|own| !later.insert(bits(own))).collect();
    recurs.reverse();
    recurs
}

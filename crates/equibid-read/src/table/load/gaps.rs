//! Values that are missing from a series. They are left out, and said.

use super::{
    Notes,
    calendar::Calendar,
    readings::LoadReading,
    spans::{Spans, duration},
};
use crate::table::{list::List, rows::is_near, time::HOUR};

/// The numbers that loggers write in place of a missing one.
const STAND_INS: [f64; 5] = [0.0, -99.0, -999.0, -9999.0, -99999.0];
/// A stand-in counts as missing only if all other loads lie above this share of their mean.
const FLOOR: f64 = 0.2;

/// How many of the readings are of a kind, and where the first is. Nothing if there are none.
fn count_of(
    list: &List,
    readings: &[LoadReading],
    is_one: impl Fn(&LoadReading) -> bool,
) -> Option<String> {
    let first = readings.iter().find(|reading| is_one(reading))?;
    let name = first.label.as_ref().map(|label| format!(", {}", crate::words::excerpt(label)));
    Some(format!(
        "{} of {} periods (the first at {}{})",
        readings.iter().filter(|reading| is_one(reading)).count(),
        readings.len(),
        list.place_of_row(first.row.index),
        name.unwrap_or_default()
    ))
}

/// In a series with times, leaves out a row that has none and sums up the others, and warns of
/// any other such row.
pub fn without_time(
    list: &List,
    calendar: &Calendar,
    readings: &mut Vec<LoadReading>,
    notes: &mut Notes,
) {
    let Some(&column) = calendar.columns.first() else { return };
    let timed = || readings.iter().filter(|reading| reading.time.is_some());
    let (count, sum) = (timed().count(), timed().filter_map(|own| own.load).sum::<f64>());
    let is_sum = |reading: &mut LoadReading| {
        reading.time.is_none() && count > 1 && reading.load.is_some_and(|load| is_near(load, sum))
    };
    notes.warnings.extend(readings.extract_if(.., is_sum).map(|reading| {
        let place = list.place_of_row(reading.row.index);
        format!("The row with no time ({place}) sums up the others, and was not read as a period.")
    }));
    let lacks_time = |reading: &&LoadReading| reading.time.is_none() && reading.load.is_some();
    if let Some(first) = readings.iter().find(lacks_time).filter(|_| list.is_imported()) {
        let row = first.row.index;
        let advice = list.how_to_leave_out(row, column).map(|advice| format!(" {advice}."));
        notes.warnings.push(format!(
            "The rows whose time is not understood ({}, the first at {}) were read as periods.{}",
            readings.iter().filter(lacks_time).count(),
            list.naming().cell((row, column)),
            advice.unwrap_or_default()
        ));
    }
}

/// Turns a 0 or a −999 into a gap, if the series never comes near it otherwise. A load without a
/// time is kept, since its table may be one of chosen levels.
pub fn blank_stand_ins(list: &List, readings: &mut [LoadReading], notes: &mut Notes) {
    let is_stand_in = |value: Option<f64>| value.is_some_and(|value| STAND_INS.contains(&value));
    let stays_high = |of: fn(&LoadReading) -> Option<f64>| {
        let others: Vec<_> =
            readings.iter().map(of).filter(|&value| !is_stand_in(value)).flatten().collect();
        let floor = FLOOR * others.iter().sum::<f64>() / others.len() as f64;
        others.iter().all(|&value| value > floor)
    };
    if !stays_high(|reading| reading.load)
        || !stays_high(|reading| reading.actual)
        || readings.iter().all(|reading| is_stand_in(reading.load))
    {
        return;
    }
    let lacks_load = |reading: &LoadReading| is_stand_in(reading.load) && reading.time.is_some();
    let lacks_actual =
        |reading: &LoadReading| is_stand_in(reading.actual) && !is_stand_in(reading.load);
    if let Some(periods) =
        count_of(list, readings, |reading| lacks_load(reading) || lacks_actual(reading))
    {
        notes.warnings.push(format!(
            "A zero, or a number such as -999, lies far below all other loads in {periods}. It was \
             taken for a missing value."
        ));
    }
    for own in readings {
        own.actual = own.actual.filter(|_| !lacks_actual(own));
        own.load = own.load.filter(|_| !lacks_load(own));
    }
}

/// Leaves out the periods that have no load, and says what is missing.
pub fn leave_out(list: &List, readings: &mut Vec<LoadReading>, spans: &Spans, notes: &mut Notes) {
    let before = |instant| {
        readings.iter().find(|reading| reading.time.is_some_and(|time| time.instant() == instant))
    };
    if let Some(first) = spans.gaps.first().and_then(|&(instant, _)| before(instant)) {
        let missing: i64 = spans.gaps.iter().map(|(_, seconds)| seconds).sum();
        notes.understood.push(format!(
            "The times have gaps ({}, of {} in all, the first after {}), which no total covers.",
            spans.gaps.len(),
            duration(missing as f64 / HOUR as f64),
            list.place_of_row(first.row.index)
        ));
    }
    if let Some(periods) = count_of(list, readings, |reading| reading.load.is_none()) {
        notes.warnings.push(format!("The load is missing in {periods}. They were left out."));
    }
    readings.retain(|reading| reading.load.is_some());
    let has_actual = readings.iter().any(|reading| reading.actual.is_some());
    if let Some(periods) =
        count_of(list, readings, |reading| reading.actual.is_none()).filter(|_| has_actual)
    {
        notes.warnings.push(format!(
            "actual is missing in {periods}. The forecast's errors come from the others."
        ));
    }
}

//! How long each period lasts, and the sentences that say so.

use super::{
    LoadOrigin, Notes,
    readings::LoadReading,
    spans::{Spans, duration},
};
use crate::table::list::List;

/// "15 minutes", or "from 15 minutes to 1 hour".
fn durations(hours: &[f64]) -> String {
    let [least, most] =
        [f64::min, f64::max].map(|pick| hours.iter().copied().reduce(pick).unwrap_or(1.0));
    if least == most {
        duration(least)
    } else {
        format!("from {} to {}", duration(least), duration(most))
    }
}

/// The hours that each reading stands for: its own, or else those that its time shows, or else 1.
pub fn of(
    list: &List,
    readings: &[LoadReading],
    spans: &Spans,
    origin: LoadOrigin,
    notes: &mut Notes,
) -> Vec<f64> {
    let shown = |reading: &LoadReading| {
        spans.hours(reading).filter(|_| origin == LoadOrigin::Import || !list.has("hours"))
    };
    let known: Vec<_> = readings.iter().map(|reading| reading.hours.or(shown(reading))).collect();
    let hours: Vec<_> = known.iter().map(|length| length.unwrap_or(1.0)).collect();
    let (each, all) = (durations(&hours), duration(hours.iter().sum()));
    let unknown = known.iter().filter(|length| length.is_none()).count();
    notes.understood.push(match unknown {
        0 => format!("A period lasts {each}, and the series {all}."),
        _ => format!(
            "No time shows how long {unknown} of the {} periods last, so each counts as 1 hour. \
             A column hours can say.",
            hours.len()
        ),
    });
    if list.has("hours")
        && hours.get(..24).is_some_and(|day| day.iter().copied().eq((1..=24).map(f64::from)))
    {
        notes.warnings.push(
            "The column hours runs from 1 to 24, but was read as how long each period lasts. \
             If it is the time of day, head it hour."
                .into(),
        );
    }
    if origin == LoadOrigin::Study
        && !list.has("hours")
        && hours.iter().any(|&length| length != 1.0)
    {
        notes.warnings.push(format!(
            "By its times, a row of sheet Load lasts {each}, but each counts as 1 hour. Add a \
             column hours to weight them."
        ));
    }
    hours
}

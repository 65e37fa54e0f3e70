//! What each row of a table of load says, before rows are put together into periods.

use equibid_market::Range;

use super::{LoadOrigin, calendar::Calendar, columns::Across};
use crate::{
    error::{BadValue, Result},
    sheet::SheetRow,
    table::{
        list::List,
        rows::is_placeholder,
        time::{DAY, Time},
    },
};

#[derive(Clone)]
pub struct LoadReading<'a> {
    pub row: &'a SheetRow,
    pub label: Option<String>,
    pub time: Option<Time>,
    /// Nothing where the table has a gap.
    pub load: Option<f64>,
    pub actual: Option<f64>,
    pub hours: Option<f64>,
}

fn checked(number: Result<Option<f64>, BadValue>) -> Result<Option<f64>, BadValue> {
    let number = number?;
    let problem = number.and_then(|value| Range::Any.problem(value));
    problem.map(BadValue::OutOfRange).map_or(Ok(number), Err)
}

/// Takes a field's number, unless it is blank or a placeholder.
fn number(list: &List, row: &SheetRow, field: &str) -> Result<Option<f64>> {
    if !list.has(field) {
        return Ok(None);
    }
    let has_placeholder =
        || list.operands(field).filter_map(|column| row.get(column)).any(is_placeholder);
    match checked(list.number(row, field)) {
        Err(BadValue::NotANumber(_)) if has_placeholder() => Ok(None),
        other => other.map_err(|problem| list.error(row, field, problem)),
    }
}

/// The same for a column that is one of many in its field.
pub fn number_at(list: &List, row: &SheetRow, column: u32) -> Result<Option<f64>, BadValue> {
    let cell = row.take(column).filter(|cell| !cell.is_missing() && !is_placeholder(cell));
    checked(cell.map(|cell| cell.number(list.decimal)).transpose())
}

fn hours(list: &List, row: &SheetRow) -> Result<Option<f64>> {
    match number(list, row, "hours")? {
        Some(own) if own <= 0.0 => Err(list.error(row, "hours", BadValue::NotPositive(own))),
        other => Ok(other.map(|own| own / per_hour(list))),
    }
}

/// How many of the unit of the column `hours` make an hour.
fn per_hour(list: &List) -> f64 {
    let column = list.index_of("hours").filter(|_| list.formula("hours").is_none());
    let heading = column.map(|column| list.heading(column).to_lowercase()).unwrap_or_default();
    let unit = heading.split(|c: char| !c.is_alphabetic()).find_map(|word| match word {
        "min" | "mins" | "minutes" => Some(60.0),
        "s" | "sec" | "seconds" => Some(3600.0),
        "days" => Some(1.0 / 24.0),
        _ => None,
    });
    unit.unwrap_or(1.0)
}

/// A row's name: the one cell that has its time, or the time that several make up, or its labels.
fn label(
    list: &List,
    row: &SheetRow,
    calendar: &Calendar,
    time: Option<Time>,
    origin: LoadOrigin,
) -> Option<String> {
    let cells: Vec<_> =
        calendar.columns.iter().filter_map(|&column| row.take_label(column)).collect();
    let labels = || {
        let parts = ["date", "period", "hour"].map(|name| list.label(row, name));
        let join = |start: String, rest| format!("{} {rest}", start.trim_end_matches(" 00:00"));
        parts.into_iter().flatten().reduce(join)
    };
    // In a study, a period keeps the name that its owner gave it.
    let keeps_labels = origin == LoadOrigin::Study
        && (cells.len() == 1 || (cells.len() == 2 && calendar.is_numbered));
    match (time, &cells[..]) {
        (Some(time), [_, _, ..]) if !keeps_labels => Some(time.label()),
        (Some(time), [cell]) if !keeps_labels && time.is_complete() => Some(cell.clone()),
        _ => labels().or_else(|| cells.into_iter().next()),
    }
}

/// A reading for each row, whose load is the field `of_load`.
pub fn down<'a>(
    list: &'a List,
    calendar: &Calendar,
    of_load: &str,
    origin: LoadOrigin,
) -> Result<Vec<LoadReading<'a>>> {
    let reading = |(at, row)| {
        let time = calendar.times.get(at).copied().flatten();
        Ok(LoadReading {
            row,
            label: label(list, row, calendar, time, origin),
            time,
            load: number(list, row, of_load)?,
            actual: if of_load == "actual" { None } else { number(list, row, "actual")? },
            hours: hours(list, row)?,
        })
    };
    list.rows().enumerate().map(reading).collect()
}

/// A reading for each slot of each row, which is a day.
pub fn across<'a>(
    list: &'a List,
    calendar: &Calendar,
    slots: &Across,
) -> Result<Vec<LoadReading<'a>>> {
    let mut readings = Vec::new();
    for (at, row) in list.rows().enumerate() {
        // This refuses a line that is longer than the header.
        number(list, row, "load")?;
        let day = calendar.times.get(at).copied().flatten();
        let name = label(list, row, calendar, day, LoadOrigin::Import);
        for &(column, clock) in slots {
            let load = number_at(list, row, column);
            // Only the day on which the clocks go back has a 25th hour.
            if load == Ok(None) && clock >= slots[0].1 + DAY {
                continue;
            }
            let place = || format!("{}: load", list.naming().cell((row.index, column)));
            let time =
                Time { date: day.and_then(|day| day.date), clock: Some(clock), ..Time::default() };
            let label = match name.as_ref().filter(|_| day.is_none()) {
                Some(name) => format!("{name} {}", time.label()),
                None => time.label(),
            };
            readings.push(LoadReading {
                row,
                label: Some(label),
                time: Some(time),
                load: load.map_err(|problem| problem.of(place()).in_cell((row.index, column)))?,
                actual: None,
                hours: hours(list, row)?,
            });
        }
    }
    Ok(readings)
}

/// Makes `actual` net of wind and sun, if it lies nearer to the gross load than to the net load
/// beside it. Returns whether it did.
pub fn net_actuals(list: &List, readings: &mut [LoadReading]) -> Result<bool> {
    let gross: Vec<_> =
        readings.iter().map(|reading| number(list, reading.row, "load")).collect::<Result<_>>()?;
    let lean = |(reading, gross): (&LoadReading, &Option<f64>)| {
        Some((reading.actual? - reading.load?).abs() - (reading.actual? - (*gross)?).abs())
    };
    let is_gross = readings.iter().zip(&gross).filter_map(lean).sum::<f64>() > 0.0;
    for (own, gross) in readings.iter_mut().zip(gross).filter(|_| is_gross) {
        own.actual =
            own.actual.zip(own.load).zip(gross).map(|((actual, net), gross)| actual - gross + net);
    }
    Ok(is_gross)
}

//! Which rows of a table of availability belong to each period of the load.

use std::collections::{BTreeMap, HashMap};

use crate::{
    error::{LoadError, ReadError, Result},
    table::{
        list::List,
        load::{LoadOrigin, Loads, Notes, readings::LoadReading, spans::Spans},
        owners::key,
        time::Time,
    },
    words::excerpt,
};

/// Some rows, each by its place among the readings and with its weight.
type Weighted = Vec<(usize, f64)>;

/// A period as the table of load has it.
pub struct LoadRow {
    label: Option<String>,
    time: Option<Time>,
    /// How long it lasts, if the times show that.
    seconds: Option<i64>,
    /// The cell of its time, or its row.
    place: String,
    /// Whether it has a load. If not, it is left out, and its availability with it.
    pub(super) is_kept: bool,
}

/// The first cell of a reading's row, which says when it is in all but a few tables.
fn place(list: &List, reading: &LoadReading) -> String {
    let column = reading.row.cells.first().map(|cell| cell.column);
    list.naming().cells(reading.row.index, column.as_slice())
}

impl LoadRow {
    pub fn of(list: &List, reading: &LoadReading, spans: &Spans) -> Self {
        Self {
            label: reading.label.clone(),
            time: reading.time,
            seconds: spans.seconds(reading),
            place: place(list, reading),
            is_kept: reading.load.is_some(),
        }
    }
}

/// What a row is known by: its label if it has no time, how many rows above have the same, as when
/// the clocks go back, and its instant.
type Key = (Option<String>, usize, i64);

fn keys<'a>(rows: impl Iterator<Item = (Option<Time>, &'a Option<String>)>) -> Vec<Key> {
    let mut seen = HashMap::new();
    let of = |(time, label): (Option<Time>, &Option<String>)| {
        let label = label.as_deref().filter(|_| time.is_none()).map(key);
        let instant = time.map_or(i64::MIN, |time| time.instant());
        let earlier = seen.entry((label.clone(), instant)).and_modify(|count| *count += 1);
        (label, *earlier.or_insert(0), instant)
    };
    rows.map(of).collect()
}

/// For each period, the row with its time or its label. On import it is all rows that start in it.
fn by_key(readings: &[LoadReading], periods: &[LoadRow], origin: LoadOrigin) -> Vec<Vec<usize>> {
    let own = keys(readings.iter().map(|reading| (reading.time, &reading.label)));
    let rows: BTreeMap<Key, usize> = own.into_iter().zip(0..).collect();
    let starts = keys(periods.iter().map(|period| (period.time, &period.label)));
    let within = |(start, period): (Key, &LoadRow)| {
        let seconds = period.seconds.filter(|_| origin == LoadOrigin::Import).unwrap_or(1);
        let end = (start.0.clone(), start.1, start.2 + seconds);
        rows.range(start..end).map(|(_, &at)| at).collect()
    };
    starts.into_iter().zip(periods).map(within).collect()
}

/// The rows of each period that is kept. They are matched by their times or their labels if both
/// tables have those, and otherwise by their order. Every row and every period must be matched,
/// unless conditions have left out rows of the other table.
pub fn of_periods(
    list: &List,
    readings: &[LoadReading],
    loads: &Loads,
    origin: LoadOrigin,
    notes: &mut Notes,
) -> Result<Vec<Weighted>> {
    let periods = &loads.rows;
    let are_keyed = match (
        readings.iter().any(|reading| reading.time.is_some()),
        periods.iter().any(|period| period.time.is_some()),
    ) {
        (false, false) => {
            readings.iter().all(|reading| reading.label.is_some())
                && periods.iter().all(|period| period.label.is_some())
        }
        (one, other) => one && other,
    };
    let matched = if are_keyed {
        by_key(readings, periods, origin)
    } else {
        notes.understood.push("Its rows were matched with the load's by their order.".into());
        (0..periods.len()).map(|at| Vec::from_iter((at < readings.len()).then_some(at))).collect()
    };
    let name = |label: &Option<String>, at: usize| {
        format!("period {}", label.as_deref().map_or((at + 1).to_string(), excerpt))
    };
    let (rows, needed) = (readings.len(), periods.len());
    let mut both = periods.iter().zip(&matched);
    let may_lack = are_keyed && !list.excluded.is_empty();
    if let Some(at) = both.position(|(period, own)| period.is_kept && own.is_empty() && !may_lack) {
        let (period, place) = (name(&periods[at].label, at), periods[at].place.clone());
        return Err(list.header_error(LoadError::MissingPeriod { period, place, rows, needed }));
    }
    let mut is_used = vec![false; rows];
    matched.iter().flatten().for_each(|&at| is_used[at] = true);
    let unused = is_used.iter().filter(|is_used| !**is_used).count();
    if are_keyed && loads.is_filtered && unused > 0 {
        notes
            .understood
            .push(format!("Left out: the rows that have no period of load ({unused})."));
    } else if let Some(at) = is_used.iter().position(|is_used| !is_used) {
        let problem =
            LoadError::ExtraPeriod { period: name(&readings[at].label, at), rows, needed };
        return Err(ReadError::at(place(list, &readings[at]), problem));
    }

    let spans = Spans::of(readings);
    let weighted = |&at: &usize| (at, spans.seconds(&readings[at]).unwrap_or(1) as f64);
    let kept = periods.iter().zip(matched).filter(|(period, _)| period.is_kept);
    let (periods, matched): (Vec<_>, Vec<Weighted>) =
        kept.map(|(period, own)| (period, own.iter().map(weighted).collect())).unzip();
    if matched.iter().any(|own| own.len() > 1) {
        notes
            .understood
            .push("Its step is finer than the load's, so it was averaged over each period.".into());
        let is_short = |(period, own): &(&&LoadRow, &Weighted)| {
            !own.is_empty()
                && own.iter().map(|row| row.1).sum::<f64>() < period.seconds.unwrap_or(0) as f64
        };
        let short: Vec<_> = periods.iter().zip(&matched).filter(is_short).collect();
        notes.warnings.extend(short.first().map(|(_, own)| {
            format!(
                "Its rows cover only a part of some periods ({}, the first at {}), which have the \
                 mean of that part.",
                short.len(),
                place(list, &readings[own[0].0])
            )
        }));
    }
    Ok(matched)
}

/// The mean of a column over some rows, without its gaps. It is exact if that never changes.
pub fn mean(rows: &Weighted, column: &[Option<f64>]) -> Option<f64> {
    let known = || rows.iter().filter_map(|&(at, weight)| Some((column[at]?, weight)));
    let (first, _) = known().next()?;
    let above: f64 = known().map(|(share, weight)| weight * (share - first)).sum();
    Some((first + above / known().map(|(_, weight)| weight).sum::<f64>()).clamp(0.0, 1.0))
}

//! Rows that share a time. They are zones, which are summed; or the hour that comes twice when the
//! clocks go back, which is two periods; or repeats, which are left out.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, HashMap, HashSet},
};

use super::{
    Notes,
    columns::{WORDS_FOR_ACTUAL, header_text, other_columns},
    readings::LoadReading,
};
use crate::{
    error::{LoadError, ReadError, Result},
    labels::is_aggregate,
    table::{
        list::List,
        time::{HOUR, is_time},
    },
    value::Value,
    words::excerpt,
};

/// The mean length of a year, in seconds.
const YEAR: i64 = 31_556_952;
/// A published total is within this share of the sum of its rounded parts.
const TOTAL_TOLERANCE: f64 = 1e-3;

/// The rows of one time, or of one label if they have no time.
type SameTime<'a> = Vec<LoadReading<'a>>;

fn groups(readings: Vec<LoadReading<'_>>) -> Vec<SameTime<'_>> {
    let (mut groups, mut places) = (Vec::<SameTime>::new(), HashMap::new());
    for reading in readings {
        let instant = reading.time.map(|time| time.instant());
        let key = (instant, reading.label.clone().filter(|_| instant.is_none()));
        let next = groups.len();
        let place = if key == (None, None) { next } else { *places.entry(key).or_insert(next) };
        groups.resize_with(next.max(place + 1), Vec::new);
        groups[place].push(reading);
    }
    groups
}

fn text(reading: &LoadReading, column: Option<u32>) -> Option<String> {
    reading.row.get(column?).and_then(Value::label)
}

/// The instants that a change of the clocks may explain: those of each year whose instants all lie
/// within one hour.
fn clock_changes(instants: impl Iterator<Item = i64>) -> HashSet<i64> {
    let mut years = BTreeMap::<i64, Vec<i64>>::new();
    instants.for_each(|instant| years.entry(instant.div_euclid(YEAR)).or_default().push(instant));
    let is_one_hour = |year: &Vec<i64>| {
        year.iter().max().zip(year.iter().min()).is_some_and(|(last, first)| last - first < HOUR)
    };
    years.into_values().filter(is_one_hour).flatten().collect()
}

/// Whether most times have several rows, for another reason than a change of the clocks.
fn is_the_rule(shared: &[i64], times: usize) -> bool {
    let is_clock_change =
        shared.len() < times && clock_changes(shared.iter().copied()).len() == shared.len();
    2 * shared.len() > times && !is_clock_change
}

fn instant(group: &[LoadReading]) -> i64 {
    group[0].time.map_or(0, |time| time.instant())
}

/// The column that names the zones: the one that best tells the rows of a time apart. Unless it is
/// headed as one, it must hold names, and `may_guess` must hold.
fn zone_column(list: &List, groups: &[SameTime], may_guess: bool) -> Option<u32> {
    let headed = list.index_of("zone");
    let holds_names = |column| {
        let is_name = |cell: &Value| {
            let text = cell.label().unwrap_or_default();
            let is_kind = |word: &&str| text.to_lowercase().contains(word);
            cell.is_words()
                && !is_time(&text)
                && !WORDS_FOR_ACTUAL.iter().chain(&["forecast"]).any(is_kind)
        };
        groups[0].iter().filter_map(|reading| reading.row.get(column)).all(is_name)
    };
    let may_guess = may_guess && list.given("zone").is_none();
    let told_apart = |column| -> usize {
        let names = |group: &SameTime| {
            HashSet::<_>::from_iter(group.iter().map(|reading| text(reading, Some(column))))
        };
        groups.iter().map(|group| names(group).len()).sum()
    };
    let candidates = other_columns(list).into_iter();
    let candidates =
        candidates.filter(|&column| Some(column) == headed || (may_guess && holds_names(column)));
    let ranked =
        candidates.map(|column| (told_apart(column), Some(column) == headed, Reverse(column)));
    ranked.max().filter(|best| best.0 > groups.len()).map(|(.., Reverse(column))| column)
}

/// The zone that is named as a total, or whose load is that of the others together at every time
/// that has three or more.
fn total_zone(groups: &[SameTime], column: u32) -> Option<String> {
    let mut names = groups.iter().flatten().filter_map(|reading| text(reading, Some(column)));
    if let Some(name) = names.find(|name| is_aggregate(name)) {
        return Some(name);
    }
    let total = |group: &SameTime| {
        let all: f64 = group.iter().map(|reading| reading.load).sum::<Option<f64>>()?;
        let is_half = |reading: &&LoadReading| {
            reading.load.is_some_and(|load| (2.0 * load - all).abs() < TOTAL_TOLERANCE * load.abs())
        };
        // Two zones that are alike, beside one that is idle, are no total.
        let halves: Vec<_> =
            group.iter().filter(is_half).map(|reading| text(reading, Some(column))).collect();
        Some(halves.first().cloned().flatten().filter(|_| halves.len() == 1))
    };
    let totals: HashSet<_> =
        groups.iter().filter(|group| group.len() > 2).filter_map(total).collect();
    (totals.len() == 1).then(|| totals.into_iter().next()).flatten().flatten()
}

/// A group in layers: each zone's first row, then each zone's second, and so on.
fn layers(group: SameTime<'_>, zone: Option<u32>) -> Vec<SameTime<'_>> {
    let (mut layers, mut seen) = (Vec::<SameTime>::new(), HashMap::<_, usize>::new());
    for reading in group {
        let earlier = seen.entry(text(&reading, zone)).or_default();
        layers.resize_with(layers.len().max(*earlier + 1), Vec::new);
        layers[*earlier].push(reading);
        *earlier += 1;
    }
    layers
}

/// The sum of some rows. It is a gap unless there are at least `zones` of them, each with a number.
fn sum<'a>(rows: &[LoadReading<'a>], zones: usize) -> LoadReading<'a> {
    let total = |of: fn(&LoadReading) -> Option<f64>| {
        rows.iter().map(of).sum::<Option<f64>>().filter(|_| rows.len() >= zones)
    };
    LoadReading {
        load: total(|reading| reading.load),
        actual: total(|reading| reading.actual),
        ..rows[0].clone()
    }
}

/// The number of rows that most of the groups have.
fn usual_size<'a, 'b: 'a>(groups: impl Iterator<Item = &'a SameTime<'b>>) -> usize {
    let mut counts = BTreeMap::<usize, usize>::new();
    groups.for_each(|group| *counts.entry(group.len()).or_default() += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map_or(1, |(size, _)| size)
}

/// The rows of each time and zone together, in layers.
fn sum_zones<'a>(
    list: &List,
    groups: Vec<SameTime<'a>>,
    column: u32,
    notes: &mut Notes,
) -> Vec<SameTime<'a>> {
    list.header().take(column);
    groups.iter().flatten().for_each(|reading| _ = reading.row.take(column));
    let mut times: Vec<_> = groups.into_iter().map(|group| layers(group, Some(column))).collect();
    let firsts: Vec<_> = times.iter().map(|layers| layers[0].clone()).collect();
    if let Some(total) = total_zone(&firsts, column) {
        notes.warnings.push(format!(
            "The rows of {} sum up the other zones, and were left out.",
            excerpt(&total)
        ));
        for layer in times.iter_mut().flatten().filter(|layer| layer.len() > 1) {
            layer.retain(|reading| text(reading, Some(column)).as_ref() != Some(&total));
        }
    }
    let zones = usual_size(times.iter().map(|layers| &layers[0]));
    let advice = list.option_to_keep(column, "=NAME").map(|option| {
        format!(
            " If one is a part of another, or lies outside the market, choose the rows with \
             {option}, or with != in place of =."
        )
    });
    notes.warnings.push(format!(
        "Rows that share a time were summed, as the {zones} zones in the column {}.{}",
        excerpt(&header_text(list, column)),
        advice.unwrap_or_default()
    ));
    times.iter().map(|layers| layers.iter().map(|layer| sum(layer, zones)).collect()).collect()
}

fn differs(group: &SameTime) -> bool {
    group.iter().any(|reading| (reading.load, reading.actual) != (group[0].load, group[0].actual))
}

/// Sums rows that differ in nothing but their load. If another column tells them apart, they may
/// be forecasts of several ages, or several series, and are refused.
fn sum_unnamed<'a>(
    list: &List,
    groups: &[SameTime<'a>],
    notes: &mut Notes,
) -> Result<Vec<LoadReading<'a>>> {
    let shared = groups.iter().find(|group| differs(group)).unwrap_or(&groups[0]);
    let place = list.place_of_row(shared[shared.len() - 1].row.index);
    let tells_apart = |&column: &u32| {
        shared.iter().any(|reading| reading.row.get(column) != shared[0].row.get(column))
    };
    if let Some(column) = other_columns(list).into_iter().find(tells_apart) {
        let (first, header) = (list.place_of_row(shared[0].row.index), header_text(list, column));
        let advice = list.option_to_keep(column, "=VALUE").map(|option| format!(", with {option}"));
        return Err(ReadError::at(
            place,
            LoadError::SharedTime {
                first,
                header: excerpt(&header),
                advice: advice.unwrap_or_default(),
            },
        ));
    }
    let zones = usual_size(groups.iter());
    notes.warnings.push(format!(
        "Rows that share a time, as {place} does with one above it, were summed as {zones} zones, \
         though no column names them."
    ));
    Ok(groups.iter().map(|group| sum(group, zones)).collect())
}

/// Keeps both rows of a time in the hour that the clocks repeat, and otherwise the first.
fn drop_repeats<'a>(
    list: &List,
    groups: Vec<SameTime<'a>>,
    notes: &mut Notes,
) -> Vec<LoadReading<'a>> {
    let twice = || groups.iter().filter(|group| group.len() == 2);
    let mut changes = clock_changes(twice().map(|group| instant(group)));
    changes
        .extend(clock_changes(twice().filter(|group| differs(group)).map(|group| instant(group))));
    let (mut kept, mut again, mut repeats) = (Vec::new(), Vec::new(), Vec::new());
    for mut group in groups {
        let rest = group.split_off(1);
        if changes.contains(&instant(&group)) {
            again.extend(rest.first().map(|reading| reading.row.index));
            group.extend(rest);
        } else {
            repeats.extend(rest.iter().map(|reading| reading.row.index));
        }
        kept.extend(group);
    }
    let place = |row: &u32| list.place_of_row(*row);
    if let Some(first) = again.first().map(place) {
        notes.understood.push(format!(
            "The hour from {first} comes twice, as when the clocks go back, and is counted twice."
        ));
    }
    if let Some(first) = repeats.first().map(place) {
        notes.warnings.push(format!(
            "Left out: the rows that repeat the time of an earlier one ({}, the first at {first}).",
            repeats.len()
        ));
    }
    kept
}

/// One reading for each period, in the order of the table.
pub fn merge<'a>(
    list: &List,
    readings: Vec<LoadReading<'a>>,
    notes: &mut Notes,
) -> Result<Vec<LoadReading<'a>>> {
    let mut groups = groups(readings.clone());
    if groups.len() == readings.len() {
        return Ok(readings);
    }
    let instants = |groups: &[SameTime], wanted: fn(&SameTime) -> bool| {
        Vec::from_iter(groups.iter().filter(|group| wanted(group)).map(|group| instant(group)))
    };
    // A date alone, or a label such as "noon", may well stand for several periods.
    let are_times =
        readings.iter().filter_map(|reading| reading.time).any(|time| time.is_complete());
    let is_usual = is_the_rule(&instants(&groups, |group| group.len() > 1), groups.len());
    let zone = zone_column(list, &groups, are_times && is_usual);
    match zone {
        Some(column) => groups = sum_zones(list, groups, column, notes),
        None if !are_times => return Ok(readings),
        None => {}
    }
    let mut merged = if !are_times {
        groups.concat()
    } else if is_the_rule(&instants(&groups, differs), groups.len()) {
        sum_unnamed(list, &groups, notes)?
    } else {
        drop_repeats(list, groups, notes)
    };
    merged.sort_by_key(|reading| reading.row.index);
    Ok(merged)
}

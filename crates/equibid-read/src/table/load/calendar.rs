//! Finds the columns that say when each row is. They are known by their cells, whatever heads them.

use std::{cmp::Reverse, collections::HashSet};

use jiff::civil::Date;

use super::columns::{header_word, other_columns};
use crate::{
    table::{
        list::List,
        time::{self, HOUR, Time, slot},
    },
    value::Value,
};

type Times = Vec<Option<Time>>;

/// The time of each row, as far as it is known.
#[derive(Default)]
pub struct Calendar {
    /// Empty if the table has no times.
    pub times: Times,
    /// The columns that give them.
    pub columns: Vec<u32>,
    /// Whether the time of day is the number of a slot, such as hour 7.
    pub is_numbered: bool,
}

pub fn texts(list: &List, column: u32) -> Vec<Option<String>> {
    list.rows().map(|row| row.get(column)?.label()).collect()
}

/// A column of whole numbers, which may follow a word, as in `HE07`.
fn counts(list: &List, column: u32) -> Option<Vec<Option<i64>>> {
    let count = |text: Option<String>| {
        text?.trim_start_matches(|c: char| !c.is_ascii_digit()).parse::<u16>().ok().map(i64::from)
    };
    let counts: Vec<_> = texts(list, column).into_iter().map(count).collect();
    (2 * counts.iter().flatten().count() > counts.len()).then_some(counts)
}

fn headed(list: &List, word: &str) -> Option<u32> {
    other_columns(list).into_iter().find(|&column| header_word(list, column) == word)
}

/// The best column that `parse` reads: one that the user names, or else the one that tells most
/// rows apart, or else the start of an interval, or else the first.
fn best_column(list: &List, parse: impl Fn(u32) -> Option<Times>) -> Option<(u32, Times)> {
    let is_given = |column| {
        let names = |field| list.given(field).is_some() && list.index_of(field) == Some(column);
        ["date", "period", "hour"].into_iter().any(names)
    };
    let found = other_columns(list).into_iter().filter_map(|column| Some((column, parse(column)?)));
    found.max_by_key(|(column, times)| {
        let distinct: HashSet<_> = times.iter().flatten().map(Time::instant).collect();
        let is_start = header_word(list, *column).contains("start");
        (is_given(*column), distinct.len(), is_start, Reverse(*column))
    })
}

impl Calendar {
    pub fn of(list: &List) -> Self {
        let mut calendar =
            Self::of_dates(list).or_else(|| Self::of_parts(list)).unwrap_or_default();
        calendar.forget_midnights();
        if !calendar.times.iter().flatten().any(Time::is_complete) {
            calendar.add_clocks(list).or_else(|| calendar.add_slots(list));
        }
        calendar
    }

    fn of_dates(list: &List) -> Option<Self> {
        let dates = |column| {
            // A number such as 20300131 is a date only under that header.
            let first = list.rows().find_map(|row| row.get(column))?;
            let is_date = first.is_words() || matches!(first, Value::Date(_));
            let texts =
                (is_date || list.index_of("date") == Some(column)).then(|| texts(list, column))?;
            let is_short_number = |text: &String| text.len() < 8 && text.parse::<u32>().is_ok();
            time::dates(&texts).filter(|_| !texts.iter().flatten().any(is_short_number))
        };
        let (column, times) = best_column(list, dates)?;
        Some(Self { times, columns: vec![column], is_numbered: false })
    }

    /// From the columns year, month and day.
    fn of_parts(list: &List) -> Option<Self> {
        let columns = [headed(list, "year")?, headed(list, "month")?, headed(list, "day")?];
        let [years, months, days] = columns.map(|column| counts(list, column));
        let parts = years?.into_iter().zip(months?).zip(days?);
        let times = parts.map(|((year, month), day)| {
            let date =
                Date::new(year?.try_into().ok()?, month?.try_into().ok()?, day?.try_into().ok()?);
            Some(Time { date: Some(date.ok()?), ..Time::default() })
        });
        Some(Self { times: times.collect(), columns: columns.into(), is_numbered: false })
    }

    /// A spreadsheet writes a date as its midnight, and pandas writes a midnight as its date.
    fn forget_midnights(&mut self) {
        let has_clocks =
            self.times.iter().flatten().any(|time| time.clock.is_some_and(|at| at > 0));
        for time in self.times.iter_mut().flatten().filter(|time| time.length.is_none()) {
            time.clock = has_clocks.then(|| time.clock.unwrap_or(0));
        }
    }

    fn set_clocks(&mut self, column: u32, clocks: Times) {
        self.times.resize(clocks.len(), Some(Time::default()));
        for (time, clock) in self.times.iter_mut().zip(clocks) {
            *time = time.zip(clock).map(|(day, clock)| Time { date: day.date, ..clock });
        }
        self.columns.push(column);
    }

    fn add_clocks(&mut self, list: &List) -> Option<()> {
        let (column, clocks) = best_column(list, |column| time::clocks(&texts(list, column)))?;
        self.set_clocks(column, clocks);
        Some(())
    }

    /// Adds the start of each row's numbered slot to its date.
    fn add_slots(&mut self, list: &List) -> Option<()> {
        let first_day = self.times.iter().flatten().next()?.date;
        let numbered = |field| Some((list.index_of(field)?, counts(list, list.index_of(field)?)?));
        let (column, numbers) = numbered("hour").or_else(|| numbered("period"))?;
        let (first, last) = (*numbers.iter().flatten().min()?, *numbers.iter().flatten().max()?);
        let word = header_word(list, column);
        let slot = slot(last)?.min(if word == "settlementperiod" { HOUR / 2 } else { HOUR });
        // Numbers that run on from one day into the next count rows, and not slots.
        let runs_on = self.times.iter().flatten().any(|time| time.date != first_day)
            && numbers.is_sorted_by(|one, next| one < next);
        if slot < HOUR && (word.contains("hour") || (runs_on && word != "settlementperiod")) {
            return None;
        }
        let minutes =
            headed(list, "minute").and_then(|column| Some((column, counts(list, column)?)));
        let start = |(row, number): (usize, &Option<i64>)| {
            let minute = minutes.as_ref().map_or(Some(0), |(_, minutes)| minutes[row])?;
            let clock = ((*number)? - first.min(1)) * slot + 60 * minute;
            Some(Time { clock: Some(clock), ..Time::default() })
        };
        self.set_clocks(column, numbers.iter().enumerate().map(start).collect());
        self.columns.extend(minutes.map(|(column, _)| column));
        self.is_numbered = true;
        Some(())
    }
}

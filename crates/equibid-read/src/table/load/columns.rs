//! Finds the columns of load where no header is one of the usual names.

use std::collections::BTreeSet;

use equibid_market::Range;

use crate::{
    labels::split,
    table::{
        list::{List, ListColumn},
        time::{self, DAY, HOUR, slot},
    },
    value::Value,
};

/// The field of every plant's column, in a table of availability.
pub const AVAILABILITY: &str = "availability";
/// The fields that hold numbers.
const NUMERIC: [&str; 5] = ["load", "net_load", "actual", "hours", AVAILABILITY];
/// Columns of numbers that are no amounts.
const PARTS_OF_TIME: [&str; 3] = ["year", "month", "minute"];
const WORDS_FOR_LOAD: [&str; 4] = ["load", "demand", "consumption", "verbrauch"];
pub const WORDS_FOR_ACTUAL: [&str; 5] = ["actual", "outturn", "observed", "metered", "realtime"];

/// Slots of the day that stand side by side: each column, and the time of day at which it starts.
pub type Across = Vec<(u32, i64)>;

pub fn header_text(list: &List, column: u32) -> String {
    list.header().get(column).and_then(Value::label).unwrap_or_default()
}

/// A header in plain lower-case letters, without its unit.
pub fn header_word(list: &List, column: u32) -> String {
    split(&header_text(list, column)).0
}

/// The columns that hold no load, hours or availability.
pub fn other_columns(list: &List) -> Vec<u32> {
    let cells = list.header().cells.iter().chain(list.rows().take(1).flat_map(|row| &row.cells));
    let mut columns: BTreeSet<_> = cells.map(|cell| cell.column).collect();
    NUMERIC
        .iter()
        .flat_map(|field| list.operands(field))
        .for_each(|column| _ = columns.remove(&column));
    columns.into_iter().collect()
}

/// The headers that number a whole day's slots in order, as `HE01` to `HE24` do, or name its times.
fn across(spare: &[(u32, String)]) -> Option<Across> {
    let clock = |(column, text): &(u32, String)| Some((*column, time::clock(text)?.clock?));
    let number =
        |(column, text): &(u32, String)| Some((*column, i64::try_from(split(text).1?).ok()?));
    let mut slots: Across = spare.iter().filter_map(clock).collect();
    let is_numbered = slots.is_empty();
    if is_numbered {
        slots = spare.iter().filter_map(number).collect();
    }
    let (first, count) = (slots.first()?.1, slots.len() as i64);
    let length = slot(count).filter(|length| count * length >= DAY - HOUR)?;
    if is_numbered {
        slots
            .iter_mut()
            .for_each(|(_, start)| *start = start.saturating_sub(first).saturating_mul(length));
    }
    let is_even = slots.windows(2).all(|pair| pair[1].1 - pair[0].1 == length);
    (is_even && (!is_numbered || first <= 1)).then_some(slots)
}

fn only(mut columns: impl Iterator<Item = u32>) -> Option<u32> {
    columns.next().filter(|_| columns.next().is_none())
}

/// The list with its columns of load, where there is one sensible reading: the slots of a day side
/// by side, the only header that speaks of load, or the only column of numbers.
pub fn complete(list: List) -> (List, Across) {
    let mut spare = list.spare_columns(true);
    let part_of_time = |(index, header): &(u32, String)| {
        let name = PARTS_OF_TIME.into_iter().find(|part| *part == split(header).0)?;
        Some(ListColumn { name, index: *index, range: None })
    };
    let mut more: Vec<_> = spare.iter().filter_map(part_of_time).collect();
    let is_index = |column| list.header().cell(column).is_some_and(|cell| cell.is_taken());
    spare.retain(|column| part_of_time(column).is_none() && !is_index(column.0));
    let says = |header: &str, words: &[&str]| {
        let letters =
            String::from_iter(header.to_lowercase().chars().filter(|c| c.is_alphabetic()));
        words.iter().any(|word| letters.contains(word))
    };
    let of_load = |is_actual: bool| {
        let fits = move |header: &str| {
            says(header, &WORDS_FOR_LOAD) && says(header, &WORDS_FOR_ACTUAL) == is_actual
        };
        spare.iter().filter(move |(_, header)| fits(header)).map(|(column, _)| *column)
    };
    let is_open = |field| !list.has(field) && list.given(field).is_none();
    let lacks_load = is_open("load") && !list.has("net_load");
    // Where a column numbers the slots, numbered headers are zones.
    let numbers_slots = list.has("hour") || (list.has("date") && list.has("period"));
    let slots = across(&spare).filter(|_| lacks_load && !numbers_slots).unwrap_or_default();
    let mut found: Vec<_> = slots.iter().map(|&(column, _)| ("load", column)).collect();
    if slots.is_empty() {
        let actual = only(of_load(true)).filter(|_| is_open("actual"));
        let lone = || {
            only(spare.iter().map(|column| column.0))
                .filter(|_| actual.is_none() && !list.has("actual"))
        };
        found.extend(
            only(of_load(false))
                .or_else(lone)
                .filter(|_| lacks_load)
                .map(|column| ("load", column)),
        );
        // Beside several forecasts, the user must say which is meant.
        let is_unclear = lacks_load && of_load(false).count() > 1;
        found.extend(actual.filter(|_| !is_unclear).map(|column| ("actual", column)));
    }
    let column = |(name, index)| ListColumn { name, index, range: Some(Range::Any) };
    more.extend(found.into_iter().map(column));
    (list.with_columns(more), slots)
}

/// The field that holds the load. Load that is net of wind and sun is preferred, and what the load
/// turned out to be serves where there is no forecast.
pub fn field_of_load(list: &List) -> &'static str {
    let is_named = list.has("load") && list.given("load").is_some();
    let has_forecasts = || {
        let spare = list.spare_columns(true);
        spare
            .iter()
            .any(|(_, header)| WORDS_FOR_LOAD.iter().any(|word| split(header).0.contains(word)))
    };
    if list.has("net_load") && !is_named {
        "net_load"
    } else if !list.has("load") && list.has("actual") && !has_forecasts() {
        "actual"
    } else {
        "load"
    }
}

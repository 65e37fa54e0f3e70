//! Tells the rows of any table that hold no data: one of units, and those named like a total.

use equibid_market::Range;

use super::time::is_time;
use crate::{labels::is_aggregate, naming::Naming, number::Decimal, sheet::SheetRow, value::Value};

/// Whether the cells of a table's first row are units. Each comes with its column's range, or with
/// nothing in a column of labels. One number or date anywhere makes it a row of data.
pub fn is_units<'a>(
    cells: impl Iterator<Item = (Option<Range>, &'a Value)>,
    decimal: Decimal,
) -> bool {
    let mut has_numeric_column = false;
    for (range, value) in cells {
        if !value.is_words() || range.is_some_and(|range| value.within(range, decimal).is_ok()) {
            return false;
        }
        has_numeric_column |= range.is_some();
    }
    has_numeric_column
}

/// What publishers write where they have no number, in lower case.
const PLACEHOLDERS: [&str; 14] = [
    "n/a", "n/e", "n.a.", "na", "nan", "null", "none", "missing", "#n/a", "-", "--", "–", "?", ".",
];

pub fn is_placeholder(cell: &Value) -> bool {
    match cell {
        Value::Text(text) => PLACEHOLDERS.contains(&&*text.to_lowercase()),
        Value::Unusable(error) => error.ends_with("#N/A"),
        _ => false,
    }
}

/// Whether a cell is written as a percentage, so that its number is a share already.
pub fn has_percent_sign(cell: &Value) -> bool {
    matches!(cell, Value::Text(text) if text.contains(['%', '％']))
}

/// Whether a cell may be a unit, and nothing else.
pub fn is_unit(cell: &Value) -> bool {
    const UNITS: [&str; 12] =
        ["pu", "p.u.", "ohm", "ω", "mva", "kv", "ka", "h", "share", "fraction", "eur", "usd"];
    // The error #DIV/0! is none.
    cell.label().filter(|text| !text.starts_with('#')).is_some_and(|text| {
        unit_in(&text).is_some()
            || text.contains(['[', '(', '$', '€', '£'])
            || UNITS.contains(&&*text.to_lowercase())
    })
}

/// The unit in a header: what stands in brackets, or else a last word such as `MW` or `$/MWh`.
pub fn unit_in(header: &str) -> Option<&str> {
    let is_unit = |text: &&str| {
        let lower = text.to_lowercase();
        ["kw", "mw", "gw", "/", "%"].iter().any(|part| lower.contains(part))
    };
    let mut bracketed =
        header.split(['(', '[']).skip(1).filter_map(|part| part.split([')', ']']).next());
    let after_per = header.to_ascii_lowercase().find("per").map(|at| &header[at..]);
    let last = header.rsplit([' ', '_']).next();
    bracketed.find(is_unit).or(after_per.filter(is_unit)).or(last.filter(is_unit)).map(str::trim)
}

pub fn units_warning(naming: &Naming, row: u32) -> String {
    let place = naming.cells(row, &[]);
    format!("The row below the header ({place}) was taken for units, which were not read.")
}

/// The words for a sum, in lower case. A pivot table puts one after the name of a group.
pub const SUM_WORDS: [&str; 7] =
    ["total", "totals", "subtotal", "sum", "summe", "gesamt", "ergebnis"];

fn is_subtotal(name: &str) -> bool {
    let last = name.rsplit(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty());
    last.is_some_and(|last| SUM_WORDS.iter().any(|word| last.eq_ignore_ascii_case(word)))
}

/// The cell that names a row like a total or a mean, and that name.
pub fn aggregate_name(row: &SheetRow) -> Option<(u32, &str)> {
    row.cells.iter().find_map(|cell| match &cell.value {
        Value::Text(text)
            if is_subtotal(text)
                || (text.starts_with(char::is_alphabetic) && is_aggregate(text)) =>
        {
            Some((cell.column, &**text))
        }
        _ => None,
    })
}

/// The word for a row of a table of load.
pub const PERIOD: &str = "period";

/// Whether a row is in a list whose `item` is a period, and has a date or a time. It is then no row
/// of units and no footnote, whatever else it holds or lacks.
pub fn is_period(row: &SheetRow, item: &str) -> bool {
    item == PERIOD
        && row.cells.iter().any(|cell| match &cell.value {
            Value::Text(text) => cell.value.is_words() && is_time(text),
            other => matches!(other, Value::Date(_)),
        })
}

/// A total or a mean that was typed by hand is within this share of the exact one.
const TYPING_TOLERANCE: f64 = 5e-3;

pub fn is_near(typed: f64, exact: f64) -> bool {
    (typed - exact).abs() <= TYPING_TOLERANCE * exact.abs()
}

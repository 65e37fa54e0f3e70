//! A table of load, with a row for each period.

use equibid_market::Range;
use equibid_study::load::Period;

use super::{
    list::List,
    synonyms::{self, Synonyms},
};
use crate::error::{BadValue, Result};

pub const SHEET: &str = "Load";
/// The word for a row.
pub const ITEM: &str = "period";

pub const COLUMNS: &[Synonyms] = &[
    Synonyms { names: &["date", "day"], range: None },
    Synonyms {
        names: &["period", "timestamp", "datetime", "snapshot", "time", "name", "label", "t"],
        range: None,
    },
    Synonyms { names: &["hour", "hourending"], range: None },
    Synonyms {
        names: &[
            "load",
            "netload",
            "demand",
            "forecast",
            "residualload",
            "netdemand",
            "loadforecast",
            "forecastload",
            "dayahead",
            "totalload",
            "mw",
        ],
        range: Some(Range::Any),
    },
    Synonyms {
        names: &[
            "actual",
            "actualload",
            "loadactual",
            "realtime",
            "observed",
            "realised",
            "realized",
            "outturn",
        ],
        range: Some(Range::Any),
    },
];

/// The periods, and the warnings about their table. An error names the cell.
pub fn periods(mut list: List) -> Result<(Vec<Period>, Vec<String>)> {
    list.adopt_labels("period");
    synonyms::require(&list, COLUMNS, "load")?;
    let mut periods = Vec::new();
    let mut lacking = Vec::new();
    for row in list.rows() {
        let number = |name| {
            let checked = list.number(row, name).and_then(|own| {
                let problem = own.and_then(|value| Range::Any.problem(value));
                problem.map(BadValue::OutOfRange).map_or(Ok(own), Err)
            });
            checked.map_err(|problem| list.error(row, name, problem))
        };
        let parts = ["date", "period", "hour"].map(|name| list.label(row, name));
        let label = parts
            .into_iter()
            .flatten()
            .reduce(|start, rest| format!("{} {rest}", start.trim_end_matches(" 00:00")));
        let load = number("load")?.ok_or_else(|| list.error(row, "load", BadValue::Blank))?;
        let actual = number("actual")?;
        if actual.is_none() {
            lacking.push(row);
        }
        periods.push(Period { label, load, actual, hours: 1.0 });
    }
    let mut warnings = [list.remarks.clone(), list.warnings()].concat();
    if let Some(first) = lacking.first().filter(|_| lacking.len() < periods.len()) {
        warnings.push(format!(
            "{}. The forecast's errors come from the {} of {} rows that have one.",
            list.error(first, "actual", BadValue::Blank),
            periods.len() - lacking.len(),
            periods.len()
        ));
    }
    Ok((periods, warnings))
}

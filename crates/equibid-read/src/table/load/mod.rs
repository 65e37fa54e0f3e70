//! A table of load, as it is published or as a study has it.
//!
//! [`read`] finds the `columns` of load and the `calendar`, takes the `readings`, merges those of
//! the `same_time`, measures their `spans`, leaves out the `gaps`, gives each period its `hours`
//! and converts the `units`. The series then gets its plants' `availability`, and is made to `fit`
//! them.

mod availability;
mod calendar;
mod columns;
mod fit;
mod gaps;
mod hours;
mod readings;
mod same_time;
mod snapshots;
mod spans;
pub(crate) mod units;

use equibid_market::Range;
use equibid_study::load::Period;

use self::{
    availability::LoadRow, calendar::Calendar, columns::header_text, readings::LoadReading,
    spans::Spans, units::LoadUnit,
};
pub use self::{
    availability::{PlantNames, Table},
    fit::against_capacity,
    snapshots::Snapshots,
    units::megawatts,
};
use super::{
    list::List,
    rows,
    synonyms::{ListKind, Synonyms},
};
use crate::{
    error::{LoadError, Result},
    number::Decimal,
    sheet::Sheet,
    workbook::Workbook,
};

/// A list of periods.
pub const KIND: ListKind = ListKind { sheet: "Load", item: rows::PERIOD, columns: COLUMNS };
/// A list of periods that has only the columns of their times.
pub const TIMES: ListKind = ListKind { columns: COLUMNS.split_at(3).0, ..KIND };
const COLUMNS: &[Synonyms] = &[
    Synonyms { names: &["date", "day"], range: None },
    Synonyms {
        names: &["period", "timestamp", "datetime", "snapshot", "time", "name", "label", "t"],
        range: None,
    },
    Synonyms { names: &["hour", "hourending", "he", "settlementperiod"], range: None },
    Synonyms { names: &["zone", "region", "area", "country", "bus", "node"], range: None },
    Synonyms {
        names: &[
            "load",
            "demand",
            "forecast",
            "loadforecast",
            "forecastload",
            "dayahead",
            "totalload",
            "netzlast",
            "nationaldemand",
            "nd",
            "mw",
        ],
        range: Some(Range::Any),
    },
    Synonyms {
        names: &["net_load", "netload", "residualload", "netdemand", "residuallast"],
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
    Synonyms { names: &["hours"], range: Some(Range::Any) },
];

/// Where a table of load stands.
#[derive(Clone, Copy, PartialEq)]
pub enum LoadOrigin {
    /// In a file to import. Its times say how long its rows last.
    Import,
    /// In a study. Its rows last an hour, unless it has the column `hours`.
    Study,
}

/// Sentences on a table of load.
#[derive(Default)]
pub struct Notes {
    /// How it was understood, which only an import tells.
    pub understood: Vec<String>,
    /// What may be wrong with it.
    pub warnings: Vec<String>,
}

/// A series of load.
pub struct Loads {
    /// In the order of the table.
    pub periods: Vec<Period>,
    /// The unit that the table gives its load in.
    unit: Option<LoadUnit>,
    /// Whether the table says that its load is net of wind and sun.
    is_net: bool,
    /// Whether conditions have left out some of its rows.
    is_filtered: bool,
    /// The periods as the table has them, with those that were left out.
    rows: Vec<LoadRow>,
    /// A study's sheets of availability, until its plants are known.
    sheets: Vec<(Table, Sheet)>,
    /// What the user should know of it.
    pub notes: Notes,
}

/// The units of the load and of `actual`. One that is not named is the other's.
fn units(list: &List, of_load: &'static str) -> Result<Option<[LoadUnit; 2]>> {
    let unit = |field| LoadUnit::of_field(list, field);
    let (load, actual) = (unit(of_load)?, unit("actual")?);
    Ok(load.or(actual).map(|first| [first, actual.unwrap_or(first)]))
}

/// Which columns became which fields.
fn sources(
    list: &List,
    calendar: &Calendar,
    of_load: &str,
    units: Option<[LoadUnit; 2]>,
) -> String {
    let quoted = |column| match header_text(list, column) {
        text if text.is_empty() => format!("column {}", list.naming().column(column)),
        text => format!("{text:?}"),
    };
    let source = |field: &str, at: usize| {
        let columns: Vec<_> = list.operands(field).map(quoted).collect();
        let from = match (list.formula(field).and(list.given(field)), &columns[..]) {
            (Some(formula), _) => formula.text.clone(),
            (None, [first, .., last]) => format!("{first} to {last}, a period each"),
            (None, _) => columns.first()?.clone(),
        };
        Some(from + &units.map(|unit| format!(", in {}", unit[at])).unwrap_or_default())
    };
    let times = Vec::from_iter(calendar.columns.iter().copied().map(quoted)).join(" with ");
    let parts = [
        ("load", source(of_load, 0)),
        ("actual", source("actual", 1).filter(|_| of_load != "actual")),
        ("the time", Some(times).filter(|columns| !columns.is_empty())),
    ];
    let parts = parts.into_iter().filter_map(|(field, from)| Some(format!("{field} is {}", from?)));
    Vec::from_iter(parts).join("; ") + "."
}

/// Says which of two loads was read, and makes `actual` match it.
fn prefer_net_load(list: &List, readings: &mut [LoadReading], notes: &mut Notes) -> Result<()> {
    let [net, gross] = ["net_load", "load"].map(|field| list.header_of(field).unwrap_or_default());
    notes.warnings.push(format!(
        "The load is {net:?}, and not {gross:?}, since it must be net of wind and sun."
    ));
    if readings::net_actuals(list, readings)? {
        notes.warnings.push(format!(
            "actual goes with {gross:?}, so the same wind and sun were taken off it."
        ));
    }
    Ok(())
}

/// The series of a study's workbook, if it has the sheet.
pub(crate) fn of_study(book: &mut Workbook) -> Result<Option<Loads>> {
    let Some(sheet) = book.sheet(KIND.sheet)? else { return Ok(None) };
    let mut loads = read(KIND.list(sheet, None, Decimal::default())?, LoadOrigin::Study, None)?;
    for table in [Table::Forecast, Table::Actual] {
        let sheet = book.sheet(table.kind().sheet)?.filter(|sheet| !sheet.rows.is_empty());
        loads.sheets.extend(sheet.map(|sheet| (table, sheet)));
    }
    Ok(Some(loads))
}

/// The series in a list. An error names the cell.
pub fn read(list: List, origin: LoadOrigin, snapshots: Option<&Snapshots>) -> Result<Loads> {
    let (mut list, slots) = columns::complete(list);
    list.adopt_labels("period");
    let of_load = columns::field_of_load(&list);
    list.require(of_load)?;
    let calendar = Calendar::of(&list);
    calendar.columns.iter().for_each(|&column| _ = list.header().take(column));
    let units = units(&list, of_load)?;
    let mut notes = Notes::default();
    notes.understood.push(sources(&list, &calendar, of_load, units));

    let mut readings = match slots.is_empty() {
        true => readings::down(&list, &calendar, of_load, origin),
        false => readings::across(&list, &calendar, &slots),
    }
    .map_err(|error| list.advised(error))?;
    gaps::without_time(&list, &calendar, &mut readings, &mut notes);
    snapshots.inspect(|snapshots| snapshots.date(&list, &mut readings, &mut notes));
    if of_load == "net_load" && list.has("load") {
        prefer_net_load(&list, &mut readings, &mut notes)?;
    }
    let mut readings = same_time::merge(&list, readings, &mut notes)?;
    let spans = Spans::of(&readings);
    gaps::blank_stand_ins(&list, &mut readings, &mut notes);
    let rows = readings.iter().map(|reading| LoadRow::of(&list, reading, &spans)).collect();
    gaps::leave_out(&list, &mut readings, &spans, &mut notes);
    if readings.is_empty() {
        return Err(list.header_error(LoadError::NoLoads));
    }

    let hours = hours::of(&list, &readings, &spans, origin, &mut notes);
    let is_weighted = origin == LoadOrigin::Import || list.has("hours");
    let period = |(reading, hours): (LoadReading, f64)| {
        let power =
            |value, at: usize| units.map_or(value, |all| all[at].as_power(value, hours, all[0]));
        Some(Period {
            label: reading.label,
            load: power(reading.load?, 0),
            actual: reading.actual.map(|value| power(value, 1)),
            hours: if is_weighted { hours } else { 1.0 },
            availability: Vec::new(),
        })
    };
    notes.warnings.extend(units.into_iter().flat_map(|unit| units::conversions(unit, &hours)));
    let periods = readings.into_iter().zip(hours).filter_map(period).collect();
    notes.warnings.extend([list.remarks.clone(), list.warnings()].concat());
    let (unit, is_net) = (units.map(|unit| unit[0]), of_load == "net_load");
    let is_filtered = !list.excluded.is_empty();
    Ok(Loads { periods, unit, is_net, is_filtered, rows, sheets: Vec::new(), notes })
}

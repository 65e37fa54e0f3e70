//! A table of lines, with the factors and the units that bear on their limits and reactances.

use std::collections::HashMap;

use equibid_market::{Range, network::Line};

use super::{
    list::List,
    load::units::{LoadUnit, MW},
    network::{ItemRow, LINES, NetworkList, REQUIRED},
    plants::doubts,
};
use crate::{
    error::{BadValue, ReadError, Result, TableError},
    item::{self, NamedCells},
    labels::split,
    sheet::SheetRow,
    words::{excerpt, nearest},
};

/// Units of a limit that give no power without more data, in lower case.
const NO_POWER: [&str; 9] = ["a", "ka", "amp", "amps", "ampere", "pu", "%", "w", "kv"];
const OHMS: [&str; 3] = ["ohm", "ohms", "ω"];
const LENGTHS: [&str; 5] = ["km", "m", "mi", "mile", "kft"];

/// The words that may be a field's unit, in lower case: all but the first of its header, and those
/// in the row of units. A formula has none.
fn unit_words(list: &List, field: &str) -> Vec<String> {
    let Some(column) = list.index_of(field).filter(|_| list.formula(field).is_none()) else {
        return Vec::new();
    };
    let heading = list.heading(column).to_lowercase().replace('.', "");
    // MATPOWER's RATE_A is no current.
    let heading = heading.replace("rate_a", "rate").replace("rate a", "rate");
    let words = heading.split(|c: char| !c.is_alphabetic() && c != '%');
    words.filter(|word| !word.is_empty()).skip(1).map(String::from).collect()
}

/// The unit of the limits. One of a limit or a reactance that cannot be converted is refused.
fn check_units(list: &List) -> Result<Option<LoadUnit>> {
    let among = |field, units: &[&str]| {
        unit_words(list, field).into_iter().find(|word| units.contains(&&**word))
    };
    let [.., reactance, limit] = LINES.columns[..=REQUIRED] else { unreachable!() };
    if let Some(length) = among("reactance", &LENGTHS) {
        let needed = "a reactance is that of the whole line; multiply it by the length";
        return Err(list.refuse_unit(&reactance, format!("per {length}"), needed));
    }
    match (LoadUnit::of_field(list, "limit")?, among("limit", &NO_POWER)) {
        (None, Some(unit)) => Err(list.refuse_unit(&limit, unit, TableError::POWER)),
        (unit, _) => Ok(unit),
    }
}

/// Refuses a header that is nearly `limit`, if the lines would have none without it.
fn check_spelling(list: &List) -> Result<()> {
    let is_open = !list.has("limit") && list.given("limit").is_none();
    let is_slip = |(_, text): &(u32, String)| nearest(&split(text).0, &["limit"]).is_some();
    let Some((column, text)) =
        list.spare_columns(true).into_iter().find(is_slip).filter(|_| is_open)
    else {
        return Ok(());
    };
    let problem = TableError::MisspeltHeader { text: excerpt(&text), meant: "limit".into() };
    Err(ReadError::at(list.naming().cell((list.header().index, column)), problem))
}

/// Reads the rows of one list.
struct LineReader<'a> {
    voltages: &'a HashMap<String, f64>,
    /// Whether each reactance is in ohms, and there are voltages to divide it by.
    has_voltages: bool,
    /// Whether PyPSA has chosen the limits of the extendable lines.
    is_optimised: bool,
}

impl LineReader<'_> {
    /// The line's own voltage, or that of its first bus.
    fn voltage(&self, cells: &ItemRow, line: &Line) -> Result<f64> {
        let of_bus = || self.voltages.get(&line.from_bus).copied();
        match cells.optional("v_nom", Range::Any)?.or_else(of_bus) {
            Some(voltage) if voltage > 0.0 => Ok(voltage),
            _ => Err(cells.error("from_bus", BadValue::NoVoltage)),
        }
    }

    /// A tap of 0 is none, as in MATPOWER.
    fn line(&self, cells: &ItemRow) -> Result<Line> {
        let factor = |name| match cells.list.share(cells.row, name) {
            Ok(Some(factor)) if factor < 0.0 => Err(cells.error(name, BadValue::Negative(factor))),
            other => other.map_err(|problem| cells.error(name, problem)),
        };
        cells.optional("active", Range::Flag)?;
        let mut line = item::line(cells)?;
        line.reactance *= factor("tap")?.filter(|&tap| tap > 0.0).unwrap_or(1.0);
        cells.cell("v_nom");
        if self.has_voltages {
            line.reactance /= self.voltage(cells, &line)?.powi(2);
        }
        let is_built = factor("s_nom_extendable")? == Some(1.0) && self.is_optimised;
        let limit = factor("s_nom_opt")?.filter(|_| is_built).or(line.limit);
        let share = factor("s_max_pu")?.unwrap_or(1.0);
        line.limit = limit.map(|limit| limit * share);
        Ok(line)
    }
}

/// The lines of a list that are in service. The `voltages` are those of buses.
pub fn lines(mut list: List, voltages: &HashMap<String, f64>) -> Result<NetworkList<Line>> {
    list.adopt_labels("name");
    for field in LINES.columns[..REQUIRED].iter().map(|field| field.names[0]) {
        if !list.has(field) && (list.count() > 0 || list.is_imported()) {
            list.require(field)?;
        }
    }
    check_spelling(&list)?;
    let unit = check_units(&list)?;
    let words = unit_words(&list, "reactance");
    let says_ohms = words.iter().any(|word| OHMS.contains(&&**word));
    // Beside its v_nom, PyPSA's x is in ohms.
    let is_plain = words.is_empty()
        && list.formula("reactance").is_none()
        && list.header_of("reactance").is_some_and(|header| split(&header).0 == "x");
    let has_voltages = (says_ohms || is_plain) && (list.has("v_nom") || !voltages.is_empty());
    let is_built = |row| matches!(list.number(row, "s_nom_opt"), Ok(Some(own)) if own > 0.0);
    let is_optimised = list.given("limit").is_none() && list.rows().any(is_built);
    let reader = LineReader { voltages, has_voltages, is_optimised };

    let is_nil = |row: &SheetRow, name| list.number(row, name) == Ok(Some(0.0));
    let (idle, active): (Vec<_>, Vec<_>) = list.rows().partition(|row| is_nil(row, "active"));
    idle.iter().for_each(|row| row.take_where(|_| true));
    let is_shut = |row: &&&SheetRow| {
        reader.line(&ItemRow { list: &list, row }).is_ok_and(|line| line.limit == Some(0.0))
    };
    let shut = active.iter().filter(is_shut).map(|row| (row.index, None)).collect();
    let warnings = [
        list.header_of("tap")
            .map(|tap| format!("Each reactance is multiplied by {tap}, where that is above 0.")),
        has_voltages.then(|| "Each reactance is in ohms, and is divided by v_nom squared.".into()),
        (says_ohms && !has_voltages).then(|| {
            "The reactances are in ohms, which is right only if all lines have one voltage. A \
             column v_nom, of the lines or the buses, would convert them."
                .into()
        }),
        (is_optimised && list.has("s_nom_extendable"))
            .then(|| "The limit of an extendable line is its s_nom_opt.".into()),
        list.header_of("s_max_pu").map(|share| format!("Each limit is multiplied by {share}.")),
        doubts::named(&list, idle.iter().map(|row| (row.index, None)).collect()).map(|lines| {
            format!("Left out: the lines that are out of service ({}): {lines}.", idle.len())
        }),
        doubts::named(&list, shut).map(|lines| {
            format!(
                "These lines have a limit of 0, so they carry nothing: {lines}. For no limit, \
                 leave it blank."
            )
        }),
    ];
    let rows = active.iter().map(|row| row.index).collect();
    let warnings = warnings.into_iter().flatten().collect();
    let mut lines = NetworkList::new(list, rows, |cells| reader.line(cells), warnings);
    lines.unit = unit;
    Ok(lines)
}

impl NetworkList<Line> {
    /// Puts the limits in the unit of the capacities, which is MW unless `heading` names another.
    pub fn convert_limits(&mut self, heading: Option<&str>) {
        let to = heading.and_then(LoadUnit::in_header).unwrap_or(MW);
        let Some(from) = self.unit.take().filter(|from| from.power != to.power) else { return };
        for line in self.items.iter_mut().filter_map(|(_, line)| line.as_mut().ok()) {
            line.limit = line.limit.map(|limit| from.as_power(limit, 1.0, to));
        }
        self.warnings.push(format!(
            "The lines' limits were converted from {} to {}, the unit of capacity.",
            from.power, to.power
        ));
    }
}

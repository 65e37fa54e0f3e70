//! A folder that PyPSA exported: which of its files are the tables, and where its loads are.

use std::{collections::HashMap, path::Path};

use equibid_files::FileError;
use equibid_market::Range;
use equibid_read::lists::{self, ListKind, ReadError, Synonyms, load};
use equibid_read::{Input, Value};

use crate::ImportOptions;

const LOAD_COLUMNS: &[Synonyms] = &[
    Synonyms { names: &["name", "load"], range: None },
    Synonyms { names: &["bus"], range: None },
    Synonyms { names: &["p_set"], range: Some(Range::Any) },
    Synonyms { names: &["active"], range: Some(Range::Flag) },
];
const LOADS: ListKind = ListKind { sheet: "loads", item: "load", columns: LOAD_COLUMNS };
/// The files that bear on PyPSA's prices, and that a study has no place for.
const UNREAD: [&str; 5] =
    ["links", "storage_units", "stores", "global_constraints", "lines-s_max_pu"];

/// Fills in the tables that the user does not give from the folder at `path`. Returns notes.
pub fn open(
    path: &Path,
    table_of_load: &mut Option<Input>,
    options: &mut ImportOptions,
) -> Result<Vec<String>, FileError> {
    let file = |name: &str| Some(path.join(format!("{name}.csv"))).filter(|own| own.is_file());
    let list = |path: &Path, kind| {
        let opened = lists::open(Input::File(path.into()), kind, None, None);
        opened.map(|(list, _)| list).map_err(|problem| FileError::new(path, problem))
    };
    let (of_loads, of_series) = (path.join("loads.csv"), file("loads-p_set"));
    let loads = list(&of_loads, LOADS)?;
    let series = of_series.as_deref().map(|path| list(path, load::TIMES)).transpose()?;
    let (mut by_bus, mut terms, mut constant) = (HashMap::new(), Vec::new(), 0.0);
    let periods = series.as_ref().map_or(1, |series| series.depth());
    for row in loads.rows() {
        let in_file = |problem: ReadError| FileError::new(&of_loads, problem);
        if loads.optional(row, "active").map_err(in_file)? == Some(0.0) {
            continue;
        }
        let [name, bus] = ["name", "bus"].map(|field| loads.label(row, field).unwrap_or_default());
        let varying = series.as_ref().and_then(|series| series.numbers_under(&name));
        let fixed = loads.optional(row, "p_set").map_err(in_file)?.filter(|_| varying.is_none());
        terms.extend(varying.is_some().then(|| format!("`{name}`+")));
        constant += fixed.unwrap_or(0.0);
        for (at, sum) in by_bus.entry(bus).or_insert(vec![0.0; periods]).iter_mut().enumerate() {
            *sum += varying.as_ref().map_or(fixed, |own| own[at]).unwrap_or(0.0);
        }
    }
    let mean = |loads: &[f64]| loads.iter().sum::<f64>() / periods as f64;
    let shares = HashMap::from_iter(by_bus.iter().map(|(bus, own)| (bus.clone(), mean(own))));
    let whole: f64 = shares.values().sum();
    let shifts = (0..periods).flat_map(|at| {
        let (shares, factor) = (&shares, by_bus.values().map(|own| own[at]).sum::<f64>() / whole);
        by_bus.iter().map(move |(bus, own)| (own[at] - factor * shares[bus]).abs())
    });
    let shift = shifts.fold(0.0, f64::max) as f32;
    let unread = UNREAD.into_iter().filter(|name| file(name).is_some());
    let mut notes = Vec::from_iter(unread.map(|name| format!("Left out: PyPSA's {name}.csv.")));
    if shift > f32::EPSILON * whole as f32 {
        notes.push(format!(
            "A bus has one share of the load in all periods, that of its mean. This moves a bus's \
             load by up to {shift} MW, so flows and prices may differ from PyPSA's."
        ));
    }
    options.availability = options.availability.take().or(file("generators-p_max_pu"));
    options.buses = options.buses.take().or(file("buses"));
    options.lines = options.lines.take().or(file("lines"));
    (options.shares, options.transformers) = (Some(shares), file("transformers"));
    if table_of_load.is_none() {
        let timed = of_series.or(file("snapshots").filter(|_| options.has_availability()));
        let alone = vec![vec![Value::text("load"), Some(Value::Number(constant))]];
        let is_given = options.columns.iter().any(|own| ["load", "load.load"].contains(&&*own.0));
        let sum = ("load".into(), format!("{}{constant}", terms.concat()));
        options.columns.extend((timed.is_some() && !is_given).then_some(sum));
        *table_of_load = Some(timed.map_or(Input::Columns(alone), Input::File));
    }
    Ok(notes)
}

//! The formulas that an import is given, and the errors that ask for one.

use std::path::Path;

use equibid_files::{FileError, Spelling};
use equibid_read::lists::{Synonyms, excerpt, load, plants, split_header};

use crate::{
    error::{ImportError, Result},
    formula::quoted,
    given::Formulas,
};

/// The formulas for the table of plants, and those for the table of load.
pub fn given(columns: &[(String, String)], has_buses: bool) -> Result<[Formulas; 2]> {
    let tables = [plants::kind(has_buses).columns, load::KIND.columns].into_iter().enumerate();
    let fields: Vec<_> = tables
        .flat_map(|(table, known)| known.iter().map(move |field| (table, field.names[0])))
        .collect();
    let mut given = <[Formulas; 2]>::default();
    for (name, text) in columns {
        let found = fields.iter().find(|(_, field)| field.eq_ignore_ascii_case(name.trim()));
        let &(table, field) = found.ok_or_else(|| ImportError::UnknownField {
            field: excerpt(name),
            fields: Vec::from_iter(fields.iter().map(|(_, field)| *field)).join(", "),
        })?;
        if given[table].0.iter().any(|(earlier, _)| *earlier == field) {
            return Err(ImportError::RepeatedField(field));
        }
        given[table].0.push((field, text.trim().into()));
    }
    Ok(given)
}

/// A formula that may give the field, from the `spare` headers: those of its kind that are not
/// read.
pub fn likely(field: &Synonyms, spare: &[String]) -> String {
    let with = |words: &[&str]| {
        let has = |word: &&str| spare.iter().find(|header| split_header(header).0.contains(word));
        words.iter().filter(|word| word.len() > 2).find_map(has).map(|header| quoted(header))
    };
    let fuel = with(&["fuelprice", "fuelcost", "price"]);
    let burnt = match (with(&["heatrate", "hravg"]), with(&["efficiency"]), fuel) {
        (Some(rate), _, Some(fuel)) => Some(format!("{rate}*{fuel}")),
        (None, Some(efficiency), Some(fuel)) => Some(format!("{fuel}/{efficiency}")),
        _ => None,
    };
    let upkeep =
        with(&["vom", "variableom"]).map(|header| format!("+{header}")).unwrap_or_default();
    let all = Vec::from_iter(spare.iter().map(|header| quoted(header)));
    let formula = match field.names[0] {
        "alpha" => burnt.map(|cost| cost + &upkeep).or_else(|| with(&["mwh"])),
        // Failing a column for the whole system, they are zones side by side.
        "load" => with(&["loadforecast", "total", "forecast", "actual"])
            .or_else(|| (all.len() > 1).then(|| all.join("+"))),
        _ => None,
    };
    let first = || all.first().cloned().unwrap_or_else(|| "HEADER".into());
    formula.or_else(|| with(field.names)).unwrap_or_else(first)
}

/// An error in a file. One over columns shows how to name them.
pub fn error(path: &Path, problem: &ImportError, spelling: Spelling) -> FileError {
    let unclear = if let ImportError::Read(error) = problem { error.unclear_field() } else { None };
    let advice = unclear.map(|(field, candidates)| {
        let (name, formula) = (field.names[0], likely(field, candidates));
        format!(". Say what {name} is, as in {}", spelling.of_column(name, &formula))
    });
    FileError::new(path, format!("{problem}{}", advice.unwrap_or_default()))
}

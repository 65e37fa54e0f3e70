//! The formulas that an import is given, and the errors that ask for one.

use std::path::Path;

use equibid_files::{FileError, Spelling};

use crate::{
    error::{ImportError, ReadError, Result},
    table::{given::Given, load, plants},
    words::excerpt,
};

/// The formulas for the table of plants, and those for the table of load.
pub fn given(columns: &[(String, String)], has_network: bool) -> Result<[Vec<Given>; 2]> {
    let tables = [plants::columns(has_network), load::COLUMNS].into_iter().enumerate();
    let fields: Vec<_> = tables
        .flat_map(|(table, known)| known.iter().map(move |field| (table, field.names[0])))
        .collect();
    let mut given = [Vec::<Given>::new(), Vec::new()];
    for (name, text) in columns {
        let found = fields.iter().find(|(_, field)| field.eq_ignore_ascii_case(name.trim()));
        let &(table, field) = found.ok_or_else(|| ImportError::UnknownField {
            field: excerpt(name),
            fields: Vec::from_iter(fields.iter().map(|(_, field)| *field)).join(", "),
        })?;
        if given[table].iter().any(|earlier| earlier.field == field) {
            return Err(ImportError::RepeatedField(field).into());
        }
        given[table].push(Given { field, text: text.trim().into() });
    }
    Ok(given)
}

/// Refuses formulas for a table that is not there.
pub fn check_unused(given: &[Given], table: &'static str) -> Result<()> {
    given
        .first()
        .map_or(Ok(()), |column| Err(ImportError::NoTableFor { field: column.field, table }.into()))
}

/// An error in a file. One over columns shows how to name them.
pub fn error(path: &Path, problem: &ReadError, spelling: Spelling) -> FileError {
    let advice = problem.likely_column().map(|(field, formula)| {
        format!(". Say what {field} is, as in {}", spelling.of_column(field, formula))
    });
    FileError::new(path, format!("{problem}{}", advice.unwrap_or_default()))
}

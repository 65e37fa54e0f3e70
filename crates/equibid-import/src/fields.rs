//! The tables of an import, and the fields of each that the user may define.

use equibid_read::lists::{excerpt, load, network, plants};

use crate::error::{ImportError, Result};

pub const TABLES: [&str; 6] =
    ["plants", "load", "buses", "lines", "availability", "actual_availability"];

pub fn table(name: &str) -> Result<&'static str> {
    let plain = name.trim().to_lowercase().replace(['-', ' '], "_");
    let found = TABLES.into_iter().find(|table| *table == plain);
    found.ok_or_else(|| ImportError::UnknownTable(excerpt(name)))
}

/// The table that a text starts with, as `lines.limit` does, and the rest.
pub fn qualified(text: &str) -> (Option<&'static str>, &str) {
    let parts = text.split_once('.').and_then(|(name, rest)| Some((table(name).ok()?, rest)));
    parts.map_or((None, text.trim()), |(table, rest)| (Some(table), rest.trim()))
}

/// The table and the field that a name stands for. Without a table it is of the plants or the load.
pub fn field(name: &str, has_buses: bool) -> Result<(&'static str, String)> {
    let (wanted, name) = qualified(name);
    let kinds = [plants::kind(has_buses), load::KIND, network::BUSES, network::LINES];
    let kinds = TABLES.into_iter().zip(kinds.into_iter().chain([load::TIMES; 2]));
    let fields: Vec<_> = kinds
        .filter(|(table, _)| wanted.map_or(TABLES[..2].contains(table), |own| own == *table))
        .flat_map(|(table, kind)| kind.columns.iter().map(move |field| (table, field.names[0])))
        .collect();
    match (fields.iter().find(|(_, field)| field.eq_ignore_ascii_case(name)), wanted) {
        (Some(&(table, field)), _) => Ok((table, field.into())),
        // In a table of availability each plant is a field.
        (None, Some(table)) if TABLES[4..].contains(&table) => Ok((table, name.into())),
        (None, _) => Err(ImportError::UnknownField {
            field: excerpt(name),
            fields: Vec::from_iter(fields.iter().map(|(_, field)| *field)).join(", "),
        }),
    }
}

//! A list whose columns go by many names, as published tables of plants and of load do.

use std::cmp::Reverse;

use equibid_market::Range;

use super::{
    header_rows::ABOVE_HEADER,
    labels::split,
    list::{Column, Columns, List},
};
use crate::{
    error::{FormatError, ReadError, Result, TableError},
    number::Decimal,
    sheet::{Row, Rows, Sheet},
    value::Value,
};

/// What may follow a header's word without brackets, as in `capacity_MW`.
const UNITS: [&str; 13] = [
    "",
    "mw",
    "mwh",
    "gw",
    "gwh",
    "kw",
    "mwel",
    "permwh",
    "usdmwh",
    "eurmwh",
    "gbpmwh",
    "usdpermwh",
    "eurpermwh",
];
/// An error lists this many headers.
const LISTED: usize = 12;

/// A column that a list may have.
pub struct Synonyms {
    /// What heads it, in plain lower-case letters. The earlier is preferred, and the first is ours.
    pub names: &'static [&'static str],
    /// The values of a column of numbers. Nothing for one of labels.
    pub range: Option<Range>,
}

impl Synonyms {
    /// The place of a header among its names.
    fn rank(&self, header: &Value) -> Option<usize> {
        let Value::Text(text) = header else { return None };
        let (word, number) = split(text);
        let word = word + &number.map(|own| own.to_string()).unwrap_or_default();
        self.names
            .iter()
            .position(|name| word.strip_prefix(name).is_some_and(|unit| UNITS.contains(&unit)))
    }
}

fn score(row: &Row, known: &[Synonyms]) -> usize {
    known.iter().filter(|own| row.cells.iter().any(|cell| own.rank(&cell.value).is_some())).count()
}

/// How many of `known` the best of the top rows has.
pub fn header_score(rows: Rows, known: &[Synonyms]) -> usize {
    rows.take(ABOVE_HEADER).map_while(Result::ok).map(|row| score(&row, known)).max().unwrap_or(0)
}

/// The columns of a header. Of two for one thing, that with the preferred name is read.
fn columns(sheet: &Sheet, header: &Row, known: &[Synonyms]) -> Result<Columns> {
    let mut read = Vec::new();
    for own in known {
        let name = own.names[0];
        let ranked =
            header.cells.iter().filter_map(|cell| Some((own.rank(&cell.value)?, cell.column)));
        let mut found: Vec<_> = ranked.collect();
        found.sort_unstable();
        if let [(first, _), (second, column), ..] = found[..]
            && first == second
        {
            let place = sheet.naming.cell((header.index, column));
            return Err(ReadError::at(place, TableError::RepeatedColumn(name)));
        }
        read.extend(found.first().map(|&(_, index)| Column { name, index, range: own.range }));
    }
    Ok(Columns {
        read,
        row: header.index,
        rows: header.index..=header.index,
        label_suffices: false,
    })
}

/// The list in a sheet, across or down. `item` is the word for what a row is.
pub fn list(sheet: Sheet, known: &[Synonyms], item: &str, decimal: Decimal) -> Result<List> {
    let across = header_score(sheet.all_rows(), known);
    let turned = (across < 2).then(|| sheet.clone().transposed());
    let sheet = turned.filter(|own| header_score(own.all_rows(), known) > across).unwrap_or(sheet);
    let top = sheet.rows.iter().take(ABOVE_HEADER);
    let header = top.max_by_key(|row| (score(row, known), Reverse(row.index)));
    let header = header.ok_or_else(|| match sheet.name() {
        "" => ReadError::from(FormatError::Empty),
        name => TableError::EmptySheet(name.into()).into(),
    })?;
    let columns = columns(&sheet, header, known)?;
    Ok(List::new(sheet, columns, item, decimal))
}

/// Checks that a list has the column `name`, which is one of `known`, and a row.
pub fn require(list: &List, known: &[Synonyms], name: &'static str) -> Result<()> {
    let place = list.naming().cells(list.header().index, &[]);
    if !list.has(name) {
        let names = known.iter().filter(|own| own.names[0] == name).flat_map(|own| own.names);
        let others = Vec::from_iter(names.copied().skip(1).take(3)).join(", ");
        let headers = list.header().cells.iter().take(LISTED).map(|cell| cell.value.shown());
        let headers = Vec::from_iter(headers).join(", ");
        return Err(ReadError::at(place, TableError::NoSynonym { name, others, headers }));
    }
    if list.count() == 0 {
        return Err(ReadError::at(place, TableError::NoRows));
    }
    Ok(())
}

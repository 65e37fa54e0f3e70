//! The rows of one sheet of results, each under its header.

use std::{collections::HashMap, sync::Arc};

use equibid_market::PLANT_INPUTS;
use equibid_study::OwnCells;

use super::rows::SHEETS;

use crate::{
    error::{BadValue, ReadError, Result},
    item::NamedCells,
    key::CaseKey,
    labels::{recognise_text, split},
    naming::Naming,
    sheet::{CellBudget, SheetRow},
    table::{is_result_column, own_columns::OwnColumns, synonyms::headers},
    unread::Unread,
    value::Value,
    workbook::Workbook,
};

/// The columns that tell one result from another.
const IDENTITY: [&str; 4] = ["case", "merged", "point", "mechanism"];

/// A row of results, under its header.
pub struct ResultLine<'a> {
    row: &'a SheetRow,
    columns: &'a HashMap<String, u32>,
    naming: &'a Arc<Naming>,
    name_header: &'static str,
    own: &'a OwnColumns,
}

impl NamedCells for ResultLine<'_> {
    fn cell(&self, key: &str) -> Option<Value> {
        self.row.get(*self.columns.get(self.header(key))?).cloned()
    }

    fn error(&self, key: &str, problem: BadValue) -> ReadError {
        let (header, column) = (self.header(key), self.columns.get(self.header(key)).copied());
        problem.of(format!("{}: {header}", self.naming.cells(self.row.index, column.as_slice())))
    }
}

impl ResultLine<'_> {
    /// The header of a key. Each sheet has its own for a name.
    fn header<'k>(&self, key: &'k str) -> &'k str {
        if key == "name" { self.name_header } else { key }
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.cell(name)?.label()
    }

    /// The number from 1 to `most` in the column `name`, as an index from 0.
    pub fn index(&self, name: &str, most: usize) -> Option<usize> {
        self.text(name)?.parse::<usize>().ok().filter(|&number| number <= most)?.checked_sub(1)
    }

    /// Takes its cells in the user's own columns.
    pub fn own_cells(&self) -> Option<OwnCells> {
        self.own.take(self.row)
    }

    pub fn identity(&self) -> [Option<String>; 4] {
        IDENTITY.map(|name| self.text(name))
    }

    /// The cells of `keys`, to keep.
    pub fn keep(
        &self,
        keys: impl Iterator<Item = CaseKey>,
        budget: &mut CellBudget,
    ) -> Result<InputRow> {
        let mut values = Vec::new();
        for (key, &column) in keys.filter_map(|key| Some((key, self.columns.get(key.spelling())?)))
        {
            let value = self.row.get(column).cloned();
            value.iter().try_for_each(|value| budget.spend_on(value))?;
            values.push((key, column, value));
        }
        budget.spend_on_row()?;
        Ok(InputRow {
            naming: Arc::clone(self.naming),
            row: self.row.index,
            values,
            name: self.text("name"),
        })
    }
}

/// The inputs on one row.
pub struct InputRow {
    pub naming: Arc<Naming>,
    pub row: u32,
    pub values: Vec<(CaseKey, u32, Option<Value>)>,
    pub name: Option<String>,
}

/// Whether a header is one that Equibid writes.
fn is_ours(header: &str) -> bool {
    let word = split(header).0;
    [
        "firm",
        "firmname",
        "scenario",
        "y",
        "plant",
        "plantname",
        "owner",
        "offer",
        "share",
        "competitiveprice",
        "line",
        "linename",
        "frombus",
        "tobus",
        "reactance",
        "limit",
        "availability",
    ]
    .contains(&&*word)
        || PLANT_INPUTS.iter().any(|input| input.symbol == header)
        || recognise_text(header).is_some()
        || is_result_column(header)
}

/// Gives `visit` each line of a table of results, on however many sheets. It says whether it had a
/// use for the line. Returns the warnings.
pub fn each_line(
    book: &mut Workbook,
    (name, name_header): (&str, &'static str),
    mut visit: impl FnMut(&ResultLine, &mut CellBudget) -> Result<bool>,
) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for page in book.pages(name) {
        let naming = Arc::new(Naming::of_sheet(&page));
        let mut unread = Unread::new(&naming);
        let mut columns = HashMap::new();
        let (mut ours, mut own) = (Vec::new(), OwnColumns::default());
        book.each_row(&page, |row, budget| {
            let is_header = columns.is_empty();
            if is_header {
                // Only `Summary` carries the user's columns, and it has no firms or plants.
                let is_summary = name == SHEETS[0];
                let is_known = |(_, header): &(u32, String)| match is_summary {
                    true => is_result_column(header) || recognise_text(header).is_some(),
                    false => is_ours(header),
                };
                let (known, other): (Vec<_>, Vec<_>) = headers(row).into_iter().partition(is_known);
                ours.extend(known.iter().map(|(at, _)| *at));
                columns.extend(known.into_iter().map(|(at, text)| (text, at)));
                own = OwnColumns::new(other.iter().filter(|_| is_summary));
                own.take(row);
                warnings.extend(own.warning(&naming, row.index));
            }
            let line =
                ResultLine { row, columns: &columns, naming: &naming, name_header, own: &own };
            if is_header || visit(&line, budget)? {
                row.take_where(|cell| ours.binary_search(&cell.column).is_ok());
            }
            unread.add(row);
            Ok(())
        })?;
        warnings.extend(unread.warning());
    }
    Ok(warnings)
}

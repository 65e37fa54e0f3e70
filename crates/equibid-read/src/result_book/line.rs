//! The rows of one sheet of results, each under its header.

use std::{collections::HashMap, sync::Arc};

use equibid_market::{Chance, Offer, PLANT_INPUTS, Plant, Range};
use equibid_study::keys::table;

use crate::{
    error::{BadValue, ReadError, Result},
    key::Key,
    labels::{recognise, split},
    naming::Naming,
    network::bus_name,
    number::Decimal,
    sheet::{Budget, Row},
    stated,
    unread::Unread,
    value::Value,
    workbook::Workbook,
};

/// The columns that tell one result from another.
const IDENTITY: [&str; 3] = ["case", "point", "mechanism"];

/// A row of results, under its header.
pub struct Line<'a> {
    row: &'a Row,
    columns: &'a HashMap<String, u32>,
    naming: &'a Arc<Naming>,
}

impl Line<'_> {
    pub fn cell(&self, name: &str) -> Option<&Value> {
        self.row.get(*self.columns.get(name)?)
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.cell(name)?.label()
    }

    /// The number from 1 to `most` in the column `name`, as an index from 0.
    pub fn index(&self, name: &str, most: usize) -> Option<usize> {
        self.text(name)?.parse::<usize>().ok().filter(|&number| number <= most)?.checked_sub(1)
    }

    pub fn identity(&self) -> [Option<String>; 3] {
        IDENTITY.map(|name| self.text(name))
    }

    pub fn number(&self, name: &str, range: Range) -> Result<Option<f64>, BadValue> {
        self.cell(name).map(|cell| cell.within(range, Decimal::default())).transpose()
    }

    pub fn error(&self, name: &str, problem: BadValue) -> ReadError {
        let column = self.columns.get(name).copied();
        problem.of(format!("{}: {name}", self.naming.cells(self.row.index, column.as_slice())))
    }

    pub fn plant(&self) -> Result<Plant> {
        let mut plant = stated::plant(self.text("plant_name"), BadValue::Blank, |input| {
            self.number(input.symbol, input.range)
        })
        .map_err(|(input, problem)| self.error(input.symbol, problem))?;
        plant.bus = bus_name(self.cell("bus")).map_err(|problem| self.error("bus", problem))?;
        Ok(plant)
    }

    pub fn chance(&self) -> Result<Chance> {
        let [probability, a, b, d] = ["probability", "a", "b", "d"].map(|name| {
            let number =
                self.number(name, Range::Any).and_then(|number| number.ok_or(BadValue::Blank));
            number.map_err(|problem| self.error(name, problem))
        });
        Ok(Chance::new(probability?, Offer::new(a?, b?, d?)))
    }

    /// The cells of `keys`, to keep.
    pub fn keep(&self, keys: impl Iterator<Item = Key>, budget: &mut Budget) -> Result<InputRow> {
        let mut values = Vec::new();
        for (key, &column) in keys.filter_map(|key| Some((key, self.columns.get(key.spelling())?)))
        {
            let value = self.row.get(column).cloned();
            value.iter().try_for_each(|value| budget.spend_on(value))?;
            values.push((key, column, value));
        }
        budget.spend_on_row()?;
        Ok(InputRow { naming: Arc::clone(self.naming), row: self.row.index, values, name: None })
    }
}

/// The inputs on one row.
pub struct InputRow {
    pub naming: Arc<Naming>,
    pub row: u32,
    pub values: Vec<(Key, u32, Option<Value>)>,
    pub name: Option<String>,
}

/// Whether a header is one that Equibid writes.
fn is_ours(header: &str) -> bool {
    let word = split(header).0;
    [
        "firm",
        "firms",
        "firmname",
        "scenario",
        "y",
        "plant",
        "plantname",
        "owner",
        "offer",
        "elasticity",
        "share",
        "competitiveprice",
        "line",
        "linename",
        "frombus",
        "tobus",
        "reactance",
        "limit",
    ]
    .contains(&&*word)
        || word.starts_with("varied")
        || PLANT_INPUTS.iter().any(|input| input.symbol == header)
        || Value::text(header).is_some_and(|text| recognise(&text).is_some())
        || table::names().any(|name| split(name).0 == word)
}

/// Gives `visit` each line of a table of results, on however many sheets. It says whether it had a
/// use for the line. Returns the warnings.
pub fn each_line(
    book: &mut Workbook,
    name: &str,
    mut visit: impl FnMut(&Line, &mut Budget) -> Result<bool>,
) -> Result<Vec<String>> {
    let pages = (1..).map(|page| if page == 1 { name.into() } else { format!("{name} {page}") });
    let pages: Vec<_> = pages.map_while(|page| book.find(&page)).collect();
    let mut warnings = Vec::new();
    for page in pages {
        let naming = Arc::new(Naming::of_sheet(&page));
        let mut unread = Unread::new(&naming);
        let mut columns = HashMap::new();
        let mut ours = Vec::new();
        book.each_row(&page, |row, budget| {
            let is_header = columns.is_empty();
            if is_header {
                let headers =
                    row.cells.iter().filter_map(|cell| Some((cell.value.label()?, cell.column)));
                columns.extend(
                    headers.filter(|(header, _)| is_ours(header)).inspect(|(_, at)| ours.push(*at)),
                );
            }
            if is_header || visit(&Line { row, columns: &columns, naming: &naming }, budget)? {
                row.take_where(|cell| ours.binary_search(&cell.column).is_ok());
            }
            unread.add(row);
            Ok(())
        })?;
        warnings.extend(unread.warning());
    }
    Ok(warnings)
}

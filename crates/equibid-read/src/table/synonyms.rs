//! A list whose columns go by many names, as published tables of plants and of load do.

use std::cmp::Reverse;

use equibid_market::Range;

use super::{
    formula::quoted,
    given::{self, Found, Given},
    header_rows::ABOVE_HEADER,
    list::{Column, Columns, List},
};
use crate::{
    error::{FormatError, ReadError, Result, TableError},
    labels::split,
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
        let word = word + &number.map(|number| number.to_string()).unwrap_or_default();
        self.names
            .iter()
            .position(|name| word.strip_prefix(name).is_some_and(|unit| UNITS.contains(&unit)))
    }
}

fn score(row: &Row, known: &[Synonyms], given: &[Given]) -> usize {
    let is_there =
        |field: &&Synonyms| row.cells.iter().any(|cell| field.rank(&cell.value).is_some());
    known.iter().filter(is_there).count()
        + given.iter().map(|column| column.score(row)).sum::<usize>()
}

/// How many of the headers that are `known` or `given` the best of the top rows has.
pub fn header_score(rows: Rows, known: &[Synonyms], given: &[Given]) -> usize {
    let top = rows.take(ABOVE_HEADER).map_while(Result::ok);
    top.map(|row| score(&row, known, given)).max().unwrap_or(0)
}

impl Synonyms {
    /// The column with the most preferred of its names, apart from those that are `spoken_for`.
    fn column(&self, sheet: &Sheet, header: &Row, spoken_for: &[u32]) -> Result<Option<u32>> {
        let free = header.cells.iter().filter(|cell| !spoken_for.contains(&cell.column));
        let mut found: Vec<_> =
            free.filter_map(|cell| Some((self.rank(&cell.value)?, cell.column))).collect();
        found.sort_unstable();
        if let [(first, chosen), (second, column), ..] = found[..]
            && first == second
        {
            let likely = quoted(&header.get(chosen).and_then(Value::label).unwrap_or_default());
            let headers = given::listed(header);
            let problem = TableError::RepeatedColumn { field: self.names[0], headers, likely };
            return Err(ReadError::at(sheet.naming.cell((header.index, column)), problem));
        }
        Ok(found.first().map(|&(_, column)| column))
    }

    /// A formula that may give the field, from the `spare` headers: those of its kind that are not
    /// read.
    pub fn likely(&self, spare: &[String]) -> String {
        let with = |words: &[&str]| {
            let has = |word: &&str| spare.iter().find(|header| split(header).0.contains(word));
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
        let formula = match self.names[0] {
            "alpha" => burnt.map(|cost| cost + &upkeep).or_else(|| with(&["mwh"])),
            // Failing a column for the whole system, they are zones side by side.
            "load" => with(&["loadforecast", "total", "forecast", "actual"])
                .or_else(|| (all.len() > 1).then(|| all.join("+"))),
            _ => None,
        };
        let first = || all.first().cloned().unwrap_or_else(|| "HEADER".into());
        formula.or_else(|| with(self.names)).unwrap_or_else(first)
    }
}

/// The columns of a header: those that are `given`, and then those that are `known` by name.
fn columns(sheet: &Sheet, header: &Row, known: &[Synonyms], given: &[Given]) -> Result<Columns> {
    let (row, mut read, mut formulas) = (header.index, Vec::new(), Vec::new());
    let given_for = |field: &Synonyms| given.iter().find(|column| column.field == field.names[0]);
    for (field, own) in known.iter().filter_map(|field| Some((field, given_for(field)?))) {
        let Found { columns, formula } = own
            .find(header, field.range.is_some())
            .map_err(|problem| ReadError::at(sheet.naming.cells(row, &[]), problem))?;
        read.extend(columns.iter().map(|&index| Column {
            name: own.field,
            index,
            range: field.range,
        }));
        formulas.push((own.clone(), formula));
    }
    let spoken_for: Vec<_> =
        read.iter().filter(|column| column.range.is_some()).map(|column| column.index).collect();
    for field in known.iter().filter(|field| given_for(field).is_none()) {
        let found = field.column(sheet, header, &spoken_for)?;
        read.extend(found.map(|index| Column { name: field.names[0], index, range: field.range }));
    }
    Ok(Columns { read, row, rows: row..=row, label_suffices: false, given: formulas })
}

/// The list in a sheet, across or down. `item` is the word for what a row is.
pub fn list(
    sheet: Sheet,
    known: &[Synonyms],
    given: &[Given],
    item: &str,
    decimal: Decimal,
) -> Result<List> {
    let score_of = |sheet: &Sheet| header_score(sheet.all_rows(), known, given);
    let across = score_of(&sheet);
    let turned = (across < 2).then(|| sheet.clone().transposed());
    let sheet = turned.filter(|turned| score_of(turned) > across).unwrap_or(sheet);
    let top = sheet.rows.iter().take(ABOVE_HEADER);
    let header = top.max_by_key(|row| (score(row, known, given), Reverse(row.index)));
    let header = header.ok_or_else(|| match sheet.name() {
        "" => ReadError::from(FormatError::Empty),
        name => TableError::EmptySheet(name.into()).into(),
    })?;
    let columns = columns(&sheet, header, known, given)?;
    Ok(List::new(sheet, columns, item, decimal))
}

/// Checks that a list has the column `name`, which is one of `known`, and a row.
pub fn require(list: &List, known: &[Synonyms], name: &'static str) -> Result<()> {
    let place = list.naming().cells(list.header().index, &[]);
    if let Some(field) = known.iter().find(|field| field.names[0] == name && !list.has(name)) {
        let others = Vec::from_iter(field.names.iter().copied().skip(1).take(3)).join(", ");
        let spare = list.spare_columns(field.range.is_some()).into_iter().map(|(_, header)| header);
        let likely = field.likely(&Vec::from_iter(spare));
        let headers = given::listed(list.header());
        let problem = TableError::NoSynonym { field: name, others, headers, likely };
        return Err(ReadError::at(place, problem));
    }
    if list.count() == 0 {
        return Err(ReadError::at(place, TableError::NoRows));
    }
    Ok(())
}

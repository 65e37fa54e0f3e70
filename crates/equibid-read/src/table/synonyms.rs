//! A list whose columns go by many names, as published tables of plants and of load do.

use std::cmp::Reverse;

use equibid_market::Range;

use super::{
    header_rows::ABOVE_HEADER,
    list::{Choices, GivenField, List, ListColumn, ListHeader},
};
use crate::{
    error::{FormatError, ReadError, Result, TableError},
    labels::split,
    number::Decimal,
    sheet::{Rows, Sheet, SheetRow},
    value::Value,
    workbook::Workbook,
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
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Synonyms {
    /// What heads it, in any letter case. The earlier is preferred, and the first is ours.
    pub names: &'static [&'static str],
    /// The values of a column of numbers. Nothing for one of labels.
    pub range: Option<Range>,
}

/// A kind of list: of plants, of load, of buses or of lines.
#[derive(Clone, Copy)]
pub struct ListKind {
    /// The name of its sheet.
    pub sheet: &'static str,
    /// The word for a row.
    pub item: &'static str,
    /// The columns that it may have.
    pub columns: &'static [Synonyms],
}

/// The fields that the user defines, in place of the columns that have their names.
pub trait Definitions {
    /// How many of the headers that they name are among `headers`.
    fn score(&self, headers: &[(u32, String)]) -> usize;

    /// What a field is under these headers, if the user says.
    fn of(&self, field: &Synonyms, headers: &[(u32, String)]) -> Option<Result<GivenField>>;

    /// What else the user says of a table with these headers.
    fn choices(&self, _headers: &[(u32, String)]) -> Result<Choices> {
        Ok(Choices::default())
    }
}

/// Each header, after its column.
pub fn headers(header: &SheetRow) -> Vec<(u32, String)> {
    header.cells.iter().filter_map(|cell| Some((cell.column, cell.value.label()?))).collect()
}

/// All the headers, for an error.
pub fn quote_all(headers: &[(u32, String)]) -> String {
    Vec::from_iter(headers.iter().map(|(_, text)| format!("{text:?}"))).join(", ")
}

impl Synonyms {
    /// The error of a header that does not tell which column is this field.
    pub fn unclear(&self, problem: impl ToString) -> ReadError {
        ReadError::UnclearField { problem: problem.to_string(), field: self.names[0] }
    }

    /// The place of a header among its names.
    fn rank(&self, header: &Value) -> Option<usize> {
        let Value::Text(text) = header else { return None };
        let (word, number) = split(text);
        let word = word + &number.map(|number| number.to_string()).unwrap_or_default();
        let unit_after = |name: &str| {
            let mut letters = name.chars().filter(|&c| c != '_');
            letters.try_fold(&*word, |rest, letter| rest.strip_prefix(letter.to_ascii_lowercase()))
        };
        self.names
            .iter()
            .position(|name| unit_after(name).is_some_and(|unit| UNITS.contains(&unit)))
    }

    /// The column with the most preferred of its names, apart from those that are `spoken_for`.
    fn column(&self, sheet: &Sheet, header: &SheetRow, spoken_for: &[u32]) -> Result<Option<u32>> {
        let free = header.cells.iter().filter(|cell| !spoken_for.contains(&cell.column));
        let mut found: Vec<_> =
            free.filter_map(|cell| Some((self.rank(&cell.value)?, cell.column))).collect();
        found.sort_unstable();
        if let [(first, _), (second, column), ..] = found[..]
            && first == second
        {
            let headers = headers(sheet.row(header.index).unwrap_or(header));
            let problem =
                TableError::RepeatedColumn { field: self.names[0], headers: quote_all(&headers) };
            let error = self.unclear(problem);
            return Err(ReadError::at(sheet.naming.cell((header.index, column)), error));
        }
        Ok(found.first().map(|&(_, column)| column))
    }
}

fn is_all_words(row: &SheetRow) -> bool {
    row.cells.iter().all(|cell| cell.value.is_words())
}

/// How well a delimiter cuts a text into `rows`: by the headers that it finds, and then by whether
/// some row of words has as many cells as the data.
pub fn delimiter_score(rows: Rows, known: &[Synonyms], given: Option<&dyn Definitions>) -> usize {
    let top: Vec<_> = rows.take(ABOVE_HEADER).map_while(Result::ok).collect();
    let width = top.iter().find(|row| !is_all_words(row)).and_then(|row| row.width);
    let is_even = width > Some(1) && top.iter().any(|row| row.width == width && is_all_words(row));
    2 * top.iter().map(|row| score(row, known, given)).max().unwrap_or(0) + usize::from(is_even)
}

fn score(row: &SheetRow, known: &[Synonyms], given: Option<&dyn Definitions>) -> usize {
    let is_there =
        |field: &&Synonyms| row.cells.iter().any(|cell| field.rank(&cell.value).is_some());
    known.iter().filter(is_there).count() + given.map_or(0, |given| given.score(&headers(row)))
}

/// How many of the headers that are `known` or `given` the best of the top rows has.
pub fn header_score(rows: Rows, known: &[Synonyms], given: Option<&dyn Definitions>) -> usize {
    let top = rows.take(ABOVE_HEADER).map_while(Result::ok);
    top.map(|row| score(&row, known, given)).max().unwrap_or(0)
}

/// How many of the `known` headers the top of a sheet has, across or down.
pub fn score_of_sheet(book: &mut Workbook, name: &str, known: &[Synonyms]) -> Result<usize> {
    let top = book.top_of(name, ABOVE_HEADER)?.unwrap_or_default();
    let across = header_score(top.all_rows(), known, None);
    Ok(across.max(header_score(top.transposed().all_rows(), known, None)))
}

impl ListKind {
    /// The header, with `actual` in place of the likes of `Demand [actual]`.
    fn with_kinds(self, header: &SheetRow) -> SheetRow {
        let field = |name| self.columns.iter().find(|field| field.names[0] == name);
        let mut header = header.clone();
        let Some((load, actual)) = field("load").zip(field("actual")) else { return header };
        for cell in header.cells.iter_mut().filter(|cell| load.rank(&cell.value).is_some()) {
            let text = cell.value.label().unwrap_or_default();
            let mut remarks = text.split(['(', '[', ')', ']', ',']).filter_map(Value::text);
            if let Some(kind) = remarks.find(|remark| actual.rank(remark).is_some()) {
                cell.value = kind;
            }
        }
        header
    }

    /// The columns of a header: those that are `given`, and then those that are known by name.
    fn header(
        self,
        sheet: &Sheet,
        header: &SheetRow,
        given: Option<&dyn Definitions>,
    ) -> Result<ListHeader> {
        let (row, known) = (header.index, self.columns);
        let mut found =
            ListHeader { item: self.item, known, row, rows: row..row + 1, ..ListHeader::default() };
        let column = |field: &Synonyms, index| ListColumn {
            name: field.names[0],
            index,
            range: field.range,
        };
        let in_header = |problem| ReadError::at(sheet.naming.cells(row, &[]), problem);
        let choices = given.map(|given| given.choices(&headers(header))).transpose();
        found.choices = choices.map_err(in_header)?.unwrap_or_default();
        let mut open = Vec::new();
        for field in known {
            let own = given.and_then(|given| given.of(field, &headers(header))).transpose();
            match own.map_err(in_header)? {
                Some(own) => {
                    found.read.extend(own.columns.iter().map(|&index| column(field, index)));
                    found.given.push((field.names[0], own));
                }
                None => open.push(field),
            }
        }
        let numeric = found.read.iter().filter(|column| column.range.is_some());
        let spoken_for: Vec<_> = numeric.map(|column| column.index).collect();
        // A rating by which a formula divides is still the limit.
        let plain = found.given.iter().filter(|(_, own)| own.formula.is_none());
        let plain = Vec::from_iter(plain.flat_map(|(_, own)| own.columns.clone()));
        let header = &self.with_kinds(header);
        for field in open {
            let spoken_for = if field.names[0] == "limit" { &plain } else { &spoken_for };
            found.read.extend(field.column(sheet, header, spoken_for)?.map(|at| column(field, at)));
        }
        Ok(found)
    }

    /// The list in a sheet, across or down.
    pub(crate) fn list(
        self,
        sheet: Sheet,
        given: Option<&dyn Definitions>,
        decimal: Decimal,
    ) -> Result<List> {
        let score_of = |sheet: &Sheet| header_score(sheet.all_rows(), self.columns, given);
        let across = score_of(&sheet);
        let turned = (across < 2).then(|| sheet.clone().transposed());
        let sheet = turned.filter(|turned| score_of(turned) > across).unwrap_or(sheet);
        let top = sheet.rows.iter().take(ABOVE_HEADER);
        let best =
            top.clone().max_by_key(|row| (score(row, self.columns, given), Reverse(row.index)));
        // If no header is known, it is the widest of the rows of words at the top.
        let widest =
            top.take_while(|row| is_all_words(row)).min_by_key(|row| Reverse(row.cells.len()));
        let header = widest.filter(|_| score_of(&sheet) == 0).or(best);
        let header = header.ok_or_else(|| match sheet.name() {
            "" => ReadError::from(FormatError::Empty),
            name => TableError::EmptySheet(name.into()).into(),
        })?;
        let columns = self.header(&sheet, header, given)?;
        Ok(List::new(sheet, columns, decimal))
    }
}

//! The columns that the user names.

use super::formula::{Formula, quoted};
use crate::{
    error::{FormulaError, TableError},
    sheet::Row,
    words::excerpt,
};

/// What the user says that a field is.
#[derive(Clone, Debug)]
pub struct Given {
    pub field: &'static str,
    /// A header or a formula. If it is empty, the table has no such field.
    pub text: String,
}

/// The columns of a field that is given.
#[derive(Default)]
pub struct Found {
    pub columns: Vec<u32>,
    /// Nothing if the field is just one column, or none.
    pub formula: Option<Formula>,
}

/// Each header, after its column.
pub fn headers(header: &Row) -> impl Iterator<Item = (u32, String)> {
    header.cells.iter().filter_map(|cell| Some((cell.column, cell.value.label()?)))
}

/// All the headers, for an error.
pub fn listed(header: &Row) -> String {
    Vec::from_iter(headers(header).map(|(_, text)| format!("{text:?}"))).join(", ")
}

/// The columns that `name` heads: to the letter, or else whatever the letter case, spaces and
/// underscores.
fn headed(header: &Row, name: &str) -> Vec<u32> {
    let plain =
        |text: &str| String::from_iter(text.to_lowercase().replace('_', " ").split_whitespace());
    let matching = |is_same: &dyn Fn(&str) -> bool| {
        Vec::from_iter(
            headers(header).filter(|(_, heading)| is_same(heading)).map(|(column, _)| column),
        )
    };
    let exact = matching(&|heading| heading == name);
    if exact.is_empty() { matching(&|heading| plain(heading) == plain(name)) } else { exact }
}

impl Given {
    /// How many of the headers that it names are in a row.
    pub fn score(&self, row: &Row) -> usize {
        let is_there = |name: &&str| !headed(row, name).is_empty();
        match Formula::parse(&self.text) {
            _ if self.text.parse::<f64>().is_ok() => 0,
            _ if is_there(&&*self.text) => 1,
            formula => formula.map_or(0, |parsed| parsed.headers().filter(is_there).count()),
        }
    }

    fn resolve(&self, header: &Row, is_numeric: bool) -> Result<Found, FormulaError> {
        let column = |name: &str| match headed(header, name)[..] {
            [] => Err(FormulaError::UnknownHeader(excerpt(name))),
            [column] => Ok(column),
            _ => Err(FormulaError::RepeatedHeader(excerpt(name))),
        };
        if self.text.is_empty() {
            return Ok(Found::default());
        }
        if !headed(header, &self.text).is_empty() {
            return Ok(Found { columns: vec![column(&self.text)?], formula: None });
        }
        let formula = Formula::parse(&self.text)?;
        let columns: Vec<_> = formula.headers().map(column).collect::<Result<_, _>>()?;
        if columns.is_empty() && formula.numbers().any(|number| column(&number.to_string()).is_ok())
        {
            return Err(FormulaError::BareNumbers);
        }
        match formula.is_one_header() {
            true => Ok(Found { columns, formula: None }),
            false if is_numeric => Ok(Found { columns, formula: Some(formula) }),
            false => Err(FormulaError::ForText),
        }
    }

    /// Its columns under a header.
    pub fn find(&self, header: &Row, is_numeric: bool) -> Result<Found, TableError> {
        self.resolve(header, is_numeric).map_err(|problem| {
            let text = self.text.to_lowercase();
            let nearness = |heading: &String| strsim::jaro_winkler(&heading.to_lowercase(), &text);
            let all = headers(header).map(|(_, heading)| heading);
            let nearest = all.max_by(|one, other| nearness(one).total_cmp(&nearness(other)));
            TableError::Formula {
                field: self.field,
                text: self.text.clone(),
                problem,
                headers: listed(header),
                likely: quoted(&nearest.unwrap_or_default()),
            }
        })
    }
}

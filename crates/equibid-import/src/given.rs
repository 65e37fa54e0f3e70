//! The columns that the user names.

use equibid_read::lists::{Definitions, GivenField, ReadError, Synonyms, excerpt, quote_all};

use crate::{
    error::{FormulaError, ImportError},
    formula::Formula,
};

/// Each header, after its column.
type Headers = [(u32, String)];

/// Fields, each with a header or a formula. If that is empty, the table has no such field.
#[derive(Default)]
pub struct Formulas(pub Vec<(&'static str, String)>);

/// The columns that `name` heads: to the letter, or else whatever the letter case, spaces and
/// underscores.
fn headed(headers: &Headers, name: &str) -> Vec<u32> {
    let plain =
        |text: &str| String::from_iter(text.to_lowercase().replace('_', " ").split_whitespace());
    let matching = |is_same: &dyn Fn(&str) -> bool| {
        Vec::from_iter(headers.iter().filter(|(_, heading)| is_same(heading)).map(|own| own.0))
    };
    let exact = matching(&|heading| heading == name);
    if exact.is_empty() { matching(&|heading| plain(heading) == plain(name)) } else { exact }
}

fn resolve(text: &str, headers: &Headers, is_numeric: bool) -> Result<GivenField, FormulaError> {
    let column = |name: &str| match headed(headers, name)[..] {
        [] => Err(FormulaError::UnknownHeader(excerpt(name))),
        [column] => Ok(column),
        _ => Err(FormulaError::RepeatedHeader(excerpt(name))),
    };
    let plain = |columns| GivenField { text: text.into(), columns, formula: None };
    if text.is_empty() {
        return Ok(plain(Vec::new()));
    }
    if !headed(headers, text).is_empty() {
        return Ok(plain(vec![column(text)?]));
    }
    let formula = Formula::parse(text)?;
    let columns: Vec<_> = formula.headers().map(column).collect::<Result<_, _>>()?;
    if columns.is_empty() && formula.numbers().any(|number| column(&number.to_string()).is_ok()) {
        return Err(FormulaError::BareNumbers);
    }
    match formula.is_one_header() {
        true => Ok(plain(columns)),
        false if is_numeric => {
            Ok(GivenField { formula: Some(Box::new(formula)), ..plain(columns) })
        }
        false => Err(FormulaError::ForText),
    }
}

impl Formulas {
    /// Refuses formulas for a table that is not there.
    pub fn check_unused(&self, table: &'static str) -> Result<(), ImportError> {
        self.0.first().map_or(Ok(()), |&(field, _)| Err(ImportError::NoTableFor { field, table }))
    }
}

impl Definitions for Formulas {
    fn score(&self, headers: &Headers) -> usize {
        let is_there = |name: &&str| !headed(headers, name).is_empty();
        let score = |(_, text): &(_, String)| match Formula::parse(text) {
            _ if text.parse::<f64>().is_ok() => 0,
            _ if is_there(&&**text) => 1,
            formula => formula.map_or(0, |parsed| parsed.headers().filter(is_there).count()),
        };
        self.0.iter().map(score).sum()
    }

    fn of(&self, field: &Synonyms, headers: &Headers) -> Option<Result<GivenField, ReadError>> {
        let (name, text) = self.0.iter().find(|(name, _)| *name == field.names[0])?;
        Some(resolve(text, headers, field.range.is_some()).map_err(|problem| {
            let lower = text.to_lowercase();
            let nearness =
                |own: &(u32, String)| strsim::jaro_winkler(&own.1.to_lowercase(), &lower);
            let nearest =
                headers.iter().max_by(|one, other| nearness(one).total_cmp(&nearness(other)));
            let all = quote_all(headers);
            let problem =
                format!("the formula for {name}, {text:?}, {problem}; the header has {all}");
            field.unclear(problem, nearest.cloned())
        }))
    }
}

//! Tables with headers, for any number of firms and scenarios.

mod case_rows;
mod header;
mod one_market;

use std::borrow::Cow;

use equibid_market::{Case, Firm, Mechanism, Scenario};

use super::{
    number::Decimal,
    sheet::{Row, Value},
};
pub use case_rows::CaseRows;
pub use header::Key;
pub use one_market::OneMarket;

/// A title and notes may take up this many rows above a header.
pub const ABOVE_HEADER: usize = 200;

pub type Rows<'a> = Box<dyn Iterator<Item = Result<Cow<'a, Row>, String>> + Send + 'a>;

/// The first of the top rows that has the most known headers, and how many it has.
pub fn find_header<'a>(rows: impl Iterator<Item = Cow<'a, Row>>) -> Option<(usize, Cow<'a, Row>)> {
    let mut best: Option<(usize, Cow<Row>)> = None;
    for row in rows.take(ABOVE_HEADER) {
        let score = row.cells.iter().filter_map(|(_, cell)| header::recognise(cell)).count();
        if score > best.as_ref().map_or(0, |best| best.0) {
            best = Some((score, row));
        }
    }
    best
}

/// The usual spelling of a key that is written in another letter case, or in Greek.
pub fn recognise_word(word: &str) -> Option<&'static str> {
    let plural = ["firms", "scenarios"].into_iter().find(|list| list.eq_ignore_ascii_case(word));
    plural.or_else(|| {
        header::recognise(&Value::text(word)?)
            .filter(|(_, number)| number.is_none())
            .map(|(key, _)| key.spelling())
    })
}

/// Whether a header row has columns of firms and columns of scenarios.
pub fn heads_case_rows(row: &Row) -> bool {
    let keys =
        || row.cells.iter().filter_map(|(_, cell)| header::recognise(cell)).map(|(key, _)| key);
    keys().any(Key::is_of_firm) && keys().any(Key::is_of_scenario)
}

/// The cells of one case, however they are laid out. Firms and scenarios count from 0.
trait Cells {
    fn get(&self, key: Key, index: usize) -> Option<&Value>;
    fn firm_name(&self, firm: usize) -> Option<String>;
    /// The file and the cell, for an error.
    fn place(&self, key: Key, index: usize) -> String;
    fn decimal(&self) -> Decimal;

    fn fault(&self, key: Key, index: usize, problem: &str) -> String {
        let owner = if key.is_of_firm() {
            format!(" of firm {}", index + 1)
        } else if key.is_of_scenario() {
            format!(" of scenario {}", index + 1)
        } else {
            String::new()
        };
        format!("{}: {}{owner} {problem}", self.place(key, index), key.spelling())
    }

    fn optional(&self, key: Key, index: usize) -> Result<Option<f64>, String> {
        self.get(key, index)
            .map(|cell| cell.number(self.decimal()))
            .transpose()
            .map_err(|problem| self.fault(key, index, &problem))
    }

    fn required(&self, key: Key, index: usize) -> Result<f64, String> {
        self.optional(key, index)?.ok_or_else(|| self.fault(key, index, "is blank"))
    }

    fn case(
        &self,
        flag: Option<Mechanism>,
        firms: usize,
        scenarios: usize,
    ) -> Result<Case, String> {
        let stated = || match self.get(Key::Mechanism, 0).and_then(Value::label) {
            Some(name) => {
                name.parse().map_err(|error| format!("{}: {error}", self.place(Key::Mechanism, 0)))
            }
            None => Err(self.fault(
                Key::Mechanism,
                0,
                "is not given; write ts, ts-spot or sfsp, or use --mechanism",
            )),
        };
        let mechanism = flag.map_or_else(stated, Ok)?;
        let firm = |i| {
            let mut firm = Firm::new(
                self.required(Key::Alpha, i)?,
                self.required(Key::Beta, i)?,
                self.required(Key::Delta, i)?,
            );
            (firm.intercept, firm.slope, firm.deviation_slope) =
                (self.optional(Key::A, i)?, self.optional(Key::B, i)?, self.optional(Key::D, i)?);
            firm.name = self.firm_name(i);
            Ok(firm)
        };
        let scenario =
            |s| Ok(Scenario::new(self.required(Key::Theta, s)?, self.required(Key::Y, s)?));
        let (z, firms) = (
            self.required(Key::DemandSlope, 0)?,
            (0..firms).map(firm).collect::<Result<_, String>>()?,
        );
        let mut case = Case::new(
            mechanism,
            z,
            (0..scenarios).map(scenario).collect::<Result<_, String>>()?,
            firms,
        );
        case.first_mover = super::first_mover(self.optional(Key::FirstMover, 0)?)
            .map_err(|problem| self.fault(Key::FirstMover, 0, &problem))?;
        Ok(case)
    }
}

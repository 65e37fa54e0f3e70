//! Recorded results that stand beside case rows, for a comparison.

use equibid_files::lingo_cells::LOOP_COLUMNS;
use equibid_market::Case;
use equibid_study::{COMPARED, Recorded, words::listed};

use super::header::Header;
use crate::{
    error::{BadValue, ReadError, Result},
    labels::{split, title},
    number::Decimal,
    sheet::SheetRow,
};

/// No recorded number is as large, so that nothing computed from it overflows.
const LARGEST: f64 = 1e100;

/// What a column records.
#[derive(Clone, Copy, PartialEq)]
enum Figure {
    /// One of [`COMPARED`], of a firm or of the market.
    Compared(usize, Option<usize>),
    /// One of [`LOOP_COLUMNS`].
    OfLoop(usize),
}

impl Figure {
    /// The figure under a header such as `q1`, `x1_2`, `p2`, `welfare` or `recorded a1`.
    fn of(header: &str) -> Option<Self> {
        let (word, number) = split(&header.to_lowercase().replace("recorded", ""));
        let (name, firm) = match (word.as_str(), number) {
            ("a" | "b" | "d" | "q" | "profit", Some(firm @ 1..=2)) => (word, Some(firm - 1)),
            ("x", Some(both @ (11 | 12 | 21 | 22))) => {
                (format!("x{}", both % 10), Some(both / 10 - 1))
            }
            ("p" | "st", Some(number)) => (format!("{word}{number}"), None),
            ("f" | "welfare" | "rep", None) => (word, None),
            _ => return None,
        };
        let compared = COMPARED.iter().position(|own| *own == name);
        let of_loop = LOOP_COLUMNS.iter().position(|own| *own == name);
        compared.map(|at| Self::Compared(at, firm)).or(of_loop.map(Self::OfLoop))
    }
}

struct Column {
    index: u32,
    header: String,
    figure: Figure,
    /// Whether it gives the case its starting offer too.
    is_input: bool,
}

pub struct RecordedColumns(Vec<Column>);

impl RecordedColumns {
    /// Those of a table, if it has any. Of two for one figure, one that says "recorded" counts.
    pub fn of(header: &Header) -> Option<Self> {
        let mut unread: Vec<_> = header.unread.iter().map(|own| (own.clone(), false)).collect();
        unread.sort_by_key(|((_, text), _)| !text.to_lowercase().contains("recorded"));
        let offers = header.keys.iter().filter(|(column, _)| !header.fixed.contains(column));
        let offers = offers.map(|(&column, &(key, number))| ((column, title(key, number)), true));
        let mut columns: Vec<Column> = Vec::new();
        for ((index, header), is_input) in unread.into_iter().chain(offers) {
            let is_new = |figure: &Figure| columns.iter().all(|other| other.figure != *figure);
            if let Some(figure) = Figure::of(&header).filter(is_new) {
                columns.push(Column { index, header, figure, is_input });
            }
        }
        columns.sort_by_key(|own| own.index);
        // A b alone is the operator's, and so an input.
        let is_result = |own: &Column| match own.figure {
            Figure::Compared(at, _) => !own.is_input || COMPARED[at] == "a",
            Figure::OfLoop(_) => false,
        };
        columns.iter().any(is_result).then_some(Self(columns))
    }

    /// The columns that are no inputs.
    pub fn indices(&self) -> impl Iterator<Item = u32> {
        self.0.iter().filter(|own| !own.is_input).map(|own| own.index)
    }

    /// Says which they are.
    pub fn warning(&self) -> String {
        let named = listed(self.0.iter().map(|own| &own.header));
        let has_offers = self.0.iter().any(|own| own.is_input && own.header.starts_with('a'));
        let advice =
            if has_offers { " Starting offers alone would be headed a_fixed1." } else { "" };
        format!("These columns are judged as recorded results: {named}.{advice}")
    }

    /// What a row records for its case, unless that is nothing. `place` names a column's cell.
    pub fn read(
        &self,
        (row, case): (&SheetRow, &Case),
        decimal: Decimal,
        place: impl Fn(u32) -> String,
    ) -> Result<Option<Recorded>, ReadError> {
        let mut recorded = Recorded::default();
        recorded.rows = [[f64::NAN; 11]; 2];
        let mut has_result = false;
        for Column { index, header, figure, is_input } in &self.0 {
            let Some(cell) = row.take(*index).filter(|cell| !cell.is_missing()) else { continue };
            let in_range = |number: f64| match number.abs() < LARGEST {
                true => Ok(number),
                false => Err(BadValue::OutOfRange(format!("is {number:e}, which is too large"))),
            };
            let number = cell.number(decimal).and_then(in_range);
            let number =
                number.map_err(|problem| problem.of(format!("{}: {header}", place(*index))))?;
            match *figure {
                Figure::OfLoop(0) => recorded.turns = Some(number),
                Figure::OfLoop(turn) => recorded.statuses[turn - 1] = Some(number),
                Figure::Compared(at, firm) => {
                    let firms = firm.map_or(0..2, |firm| firm..firm + 1);
                    recorded.rows[firms].iter_mut().for_each(|row| row[at] = number);
                    recorded.offers_may_be_starts |= *is_input && COMPARED[at] == "a";
                    has_result |= !is_input || COMPARED[at] == "a";
                }
            }
        }
        // An offer that is not whole, and stands among the inputs, is only a start.
        let chosen = [0, if crate::recorded::uses_d(case) { 2 } else { 1 }];
        if recorded.rows.iter().any(|row| chosen.iter().any(|&at| row[at].is_nan())) {
            for own in self.0.iter().filter(|own| own.is_input) {
                if let Figure::Compared(at, Some(firm)) = own.figure {
                    recorded.rows[firm][at] = f64::NAN;
                }
            }
            has_result = recorded.rows.iter().flatten().any(|figure| !figure.is_nan());
        }
        Ok(has_result.then_some(recorded))
    }
}

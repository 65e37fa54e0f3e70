//! A table whose columns have names but no numbers: plants, or load.

use std::cmp::Reverse;

use equibid_market::Range;

use super::{grid::aggregate_name, heading::ABOVE_HEADER, labels::split, list::TYPED};
use crate::{
    ledger::{Ledger, is_index},
    number::Decimal,
    sheet::{Row, Rows, Sheet},
    value::Value,
    words::excerpt,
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

/// A column that a roster may have.
pub struct Word {
    /// What heads it, in plain lower-case letters. The earlier is preferred, and the first is ours.
    pub names: &'static [&'static str],
    /// The values of a column of numbers. Nothing for one of labels.
    pub range: Option<Range>,
}

impl Word {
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

fn score(row: &Row, words: &[Word]) -> usize {
    words
        .iter()
        .filter(|word| row.cells.iter().any(|cell| word.rank(&cell.value).is_some()))
        .count()
}

/// How many of `words` the best of the top rows has.
pub fn sense(rows: Rows, words: &[Word]) -> usize {
    rows.take(ABOVE_HEADER).map_while(Result::ok).map(|row| score(&row, words)).max().unwrap_or(0)
}

pub struct Roster {
    sheet: Sheet,
    words: &'static [Word],
    /// The header's place among the sheet's rows.
    header: usize,
    /// The column of each word.
    columns: Vec<Option<u32>>,
    /// The places of the rows that each state something.
    records: Vec<usize>,
    decimal: Decimal,
    notes: Vec<String>,
}

impl Roster {
    pub fn new(sheet: Sheet, words: &'static [Word], decimal: Decimal) -> Result<Self, String> {
        let across = sense(sheet.all_rows(), words);
        let turned = (across < 2).then(|| sheet.clone().transposed());
        let sheet = turned.filter(|own| sense(own.all_rows(), words) > across).unwrap_or(sheet);
        let top = sheet.rows.iter().take(ABOVE_HEADER).enumerate();
        let best = top.max_by_key(|&(at, row)| (score(row, words), Reverse(at)));
        let (header, row) = best.ok_or_else(|| match sheet.name() {
            "" => "it is empty".into(),
            name => format!("sheet {name} is empty"),
        })?;
        let mut columns = Vec::new();
        for word in words {
            let mut found: Vec<_> = row
                .cells
                .iter()
                .filter_map(|cell| Some((word.rank(&cell.value)?, cell.column)))
                .collect();
            found.sort_unstable();
            if let [(first, _), (second, column), ..] = found[..]
                && first == second
            {
                return Err(format!(
                    "{}: {} is a column already",
                    sheet.naming.cell((row.index, column)),
                    word.names[0]
                ));
            }
            columns.push(found.first().map(|&(_, column)| column));
        }
        let mut roster =
            Self { sheet, words, header, columns, records: Vec::new(), decimal, notes: Vec::new() };
        roster.find_records();
        Ok(roster)
    }

    /// The cells of a row that stand in columns of numbers.
    fn figures<'a>(&self, row: &'a Row) -> impl Iterator<Item = (u32, Range, &'a Value)> {
        let columns = self.words.iter().zip(&self.columns);
        let cells = columns
            .filter_map(|(word, column)| Some(((*column)?, word.range?, row.get((*column)?)?)));
        cells.filter(|(.., value)| !value.is_missing())
    }

    /// Whether some number of `row` is the sum or the mean of those in the rows of `others`.
    fn sums_up(&self, row: &Row, others: &[usize]) -> bool {
        let number = |row: &Row, column| row.get(column)?.number(self.decimal).ok();
        others.len() > 1
            && self.figures(row).any(|(column, ..)| {
                let sum: f64 =
                    others.iter().filter_map(|&at| number(&self.sheet.rows[at], column)).sum();
                let near = |own: f64, figure: f64| (own - figure).abs() < TYPED * figure.abs();
                number(row, column)
                    .is_some_and(|own| near(own, sum) || near(own, sum / others.len() as f64))
            })
    }

    /// Learns the decimal mark, and sets aside a row of units and rows of totals.
    fn find_records(&mut self) {
        let Sheet { rows, naming, .. } = &self.sheet;
        let is_filled = |row: &Row| {
            let cells = self.columns.iter().flatten().filter(|&&column| row.get(column).is_some());
            // One label and no more is a heading or a footnote.
            cells.count() > 1 || self.figures(row).next().is_some()
        };
        let mut records: Vec<_> =
            (self.header + 1..rows.len()).filter(|&at| is_filled(&rows[at])).collect();
        let mut notes = Vec::new();
        if let Some(row) = records.first().map(|&at| &rows[at])
            && self.figures(row).next().is_some()
            && self.figures(row).all(|(_, range, value)| {
                value.is_words() && value.within(range, self.decimal).is_err()
            })
        {
            row.take_where(|cell| cell.value.is_words());
            let place = naming.cells(row.index, &[]);
            notes.push(format!(
                "The row below the header ({place}) was taken for units, which were not read."
            ));
            records.remove(0);
        }
        let mut decimal = self.decimal;
        records
            .iter()
            .flat_map(|&at| self.figures(&rows[at]))
            .for_each(|(.., value)| value.teach(&mut decimal));
        self.decimal = decimal;
        let (plain, named): (Vec<_>, Vec<_>) =
            records.iter().partition(|&&at| aggregate_name(&rows[at]).is_none());
        for at in named {
            let row = &rows[at];
            let Some((column, name)) = aggregate_name(row) else { continue };
            let named = format!("The row {} ({})", excerpt(name), naming.cell((row.index, column)));
            notes.push(if self.sums_up(row, &plain) {
                row.take_where(|_| true);
                records.retain(|&own| own != at);
                format!("{named} sums up the others, and was not read.")
            } else {
                format!("{named} is named like a total or a mean, but was read like any other.")
            });
        }
        self.records = records;
        self.notes = notes;
    }

    fn header(&self) -> &Row {
        &self.sheet.rows[self.header]
    }

    fn word(&self, name: &str) -> usize {
        self.words.iter().position(|word| word.names[0] == name).expect("a word of this roster")
    }

    fn column(&self, name: &str) -> Option<u32> {
        self.columns[self.word(name)]
    }

    pub fn has(&self, name: &str) -> bool {
        self.column(name).is_some()
    }

    /// The text that heads a column.
    pub fn heading(&self, name: &str) -> Option<String> {
        self.header().get(self.column(name)?)?.label()
    }

    /// Checks that there is such a column, and a row.
    pub fn require(&self, name: &str) -> Result<(), String> {
        let place = self.sheet.naming.cells(self.header().index, &[]);
        if !self.has(name) {
            let headers = self.header().cells.iter().take(LISTED).map(|cell| cell.value.shown());
            return Err(format!(
                "{place}: the header has no column {name} (or {}); it has {}",
                self.words[self.word(name)].names[1..4].join(", "),
                headers.collect::<Vec<_>>().join(", ")
            ));
        }
        if self.records.is_empty() {
            return Err(format!("{place}: there are no rows below the header"));
        }
        Ok(())
    }

    /// Lets the first column serve as `name`, if that has none and the column holds labels.
    pub fn adopt_labels(&mut self, name: &str) {
        let first = self.rows().next().and_then(|row| row.cells.first());
        let first =
            first.filter(|cell| cell.value.is_words() || matches!(cell.value, Value::Date(_)));
        let column = first
            .map(|cell| cell.column)
            .filter(|&own| self.columns.iter().flatten().all(|&other| own < other));
        let word = self.word(name);
        self.columns[word] = self.columns[word].or(column);
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.records.iter().map(|&at| &self.sheet.rows[at])
    }

    /// Takes a label, unless it is blank.
    pub fn label(&self, row: &Row, name: &str) -> Option<String> {
        let column = self.column(name)?;
        row.get(column).filter(|own| !own.is_missing()).and_then(|_| row.take_label(column))
    }

    /// Takes a number, unless it is blank. An error is the rest of a sentence.
    pub fn number(&self, row: &Row, name: &str) -> Result<Option<f64>, String> {
        if row
            .width
            .zip(self.header().width)
            .is_some_and(|(_, width)| row.cells.last().is_some_and(|cell| cell.column >= width))
        {
            return Err("is on a line with more cells than the header; put quotes around any that holds a comma".into());
        }
        let range = self.words[self.word(name)].range.unwrap_or(Range::Any);
        let cell =
            self.column(name).and_then(|column| row.take(column)).filter(|own| !own.is_missing());
        cell.map(|own| own.within(range, self.decimal)).transpose()
    }

    /// An error in a cell, without the file's name.
    pub fn fault(&self, row: &Row, name: &str, problem: &str) -> String {
        format!(
            "{}: {name} {problem}",
            self.sheet.naming.cells(row.index, self.column(name).as_slice())
        )
    }

    /// The warnings about the sheet, once all that is used of it has been taken.
    pub fn account(&self) -> Vec<String> {
        for title in &self.sheet.rows[..self.header] {
            title.take_where(|cell| cell.value.is_words());
        }
        self.header().take_where(|cell| self.columns.contains(&Some(cell.column)));
        let first = self.rows().next().and_then(|row| row.cells.first()).map(|cell| cell.column);
        let is_plain = |&column: &u32| {
            self.header().get(column).is_none()
                && self
                    .rows()
                    .enumerate()
                    .all(|(at, row)| row.get(column).is_some_and(|own| is_index(own, at)))
        };
        if let Some(index) = first.filter(is_plain) {
            self.rows().for_each(|row| _ = row.take(index));
        }
        [self.notes.clone(), Ledger::of_sheet(&self.sheet)].concat()
    }
}

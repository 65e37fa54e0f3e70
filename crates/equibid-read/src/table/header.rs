//! The headers of a table, as people type them.

use std::{borrow::Cow, collections::BTreeMap};

use equibid_market::{MAX_FIRMS, MAX_SCENARIOS};

use crate::{
    key::Key,
    sheet::{Row, Value, address},
    spelling,
    words::excerpt,
};

/// A title and notes may take up this many rows above a header.
pub const ABOVE_HEADER: usize = 200;

/// The first of the top rows that has the most known headers, and how many it has.
pub fn find_header<'a>(rows: impl Iterator<Item = Cow<'a, Row>>) -> Option<(usize, Cow<'a, Row>)> {
    let mut best: Option<(usize, Cow<Row>)> = None;
    for row in rows.take(ABOVE_HEADER) {
        let score = row.cells.iter().filter_map(|(_, cell)| recognise(cell)).count();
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
        recognise(&Value::text(word)?)
            .filter(|(_, number)| number.is_none())
            .map(|(key, _)| key.spelling())
    })
}

/// Whether a header row has columns of firms and columns of scenarios.
pub fn heads_case_rows(row: &Row) -> bool {
    let keys = || row.cells.iter().filter_map(|(_, cell)| recognise(cell)).map(|(key, _)| key);
    keys().any(Key::is_of_firm) && keys().any(Key::is_of_scenario)
}

/// A header's word in plain lower-case letters, and the number that follows it.
pub fn split(header: &str) -> (String, Option<usize>) {
    let mut word = String::new();
    // What stands in brackets is a unit or a remark, unless it is just the number.
    let numbered = |rest: &str| rest.trim_end_matches([')', ']']).parse::<u32>().is_ok();
    let header = header
        .split_once(['(', '['])
        .filter(|(_, rest)| !numbered(rest))
        .map_or(header, |(start, _)| start);
    for c in header.chars().flat_map(char::to_lowercase) {
        match c {
            'α' => word += "alpha",
            'β' | 'ß' => word += "beta",
            'δ' => word += "delta",
            'θ' | 'ϑ' => word += "theta",
            '₀'..='₉' => word.extend(char::from_digit(c as u32 - '₀' as u32, 10)),
            'ａ'..='ｚ' | '０'..='９' => word.extend(char::from_u32(c as u32 - 0xFEE0)),
            _ => word.extend(Some(c).filter(|c| c.is_alphanumeric())),
        }
    }
    let digits = word.split_off(word.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    (word, (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX)))
}

/// A column's key and number, if the cell is a header that is read.
pub fn recognise(cell: &Value) -> Option<(Key, Option<usize>)> {
    let Value::Text(text) = cell else { return None };
    let (word, number) = split(text.get(..text.len().min(64))?);
    let key = Key::named(&word)?;
    (number.is_none() || key.is_numbered() || key == Key::Name).then_some((key, number))
}

/// The key that a header was perhaps meant to be.
pub fn misspelt(header: &str) -> Option<(Key, Option<usize>)> {
    let (word, number) = split(header);
    let meant = spelling::nearest(&word, &Key::all().map(Key::spelling).collect::<Vec<_>>())?;
    Some((Key::all().find(|key| key.spelling() == meant)?, number))
}

/// A header row.
#[derive(Clone, Debug)]
pub struct Header {
    pub row: u32,
    /// The cells in the row, where the format counts them.
    pub width: Option<u32>,
    /// The column of each key. The number is 0 for a column that has none.
    pub columns: BTreeMap<(Key, usize), u32>,
    /// The headers that are not read.
    pub unread: Vec<String>,
}

pub fn title(key: Key, number: usize) -> String {
    if number == 0 { key.spelling().into() } else { format!("{}{number}", key.spelling()) }
}

impl Header {
    /// `place` starts each address in an error, as in `Firms!`.
    pub fn new(row: &Row, place: &str) -> Result<Self, String> {
        let mut header =
            Self { row: row.index, width: row.width, columns: BTreeMap::new(), unread: Vec::new() };
        let fault = |column: u32, problem: String| {
            Err(format!("{place}{}: {problem}", address((row.index, column))))
        };
        for (column, cell) in &row.cells {
            let Some((key, number)) = recognise(cell) else { continue };
            let (kind, most) = if key.is_of_scenario() {
                ("scenarios", MAX_SCENARIOS)
            } else {
                ("firms", MAX_FIRMS)
            };
            if number.is_some_and(|number| !(1..=most).contains(&number)) {
                return fault(
                    *column,
                    format!("{kind} are numbered from 1 to the limit of {most}"),
                );
            }
            if let Some(first) = header.columns.insert((key, number.unwrap_or(0)), *column) {
                return fault(
                    *column,
                    format!(
                        "{} is a column already, in {}",
                        title(key, number.unwrap_or(0)),
                        address((row.index, first))
                    ),
                );
            }
        }
        for (column, text) in row
            .cells
            .iter()
            .filter(|(_, cell)| recognise(cell).is_none())
            .filter_map(|(column, cell)| Some((column, cell.label()?)))
        {
            let lacks = |key: Key, number: Option<usize>| match number {
                Some(number) => !header.columns.contains_key(&(key, number)),
                None => !header.has(key),
            };
            // Nothing is lost with a name, and many words are near that one.
            if let Some((key, number)) =
                misspelt(&text).filter(|&(key, number)| key != Key::Name && lacks(key, number))
            {
                return fault(
                    *column,
                    format!(
                        "{} is not a header; did you mean {}?",
                        excerpt(&text),
                        title(key, number.unwrap_or(0))
                    ),
                );
            }
            header.unread.push(text);
        }
        Ok(header)
    }

    pub fn has(&self, key: Key) -> bool {
        self.columns.range((key, 0)..=(key, usize::MAX)).next().is_some()
    }

    /// Checks that each of `keys` has some column.
    pub fn require(&self, keys: &[Key], place: &str) -> Result<(), String> {
        let Some(key) = keys.iter().find(|&&key| !self.has(key)) else { return Ok(()) };
        let others = self
            .unread_list()
            .map(|list| format!(" (these are not read: {list})"))
            .unwrap_or_default();
        Err(format!(
            "{place}{0}:{0}: the header has no column {1}{others}",
            self.row + 1,
            key.spelling()
        ))
    }

    pub fn unread_list(&self) -> Option<String> {
        let shown: Vec<_> = self.unread.iter().take(12).map(|text| excerpt(text)).collect();
        (!shown.is_empty()).then(|| shown.join(", "))
    }
}

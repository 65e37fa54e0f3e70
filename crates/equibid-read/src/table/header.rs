//! What each column of a table holds.

use std::collections::{BTreeMap, BTreeSet};

use super::header_rows::{Head, HeaderRows};
use crate::{
    error::{ReadError, Result, TableError},
    key::CaseKey,
    labels::{has_several_numbers, misspelt, split, title},
    naming::Naming,
    sheet::{CellRange, Sheet},
    words::excerpt,
};

/// An error lists this many of the headers that are not read.
const LISTED: usize = 12;

#[derive(Clone, Debug, Default)]
pub struct Header {
    pub naming: Naming,
    /// The row of the keys.
    pub row: u32,
    /// The first and the last of its rows.
    pub rows: (u32, u32),
    /// The cells in the row, where the format counts them.
    pub width: Option<u32>,
    /// The column of each key. The number is 0 for a column that has none.
    pub columns: BTreeMap<(CaseKey, usize), u32>,
    /// The same, by column.
    pub keys: BTreeMap<u32, (CaseKey, usize)>,
    /// The names that a second row of the header gives the firms, in order.
    pub firm_names: Vec<String>,
    /// The columns of starting offers under LINGO's names, such as `a_fixed1`.
    pub fixed: Vec<u32>,
    /// The headers that are not read, by column.
    pub unread: Vec<(u32, String)>,
}

/// The number of a group of columns: its own, or else its place among `names`.
fn number_of(group: &str, names: &mut Vec<String>) -> usize {
    if let Some(number) = split(group).1.filter(|_| !has_several_numbers(group)) {
        return number;
    }
    names.extend((!names.iter().any(|name| name == group)).then(|| group.into()));
    1 + names.iter().take_while(|name| *name != group).count()
}

impl Header {
    pub fn of_sheet(sheet: &Sheet) -> Result<Self> {
        let found = HeaderRows::find(sheet.all_rows().map_while(Result::ok));
        let found = found.ok_or_else(|| match sheet.name() {
            "" => TableError::NoHeader,
            name => TableError::NoHeaderOn { sheet: name.into() },
        })?;
        Self::new(&found, &sheet.naming, &sheet.metadata.merged)
    }

    /// `merged` are the merged cells of the sheet.
    pub fn new(found: &HeaderRows, naming: &Naming, merged: &[CellRange]) -> Result<Self> {
        let (rows, heads) = found.flatten(merged);
        let row = &found.row;
        let (naming, width) = (naming.clone(), row.width);
        let mut header = Self { naming, row: row.index, rows, width, ..Self::default() };
        for (&column, _) in heads.iter().filter(|(_, head)| head.key != CaseKey::Bus) {
            if let Some(text) = found.text(column).filter(|text| has_several_numbers(text)) {
                return Err(header.error(column, TableError::SeveralNumbers(excerpt(&text))));
            }
        }
        let word = |column: u32| found.text(column).map(|text| split(&text).0).unwrap_or_default();
        header.fixed = heads.keys().copied().filter(|&own| word(own).ends_with("fixed")).collect();
        let starts: BTreeSet<_> =
            header.fixed.iter().map(|own| (heads[own].key, heads[own].number)).collect();
        let mut scenario_names = Vec::new();
        for (&column, Head { key, number, group, is_guess }) in &heads {
            // Beside `a_fixed1`, `a1` is where LINGO's loop ended.
            if number.is_some()
                && starts.contains(&(*key, *number))
                && word(column) == key.spelling()
            {
                continue;
            }
            let is_alone = || heads.values().filter(|other| other.key == *key).count() == 1;
            if let Some(group) = group.as_ref().filter(|_| *is_guess && is_alone()) {
                let problem =
                    TableError::UnclearGroup { key: key.spelling(), group: excerpt(group) };
                return Err(header.error(column, problem));
            }
            let names =
                if key.is_of_scenario() { &mut scenario_names } else { &mut header.firm_names };
            let number = number.or(group.as_ref().map(|group| number_of(group, names)));
            header.add(column, *key, number)?;
        }
        for cell in &row.cells {
            let Some(text) = cell.value.label() else { continue };
            match header.keys.get(&cell.column) {
                Some(&(key, _)) => header.check_not_renamed(cell.column, key, &text)?,
                None => header.unread.push((cell.column, text)),
            }
        }
        header.unread.iter().try_for_each(|(column, text)| header.check_spelling(*column, text))?;
        Ok(header)
    }

    pub fn error(&self, column: u32, problem: TableError) -> ReadError {
        let place =
            if self.naming.sheet.is_empty() { "cell ".into() } else { self.naming.prefix() };
        ReadError::at(place + &self.naming.address((self.row, column)), problem)
    }

    pub fn add(&mut self, column: u32, key: CaseKey, number: Option<usize>) -> Result<()> {
        let (kind, most) = key.limit();
        if number.is_some_and(|number| !(1..=most).contains(&number)) {
            return Err(self.error(column, TableError::BadNumbering { kind, most }));
        }
        let number = number.unwrap_or(0);
        if let Some(first) = self.columns.insert((key, number), column) {
            let first = self.naming.address((self.row, first));
            return Err(
                self.error(column, TableError::RepeatedKey { title: title(key, number), first })
            );
        }
        self.keys.insert(column, (key, number));
        self.unread.retain(|(unread, _)| *unread != column);
        Ok(())
    }

    /// pandas and R write `alpha, alpha.1` for two columns that were both `alpha`.
    fn check_not_renamed(&self, column: u32, key: CaseKey, text: &str) -> Result<()> {
        let stem = text.trim_end_matches(|c: char| c.is_ascii_digit());
        if stem.ends_with('.') && stem != text && self.columns.contains_key(&(key, 0)) {
            let problem = TableError::Renamed { text: excerpt(text), key: key.spelling() };
            return Err(self.error(column, problem));
        }
        Ok(())
    }

    /// Refuses a header that is nearly a key, if that key has no column.
    fn check_spelling(&self, column: u32, text: &str) -> Result<()> {
        let lacks = |&(key, number): &(CaseKey, Option<usize>)| match number {
            // Many words are near "name", and a case loses nothing without one.
            _ if key == CaseKey::Name => false,
            Some(number) => !self.columns.contains_key(&(key, number)),
            None => !self.has(key),
        };
        let Some((key, number)) = misspelt(text).filter(lacks) else { return Ok(()) };
        let is_lettered =
            key.is_numbered() && split(text).0.starts_with(&key.spelling().to_lowercase());
        let meant = match number {
            None if is_lettered => format!("{} and {}", title(key, 1), title(key, 2)),
            _ => title(key, number.unwrap_or(0)),
        };
        Err(self.error(column, TableError::MisspeltHeader { text: excerpt(text), meant }))
    }

    pub fn has(&self, key: CaseKey) -> bool {
        self.columns.range((key, 0)..=(key, usize::MAX)).next().is_some()
    }

    /// The column of a key that has no number.
    pub fn column(&self, key: CaseKey) -> Option<u32> {
        self.columns.get(&(key, 0)).copied()
    }

    /// The column that is not read and is headed by one of these words.
    pub fn unread_column(&self, words: &[&str]) -> Option<u32> {
        let is_one = |text: &str| matches!(split(text), (word, None) if words.contains(&&*word));
        self.unread.iter().find(|(_, text)| is_one(text)).map(|(column, _)| *column)
    }

    /// Checks that each of `keys` has some column.
    pub fn require(&self, keys: impl IntoIterator<Item = CaseKey>) -> Result<()> {
        let Some(key) = keys.into_iter().find(|&key| !self.has(key)) else { return Ok(()) };
        let shown: Vec<_> =
            self.unread.iter().take(LISTED).map(|(_, text)| excerpt(text)).collect();
        let others =
            (!shown.is_empty()).then(|| format!(" (these are not read: {})", shown.join(", ")));
        let place = self.naming.cells(self.row, &[]);
        let unread = others.unwrap_or_default();
        Err(ReadError::at(place, TableError::NoColumn { key: key.spelling(), unread }))
    }
}

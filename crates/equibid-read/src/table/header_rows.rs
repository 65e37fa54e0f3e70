//! Finds a table's header, which may take two rows, and puts it into one.

use std::{borrow::Cow, collections::BTreeMap};

use crate::{
    key::CaseKey,
    labels::{recognise, split},
    sheet::{Cell, CellRange, SheetRow},
    value::Value,
};

/// A title and notes may take up this many rows above a header.
pub const ABOVE_HEADER: usize = 200;

/// A merged header covers no more columns than a sheet has.
const MOST_SPREAD: usize = 16_384;

/// The first of the top rows that has the most known headers, and its neighbours.
#[derive(Default)]
pub struct HeaderRows<'a> {
    above: Option<Cow<'a, SheetRow>>,
    pub row: Cow<'a, SheetRow>,
    below: Option<Cow<'a, SheetRow>>,
    /// How many known headers it has.
    pub score: usize,
    /// The greatest number of different known headers in any one column.
    pub score_down: usize,
}

/// A column that is read.
pub struct Head {
    pub key: CaseKey,
    pub number: Option<usize>,
    /// What another row of the header says of it: "Firm 2", "north" or "1".
    pub group: Option<String>,
    /// Whether that was carried over from a column to its left, with no merged cell to say so.
    pub is_guess: bool,
}

/// A cell's text, unless it is what pandas writes for an empty header.
fn label(row: &SheetRow, column: u32) -> Option<String> {
    row.get(column)?.label().filter(|text| !text.starts_with("Unnamed: "))
}

impl Head {
    fn of(value: &Value) -> Option<Self> {
        recognise(value).map(|(key, number)| Self { key, number, group: None, is_guess: false })
    }

    fn wants_number(&self) -> bool {
        self.number.is_none() && (self.key.is_numbered() || self.key == CaseKey::Name)
    }
}

impl<'a> HeaderRows<'a> {
    pub fn find(rows: impl Iterator<Item = Cow<'a, SheetRow>>) -> Option<Self> {
        let mut best = Self::default();
        let mut down = BTreeMap::<u32, Vec<_>>::new();
        let mut previous = None;
        for row in rows.take(ABOVE_HEADER) {
            let mut score = 0;
            for (column, found) in
                row.cells.iter().filter_map(|cell| Some((cell.column, recognise(&cell.value)?)))
            {
                // "Bus 7" is more often a name than a header.
                if matches!(found, (CaseKey::Bus, Some(_))) {
                    continue;
                }
                score += 1;
                let seen = down.entry(column).or_default();
                // Below the header `bus` stand names, such as B1 and B2.
                let is_name = seen.first() == Some(&(CaseKey::Bus, None));
                seen.extend((!is_name && !seen.contains(&found)).then_some(found));
            }
            if score > best.score {
                let above = previous.take().or(best.below).or((best.score > 0).then_some(best.row));
                best = Self { above, row, score, ..Self::default() };
            } else if best.score > 0 && best.below.is_none() {
                best.below = Some(row);
            } else {
                previous = Some(row);
            }
        }
        best.score_down = down.values().map(Vec::len).max()?;
        Some(best)
    }

    /// Whether the headers run down a column, so that each further column is a record.
    pub fn runs_down(&self) -> bool {
        self.score_down > self.score
    }

    /// What heads a column. If its cell is blank, that may stand in the row above.
    pub fn text(&self, column: u32) -> Option<String> {
        label(&self.row, column).or_else(|| label(self.above.as_deref()?, column))
    }

    pub fn keys(&self) -> impl Iterator<Item = CaseKey> {
        self.row.cells.iter().filter_map(|cell| Some(recognise(&cell.value)?.0))
    }

    /// The row below, if it numbers or names the columns. A case would have a value under Z.
    fn numbering_below(&self, heads: &BTreeMap<u32, Head>) -> Option<&SheetRow> {
        let below = self.below.as_deref().filter(|row| row.index == self.row.index + 1)?;
        let (&z, _) = heads.iter().find(|(_, head)| head.key == CaseKey::DemandSlope)?;
        let is_open = label(below, z).is_none() || below.get(z) == self.row.get(z);
        let first = heads.iter().find(|(_, head)| head.wants_number() && head.key.is_of_firm());
        let (&column, head) = first?;
        let repeats = heads.values().filter(|other| other.key == head.key).count() > 1;
        let is_spread = self.row.get(column + 1).is_none() && label(below, column + 1).is_some();
        (is_open && (repeats || is_spread)).then_some(below)
    }

    fn number_from_below(&self, below: &SheetRow, heads: &mut BTreeMap<u32, Head>) {
        for cell in &below.cells {
            // Saved as text, a merged header leaves blanks to its right.
            let left = cell.column.checked_sub(1).and_then(|column| heads.get(&column));
            if let Some(left) =
                left.filter(|left| left.group.is_some() && self.row.get(cell.column).is_none())
            {
                heads.insert(cell.column, Head { group: None, ..*left });
            }
            if let Some(head) = heads.get_mut(&cell.column).filter(|head| head.wants_number()) {
                let is_copy = self.row.get(cell.column) == Some(&cell.value);
                head.group = label(below, cell.column).filter(|_| !is_copy);
            }
        }
    }

    fn number_from_above(
        &self,
        above: &SheetRow,
        merged: &[CellRange],
        heads: &mut BTreeMap<u32, Head>,
    ) {
        let has_merges = merged.iter().any(|area| area.rows.contains(&above.index));
        for (&column, head) in heads.iter_mut().filter(|(_, head)| head.wants_number()) {
            let Some(cell) = above.cells.iter().rfind(|cell| cell.column <= column) else {
                continue;
            };
            let covers = |area: &CellRange| {
                area.rows.contains(&above.index)
                    && area.columns.contains(&cell.column)
                    && area.columns.contains(&column)
            };
            let is_own = cell.column == column || merged.iter().any(covers);
            let is_group = recognise(&cell.value)
                .is_none_or(|(key, _)| matches!(key, CaseKey::Name | CaseKey::Bus));
            if (is_own || !has_merges) && is_group {
                head.group = label(above, cell.column);
                head.is_guess = !is_own;
            }
        }
    }

    /// Its first and last row, and its columns. `merged` are the merged cells of the sheet.
    pub fn flatten(&self, merged: &[CellRange]) -> ((u32, u32), BTreeMap<u32, Head>) {
        let own = self.row.index;
        let mut rows = (own, own);
        let cells = self.row.cells.iter();
        let mut heads: BTreeMap<_, _> =
            cells.filter_map(|cell| Some((cell.column, Head::of(&cell.value)?))).collect();
        let above = self.above.as_deref().filter(|row| row.index + 1 == own);
        for cell in above.iter().flat_map(|row| &row.cells) {
            if let (Some(head), None) = (Head::of(&cell.value), label(&self.row, cell.column)) {
                heads.insert(cell.column, head);
                rows.0 = own - 1;
            }
        }
        let numbered = |heads: &BTreeMap<u32, Head>| {
            let keys: Vec<_> =
                heads.values().filter(|head| head.wants_number()).map(|head| head.key).collect();
            let repeats = keys.iter().enumerate().any(|(at, key)| keys[..at].contains(key));
            let is_firm = |cell: &Cell| {
                let word = cell.value.label().map(|text| split(&text));
                matches!(word, Some((word, Some(_))) if word == "firm")
            };
            repeats || (!keys.is_empty() && above.is_some_and(|row| row.cells.iter().any(is_firm)))
        };
        if let Some(below) = self.numbering_below(&heads) {
            self.number_from_below(below, &mut heads);
            rows.1 = below.index;
        } else if let Some(above) = above.filter(|_| numbered(&heads)) {
            self.number_from_above(above, merged, &mut heads);
            rows.0 = above.index;
        } else {
            // A header that is merged across columns has one for each firm, or each scenario.
            for area in merged.iter().filter(|area| *area.rows.start() == own) {
                let first = heads.get(area.columns.start()).filter(|head| head.wants_number());
                let Some(&Head { key, .. }) = first else { continue };
                let below =
                    |column| self.below.as_ref()?.cell(column).filter(|cell| !cell.is_taken());
                if area.columns.clone().skip(1).take(MOST_SPREAD).any(|at| below(at).is_some()) {
                    let head =
                        |number| Head { key, number: Some(number), group: None, is_guess: false };
                    heads.extend(area.columns.clone().zip((1..=MOST_SPREAD).map(head)));
                }
            }
        }
        (rows, heads)
    }
}

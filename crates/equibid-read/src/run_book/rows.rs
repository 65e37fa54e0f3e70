//! Pairs the rows of a sheet with those of the same sheet in another workbook.

use std::collections::{BTreeMap, HashMap, VecDeque};

use crate::{sheet::SheetRow, value::Value};

/// The columns that tell one row of a table from another.
const IDENTITY: [&str; 13] = [
    "case",
    "merged",
    "point",
    "mechanism",
    "equilibrium",
    "turn",
    "outcome",
    "firm",
    "plant",
    "offer",
    "bus",
    "line",
    "scenario",
];

/// The header of each column of a table, which its first row gives.
pub struct Headers {
    pub names: BTreeMap<u32, String>,
    pub columns: HashMap<String, u32>,
}

impl Headers {
    pub fn of(row: &SheetRow) -> Self {
        let (mut names, mut columns) = (BTreeMap::new(), HashMap::new());
        for cell in &row.cells {
            let Some(mut name) = cell.value.label() else { continue };
            // A sweep's b may stand before the b of an offer.
            if columns.contains_key(&name) {
                name += " (second)";
            }
            names.insert(cell.column, name.clone());
            columns.entry(name).or_insert(cell.column);
        }
        Self { names, columns }
    }

    /// Whether it heads a table of results, and not a sheet in LINGO's cells or one of charts.
    pub fn is_table(&self) -> bool {
        self.columns.contains_key("case") && self.columns.contains_key("name")
    }

    /// What tells a row from the others, in the columns that `other` has too: "case 3, firm 1".
    pub fn identity(&self, other: &Self, row: &SheetRow) -> String {
        let shared = IDENTITY.into_iter().filter(|name| other.columns.contains_key(*name));
        let parts = shared.filter_map(|name| {
            let text = row.get(*self.columns.get(name)?).and_then(Value::label)?;
            Some(format!("{name} {text}"))
        });
        parts.collect::<Vec<_>>().join(", ")
    }
}

/// Rows that are sought by their identity. They wait in memory only if that is out of order.
pub struct Waiting<I> {
    coming: I,
    passed: HashMap<String, VecDeque<SheetRow>>,
}

impl<I: Iterator<Item = (String, SheetRow)>> Waiting<I> {
    pub fn new(coming: I) -> Self {
        Self { coming, passed: HashMap::new() }
    }

    /// The first row with this identity that has not been taken.
    pub fn take(&mut self, identity: &str) -> Option<SheetRow> {
        if let Some(row) = self.passed.get_mut(identity).and_then(VecDeque::pop_front) {
            return Some(row);
        }
        for (own, row) in &mut self.coming {
            if own == identity {
                return Some(row);
            }
            self.passed.entry(own).or_default().push_back(row);
        }
        None
    }

    /// The identities of the rows that were never taken, in their order.
    pub fn rest(self) -> impl Iterator<Item = String> {
        let passed = self
            .passed
            .iter()
            .flat_map(|(identity, rows)| rows.iter().map(move |row| (row.index, identity.clone())));
        let passed: BTreeMap<_, _> = passed.collect();
        passed.into_values().chain(self.coming.map(|(identity, _)| identity))
    }
}

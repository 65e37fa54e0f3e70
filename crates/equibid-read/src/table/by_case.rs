//! The column `case` of a sheet beside the cases, which limits a row to one of them.

use std::collections::{HashMap, HashSet};

use super::owners;
use crate::words::excerpt;

/// What the column may call a case: its number, counted from 1, or its name.
#[derive(Clone, Copy)]
pub struct CaseLabel<'a>(pub usize, pub Option<&'a str>);

impl CaseLabel<'_> {
    /// A name that is a number hides the case's own number.
    fn spellings(self) -> impl Iterator<Item = String> {
        let Self(number, name) = self;
        let is_numbered = name.is_none_or(|name| name.parse::<usize>().is_err());
        is_numbered.then(|| number.to_string()).into_iter().chain(name.map(owners::key))
    }
}

pub struct ByCase {
    /// Each row's label, unless it holds for every case.
    labels: Vec<Option<String>>,
    /// The rows of each label.
    rows: HashMap<Option<String>, Vec<usize>>,
}

impl ByCase {
    pub fn new(labels: Vec<Option<String>>) -> Self {
        let mut rows = HashMap::<_, Vec<_>>::new();
        for (at, label) in labels.iter().enumerate() {
            rows.entry(label.as_deref().map(owners::key)).or_default().push(at);
        }
        Self { labels, rows }
    }

    /// The rows that hold for a case, in order.
    pub fn rows(&self, case: CaseLabel) -> Vec<usize> {
        let labels = case.spellings().map(Some).chain([None]);
        let mut rows: Vec<_> =
            labels.filter_map(|label| self.rows.get(&label)).flatten().copied().collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    /// Whether a row holds for one case alone.
    pub fn is_limited(&self, row: usize) -> bool {
        self.labels[row].is_some()
    }

    /// A warning if some rows of `sheet` are for a case that is not among those with these `names`.
    pub fn unmatched(&self, sheet: &str, names: &[Option<String>]) -> Option<String> {
        let numbered = names.iter().zip(1..);
        let labels: HashSet<_> = numbered
            .flat_map(|(name, number)| CaseLabel(number, name.as_deref()).spellings())
            .collect();
        let mut lost =
            self.labels.iter().flatten().filter(|case| !labels.contains(&owners::key(case)));
        let first = excerpt(lost.next()?);
        Some(format!(
            "{} rows of sheet {sheet} are for a case that is not there, such as {first}.",
            1 + lost.count()
        ))
    }
}

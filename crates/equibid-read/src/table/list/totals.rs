//! Whether a row that is named like a total is one. A firm may well be called Total.
//!
//! The row is compared with all the others, with those since the last subtotal, and with the group
//! that it names, as in `north Total`. It is left out in these cases:
//!
//! - Its capacity is the sum of their capacities.
//! - Each of its numbers is the sum or the mean of theirs, or their minimum or maximum if it is
//!   named so. But a row that is named as a sum is kept if its capacity is not the sum of theirs.
//! - It is a scenario, and the probabilities of the others already sum to 1.

use std::collections::HashMap;

use equibid_market::Range;

use super::columns::ListColumn;
use crate::{
    key::CaseKey,
    number::Decimal,
    sheet::SheetRow,
    table::rows::{SUM_WORDS, aggregate_name, is_near},
    value::Value,
};

/// The numbers of one column in some rows.
#[derive(Clone, Copy, Default)]
struct ColumnSums {
    count: usize,
    sum: f64,
    least: Option<f64>,
    greatest: Option<f64>,
}

impl ColumnSums {
    fn add(&mut self, number: f64) {
        self.count += 1;
        self.sum += number;
        self.least = Some(self.least.map_or(number, |least| least.min(number)));
        self.greatest = Some(self.greatest.map_or(number, |greatest| greatest.max(number)));
    }

    /// Whether `number` is their sum or their mean, or the extreme that `name` speaks of.
    fn summarised_by(&self, name: &str, number: f64) -> bool {
        let figures = [
            Some(self.sum),
            Some(self.sum / self.count as f64),
            self.least.filter(|_| name.contains("min")),
            self.greatest.filter(|_| name.contains("max")),
        ];
        figures.into_iter().flatten().any(|figure| is_near(number, figure))
    }
}

/// Rows that another may sum up.
#[derive(Clone, Default)]
struct RowSums {
    rows: usize,
    columns: HashMap<u32, ColumnSums>,
}

/// The columns of a list, with which its rows are judged.
pub struct TotalFinder<'a> {
    pub columns: &'a [ListColumn],
    pub decimal: Decimal,
}

/// A label's words in lower case, without those that mean a sum: "north" of "North Total".
fn stem(label: &str) -> String {
    let label = label.to_lowercase();
    let words = label.split(|c: char| !c.is_alphanumeric());
    words.filter(|word| !SUM_WORDS.contains(word)).collect()
}

fn stems(row: &SheetRow) -> impl Iterator<Item = String> {
    let labels = row.cells.iter().filter(|cell| cell.value.is_words());
    labels.filter_map(|cell| Some(stem(&cell.value.label()?))).filter(|word| !word.is_empty())
}

impl TotalFinder<'_> {
    /// The filled cells of a row in the columns of numbers.
    fn numbers(&self, row: &SheetRow) -> impl Iterator<Item = (&ListColumn, Option<f64>)> {
        self.columns.iter().filter(|column| column.range.is_some()).filter_map(|column| {
            let cell = row.get(column.index).filter(|cell| !cell.is_missing())?;
            Some((column, cell.number(self.decimal).ok()))
        })
    }

    fn add(&self, group: &mut RowSums, row: &SheetRow) {
        group.rows += 1;
        let numbers: HashMap<_, _> = self
            .numbers(row)
            .filter_map(|(column, number)| Some((column.index, number?)))
            .collect();
        for (column, number) in numbers {
            group.columns.entry(column).or_default().add(number);
        }
    }

    fn without(&self, mut group: RowSums, row: &SheetRow) -> RowSums {
        group.rows -= 1;
        for (column, figures) in &mut group.columns {
            if let Some(number) = row.get(*column).and_then(|cell| cell.number(self.decimal).ok()) {
                let (count, sum) = (figures.count - 1, figures.sum - number);
                *figures = ColumnSums { count, sum, ..ColumnSums::default() };
            }
        }
        group
    }

    /// Whether `row`, which is called `name`, sums up a group. Each of its numbers must, since one
    /// may agree by chance. A capacity alone tells whether it is a sum.
    fn sums_up(&self, name: &str, row: &SheetRow, group: &RowSums) -> bool {
        let of =
            |column: &ListColumn| group.columns.get(&column.index).copied().unwrap_or_default();
        if let Some(theta) =
            self.columns.iter().find(|column| column.name == CaseKey::Theta.spelling())
        {
            // A middle scenario may well be called "average". It is one if the others need it.
            return is_near(of(theta).sum, 1.0);
        }
        let capacity = self.numbers(row).find(|(column, _)| column.range == Some(Range::Limit));
        let has_all_capacity = capacity
            .map(|(column, number)| number.is_some_and(|number| is_near(number, of(column).sum)));
        let all_agree = self.numbers(row).next().is_some()
            && self.numbers(row).all(|(column, number)| {
                number.is_some_and(|number| of(column).summarised_by(name, number))
            });
        match has_all_capacity {
            Some(true) => group.rows > 1 || all_agree,
            Some(false) if SUM_WORDS.iter().any(|word| name.contains(word)) => false,
            _ => group.rows > 1 && all_agree,
        }
    }

    /// Whether a row has a name besides the label in `column`, as a plant of the firm Total does.
    fn has_own_name(&self, row: &SheetRow, column: u32) -> bool {
        let name = self.columns.iter().find(|other| other.name == "name" && other.index != column);
        name.and_then(|name| row.get(name.index)).is_some_and(Value::is_words)
    }

    /// Whether each row is a total, a subtotal or a mean of others.
    pub fn find(&self, rows: &[&SheetRow]) -> Vec<bool> {
        let names: Vec<_> = rows.iter().map(|row| aggregate_name(row)).collect();
        if names.iter().all(Option::is_none) {
            return vec![false; rows.len()];
        }
        let [mut all, mut plain, mut kept, mut since_total] = <[RowSums; 4]>::default();
        let mut by_label = HashMap::<String, RowSums>::new();
        for (row, name) in rows.iter().zip(&names) {
            self.add(&mut all, row);
            if name.is_none() {
                self.add(&mut plain, row);
                stems(row).for_each(|label| self.add(by_label.entry(label).or_default(), row));
            }
        }
        let is_total = |(row, name): (&&SheetRow, Option<(u32, &str)>)| {
            let is_total = name.is_some_and(|(column, name)| {
                let name = name.to_lowercase();
                // A sum that is drawn over a whole column counts the other totals too.
                let rest = self.without(all.clone(), row);
                let whole = [&plain, &rest].into_iter().filter(|sums| sums.rows > 1);
                let above = [&kept, &since_total].into_iter().filter(|sums| sums.rows > 1);
                let parts = above.chain(stems(row).filter_map(|label| by_label.get(&label)));
                let may_be_subtotal = !self.has_own_name(row, column);
                let mut groups = whole.chain(parts.filter(|_| may_be_subtotal));
                groups.any(|group| self.sums_up(&name, row, group))
            });
            if is_total {
                since_total = RowSums::default();
            } else {
                self.add(&mut kept, row);
                self.add(&mut since_total, row);
            }
            is_total
        };
        rows.iter().zip(names).map(is_total).collect()
    }
}

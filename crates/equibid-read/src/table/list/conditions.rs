//! The rows that the user keeps, and the condition that would leave one out.

use equibid_market::Range;

use super::{Condition, List};
use crate::{error::ReadError, sheet::SheetRow, value::Value};

/// The text of a cell that is not blank.
fn text_at(row: &SheetRow, column: u32) -> Option<String> {
    match row.get(column).filter(|cell| !cell.is_missing())? {
        truth @ Value::Truth(_) => Some(truth.shown()),
        other => other.label(),
    }
}

impl List {
    fn holds(&self, Condition { left, test, .. }: &Condition, row: &SheetRow) -> bool {
        let number = |&column: &u32| {
            let cell = row.get(column)?;
            cell.within(Range::Limit, self.decimal).or_else(|_| self.operand(cell)).ok()
        };
        let numbers: Option<Vec<_>> = left.columns.iter().map(number).collect();
        match &left.formula {
            Some(formula) => {
                let value = numbers.map(|numbers| formula.value(&numbers));
                value.is_some_and(|value| !value.is_nan() && test(Some(value), ""))
            }
            None => text_at(row, left.columns[0])
                .is_some_and(|text| test(numbers.map(|numbers| numbers[0]), &text)),
        }
    }

    /// Leaves out the rows for which a condition does not hold, and counts them.
    pub(super) fn apply_conditions(&mut self) {
        for condition in &self.columns.choices.conditions {
            let rows = &self.sheet.rows;
            let (kept, others): (Vec<usize>, Vec<usize>) =
                self.items.iter().partition(|&&at| self.holds(condition, &rows[at]));
            others.iter().for_each(|&at| rows[at].take_where(|_| true));
            self.remarks.push(format!(
                "Left out: the rows for which {} does not hold ({} of {}).",
                condition.text,
                others.len(),
                self.items.len()
            ));
            self.excluded.extend(others.iter().map(|&at| rows[at].index));
            self.items = kept;
        }
        self.excluded.sort_unstable();
    }

    /// Whether a condition names a column.
    pub(crate) fn is_tested(&self, column: u32) -> bool {
        self.columns.choices.conditions.iter().any(|own| own.left.columns.contains(&column))
    }

    /// The option that keeps the rows whose cell in `column` passes a `test`, such as `>0`. Only an
    /// import has one.
    pub(crate) fn option_to_keep(&self, column: u32, test: &str) -> Option<String> {
        let header = self.header().get(column)?.label()?;
        let has_sign = header.contains(['<', '>', '=', '!']);
        let condition = if has_sign { format!("`{header}`{test}") } else { header + test };
        let form = self.columns.choices.form.as_ref()?;
        (!condition.contains(['\'', '"', '\n'])).then(|| form.replace("CONDITION", &condition))
    }

    /// A sentence on how to leave out a row, with those that have the same cell in `column`. No
    /// condition holds for a blank, so if that column has blanks, another must single the row out.
    pub fn how_to_leave_out(&self, index: u32, column: u32) -> Option<String> {
        let row = self.sheet.row(index)?;
        let others = || self.rows().filter(|other| other.index != index);
        let unlike = |column| {
            self.option_to_keep(column, &format!("!={}", text_at(row, column).unwrap_or_default()))
        };
        let is_capacity = self.index_of("capacity") == Some(column);
        let is_positive = |cell: &Value| cell.number(self.decimal).is_ok_and(|own| own > 0.0);
        let own = if is_capacity && !row.get(column).is_some_and(is_positive) {
            self.option_to_keep(column, ">0")
        } else {
            let spares_blanks = text_at(row, column).is_none()
                || others().all(|other| text_at(other, column).is_some());
            unlike(column).filter(|_| spares_blanks)
        };
        let singles_out = |&column: &u32| {
            let own = text_at(row, column).unwrap_or_default().to_lowercase();
            others().all(|other| text_at(other, column).is_some_and(|it| it.to_lowercase() != own))
        };
        let columns = row.cells.iter().map(|cell| cell.column);
        let option = own.or_else(|| columns.filter(singles_out).find_map(unlike))?;
        Some(format!("To leave its row out, use {option}"))
    }

    /// The error, with the condition that would leave out its row if it lies in a cell.
    pub fn advised(&self, error: ReadError) -> ReadError {
        let ReadError::InCell { row, column, .. } = error else { return error };
        match self.how_to_leave_out(row, column) {
            Some(advice) => ReadError::Worded(format!("{error}. {advice}")),
            None => error,
        }
    }
}

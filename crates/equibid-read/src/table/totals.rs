//! Whether a row that is named like a total is one. A firm may well be called Total.

use equibid_market::Range;

use crate::{key::Key, number::Decimal, sheet::Row};

/// A total or a mean that was typed by hand is within this share of the exact one.
const TYPING_TOLERANCE: f64 = 5e-3;

fn is_near(typed: f64, exact: f64) -> bool {
    (typed - exact).abs() <= TYPING_TOLERANCE * exact.abs()
}

/// Whether `number` is the sum or the mean of `others`, or the extreme that `name` speaks of.
fn summarises(name: &str, number: f64, others: &[f64]) -> bool {
    let sum: f64 = others.iter().sum();
    let extreme = |word, pick: fn(f64, f64) -> f64| {
        others.iter().copied().reduce(pick).filter(|_| name.to_lowercase().contains(word))
    };
    let figures = [
        Some(sum),
        Some(sum / others.len() as f64),
        extreme("min", f64::min),
        extreme("max", f64::max),
    ];
    figures.into_iter().flatten().any(|figure| is_near(number, figure))
}

/// Whether `row`, which is called `name`, sums up `others`. Each of its numbers must, since one
/// may agree by chance, unless its capacity is that of all the others together. `columns` are those
/// of numbers, each with its name and its range.
pub fn sums_up(
    name: &str,
    row: &Row,
    others: &[&Row],
    columns: &[(&str, u32, Range)],
    decimal: Decimal,
) -> bool {
    let number = |row: &Row, column| row.get(column)?.number(decimal).ok();
    let above = |column| Vec::from_iter(others.iter().filter_map(|row| number(row, column)));
    if let Some(&(_, column, _)) = columns.iter().find(|(own, ..)| *own == Key::Theta.spelling()) {
        // A middle scenario may well be called "average". It is one if the others need it.
        return is_near(above(column).iter().sum(), 1.0);
    }
    let is_filled = |column| row.get(column).is_some_and(|own| !own.is_missing());
    let filled: Vec<_> = columns.iter().filter(|(_, column, _)| is_filled(*column)).collect();
    let has_all_capacity = filled.iter().any(|&&(_, column, range)| {
        range == Range::Limit
            && number(row, column).is_some_and(|own| is_near(own, above(column).iter().sum()))
    });
    let all_agree = filled.iter().all(|&&(_, column, _)| {
        number(row, column).is_some_and(|own| summarises(name, own, &above(column)))
    });
    others.len() > 1 && !filled.is_empty() && (has_all_capacity || all_agree)
}

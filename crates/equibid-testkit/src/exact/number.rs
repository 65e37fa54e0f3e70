//! The two kinds of arithmetic in which a network is cleared.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use dashu_ratio::RBig;

/// A rational number, which judges, or a double, which only guesses.
pub trait Number:
    Clone
    + PartialOrd
    + Neg<Output = Self>
    + for<'a> Add<&'a Self, Output = Self>
    + for<'a> Sub<&'a Self, Output = Self>
    + for<'a> Mul<&'a Self, Output = Self>
    + for<'a> Div<&'a Self, Output = Self>
    + for<'a> AddAssign<&'a Self>
    + for<'a> SubAssign<&'a Self>
{
    /// Whether its arithmetic has no rounding.
    const IS_EXACT: bool;
    /// The number 0.
    const ZERO: Self;

    /// The same number as a finite double.
    fn of(value: f64) -> Self;

    /// The nearest number to a ratio.
    fn nearest(ratio: &RBig) -> Self;

    /// The nearest double.
    fn rounded(&self) -> f64;

    /// Whether it is above 0 by more than rounding.
    fn is_above_zero(&self) -> bool;

    /// Whether it is below 0 by more than rounding.
    fn is_below_zero(&self) -> bool;
}

/// The most that rounding is taken to move a double, in markets whose figures are near 100.
const NOISE: f64 = 1e-10;

impl Number for f64 {
    const IS_EXACT: bool = false;
    const ZERO: Self = 0.0;

    fn of(value: f64) -> Self {
        value
    }

    fn nearest(ratio: &RBig) -> Self {
        ratio.rounded()
    }

    fn rounded(&self) -> f64 {
        *self
    }

    fn is_above_zero(&self) -> bool {
        *self > NOISE
    }

    fn is_below_zero(&self) -> bool {
        *self < -NOISE
    }
}

impl Number for RBig {
    const IS_EXACT: bool = true;
    const ZERO: Self = RBig::ZERO;

    fn of(value: f64) -> Self {
        Self::try_from(value).expect("a finite number")
    }

    fn nearest(ratio: &RBig) -> Self {
        ratio.clone()
    }

    fn rounded(&self) -> f64 {
        self.to_f64().value()
    }

    fn is_above_zero(&self) -> bool {
        *self > RBig::ZERO
    }

    fn is_below_zero(&self) -> bool {
        *self < RBig::ZERO
    }
}

pub(super) fn sum<N: Number>(terms: impl IntoIterator<Item = N>) -> N {
    terms.into_iter().fold(N::ZERO, |sum, term| sum + &term)
}

pub(super) fn dot<N: Number>(left: &[N], right: &[N]) -> N {
    let pairs = left.iter().zip(right).filter(|(l, r)| **l != N::ZERO && **r != N::ZERO);
    sum(pairs.map(|(l, r)| l.clone() * r))
}

pub(super) fn greatest<N: Number>(numbers: impl IntoIterator<Item = N>) -> Option<N> {
    numbers.into_iter().reduce(|most, next| if next > most { next } else { most })
}

/// Solves linear equations by Gaussian elimination, unless they are singular. Each row ends with
/// its right-hand side.
pub(super) fn solve_equations<N: Number>(mut rows: Vec<Vec<N>>) -> Option<Vec<N>> {
    let size = rows.len();
    for column in 0..size {
        let mut usable = (column..size).filter(|&row| rows[row][column] != N::ZERO);
        let magnitude = |row: usize| rows[row][column].rounded().abs();
        let pivot = if N::IS_EXACT {
            usable.next()
        } else {
            usable.max_by(|&l, &r| magnitude(l).total_cmp(&magnitude(r)))
        }?;
        rows.swap(column, pivot);
        let (above, below) = rows.split_at_mut(column + 1);
        let pivot = &above[column];
        for row in below.iter_mut().filter(|row| row[column] != N::ZERO) {
            let factor = row[column].clone() / &pivot[column];
            for (entry, of_pivot) in row.iter_mut().zip(pivot).skip(column + 1) {
                if *of_pivot != N::ZERO {
                    *entry -= &(factor.clone() * of_pivot);
                }
            }
        }
    }
    let mut solution = vec![N::ZERO; size];
    for (index, row) in rows.iter().enumerate().rev() {
        let known = dot(&row[index + 1..size], &solution[index + 1..]);
        solution[index] = (row[size].clone() - &known) / &row[index];
    }
    Some(solution)
}

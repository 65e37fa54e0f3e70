//! The error of a case, and the checks that any number gets.

use crate::inputs::Field;

/// No input is larger, and Z is no smaller than its inverse, so that no product overflows.
pub(crate) const LARGEST: f64 = 1e30;

/// Why a case cannot be solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{field} {problem}")]
#[non_exhaustive]
pub struct CaseError {
    /// The number at fault.
    pub field: Field,
    /// What is wrong with it, as the rest of a sentence.
    pub problem: String,
}

pub(crate) fn fault<T>(field: Field, problem: impl Into<String>) -> Result<T, CaseError> {
    Err(CaseError { field, problem: problem.into() })
}

pub(crate) fn in_range(field: Field, value: f64) -> Result<(), CaseError> {
    if value.abs() <= LARGEST {
        return Ok(());
    }
    fault(field, format!("is {value:e}; it must be a number no larger than {LARGEST:e}"))
}

pub(crate) fn not_negative(field: Field, value: f64) -> Result<(), CaseError> {
    in_range(field, value)?;
    if value < 0.0 {
        return fault(field, format!("is {value}; it must not be negative"));
    }
    Ok(())
}

//! Rounding, for numbers that people read.

/// The nearest number with so many significant digits, of which there is at least one.
pub fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

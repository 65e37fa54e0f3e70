//! Numbers as people type them.

use super::sheet::excerpt;

/// What is known of a file's decimal mark.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Decimal {
    /// Nothing, but a point is usual: `1.234` is read with a decimal point, and `1,234` is refused.
    #[default]
    Unknown,
}

/// Reads `text` as a number, or says what is wrong, as the rest of a sentence.
pub fn parse(text: &str, _: Decimal) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .ok_or_else(|| format!("is {}, not a number", excerpt(text)))
}

//! What one cell holds.

use crate::{
    number::{self, Decimal},
    words::trim,
};

/// How R, pandas and databases write a value that is not there.
const MISSING: [&str; 7] = ["NA", "NaN", "nan", "<NA>", "NULL", "null", "None"];

/// What a cell that is not blank holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A number.
    Number(f64),
    /// Never empty, and without spaces at either end.
    Text(Box<str>),
    /// A value that can be no input, described to follow "is": "the error #N/A", "a date".
    Unusable(Box<str>),
}

impl Value {
    /// A text cell, or nothing if the text is blank.
    pub fn text(text: &str) -> Option<Self> {
        Some(trim(text)).filter(|text| !text.is_empty()).map(|text| Self::Text(text.into()))
    }

    pub(crate) fn uncomputed() -> Self {
        Self::Unusable("a formula with no stored value (open the file in a spreadsheet program, recalculate and save it)".into())
    }

    /// Lets a cell of a column of numbers show the file's decimal mark.
    pub(crate) fn teach(&self, decimal: &mut Decimal) {
        if let Self::Text(text) = self {
            decimal.observe(text);
        }
    }

    /// The number, or what is wrong, as the rest of a sentence.
    pub(crate) fn number(&self, decimal: Decimal) -> Result<f64, String> {
        match self {
            Self::Number(number) => Ok(*number),
            Self::Text(text) => number::parse(text, decimal),
            Self::Unusable(what) => Err(format!("is {what}, not a number")),
        }
    }

    /// Whether it stands for a blank, as `NA` does.
    pub(crate) fn is_missing(&self) -> bool {
        matches!(self, Self::Text(text) if MISSING.contains(&&**text))
    }

    /// Whether it is text that cannot be taken for a number.
    pub(crate) fn is_words(&self) -> bool {
        matches!(self, Self::Text(text) if !number::is_numeral(text))
    }

    /// The cell as a name.
    pub fn label(&self) -> Option<String> {
        match self {
            Self::Number(number) => Some(number.to_string()),
            Self::Text(text) => Some(text.to_string()),
            Self::Unusable(_) => None,
        }
    }
}

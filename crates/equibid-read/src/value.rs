//! What one cell holds.

use equibid_market::Range;

use crate::{
    error::BadValue,
    number::{self, Decimal},
    words::{excerpt, trim},
};

/// How R, pandas and databases write a value that is not there.
const MISSING: [&str; 7] = ["NA", "NaN", "nan", "<NA>", "NULL", "null", "None"];

/// The words for a flag that is set, and for one that is not, in lower case.
const YES: [&str; 7] = ["true", "yes", "y", "t", "x", "wahr", "vrai"];
const NO: [&str; 6] = ["false", "no", "n", "f", "falsch", "faux"];
/// The words for no limit, in lower case.
const UNLIMITED: [&str; 5] = ["inf", "+inf", "infinity", "∞", "unlimited"];

/// What a cell that is not blank holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A number.
    Number(f64),
    /// Never empty, and without spaces at either end.
    Text(Box<str>),
    /// TRUE or FALSE.
    Truth(bool),
    /// A date or a time, as in ISO 8601.
    Date(Box<str>),
    /// A value that can be no input, described to follow "is": "the error #N/A".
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
    pub(crate) fn show_decimal_mark(&self, decimal: &mut Decimal) {
        if let Self::Text(text) = self {
            decimal.observe(text);
        }
    }

    pub(crate) fn number(&self, decimal: Decimal) -> Result<f64, BadValue> {
        match self {
            Self::Number(number) => Ok(*number),
            Self::Text(text) => number::parse(text, decimal),
            Self::Date(_) => Err(BadValue::NotANumber("a date or a time".into())),
            Self::Truth(_) | Self::Unusable(_) => Err(BadValue::NotANumber(self.shown())),
        }
    }

    /// As [`Value::number`], with the words that a range has: yes and no, or no limit.
    pub(crate) fn within(&self, range: Range, decimal: Decimal) -> Result<f64, BadValue> {
        let says = |words: &[&str]| matches!(self, Self::Text(text) if words.iter().any(|word| text.eq_ignore_ascii_case(word)));
        match (range, self) {
            (Range::Limit, _) if says(&UNLIMITED) => Ok(f64::INFINITY),
            (Range::Flag, Self::Truth(truth)) => Ok(f64::from(*truth)),
            (Range::Flag, _) if says(&YES) => Ok(1.0),
            (Range::Flag, _) if says(&NO) => Ok(0.0),
            (Range::Flag, _) => {
                let number = self.number(decimal).ok().filter(|number| [0.0, 1.0].contains(number));
                number.ok_or_else(|| BadValue::NotAFlag(self.shown()))
            }
            _ => self.number(decimal),
        }
    }

    /// The cell, to quote in a message.
    pub(crate) fn shown(&self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Text(text) => excerpt(text),
            Self::Truth(truth) => truth.to_string().to_uppercase(),
            Self::Date(text) | Self::Unusable(text) => text.to_string(),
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
            Self::Text(text) | Self::Date(text) => Some(text.to_string()),
            Self::Truth(_) | Self::Unusable(_) => None,
        }
    }
}

//! One value of a result.

use std::{borrow::Cow, fmt};

/// One value of a result.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum<'a> {
    /// Nothing.
    Blank,
    /// Always finite.
    Number(f64),
    /// A whole number.
    Count(usize),
    /// Yes or no.
    Truth(bool),
    /// Never a formula.
    Text(Cow<'a, str>),
}

impl Datum<'_> {
    /// The same value, apart from its record.
    pub fn into_owned(self) -> Datum<'static> {
        match self {
            Self::Blank => Datum::Blank,
            Self::Number(number) => Datum::Number(number),
            Self::Count(count) => Datum::Count(count),
            Self::Truth(truth) => Datum::Truth(truth),
            Self::Text(text) => Datum::Text(text.into_owned().into()),
        }
    }
}

impl From<f64> for Datum<'_> {
    fn from(number: f64) -> Self {
        if number.is_finite() { Self::Number(number) } else { Self::Blank }
    }
}

impl From<usize> for Datum<'_> {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl From<u32> for Datum<'_> {
    fn from(count: u32) -> Self {
        Self::Count(count as usize)
    }
}

impl From<bool> for Datum<'_> {
    fn from(truth: bool) -> Self {
        Self::Truth(truth)
    }
}

impl<'a> From<&'a str> for Datum<'a> {
    fn from(text: &'a str) -> Self {
        if text.is_empty() { Self::Blank } else { Self::Text(text.into()) }
    }
}

impl From<String> for Datum<'_> {
    fn from(text: String) -> Self {
        if text.is_empty() { Self::Blank } else { Self::Text(text.into()) }
    }
}

impl<'a, T: Into<Datum<'a>>> From<Option<T>> for Datum<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Blank, Into::into)
    }
}

impl fmt::Display for Datum<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Blank => Ok(()),
            Self::Number(number) => number.fmt(f),
            Self::Count(count) => count.fmt(f),
            Self::Truth(truth) => truth.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// How a table shows a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Look {
    /// As the user would type it.
    Plain,
    /// With a few decimals.
    Amount,
    /// With an exponent.
    Tiny,
    /// Text, in a column of this width.
    Words(u8),
}

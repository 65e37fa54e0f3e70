//! Which cases of a file to take.

use std::{ops::RangeInclusive, str::FromStr};

use crate::error::{SettingError, require};

/// Case numbers counted from 1, written like `3-7,12` or `40-`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Selection(Vec<RangeInclusive<usize>>);

impl Selection {
    /// Whether a case is among them.
    pub fn contains(&self, number: usize) -> bool {
        self.0.iter().any(|range| range.contains(&number))
    }

    /// The highest number that is named outright.
    pub fn highest(&self) -> usize {
        let named = |range: &RangeInclusive<usize>| {
            if *range.end() == usize::MAX { *range.start() } else { *range.end() }
        };
        self.0.iter().map(named).max().unwrap_or(0)
    }
}

impl FromStr for Selection {
    type Err = SettingError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let range = |part: &str| {
            let wrong =
                || format!("`{part}` is not a case number or a range; count from 1, as in 3-7,12");
            let number =
                |text: &str| text.trim().parse::<usize>().map_err(|_| SettingError(wrong()));
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            let first = number(first)?;
            let last = if last.trim().is_empty() { usize::MAX } else { number(last)? };
            require(1 <= first && first <= last, wrong)?;
            Ok(first..=last)
        };
        text.split(',').map(range).collect::<Result<_, _>>().map(Self)
    }
}

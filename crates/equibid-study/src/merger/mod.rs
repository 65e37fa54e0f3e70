//! A merger of firms: the case that it makes, and what it changes.

mod change;
mod firm;

use std::{fmt, str::FromStr};

use equibid_market::{Case, Field, Firm};

pub use self::{change::MergerFigures, firm::NEW_FORM};
use crate::{
    entry::Entry,
    error::{SettingError, require},
    words::first_few,
};

/// The firms that an error lists.
const NAMED: usize = 12;

/// Two or more firms that are to act as one, written `A+B`. Each is a name, or a number from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Merger(Vec<String>);

impl FromStr for Merger {
    type Err = SettingError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts: Vec<String> = text.split('+').map(Into::into).collect();
        require(parts.iter().filter(|part| !part.trim().is_empty()).count() > 1, || {
            format!("`{text}` is no merger; join two or more firms, as in North+South or 1+3")
        })?;
        Ok(Self(parts))
    }
}

impl fmt::Display for Merger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join("+"))
    }
}

/// A firm's name, or "firm 2".
fn label(firms: &[Firm], index: usize) -> String {
    firms[index].name.clone().unwrap_or_else(|| format!("firm {}", index + 1))
}

/// The firms that a word may mean: by name, then by name in any case, and then by number.
fn meant(firms: &[Firm], word: &str) -> Vec<usize> {
    let tests: [&dyn Fn(usize) -> bool; 3] = [
        &|at| label(firms, at) == word,
        &|at| label(firms, at).to_lowercase() == word.to_lowercase(),
        &|at| word.parse() == Ok(at + 1),
    ];
    let mut found =
        tests.iter().map(|test| Vec::from_iter((0..firms.len()).filter(|&at| test(at))));
    found.find(|found| !found.is_empty()).unwrap_or_default()
}

impl Merger {
    /// The firms' places, in order. A name may hold a `+`, so the longest that fits is taken.
    fn places(&self, firms: &[Firm]) -> Result<Vec<usize>, SettingError> {
        let (mut places, mut rest) = (Vec::new(), &self.0[..]);
        while let Some(first) = rest.first() {
            let word = |length: usize| rest[..length].join("+").trim().to_owned();
            let mut each =
                (1..=rest.len()).rev().map(|length| (length, meant(firms, &word(length))));
            let (length, found) = each.find(|(_, found)| !found.is_empty()).ok_or_else(|| {
                let known = first_few((0..firms.len()).map(|at| label(firms, at)), NAMED);
                let first = first.trim();
                SettingError(format!(
                    "there is no firm \"{first}\" to merge; the firms are {known}"
                ))
            })?;
            require(found.len() == 1, || {
                format!("several firms are called \"{}\"; merge them by number", word(length))
            })?;
            require(!places.contains(&found[0]), || {
                format!("the merger {self} has {} twice", label(firms, found[0]))
            })?;
            places.push(found[0]);
            rest = &rest[length..];
        }
        require(places.len() > 1, || {
            format!("{self} is one firm, and a merger takes two or more")
        })?;
        places.sort_unstable();
        Ok(places)
    }

    /// The case with these firms as one, which takes the place of the first of them. The sentences
    /// say what was assumed of it.
    ///
    /// # Errors
    /// If the case lacks one of the firms, or a name is that of several.
    pub fn apply(&self, case: &Case) -> Result<(Case, Vec<String>), SettingError> {
        let places = self.places(&case.firms)?;
        let parts = places.iter().map(|&at| (label(&case.firms, at), &case.firms[at]));
        let (firm, assumed) = firm::merged(&parts.collect::<Vec<_>>());
        let mut merged = case.clone();
        merged.firms[places[0]] = firm;
        places[1..].iter().rev().for_each(|&at| drop(merged.firms.remove(at)));
        merged.first_mover = match case.first_mover {
            mover if places.contains(&mover) => places[0],
            mover => mover - places[1..].iter().filter(|&&at| at < mover).count(),
        };
        Ok((merged, assumed))
    }

    /// The entry after the merger. Its name tells it from the entry as it is.
    #[doc(hidden)]
    pub fn entry(&self, entry: &Entry) -> Entry {
        let merged = entry.case.clone().and_then(|case| {
            // A fault is named by its cell, which only the case as it is has. Whether a b is
            // missing depends on the mechanism, so that waits.
            case.validate().or_else(|error| match error.field {
                Field::Slope(_) => Ok(()),
                _ => Err(entry.explain(&error)),
            })?;
            self.apply(&case).map_err(|error| error.to_string())
        });
        let name = entry.name.clone().unwrap_or_else(|| format!("case {}", entry.number));
        let (case, assumed) = match merged {
            Ok((case, assumed)) => (Ok(case), assumed),
            Err(error) => (Err(error), Vec::new()),
        };
        let mut own = Entry::read(entry.number, Some(format!("merged: {name}")), case);
        (own.limits, own.warnings) = (entry.limits, assumed);
        (own.point, own.reading) = (entry.point.clone(), entry.reading.clone());
        own.reading.merged = Some(self.to_string());
        own
    }
}

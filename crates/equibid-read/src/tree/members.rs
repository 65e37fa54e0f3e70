//! The members of a JSON object, each of which is either known or named in a warning.

use std::{borrow::Cow, fmt};

use equibid_study::keys::table;

use super::node::Tree;
use crate::{
    error::{JsonError, Result},
    key::CaseKey,
    labels::recognise_word,
    words::{excerpt, nearest, trim},
};

/// The case itself, or an item of one of its lists. It is shown as the start of a key's path.
#[derive(Clone, Copy)]
pub struct Parent(pub Option<(&'static str, usize)>);

impl fmt::Display for Parent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.map_or(Ok(()), |(list, index)| write!(f, "{list}[{index}]."))
    }
}

/// An object's values, each with its key as that is rightly spelt.
pub struct KnownMembers<'a> {
    values: Vec<(&'static str, &'a Tree)>,
}

/// Whether a word near this key is a slip. It is not if files from before the key may have it.
fn may_be_meant(known: &str, parent: Parent) -> bool {
    let is_of_firm = matches!(parent.0, Some(("firms", _)));
    let is_new = |key: CaseKey| {
        (is_of_firm && key.is_extension())
            || matches!(key, CaseKey::Bus | CaseKey::PriceCap)
            || CaseKey::OF_NETWORK.contains(&key)
    };
    // `var_cost` is as near to this as a slip is.
    known != "at_cost" && !CaseKey::all().any(|key| is_new(key) && key.spelling() == known)
}

impl<'a> KnownMembers<'a> {
    pub fn new(
        json: &'a Tree,
        parent: Parent,
        keys: &'static [&'static str],
        is_result: bool,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let Tree::Object(members) = json else {
            let path = parent.0.map_or("a case".into(), |(list, index)| format!("{list}[{index}]"));
            return Err(JsonError::NotAnObject(path).into());
        };
        let mut values: Vec<(&str, &Tree)> = Vec::with_capacity(members.len().min(keys.len()));
        for (key, value) in members {
            let key = trim(key);
            let spelling = |name: &str| keys.iter().copied().find(|&known| known == name);
            if let Some(known) = spelling(key).or_else(|| spelling(recognise_word(key)?)) {
                if values.iter().any(|earlier| earlier.0 == known) {
                    return Err(JsonError::Repeated(format!("{parent}{known}")).into());
                }
                values.push((known, value));
                continue;
            }
            let is_of_results = table::names().any(|name| name == key);
            if is_result && is_of_results {
                continue;
            }
            let path = format!("{parent}{key}");
            let is_lacking =
                |meant: &&str| json.member(meant).is_none() && may_be_meant(meant, parent);
            if let Some(meant) = nearest(key, keys).filter(is_lacking).filter(|_| !is_of_results) {
                return Err(JsonError::Misspelt { path, meant }.into());
            }
            if warnings.len() < 10 {
                let (key, keys) = (excerpt(&path), keys.join(", "));
                warnings.push(format!("The key {key} was not read. The keys are {keys}."));
            }
        }
        Ok(Self { values })
    }

    pub fn get(&self, key: &str) -> Option<&'a Tree> {
        let &(_, value) = self.values.iter().find(|member| member.0 == key)?;
        Some(value).filter(|value| !matches!(value, Tree::Null))
    }

    /// The objects of a list, which may be given by columns.
    pub fn list(&self, key: &str) -> Result<Cow<'a, [Tree]>> {
        self.get(key).ok_or_else(|| JsonError::Missing(key.into()))?.items(key)
    }
}

pub fn name_of(json: Option<&Tree>) -> Option<String> {
    match json?.single() {
        Tree::Text(text) => Some(text.clone()),
        Tree::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

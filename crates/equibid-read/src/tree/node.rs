//! A JSON value that keeps repeated keys, which `serde_json::Value` drops in silence.

use std::{borrow::Cow, fmt};

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::{
    error::{JsonError, Result},
    value::Value,
};

/// A value in the form of JSON.
#[derive(Clone, Debug)]
pub enum Tree {
    /// Nothing.
    Null,
    /// True or false.
    Truth(bool),
    /// A number.
    Number(f64),
    /// Text.
    Text(String),
    /// A list.
    List(Vec<Tree>),
    /// Named members, in order.
    Object(Vec<(String, Tree)>),
}

struct Builder;

impl<'de> Visitor<'de> for Builder {
    type Value = Tree;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Tree, E> {
        Ok(Tree::Null)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Tree, E> {
        Ok(Tree::Truth(truth))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Tree, E> {
        Ok(Tree::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Tree, E> {
        Ok(Tree::Number(number as f64))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Tree, E> {
        Ok(Tree::Number(number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Tree, E> {
        Ok(Tree::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Tree, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose())
            .collect::<Result<_, _>>()
            .map(Tree::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Tree, A::Error> {
        std::iter::from_fn(|| members.next_entry().transpose())
            .collect::<Result<_, _>>()
            .map(Tree::Object)
    }
}

impl<'de> Deserialize<'de> for Tree {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Builder)
    }
}

impl Tree {
    /// The value itself, or the only item of a list, which is how R writes a single value.
    pub(crate) fn single(&self) -> &Self {
        match self {
            Self::List(items) if items.len() == 1 => &items[0],
            other => other,
        }
    }

    /// The value as a cell would hold it.
    pub(crate) fn cell(&self) -> Option<Value> {
        match self.single() {
            Self::Null => None,
            Self::Number(number) => Some(Value::Number(*number)),
            Self::Text(text) => Value::text(text),
            Self::Truth(truth) => Some(Value::Truth(*truth)),
            Self::List(_) | Self::Object(_) => Some(Value::Unusable("a list or an object".into())),
        }
    }

    /// The members, if it is an object.
    pub(crate) fn members(&self) -> &[(String, Self)] {
        if let Self::Object(members) = self { members } else { &[] }
    }

    /// The member of an object with this name, in any letter case.
    pub(crate) fn member(&self, key: &str) -> Option<&Self> {
        self.members()
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(key))
            .map(|(_, value)| value)
    }

    /// The items of the list called `name`, which may be given by columns.
    pub(crate) fn items(&self, name: &str) -> Result<Cow<'_, [Self]>> {
        match self {
            Self::List(items) => Ok(items.into()),
            other => {
                other.rows().map(Cow::from).ok_or_else(|| JsonError::NotAList(name.into()).into())
            }
        }
    }

    /// An object for each row, if this is a table by columns: lists of one length, as R writes it,
    /// or objects with the same keys, as pandas does.
    pub(crate) fn rows(&self) -> Option<Vec<Self>> {
        fn labelled(column: &Tree) -> Option<(Vec<Option<&String>>, Vec<&Tree>)> {
            match column {
                Tree::List(items) => Some(items.iter().map(|item| (None, item)).unzip()),
                Tree::Object(items) => {
                    Some(items.iter().map(|(key, item)| (Some(key), item)).unzip())
                }
                _ => None,
            }
        }
        let (first, _) = labelled(&self.members().first()?.1)?;
        let mut rows = vec![Vec::new(); first.len()];
        for (name, column) in self.members() {
            let (_, items) = labelled(column).filter(|(labels, _)| *labels == first)?;
            for (row, item) in rows.iter_mut().zip(items) {
                row.push((name.clone(), item.clone()));
            }
        }
        Some(rows.into_iter().map(Self::Object).collect())
    }
}

/// JSON with quotes around `NaN` and `Infinity`, which Python writes bare.
pub fn with_words_quoted(text: &str) -> Cow<'_, str> {
    const WORDS: [&str; 3] = ["NaN", "-Infinity", "Infinity"];
    if !WORDS.iter().any(|word| text.contains(word)) {
        return text.into();
    }
    let mut quoted = String::with_capacity(text.len());
    let mut rest = text;
    let mut in_text = false;
    while let Some(next) = rest.chars().next() {
        let word = WORDS.iter().find(|word| !in_text && rest.starts_with(**word));
        let escaped = rest[next.len_utf8()..].chars().next().filter(|_| in_text && next == '\\');
        let length =
            word.map_or(next.len_utf8() + escaped.map_or(0, char::len_utf8), |word| word.len());
        let quote = if word.is_some() { "\"" } else { "" };
        quoted.extend([quote, &rest[..length], quote]);
        in_text ^= next == '"';
        rest = &rest[length..];
    }
    quoted.into()
}

//! Nested values, and their form in JSON.

use serde::{Serialize, Serializer};

use super::datum::Datum;

/// A value, or a list or an object of them.
#[derive(Clone, Debug)]
pub enum Node<'a> {
    /// One value.
    Value(Datum<'a>),
    /// A list.
    List(Vec<Node<'a>>),
    /// Named members, in order.
    Object(Members<'a>),
}

/// The members of an object.
pub type Members<'a> = Vec<(&'a str, Node<'a>)>;

pub(super) fn value<'a>(datum: impl Into<Datum<'a>>) -> Node<'a> {
    Node::Value(datum.into())
}

pub(super) fn list<'a>(items: impl IntoIterator<Item = Node<'a>>) -> Node<'a> {
    Node::List(items.into_iter().collect())
}

/// A list of objects, unless there are none.
pub(super) fn objects<'a>(items: impl IntoIterator<Item = Members<'a>>) -> Option<Node<'a>> {
    let items: Vec<_> = items.into_iter().map(Node::Object).collect();
    (!items.is_empty()).then_some(Node::List(items))
}

pub(super) fn numbers<'a>(items: impl IntoIterator<Item = f64>) -> Node<'a> {
    list(items.into_iter().map(value))
}

/// An object of the values that are not blank.
pub(super) fn stated<'a>(values: impl IntoIterator<Item = (&'a str, Datum<'a>)>) -> Members<'a> {
    let given = values.into_iter().filter(|(_, datum)| *datum != Datum::Blank);
    given.map(|(name, datum)| (name, value(datum))).collect()
}

impl Serialize for Node<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Value(Datum::Blank) => serializer.serialize_none(),
            Self::Value(Datum::Number(number)) => number.serialize(serializer),
            Self::Value(Datum::Count(count)) => count.serialize(serializer),
            Self::Value(Datum::Truth(truth)) => truth.serialize(serializer),
            Self::Value(Datum::Text(text)) => text.serialize(serializer),
            Self::List(items) => serializer.collect_seq(items),
            Self::Object(members) => {
                serializer.collect_map(members.iter().map(|(name, node)| (name, node)))
            }
        }
    }
}

impl Node<'_> {
    /// The value as one line of JSON.
    pub fn line(&self) -> String {
        serde_json::to_string(self).expect("every key is a string")
    }
}

/// The cell of a table that holds a list, if there is one.
pub fn as_json(list: Option<Node>) -> Datum<'static> {
    list.map(|list| list.line()).into()
}

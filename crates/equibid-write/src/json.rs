//! Results and cases as JSON.

use std::{
    fs::File,
    io::{BufWriter, Write},
};

use equibid_market::Case;
use equibid_study::{
    Record,
    keys::{
        Datum,
        tree::{self, Node},
    },
};
use serde::{Serialize, Serializer};
use serde_json::json;

use crate::format::{BUFFER_BYTES, Failure, Format};

struct Json<'a>(&'a Node<'a>);

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Node::Value(Datum::Blank) => serializer.serialize_none(),
            Node::Value(Datum::Number(number)) => number.serialize(serializer),
            Node::Value(Datum::Count(count)) => count.serialize(serializer),
            Node::Value(Datum::Truth(truth)) => truth.serialize(serializer),
            Node::Value(Datum::Text(text)) => text.serialize(serializer),
            Node::List(items) => serializer.collect_seq(items.iter().map(Json)),
            Node::Object(members) => {
                serializer.collect_map(members.iter().map(|(name, node)| (name, Json(node))))
            }
        }
    }
}

/// A tree as one line of JSON.
pub fn line(node: &Node) -> String {
    serde_json::to_string(&Json(node)).expect("every key is a string")
}

/// A record as one line of JSON, with numbers at full precision.
pub fn to_json(record: &Record) -> String {
    line(&Node::Object(tree::of_record(record)))
}

/// Cases as a JSON document: an object if there is one, and else an array.
pub fn cases_to_json(cases: &[Case]) -> String {
    let node = match cases {
        [case] => tree::of_case(case),
        _ => Node::List(cases.iter().map(tree::of_case).collect()),
    };
    serde_json::to_string_pretty(&Json(&node)).expect("every key is a string") + "\n"
}

pub struct JsonLines(BufWriter<File>);

impl JsonLines {
    pub fn new(file: File) -> Self {
        Self(BufWriter::with_capacity(BUFFER_BYTES, file))
    }
}

impl Format for JsonLines {
    fn write(&mut self, record: &Record) -> Result<(), Failure> {
        serde_json::to_writer(&mut self.0, &Json(&Node::Object(tree::of_record(record))))?;
        Ok(writeln!(self.0)?)
    }

    fn finish(mut self: Box<Self>, partial: Option<&str>) -> Result<(), Failure> {
        if let Some(sentence) = partial {
            writeln!(self.0, "{}", json!({"status": "partial", "warnings": [sentence]}))?;
        }
        Ok(self.0.flush()?)
    }
}

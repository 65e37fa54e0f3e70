//! Results and cases as JSON.

use std::{
    fs::File,
    io::{self, BufWriter, Write},
};

use equibid_market::Case;
use equibid_study::{
    Record,
    keys::{Node, stated, tree},
};
use serde_json::json;

use crate::{
    failure::Failure,
    format::{BUFFER_BYTES, Format},
};

/// A record as one line of JSON, with numbers at full precision.
pub fn to_json(record: &Record) -> String {
    Node::Object(tree::of_record(record)).line()
}

/// Writes that line and its end, without holding it as text first.
///
/// # Errors
/// Those of `out`.
pub fn write_json_line(out: &mut impl Write, record: &Record) -> io::Result<()> {
    serde_json::to_writer(&mut *out, &Node::Object(tree::of_record(record)))?;
    out.write_all(b"\n")
}

/// Cases as a JSON document: an object if there is one, and else an array.
pub fn cases_to_json(cases: &[Case]) -> String {
    let node = match cases {
        [case] => stated::case(case),
        _ => Node::List(cases.iter().map(stated::case).collect()),
    };
    serde_json::to_string_pretty(&node).expect("every key is a string") + "\n"
}

pub struct JsonLines(BufWriter<File>);

impl JsonLines {
    pub fn new(file: File) -> Self {
        Self(BufWriter::with_capacity(BUFFER_BYTES, file))
    }
}

impl Format for JsonLines {
    fn write(&mut self, record: &Record) -> Result<(), Failure> {
        Ok(write_json_line(&mut self.0, record)?)
    }

    fn finish(mut self: Box<Self>, partial: Option<&str>) -> Result<(), Failure> {
        if let Some(sentence) = partial {
            writeln!(self.0, "{}", json!({"status": "partial", "warnings": [sentence]}))?;
        }
        Ok(self.0.flush()?)
    }
}

//! Files of JSON: one case, an array of them, or one a line.

use std::{
    borrow::Cow,
    fmt,
    io::{BufRead, Read},
    ops::Range,
    path::Path,
};

use equibid_study::Entry;
use serde::{
    Deserializer as _,
    de::{Error, SeqAccess, Visitor},
};
use serde_json::{Deserializer, value::RawValue};

use super::{
    case::{CaseReader, of_trees},
    flat::is_flat,
};
use crate::{
    error::{FormatError, JsonError, Result},
    layout::{Entries, Layout, ReadOptions},
    limits,
    text::{Text, read_at_most, unreadable},
    tree::{Tree, with_words_quoted},
    words::trim,
};
use equibid_files::extension;

pub fn open(text: Text, path: &Path, options: &ReadOptions) -> Result<Box<dyn Layout>> {
    let lines = JsonCases { text, reader: CaseReader::new(path, "line", options), document: None };
    // The extension says which form it is, unless the first line says otherwise.
    let first = lines.lines().and_then(|mut lines| lines.next().transpose());
    let (_, first) = first.ok().flatten().unwrap_or_default();
    let whole = first.starts_with('{')
        && serde_json::from_str::<&RawValue>(&with_words_quoted(&first)).is_ok();
    let opens_document = first == "{" || first.starts_with('[');
    let is_named_lines = ["jsonl", "ndjson"].contains(&&*extension(path));
    if !opens_document && (is_named_lines || (whole && lines.lines()?.nth(1).is_some())) {
        return Ok(Box::new(lines));
    }
    let source = read_at_most(lines.text.reader()?, "the JSON file", limits::DOCUMENT_BYTES)?;
    let source =
        String::from_utf8(source).map_err(|error| FormatError::Decoding(error.to_string()))?;
    let source = if let Cow::Owned(quoted) = with_words_quoted(&source) { quoted } else { source };
    if let Some(rows) = table_by_columns(&source) {
        return Ok(Box::new(of_trees(rows, path, options)));
    }
    let mut parser = Deserializer::from_str(&source);
    let cases = if source.trim_start().starts_with('[') {
        parser.deserialize_seq(Items(&source)).and_then(|items| parser.end().map(|()| items))
    } else {
        serde_json::from_str::<&RawValue>(&source).map(|case| vec![range_in(&source, case)])
    };
    let cases = cases.map_err(|error| JsonError::MalformedFile(error.to_string()))?;
    let reader = CaseReader::new(path, "case", options);
    Ok(Box::new(JsonCases { reader, document: Some((source, cases)), ..lines }))
}

/// The records of a document that is one table by columns, as pandas writes it unless told
/// otherwise.
fn table_by_columns(source: &str) -> Option<Vec<Tree>> {
    let is_one_object =
        source.trim_start().starts_with('{') && source.len() as u64 <= limits::CASE_BYTES;
    is_one_object.then(|| serde_json::from_str(source).ok()).flatten().filter(is_flat)?.rows()
}

fn range_in(source: &str, part: &RawValue) -> Range<usize> {
    let start = part.get().as_ptr().addr() - source.as_ptr().addr();
    start..start + part.get().len()
}

/// Finds where each item of an array is, without building it.
struct Items<'a>(&'a str);

impl<'de> Visitor<'de> for Items<'de> {
    type Value = Vec<Range<usize>>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array of cases")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let mut ranges = Vec::new();
        while let Some(item) = items.next_element()? {
            if ranges.len() == limits::DOCUMENT_CASES {
                return Err(Error::custom(format!(
                    "it has more cases than the limit of {} (use .jsonl)",
                    limits::DOCUMENT_CASES
                )));
            }
            ranges.push(range_in(self.0, item));
        }
        Ok(ranges)
    }
}

fn entry(reader: &CaseReader, number: usize, place: usize, text: &str) -> Entry {
    if text.len() as u64 > limits::CASE_BYTES {
        return reader.entry(number, place, Err(limits::exceeded("the case", limits::CASE_BYTES)));
    }
    let parsed: Result<Tree, _> = serde_json::from_str(&with_words_quoted(text));
    let malformed = |error: &serde_json::Error| {
        JsonError::MalformedCase(error.to_string().replace("line 1 column", "column")).into()
    };
    reader.entry(number, place, parsed.as_ref().map_err(malformed))
}

struct JsonCases {
    text: Text,
    reader: CaseReader,
    /// The whole file and where each case is in it, unless it has one case a line.
    document: Option<(String, Vec<Range<usize>>)>,
}

impl JsonCases {
    /// The lines that are not blank, with their numbers.
    fn lines(&self) -> Result<impl Iterator<Item = Result<(usize, String)>> + Send + use<>> {
        let mut reader = self.text.reader()?;
        let mut number = 0;
        let mut line = String::new();
        let mut next = move || loop {
            number += 1;
            line.clear();
            match (&mut reader).take(limits::CASE_BYTES).read_line(&mut line) {
                Ok(0) => return Ok(None),
                Ok(length) if (length as u64) < limits::CASE_BYTES => {}
                Err(error) if error.kind() != std::io::ErrorKind::InvalidData => {
                    return Err(unreadable(error));
                }
                _ => return Err(limits::exceeded(&format!("line {number}"), limits::CASE_BYTES)),
            }
            // The last line of an interrupted run's results is no case.
            if !trim(&line).is_empty() && !line.starts_with("{\"status\":\"partial\"") {
                return Ok(Some((number, trim(&line).to_owned())));
            }
        };
        Ok(std::iter::from_fn(move || next().transpose()))
    }
}

impl Layout for JsonCases {
    fn entries(&self) -> Result<Entries<'_>> {
        if let Some((source, cases)) = &self.document {
            return Ok(Box::new(cases.iter().zip(1..).map(|(case, number)| {
                Ok(entry(&self.reader, number, number, &source[case.clone()]))
            })));
        }
        Ok(Box::new(self.lines()?.zip(1..).map(|(line, number)| {
            line.map(|(place, text)| entry(&self.reader, number, place, &text))
        })))
    }

    fn warnings(&self) -> Vec<String> {
        Vec::from_iter(self.text.warning())
    }
}

//! Cases in JSON: one, an array of them, or one a line.

mod case;
mod tree;

use std::{
    fs::File,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
};

use super::{Entries, Layout, ReadOptions};
use crate::error::extension;
use case::Reader;
use tree::Json;

pub(super) fn open(path: &Path, options: &ReadOptions) -> Result<Box<dyn Layout>, String> {
    if extension(path) == "jsonl" {
        return Ok(Box::new(Lines {
            path: path.into(),
            reader: Reader::new(path, "line", options),
        }));
    }
    let text = std::fs::read_to_string(path).map_err(|error| error.to_string())?;
    let cases =
        match serde_json::from_str(&text).map_err(|error| format!("it is not JSON: {error}"))? {
            Json::List(cases) => cases,
            case => vec![case],
        };
    Ok(Box::new(Document { cases, reader: Reader::new(path, "case", options) }))
}

struct Document {
    cases: Vec<Json>,
    reader: Reader,
}

impl Layout for Document {
    fn entries(&self) -> Result<Entries<'_>, String> {
        Ok(Box::new(
            self.cases
                .iter()
                .zip(1..)
                .map(|(case, number)| Ok(self.reader.entry(number, number, Ok(case)))),
        ))
    }
}

struct Lines {
    path: PathBuf,
    reader: Reader,
}

impl Layout for Lines {
    fn entries(&self) -> Result<Entries<'_>, String> {
        let lines = BufReader::new(File::open(&self.path).map_err(|error| error.to_string())?)
            .lines()
            .zip(1..);
        let lines =
            lines.filter(|(line, _)| !line.as_ref().is_ok_and(|line| line.trim().is_empty()));
        Ok(Box::new(lines.zip(1..).map(|((text, line), number)| {
            let parsed =
                serde_json::from_str(&text.map_err(|error| format!("line {line}: {error}"))?);
            let parsed = parsed.map_err(|error| {
                format!("it is not JSON: {error}").replace("line 1 column", "column")
            });
            Ok(self.reader.entry(number, line, parsed.as_ref().map_err(String::clone)))
        })))
    }
}

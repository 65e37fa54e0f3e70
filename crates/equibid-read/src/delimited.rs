//! CSV and TSV files, as rows of cells.

use std::{
    borrow::Cow,
    io::{BufRead, Read},
};

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1253};

use crate::{
    error::{FormatError, Result},
    limits,
    sheet::{Cell, Rows, SheetRow},
    text::{Text, unreadable},
    value::Value,
};
use equibid_files::takes_apostrophe;

/// A line that is added to the file. If it ends up inside a cell, a quote was never closed.
const LAST_LINE: &str = "\u{1}end";

#[derive(Clone)]
pub struct Delimited {
    pub text: Text,
    pub delimiter: u8,
}

fn cell(field: &[u8]) -> Option<Value> {
    let text = String::from_utf8_lossy(field);
    // The apostrophe is how a CSV file keeps a name such as =1+1 from becoming a formula.
    let text = text.strip_prefix('\'').filter(|rest| takes_apostrophe(rest)).unwrap_or(&text);
    // The parser takes quotes off only if no space comes before them.
    let unquoted =
        text.strip_prefix(' ').and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'));
    Value::text(unquoted.unwrap_or(text).trim_matches('\u{1a}'))
}

impl Delimited {
    /// Takes the delimiter, and the code page if need be, under which the header has the highest
    /// `header_score`.
    pub fn new(text: Text, header_score: impl Fn(Rows) -> usize) -> Self {
        let with_greek =
            [WINDOWS_1253, GBK, SHIFT_JIS, EUC_KR, BIG5].into_iter().filter(|_| text.guessed);
        let mut best = Self { text: text.clone(), delimiter: b',' };
        let mut best_score = 0;
        for encoding in std::iter::once(text.encoding).chain(with_greek) {
            for delimiter in *b",;\t|" {
                let mut candidate = Self { text: text.clone(), delimiter };
                candidate.text.encoding = encoding;
                let score = candidate.rows().map_or(0, &header_score);
                if score > best_score {
                    best = candidate;
                    best_score = score;
                }
            }
        }
        best
    }

    /// The rows that are not blank. A row's index is that of the line on which it starts.
    pub fn rows(&self) -> Result<Rows<'static>> {
        let ending = std::io::Cursor::new(format!("\n{LAST_LINE}"));
        let text: Box<dyn BufRead + Send> = Box::new(self.text.reader()?.chain(ending));
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(self.delimiter)
            .from_reader(text.take(0));
        let mut record = csv::ByteRecord::new();
        let mut index = 0u32;
        let mut ended = false;
        let mut next = move || {
            while !ended {
                reader.get_mut().set_limit(limits::CASE_BYTES);
                ended = !reader
                    .read_byte_record(&mut record)
                    .map_err(|error| unreadable(error.into()))?;
                // The reader counts line feeds, and may or may not have passed the one that ends
                // this row.
                let inside = record.as_slice().iter().filter(|&&byte| byte == b'\n').count() as u64;
                let first = record.position().map_or(1, csv::Position::line);
                index =
                    index
                        .max((reader.position().line() - inside).saturating_sub(2).max(first - 1)
                            as u32);
                if reader.get_ref().limit() == 0 {
                    return Err(limits::exceeded(
                        &format!("the row on line {}", index + 1),
                        limits::CASE_BYTES,
                    ));
                }
                if record.as_slice().ends_with(LAST_LINE.as_bytes())
                    && record.as_slice().len() > LAST_LINE.len()
                {
                    return Err(FormatError::OpenQuote { line: index + 1 }.into());
                }
                let cells: Vec<_> = (0..)
                    .zip(&record)
                    .filter_map(|(column, field)| Some(Cell::new(column, cell(field)?)))
                    .collect();
                index += 1;
                if !cells.is_empty() && record.as_slice() != LAST_LINE.as_bytes() {
                    return Ok(Some(Cow::Owned(SheetRow {
                        index: index - 1,
                        cells,
                        width: Some(record.len() as u32),
                    })));
                }
            }
            Ok(None)
        };
        Ok(Box::new(std::iter::from_fn(move || next().transpose())))
    }
}

//! Recognises a file's format and layout.

use std::{borrow::Cow, path::Path};

use crate::{
    delimited::Delimited,
    json,
    layout::{Layout, ReadOptions},
    lingo::Lingo,
    table::{ABOVE_HEADER, CaseRows, OneMarket, find_header, heads_case_rows},
    text::{Bytes, Text},
    workbook::Workbook,
};
use equibid_files::extension;

const WORKBOOKS: [&str; 5] = ["xls", "xlsx", "xlsm", "xlsb", "ods"];

/// The sheet that holds case rows.
fn table_sheet(book: &mut Workbook) -> Result<String, String> {
    let mut tables = Vec::new();
    let mut nearest = (1, None);
    for name in book.names() {
        let top = book.top_of(&name, ABOVE_HEADER)?.unwrap_or_default();
        match find_header(top.rows.iter().map(Cow::Borrowed)) {
            Some((_, row)) if heads_case_rows(&row) => tables.push(name),
            Some((score, _)) if score > nearest.0 => nearest = (score, Some(name)),
            _ => {}
        }
    }
    match (&tables[..], nearest.1) {
        ([only], _) => Ok(only.clone()),
        ([], Some(nearest)) => Ok(nearest),
        ([], None) => Err(format!(
            "its layout is not recognised. It needs a sheet GENERATORS or OUT_WNN, or sheets Firms, Scenarios and Market, or a header row with Z, alpha1, theta1 and so on. Its sheets are {}",
            book.names().join(", ")
        )),
        _ => Err(format!(
            "the sheets {} each hold a table of cases; choose one with --sheet",
            tables.join(", ")
        )),
    }
}

fn of_workbook(
    book: &mut Workbook,
    path: &Path,
    options: &ReadOptions,
) -> Result<Box<dyn Layout>, String> {
    let name = match &options.sheet {
        Some(name) => name.clone(),
        None if Lingo::SHEETS.iter().any(|name| book.find(name).is_some())
            && !has_market_sheets(book) =>
        {
            return Ok(Box::new(Lingo::open(book, path, options)?));
        }
        None if has_market_sheets(book) => {
            return Ok(Box::new(OneMarket::open(book, path, options)?));
        }
        None => table_sheet(book)?,
    };
    let sheet = book.sheet(&name)?.ok_or_else(|| {
        format!("it has no sheet {name}; its sheets are {}", book.names().join(", "))
    })?;
    Ok(Box::new(CaseRows::of_sheet(sheet, path, options)?))
}

/// Two of the three are enough to tell, and to say which is missing.
fn has_market_sheets(book: &Workbook) -> bool {
    OneMarket::SHEETS.iter().filter(|name| book.find(name).is_some()).count() >= 2
}

fn of_text(bytes: Bytes, path: &Path, options: &ReadOptions) -> Result<Box<dyn Layout>, String> {
    let text = Text::new(bytes)?;
    let extension = extension(path);
    let first = std::io::Read::bytes(text.reader()?)
        .take(1 << 16)
        .map_while(Result::ok)
        .find(|byte| !byte.is_ascii_whitespace());
    match (first, extension.as_str()) {
        (None, _) => Err("it is empty".into()),
        (_, "json" | "jsonl" | "ndjson") => json::open(text, path, options),
        (Some(b'{' | b'['), other) if !["csv", "tsv"].contains(&other) => {
            json::open(text, path, options)
        }
        (Some(b'<'), _) => {
            Err("it is HTML or XML; open it in a spreadsheet program, and save it as .xlsx".into())
        }
        (_, other) => match CaseRows::of_text(
            Delimited::new(text, |rows| {
                find_header(rows.map_while(Result::ok)).map_or(0, |header| header.0)
            }),
            path,
            options,
        ) {
            Err(problem) if WORKBOOKS.contains(&other) => {
                Err(format!("it is no workbook, and as text {problem}"))
            }
            table => Ok(Box::new(table?)),
        },
    }
}

/// The cases in `bytes`, which are those of `path` or are to go by its name.
pub(super) fn layout(
    bytes: Bytes,
    path: &Path,
    options: &ReadOptions,
) -> Result<Box<dyn Layout>, String> {
    match Workbook::of(&bytes)? {
        Some(mut book) => of_workbook(&mut book, path, options),
        None => of_text(bytes, path, options),
    }
}

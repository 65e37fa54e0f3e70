//! A file that cannot be opened, or decoded as text or as a workbook.

use std::io::ErrorKind;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum FormatError {
    #[error("there is no such file")]
    NotFound,
    #[error("it is a folder")]
    Folder,
    #[error("another program has it open, so it cannot be read; close it there, and try again")]
    InUse,
    #[error("it cannot be read: {0}")]
    Unreadable(ErrorKind),
    #[error("{0}")]
    Decoding(String),
    #[error("it is empty")]
    Empty,
    #[error("{what} is larger than the limit of {megabytes} MB")]
    TooLarge { what: String, megabytes: u64 },
    #[error("it has more lines than the limit of {0}")]
    TooManyLines(u64),
    #[error("it is in UTF-32; save it as UTF-8")]
    Utf32,
    #[error("it is neither text nor a workbook")]
    Binary,
    #[error("it is HTML or XML; open it in a spreadsheet program, and save it as .xlsx")]
    Markup,
    #[error("line {line}: a quotation mark is never closed")]
    OpenQuote { line: u32 },
    #[error("it is a zip archive, but no workbook")]
    OtherArchive,
    #[error("it cannot be read as a workbook: {0}")]
    Damaged(String),
    #[error("sheet {sheet} has a cell beyond the last row that a spreadsheet can have")]
    BeyondLastRow { sheet: String },
    #[error(
        "its sheets span more than the limit of {0} cells, which one stray cell far away can \
         cause; clear that cell, or save the file as .xlsx"
    )]
    TooManyCells(usize),
}

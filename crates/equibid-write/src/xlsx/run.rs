//! The sheets from which a run can be repeated. `Run` has its settings, and `Run cases` has each
//! case as it was read, in JSON. A text that is too long for a cell goes on in the next.

use std::fmt::Write;

use equibid_study::{
    Record, Shape,
    keys::Look,
    run::{CASES_SHEET, CaseSpan, RunLog, SHEET},
};
use rust_xlsxwriter::{Workbook, Worksheet, XlsxError};

use super::table::{MOST_CHARACTERS, MOST_ROWS, Styles, add_page};
use crate::failure::Failure;

/// JSON that comes back from a cell as it went in. It is all ASCII, and has nothing like `_x000D_`,
/// which a workbook takes for an escape. Only the JSON's strings can hold either.
fn in_ascii(json: &str) -> String {
    let mut ascii = String::with_capacity(json.len());
    for sign in json.replace("_x", "\\u005fx").encode_utf16() {
        match u8::try_from(sign) {
            Ok(sign @ b' '..=b'~') => ascii.push(sign.into()),
            _ => drop(write!(ascii, "\\u{sign:04x}")),
        }
    }
    ascii
}

/// Writes a text from a row's second cell on. A reader trims each cell, so the text is cut where it
/// has no space, if it can be.
fn spread(sheet: &mut Worksheet, row: u32, mut text: &str) -> Result<(), XlsxError> {
    for column in 1..=u16::MAX {
        let most = text.char_indices().nth(MOST_CHARACTERS).map_or(text.len(), |(at, _)| at);
        let is_clean = |&at: &usize| {
            text.is_char_boundary(at) && !text[..at].ends_with(' ') && !text[at..].starts_with(' ')
        };
        let end = (1..=most).rev().find(is_clean).filter(|_| most < text.len()).unwrap_or(most);
        sheet.write_string(row, column, &text[..end])?;
        text = &text[end..];
        if text.is_empty() {
            break;
        }
    }
    Ok(())
}

pub struct RunSheets {
    log: RunLog,
    /// The cases so far, and the index of the sheet in hand.
    cases: usize,
    page: usize,
    styles: Styles,
}

impl RunSheets {
    pub fn new(shape: &Shape) -> Self {
        Self { log: RunLog::new(shape), cases: 0, page: 0, styles: Styles::default() }
    }

    fn push(&mut self, book: &mut Workbook, span: &CaseSpan) -> Result<(), Failure> {
        let (page, row) = (self.cases / MOST_ROWS as usize, self.cases % MOST_ROWS as usize);
        if row == 0 {
            self.page = add_page(book, CASES_SHEET, page)?;
            let sheet = book.worksheet_from_index(self.page)?;
            self.styles.head(sheet, (0, 0), "case", Look::Plain)?;
            self.styles.head(
                sheet,
                (0, 1),
                "as it was read, for equibid rerun",
                Look::Words(120),
            )?;
        }
        self.cases += 1;
        let (sheet, case) = (book.worksheet_from_index(self.page)?, span.case());
        sheet.write_number(row as u32 + 1, 0, case.number as f64)?;
        Ok(spread(sheet, row as u32 + 1, &in_ascii(&case.line()))?)
    }

    pub fn add(&mut self, book: &mut Workbook, record: &Record) -> Result<(), Failure> {
        self.log.add(record).map_or(Ok(()), |span| self.push(book, &span))
    }

    /// Completes both, and moves them behind the other sheets. No sheet has its index after this.
    pub fn finish(&mut self, book: &mut Workbook) -> Result<(), Failure> {
        self.log.last().map_or(Ok(()), |span| self.push(book, &span))?;
        let sheet = book.add_worksheet().set_name(SHEET)?;
        self.styles.head(sheet, (0, 0), "setting", Look::Words(20))?;
        self.styles.head(sheet, (0, 1), "value", Look::Words(100))?;
        for ((name, value), row) in self.log.rows().into_iter().zip(1..) {
            sheet.write_string(row, 0, name)?;
            spread(sheet, row, &value)?;
        }
        book.worksheets_mut().sort_by_cached_key(|sheet| {
            (sheet.name().starts_with(SHEET), sheet.name().starts_with(CASES_SHEET))
        });
        Ok(())
    }
}

//! One sheet of a workbook of cases.

use equibid_study::keys::{Datum, Look};
use rust_xlsxwriter::Workbook;

use crate::{failure::Failure, xlsx::SheetTable};

/// Excel's limit.
pub const MOST_COLUMNS: usize = 16_384;

/// An empty sheet with these headers.
pub fn table(
    book: &mut Workbook,
    name: &'static str,
    headers: &[impl AsRef<str>],
) -> Result<SheetTable, Failure> {
    let look = |header: &str| match header.trim_end_matches(|c: char| c.is_ascii_digit()) {
        "name" | "mechanism" | "column" | "owner" | "period" | "kind" | "plants" => Look::Words(22),
        "meaning" | "note" => Look::Words(150),
        _ => Look::Plain,
    };
    let headers = headers.iter().map(|header| (header.as_ref().into(), look(header.as_ref())));
    SheetTable::new(book, name, headers.collect(), 0)
}

pub fn add_sheet<'a, R: IntoIterator<Item = Datum<'a>>>(
    book: &mut Workbook,
    name: &'static str,
    headers: &[impl AsRef<str>],
    rows: impl IntoIterator<Item = R>,
) -> Result<(), Failure> {
    let mut table = table(book, name, headers)?;
    rows.into_iter().try_for_each(|row| table.push(book, row))
}

//! What calamine does not tell of an xls file: hidden cells, and formulas that were never computed.
//! Names are those of [MS-XLS].

use std::io::{Read, Seek};

use calamine::{Dimensions, Reader, Xls};

use super::{
    xls_formula::{self, XlsFormula},
    xls_record::{field, is_set},
};
use crate::{
    limits,
    sheet::{CellRange, Metadata},
    text::Bytes,
};

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000A;
const EXTERN_SHEET: u16 = 0x0017;
const COLUMN_INFO: u16 = 0x007D;
const BOUND_SHEET: u16 = 0x0085;
const ROW: u16 = 0x0208;
const BEGIN: u16 = 0x0809;
/// The field and the bit that hide a row, and a run of columns.
const ROW_HIDDEN: (usize, u16) = (6, 0x20);
const COLUMNS_HIDDEN: (usize, u16) = (4, 0x01);

/// The kind and the body of each record, up to the end of the substream that `stream` starts with.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let mut depth = 0;
    std::iter::from_fn(move || {
        let kind = field(stream, 0)?;
        let (body, rest) = stream.get(4..)?.split_at_checked(field(stream, 1)?.into())?;
        stream = rest;
        depth += i32::from(kind == BEGIN) - i32::from(kind == END);
        (depth > 0).then_some((kind, body))
    })
}

fn marks_of(sheet: &[u8]) -> Metadata {
    let mut metadata = Metadata::default();
    let run =
        |body: &[u8], index| Some(field(body, index)?.into()..=field(body, index + 1)?.into());
    for (kind, body) in records(sheet) {
        let first = field(body, 0).map(u32::from);
        match kind {
            ROW if is_set(body, ROW_HIDDEN) => {
                first.into_iter().for_each(|row| metadata.hide_rows(row..=row))
            }
            COLUMN_INFO if is_set(body, COLUMNS_HIDDEN) => {
                metadata.hidden_columns.extend(run(body, 0))
            }
            _ => {}
        }
    }
    metadata
}

/// The metadata of each sheet, in the workbook's order.
pub fn metadata(bytes: &Bytes, book: &mut Xls<impl Read + Seek>) -> Option<Vec<Metadata>> {
    let mut file = cfb::CompoundFile::open(bytes.open().ok()?).ok()?;
    let name = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name))?;
    let mut stream = Vec::new();
    file.open_stream(name).ok()?.take(limits::HELD_BYTES).read_to_end(&mut stream).ok()?;
    let sheets = records(&stream).filter(|(kind, _)| *kind == BOUND_SHEET);
    let substream = |(_, body): (u16, &[u8])| {
        let start =
            body.first_chunk().map_or(usize::MAX, |bytes| u32::from_le_bytes(*bytes) as usize);
        stream.get(start..).unwrap_or_default()
    };
    let names = book.sheet_names();
    let (mut metadata, mut formulas) = (Vec::new(), Vec::new());
    for (sheet, (own, name)) in sheets.map(substream).zip(&names).enumerate() {
        let area = |Dimensions { start, end }| CellRange {
            rows: start.0..=end.0,
            columns: start.1..=end.1,
        };
        let merged = book.merge_cells_by_sheet_name(name).unwrap_or_default();
        metadata.push(Metadata { merged: merged.into_iter().map(area).collect(), ..marks_of(own) });
        let bodies = records(own).filter(|(kind, _)| *kind == FORMULA);
        formulas.extend(bodies.filter_map(|(_, body)| XlsFormula::new(sheet, body)));
    }
    let links = records(&stream).find(|(kind, _)| *kind == EXTERN_SHEET).unwrap_or_default().1;
    let mut ranges = vec![None; names.len()];
    let stored = |(sheet, at): (usize, (u32, u32))| {
        let range = ranges
            .get_mut(sheet)?
            .get_or_insert_with(|| book.worksheet_range(&names[sheet]).unwrap_or_default());
        range.get_value(at).cloned()
    };
    for (sheet, at) in xls_formula::uncomputed(&formulas, links, stored) {
        metadata[sheet].uncomputed.push(at);
    }
    Some(metadata)
}

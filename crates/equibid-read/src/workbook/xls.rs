//! What calamine does not tell of an xls file: merged and hidden cells, and formulas that were never
//! computed. Names are those of [MS-XLS].

use std::io::Read;

use crate::{
    limits,
    sheet::{Area, Metadata},
    text::Bytes,
};

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000A;
const COLUMN_INFO: u16 = 0x007D;
const BOUND_SHEET: u16 = 0x0085;
const MERGE_CELLS: u16 = 0x00E5;
const ROW: u16 = 0x0208;
const BEGIN: u16 = 0x0809;
/// The field and the bit that hide a row and a run of columns, and that ask for a formula's value.
const ROW_HIDDEN: (usize, u16) = (6, 0x20);
const COLUMNS_HIDDEN: (usize, u16) = (4, 0x01);
const COMPUTE_ON_LOAD: (usize, u16) = (7, 0x02);
/// Where a formula's record has its value, and where its tokens start.
const VALUE: std::ops::Range<usize> = 6..14;
const TOKENS: usize = 22;
/// The token of a formula that is shared, which only Excel writes, and that of the text "".
const SHARED: u8 = 0x01;
const EMPTY_TEXT: [u8; 2] = [0x17, 0x00];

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

/// The `index`th number of two bytes.
fn field(body: &[u8], index: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*body.get(2 * index..)?.first_chunk()?))
}

fn is_set(body: &[u8], (index, bit): (usize, u16)) -> bool {
    field(body, index).is_some_and(|flags| flags & bit != 0)
}

/// Libraries that cannot compute store a 0 and ask for the value, or store "" for a formula that has
/// no "" in it to give.
fn is_uncomputed(body: &[u8]) -> bool {
    let tokens = body.get(TOKENS..).unwrap_or_default();
    match body.get(VALUE) {
        Some([0, 0, 0, 0, 0, 0, 0, 0]) => is_set(body, COMPUTE_ON_LOAD),
        Some([3, .., 0xFF, 0xFF]) => {
            tokens.first() != Some(&SHARED) && !tokens.windows(2).any(|pair| pair == EMPTY_TEXT)
        }
        _ => false,
    }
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
            FORMULA if is_uncomputed(body) => {
                metadata.uncomputed.extend(first.zip(field(body, 1).map(u32::from)))
            }
            MERGE_CELLS => {
                let areas = body.get(2..).unwrap_or_default().chunks(8);
                metadata
                    .merged
                    .extend(areas.filter_map(|own| {
                        Some(Area { rows: run(own, 0)?, columns: run(own, 2)? })
                    }));
            }
            _ => {}
        }
    }
    metadata
}

/// The metadata of each sheet, in the workbook's order.
pub fn metadata(bytes: &Bytes) -> Option<Vec<Metadata>> {
    let mut file = cfb::CompoundFile::open(bytes.open().ok()?).ok()?;
    let name = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name))?;
    let mut stream = Vec::new();
    file.open_stream(name).ok()?.take(limits::HELD_BYTES).read_to_end(&mut stream).ok()?;
    let sheets = records(&stream).filter(|(kind, _)| *kind == BOUND_SHEET);
    let metadata = sheets.map(|(_, body)| {
        let start = body.first_chunk().map_or(usize::MAX, |own| u32::from_le_bytes(*own) as usize);
        marks_of(stream.get(start..).unwrap_or_default())
    });
    Some(metadata.collect())
}

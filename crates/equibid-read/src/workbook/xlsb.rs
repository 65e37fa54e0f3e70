//! What calamine does not tell of an xlsb file: hidden cells. Names are those of [MS-XLSB].
//!
//! Merged cells come in the same pass. calamine would take a second one, with no bound on memory.

use std::{
    collections::HashMap,
    io::{BufReader, Read},
};

use super::{archive::Archive, xlsx::Contents};
use crate::{
    error::Result,
    sheet::{CellBudget, CellRange, Metadata},
};

const ROW_HEADER: u32 = 0x00;
const COLUMN_INFO: u32 = 0x3C;
const BUNDLE_SHEET: u32 = 0x9C;
const MERGE_CELL: u32 = 0xB0;
/// The byte and the bit that hide a row, and a run of columns.
const ROW_HIDDEN: (usize, u8) = (11, 0x10);
const COLUMNS_HIDDEN: (usize, u8) = (16, 0x01);
/// In a sheet's record, its id and its name follow this many bytes.
const SHEET_LEAD: usize = 8;
/// No record that matters here is longer.
const LONGEST: u64 = 1 << 12;

/// A number in groups of seven bits, the lowest first.
fn short(reader: &mut impl Read) -> Option<u32> {
    let mut number = 0;
    for shift in [0, 7, 14, 21] {
        let mut byte = [0];
        reader.read_exact(&mut byte).ok()?;
        number |= u32::from(byte[0] & 0x7F) << shift;
        if byte[0] < 0x80 {
            break;
        }
    }
    Some(number)
}

/// Gives `visit` the kind and the start of each record.
fn each_record(part: impl Read, mut visit: impl FnMut(u32, &[u8])) -> Option<()> {
    let mut reader = BufReader::new(part);
    let mut body = Vec::new();
    loop {
        let kind = short(&mut reader)?;
        let length = short(&mut reader)?;
        let mut record = reader.by_ref().take(length.into());
        body.clear();
        record.by_ref().take(LONGEST).read_to_end(&mut body).ok()?;
        std::io::copy(&mut record, &mut std::io::sink()).ok()?;
        visit(kind, &body);
    }
}

/// The `index`th number of four bytes.
fn word(body: &[u8], index: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*body.get(4 * index..)?.first_chunk()?))
}

/// A text, and what follows it.
fn text(body: &[u8]) -> Option<(String, &[u8])> {
    let (units, rest) = body.get(4..)?.split_at_checked(2 * word(body, 0)? as usize)?;
    let units: Vec<_> =
        units.chunks(2).map(|pair| u16::from_le_bytes([pair[0], pair[1]])).collect();
    Some((String::from_utf16_lossy(&units), rest))
}

/// The part of each sheet.
pub fn contents(archive: &mut Archive) -> Result<Contents> {
    let targets = archive.targets("workbook.bin.rels")?;
    let mut parts = HashMap::new();
    let sheet = |body: &[u8]| {
        let (id, rest) = text(body.get(SHEET_LEAD..)?)?;
        Some((text(rest)?.0, targets.get(&id)?.clone()))
    };
    each_record(archive.part("workbook.bin")?, |kind, body| {
        parts.extend((kind == BUNDLE_SHEET).then(|| sheet(body)).flatten());
    });
    Ok(Contents { is_stale: false, parts })
}

pub fn metadata(archive: &mut Archive, part: &str, budget: &mut CellBudget) -> Result<Metadata> {
    let mut metadata = Metadata::default();
    let mut spent = Ok(());
    each_record(archive.part(part)?, |kind, body| {
        let is_set =
            |(byte, bit): (usize, u8)| body.get(byte).is_some_and(|flags| flags & bit != 0);
        let run = |index| Some(word(body, index)?..=word(body, index + 1)?);
        match kind {
            _ if spent.is_err() => return,
            ROW_HEADER if is_set(ROW_HIDDEN) => {
                word(body, 0).into_iter().for_each(|row| metadata.hide_rows(row..=row))
            }
            COLUMN_INFO if is_set(COLUMNS_HIDDEN) => metadata.hidden_columns.extend(run(0)),
            MERGE_CELL => metadata
                .merged
                .extend(run(0).zip(run(2)).map(|(rows, columns)| CellRange { rows, columns })),
            _ => return,
        }
        spent = budget.spend(size_of::<CellRange>());
    });
    spent.map(|()| metadata)
}

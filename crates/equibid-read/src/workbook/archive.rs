//! Measures a zipped workbook before any parser sees it.

use std::{
    fs::File,
    io::{BufReader, Read},
};

use zip::ZipArchive;

use super::damaged;
use crate::limits;

/// An XML parser holds a whole text or tag in memory. No real one is longer than this.
const LONGEST_TOKEN: u64 = 4 << 20;

pub enum Zipped {
    Xlsx { stale: bool },
    Xlsb,
    Ods,
}

pub fn open(file: File) -> Result<ZipArchive<BufReader<File>>, String> {
    ZipArchive::new(BufReader::new(file)).map_err(damaged)
}

/// Unpacks a part to nowhere, since the size that an archive declares may be false.
fn verify(mut part: impl Read, declared: u64, is_xml: bool) -> Result<(), String> {
    let mut chunk = vec![0; 1 << 16];
    let mut total = 0;
    let mut without_tag = 0;
    loop {
        let length = part.read(&mut chunk).map_err(damaged)?;
        let chunk = &chunk[..length];
        total += length as u64;
        without_tag = if !is_xml || (chunk.contains(&b'<') && chunk.contains(&b'>')) {
            0
        } else {
            without_tag + length as u64
        };
        if total > declared {
            return Err(damaged("a part is larger than the archive says"));
        }
        if without_tag > LONGEST_TOKEN {
            return Err(limits::exceeded("a single text in it", LONGEST_TOKEN));
        }
        if length == 0 {
            return Ok(());
        }
    }
}

/// The workbook's format, if it is within the limits.
pub fn inspect(file: File) -> Result<Zipped, String> {
    let mut archive = open(file)?;
    let mut parts = Vec::new();
    let mut unpacked = 0u64;
    let mut held = 0u64;
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase().replace('\\', "/");
        let is_read_whole = ["sharedstrings", "styles", "workbook", "theme", ".rels", "manifest"]
            .iter()
            .any(|word| name.contains(word));
        unpacked = unpacked.saturating_add(part.size());
        held = held.saturating_add(if is_read_whole { part.size() } else { 0 });
        parts.push((name, part.size()));
    }
    if unpacked > limits::UNPACKED_BYTES {
        return Err(limits::exceeded("the workbook, unpacked,", limits::UNPACKED_BYTES));
    }
    if held > limits::HELD_PART_BYTES {
        return Err(limits::exceeded(
            "the workbook's text and styles, unpacked,",
            limits::HELD_PART_BYTES,
        ));
    }
    for (index, (name, size)) in parts.iter().enumerate() {
        verify(
            archive.by_index(index).map_err(damaged)?,
            *size,
            name.ends_with(".xml") && (name.contains("sheet") || name == "content.xml"),
        )?;
    }
    let position = |ending: &str| parts.iter().position(|(name, _)| name.ends_with(ending));
    if let Some(index) = position("workbook.xml") {
        let mut text = Vec::new();
        archive.by_index(index).map_err(damaged)?.read_to_end(&mut text).map_err(damaged)?;
        let text = String::from_utf8_lossy(&text);
        return Ok(Zipped::Xlsx {
            stale: text.contains("fullCalcOnLoad=\"1\"")
                || text.contains("fullCalcOnLoad=\"true\""),
        });
    }
    match (position("workbook.bin"), position("content.xml")) {
        (Some(_), _) => Ok(Zipped::Xlsb),
        (_, Some(_)) => Ok(Zipped::Ods),
        _ => Err("it is a zip archive, but no workbook".into()),
    }
}

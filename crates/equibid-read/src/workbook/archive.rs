//! A zipped workbook, which is measured before any parser sees it.

use std::{
    collections::HashMap,
    io::{BufReader, Read},
};

use zip::ZipArchive;

use super::{damage::damaged, xml};
use crate::{
    error::Result,
    limits,
    text::{Bytes, Stream, read_at_most},
};

/// An XML parser holds a whole text or tag in memory. No real one is longer than this.
const LONGEST_TOKEN: u64 = 4 << 20;
const CHUNK: usize = 1 << 16;
/// A sheet's XML is searched for merged, hidden and array cells only if it has one of these words.
const MARKS: [&[u8]; 3] = [b"mergeCell", b"hidden", b"array"];

/// The layout of an entry of a zip's directory, and where a part's own header has its time.
const ENTRY_START: &[u8] = b"PK\x01\x02";
const ENTRY_LENGTH: usize = 46;
const ENTRY_TIME: std::ops::Range<usize> = 12..16;
const ENTRY_EXTRAS: [usize; 3] = [28, 30, 32];
const ENTRY_OFFSET: std::ops::Range<usize> = 42..46;
const HEADER_TIME: usize = 10;

type Zip = ZipArchive<BufReader<Box<dyn Stream>>>;

struct ZipPart {
    /// In lower case.
    name: String,
    has_metadata: bool,
}

pub struct Archive {
    /// The file, or a mended copy of it.
    pub bytes: Bytes,
    zip: Zip,
    parts: Vec<ZipPart>,
}

fn open(bytes: &Bytes) -> Result<Zip> {
    ZipArchive::new(BufReader::new(bytes.open()?)).map_err(damaged)
}

/// Gives each part the time that the directory has for it. Some programs write two different times,
/// which spreadsheets ignore and the zip library refuses.
fn mend_times(file: &mut [u8], zip: &Zip) -> Option<()> {
    let mut at = usize::try_from(zip.central_directory_start()).ok()?;
    while let Some(entry) =
        file.get(at..at + ENTRY_LENGTH).filter(|bytes| bytes.starts_with(ENTRY_START))
    {
        let entry = entry.to_vec();
        let header = u32::from_le_bytes(entry[ENTRY_OFFSET].try_into().ok()?) as usize;
        let time = header + usize::try_from(zip.offset()).ok()? + HEADER_TIME;
        file.get_mut(time..time + ENTRY_TIME.len())?.copy_from_slice(&entry[ENTRY_TIME]);
        let extra =
            |offset: usize| usize::from(u16::from_le_bytes([entry[offset], entry[offset + 1]]));
        at += ENTRY_LENGTH + ENTRY_EXTRAS.map(extra).iter().sum::<usize>();
    }
    Some(())
}

/// Unpacks a part to nowhere, since the size that an archive declares may be false. Returns whether
/// it has any of [`MARKS`].
fn verify(mut part: impl Read, declared: u64, is_xml: bool) -> Result<bool> {
    // Each chunk starts with the end of the last, so that a word may span two.
    const OVERLAP: usize = MARKS[0].len();
    let mut buffer = vec![0; OVERLAP + CHUNK];
    let mut total = 0;
    let mut without_tag = 0;
    let mut has_metadata = false;
    loop {
        let length = part.read(&mut buffer[OVERLAP..]).map_err(damaged)?;
        let chunk = &buffer[OVERLAP..OVERLAP + length];
        total += length as u64;
        let has_tag = chunk.contains(&b'<') && chunk.contains(&b'>');
        without_tag = if !is_xml || has_tag { 0 } else { without_tag + length as u64 };
        if total > declared {
            return Err(damaged("a part is larger than the archive says"));
        }
        if without_tag > LONGEST_TOKEN {
            return Err(limits::exceeded("a single text in it", LONGEST_TOKEN));
        }
        if length == 0 {
            return Ok(has_metadata);
        }
        let text = &buffer[..OVERLAP + length];
        has_metadata |=
            is_xml && MARKS.iter().any(|word| memchr::memmem::find(text, word).is_some());
        buffer.copy_within(length..length + OVERLAP, 0);
    }
}

impl Archive {
    /// The archive, if it is within the limits.
    pub fn new(bytes: &Bytes) -> Result<Self> {
        let mut archive = Self { bytes: bytes.clone(), zip: open(bytes)?, parts: Vec::new() };
        if archive.zip.validate_header_consistency().is_err() {
            let mut file = read_at_most(
                bytes.open()?,
                "the workbook, which needs mending,",
                limits::HELD_BYTES,
            )?;
            mend_times(&mut file, &archive.zip);
            archive.bytes = Bytes::Held(file.into());
            archive.zip = open(&archive.bytes)?;
        }
        archive.measure()?;
        Ok(archive)
    }

    fn measure(&mut self) -> Result<()> {
        const READ_WHOLE: [&str; 6] =
            ["sharedstrings", "styles", "workbook", "theme", ".rels", "manifest"];
        let mut sizes = Vec::new();
        let mut held = 0u64;
        for index in 0..self.zip.len() {
            let part = self.zip.by_index_raw(index).map_err(damaged)?;
            let name = String::from_utf8_lossy(part.name_raw()).to_lowercase().replace('\\', "/");
            if READ_WHOLE.iter().any(|word| name.contains(word)) {
                held = held.saturating_add(part.size());
            }
            sizes.push(part.size());
            self.parts.push(ZipPart { name, has_metadata: false });
        }
        if sizes.iter().copied().fold(0, u64::saturating_add) > limits::UNPACKED_BYTES {
            return Err(limits::exceeded("the workbook, unpacked,", limits::UNPACKED_BYTES));
        }
        if held > limits::HELD_PART_BYTES {
            return Err(limits::exceeded(
                "the workbook's text and styles, unpacked,",
                limits::HELD_PART_BYTES,
            ));
        }
        for (index, (part, size)) in self.parts.iter_mut().zip(sizes).enumerate() {
            let is_xml = part.name.ends_with(".xml")
                && (part.name.contains("sheet") || part.name == "content.xml");
            part.has_metadata = verify(self.zip.by_index(index).map_err(damaged)?, size, is_xml)?;
        }
        Ok(())
    }

    fn find(&self, ending: &str) -> Option<usize> {
        let ending = ending.to_lowercase();
        let whole = self.parts.iter().position(|part| part.name == ending);
        whole.or_else(|| self.parts.iter().position(|part| part.name.ends_with(&ending)))
    }

    pub fn has(&self, ending: &str) -> bool {
        self.find(ending).is_some()
    }

    /// Whether the part may have merged or hidden cells, or array formulas.
    pub fn has_metadata(&self, ending: &str) -> bool {
        self.find(ending).is_some_and(|index| self.parts[index].has_metadata)
    }

    /// The part whose name has this ending.
    pub fn part(&mut self, ending: &str) -> Result<impl Read + '_> {
        let index = self.find(ending).ok_or_else(|| damaged(format!("it has no {ending}")))?;
        self.zip.by_index(index).map_err(damaged)
    }

    /// The ending of the part that each id in a file of relationships stands for.
    pub fn targets(&mut self, relationships: &str) -> Result<HashMap<String, String>> {
        let mut targets = HashMap::new();
        xml::each_tag(self.part(relationships)?, |_, tag| {
            let target = xml::attribute(tag, "Target")
                .map(|path| path.trim_start_matches(['/', '.']).into());
            targets.extend(xml::attribute(tag, "Id").zip(target));
            Ok(())
        })?;
        Ok(targets)
    }
}

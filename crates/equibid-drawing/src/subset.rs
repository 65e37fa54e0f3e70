//! The part of the font that a file holds.

use std::collections::{BTreeMap, BTreeSet};

use subsetter::GlyphRemapper;
use ttf_parser::{RawFace, Tag};

use crate::font::{FACE, has};

/// Why the font could not be put in a file.
pub type FontError = Box<dyn std::error::Error + Send + Sync>;

/// A TrueType font that has only some letters.
pub struct Subset {
    /// It as a PDF takes it, with no table of letters.
    pub bytes: Vec<u8>,
    /// The glyph of each letter that it has.
    pub glyphs: BTreeMap<char, u16>,
}

fn big_endian(words: impl IntoIterator<Item = u32>) -> impl Iterator<Item = u8> {
    words.into_iter().flat_map(u32::to_be_bytes)
}

/// A TrueType file of some tables, as the OpenType specification lays it out.
fn assembled(tables: &BTreeMap<Tag, &[u8]>) -> Vec<u8> {
    let count = tables.len() as u32;
    let range = 16 << count.ilog2();
    let header = [0x1_0000, count << 16 | range, count.ilog2() << 16 | (16 * count - range)];
    let (mut directory, mut body) = (Vec::from_iter(big_endian(header)), Vec::new());
    for (tag, table) in tables {
        let start = body.len();
        body.extend_from_slice(table);
        body.resize(body.len().next_multiple_of(4), 0);
        let words = body[start..].as_chunks().0.iter().map(|&word| u32::from_be_bytes(word));
        let (sum, offset) = (words.fold(0, u32::wrapping_add), 12 + 16 * count + start as u32);
        directory.extend(big_endian([tag.0, sum, offset, table.len() as u32]));
    }
    [directory, body].concat()
}

impl Subset {
    pub fn of(letters: &BTreeSet<char>) -> Result<Self, FontError> {
        let mut kept = GlyphRemapper::new();
        let glyph = |&letter: &char| Some((letter, kept.remap(FACE.glyph_index(letter)?.0)));
        let glyphs = letters.iter().filter(|&&letter| has(letter)).filter_map(glyph).collect();
        Ok(Self { bytes: subsetter::subset(FACE.raw_face().data, 0, &kept)?, glyphs })
    }

    /// The table `cmap`, with one subtable of format 12 for all of Unicode.
    fn table_of_letters(&self) -> Vec<u8> {
        let count = self.glyphs.len() as u32;
        let header = [1, 3 << 16 | 10, 12, 12 << 16, 16 + 12 * count, 0, count];
        let groups = self
            .glyphs
            .iter()
            .flat_map(|(&letter, &glyph)| [letter.into(), letter.into(), glyph.into()]);
        big_endian(header.into_iter().chain(groups)).collect()
    }

    /// It with the two tables that a browser needs and a PDF does not.
    pub fn for_browsers(&self) -> Result<Vec<u8>, FontError> {
        let own = RawFace::parse(&self.bytes, 0)?;
        let tags = own.table_records.into_iter().map(|record| record.tag);
        let mut tables = BTreeMap::from_iter(tags.filter_map(|tag| Some((tag, own.table(tag)?))));
        let (letters, metrics) = (self.table_of_letters(), Tag::from_bytes(b"OS/2"));
        tables.insert(Tag::from_bytes(b"cmap"), &letters);
        tables.extend(FACE.raw_face().table(metrics).map(|table| (metrics, table)));
        Ok(assembled(&tables))
    }
}

#[cfg(test)]
mod tests {
    use ttf_parser::Face;

    use super::{FACE, Subset};

    #[test]
    fn a_browser_s_font_has_the_shape_of_each_letter_and_no_others() {
        let bytes = Subset::of(&"Aé€αЖ𝔸".chars().collect()).unwrap().for_browsers().unwrap();
        let own = Face::parse(&bytes, 0).unwrap();
        for letter in "Aé€αЖ𝔸".chars() {
            let bounds = |face: &Face| face.glyph_bounding_box(face.glyph_index(letter).unwrap());
            assert!(bounds(&own).is_some() && bounds(&own) == bounds(&FACE), "{letter}");
        }
        assert!(own.glyph_index('B').is_none() && bytes.len() < 30_000);
    }
}

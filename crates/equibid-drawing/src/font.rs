//! The font: how wide a text is in it.

use std::{ops::RangeInclusive, sync::LazyLock};

use ttf_parser::{Face, GlyphId};

pub const FAMILY: &str = "DejaVu Sans";
/// Hebrew, Arabic and their neighbours, whose letters cannot be set one by one from the left.
const RIGHT_TO_LEFT: RangeInclusive<char> = '\u{590}'..='\u{8FF}';

pub static FACE: LazyLock<Face> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the built-in font is valid"));

pub fn has(letter: char) -> bool {
    FACE.glyph_index(letter).is_some() && !RIGHT_TO_LEFT.contains(&letter)
}

/// A text with a space for each sign that has no place in a line, or in XML.
pub fn printable(text: &str) -> impl Iterator<Item = char> {
    let is_barred = |sign: char| sign.is_control() || matches!(sign, '\u{FFFE}' | '\u{FFFF}');
    text.chars().map(move |sign| if is_barred(sign) { ' ' } else { sign })
}

/// A length in the font's units, as a share of its size.
pub fn in_ems(length: impl Into<f64>) -> f64 {
    length.into() / f64::from(FACE.units_per_em())
}

/// A letter's width as a share of the font's size. One that the font lacks is taken to be square.
pub fn advance(letter: char) -> f64 {
    let glyph: Option<GlyphId> = FACE.glyph_index(letter).filter(|_| has(letter));
    glyph.and_then(|glyph| FACE.glyph_hor_advance(glyph)).map_or(1.0, in_ems)
}

/// The width of a line of text in a font of this size.
pub fn width(text: &str, size: f64) -> f64 {
    size * printable(text).map(advance).sum::<f64>()
}

/// A text in lines that are at most `room` wide. A word is broken only if it is wider than that.
pub fn wrapped(text: &str, size: f64, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split([' ', '\n']).filter(|word| !word.is_empty()) {
        match lines.last_mut().filter(|line| width(&format!("{line} {word}"), size) <= room) {
            Some(line) => *line += &format!(" {word}"),
            None => {
                let mut line = String::new();
                for letter in word.chars() {
                    if !line.is_empty() && width(&format!("{line}{letter}"), size) > room {
                        lines.push(std::mem::take(&mut line));
                    }
                    line.push(letter);
                }
                lines.push(line);
            }
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::{width, wrapped};

    #[test]
    fn wrapped_lines_fit_and_lose_no_letter() {
        let text = "Firm 2's marginal cost α (€/MWh) Donaudampfschifffahrtsgesellschaft";
        for room in [30.0, 100.0, 250.0, 1000.0] {
            let lines = wrapped(text, 16.0, room);
            assert!(lines.iter().all(|line| width(line, 16.0) <= room), "{lines:?}");
            assert_eq!(lines.concat().replace(' ', ""), text.replace(' ', ""));
        }
        assert_eq!(wrapped(text, 16.0, 1000.0), [text]);
    }
}

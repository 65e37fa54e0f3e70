//! A drawing as a PDF of one page. It bears no date, so the same drawing gives the same bytes.

use std::{
    collections::{BTreeMap, BTreeSet},
    io::Write,
};

use flate2::{Compression, Crc, write::ZlibEncoder};
use pdf_writer::{
    Content, Filter, Name, Pdf, Rect, Ref, Str,
    types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap},
};

use crate::{
    Anchor, Colour, Drawing, PIXEL, Pen, Position, Shape,
    font::{self, FACE, FAMILY, in_ems},
    subset::{FontError, Subset},
};

const CATALOG: Ref = Ref::new(1);
const PAGES: Ref = Ref::new(2);
const PAGE: Ref = Ref::new(3);
const CONTENT: Ref = Ref::new(4);
const FONT: Ref = Ref::new(5);
const GLYPHS: Ref = Ref::new(6);
const DESCRIPTOR: Ref = Ref::new(7);
const FONT_FILE: Ref = Ref::new(8);
const TO_UNICODE: Ref = Ref::new(9);

const FONT_NAME: Name = Name(b"F1");
const IDENTITY: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
/// A quarter of a circle is a cubic curve whose handles are this share of its radius.
const HANDLE: f64 = 0.552_284_75;

/// The glyph of each letter in the font that the file holds. Any other has glyph 0, a box.
type Glyphs = BTreeMap<char, u16>;

fn deflated(bytes: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    encoder.finish()
}

/// The font's name, after the six capitals that tell one subset from another.
fn subset_name(subset: &[u8]) -> String {
    let mut sum = Crc::new();
    sum.update(subset);
    let tag = (0..6).map(|place| char::from(b'A' + (sum.sum() / 26u32.pow(place) % 26) as u8));
    format!("{}+{}", String::from_iter(tag), FAMILY.replace(' ', ""))
}

/// Puts the font in the file, with the table by which its text can be searched and copied.
fn embed(pdf: &mut Pdf, letters: &BTreeSet<char>) -> Result<Glyphs, FontError> {
    let Subset { bytes: subset, glyphs } = Subset::of(letters)?;
    let letters: BTreeMap<_, _> = glyphs.iter().map(|(&letter, &glyph)| (glyph, letter)).collect();
    let name = subset_name(&subset);
    let name = Name(name.as_bytes());

    pdf.type0_font(FONT)
        .base_font(name)
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(GLYPHS)
        .to_unicode(TO_UNICODE);
    let mut to_unicode = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
    {
        let mut own = pdf.cid_font(GLYPHS);
        own.subtype(CidFontType::Type2)
            .base_font(name)
            .system_info(IDENTITY)
            .font_descriptor(DESCRIPTOR)
            .cid_to_gid_map_predefined(Name(b"Identity"));
        let mut widths = own.widths();
        for (&glyph, &letter) in &letters {
            widths.same(glyph, glyph, (1000.0 * font::advance(letter)) as f32);
            to_unicode.pair(glyph, letter);
        }
    }
    pdf.stream(TO_UNICODE, &to_unicode.finish());

    let size = |length: i16| (1000.0 * in_ems(length)) as f32;
    let bounds = FACE.global_bounding_box();
    let [left, foot, right, top] =
        [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max].map(size);
    let stem = FACE.glyph_index('I').and_then(|glyph| FACE.glyph_bounding_box(glyph));
    let stem = stem.unwrap_or(bounds);
    pdf.font_descriptor(DESCRIPTOR)
        .name(name)
        .flags(FontFlags::SYMBOLIC)
        .bbox(Rect::new(left, foot, right, top))
        .italic_angle(0.0)
        .ascent(size(FACE.ascender()))
        .descent(size(FACE.descender()))
        .cap_height(size(stem.height()))
        .stem_v(size(stem.width()))
        .font_file2(FONT_FILE);
    pdf.stream(FONT_FILE, &deflated(&subset)?)
        .filter(Filter::FlateDecode)
        .pair(Name(b"Length1"), subset.len() as i32);
    Ok(glyphs)
}

fn shares(colour: Colour) -> [f32; 3] {
    colour.parts().map(|part| f32::from(part) / 255.0)
}

fn trace(content: &mut Content, points: &[Position]) {
    for (at, &(x, y)) in points.iter().enumerate() {
        match at {
            0 => content.move_to(x as f32, y as f32),
            _ => content.line_to(x as f32, y as f32),
        };
    }
}

fn trace_circle(content: &mut Content, (x, y): Position, radius: f64) {
    let point = |across: f64, up: f64| ((x + radius * across) as f32, (y + radius * up) as f32);
    trace(content, &[(x + radius, y)]);
    for (cos, sin) in [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)] {
        let first = point(cos - HANDLE * sin, sin + HANDLE * cos);
        let (second, end) = (point(HANDLE * cos - sin, HANDLE * sin + cos), point(-sin, cos));
        content.cubic_to(first.0, first.1, second.0, second.1, end.0, end.1);
    }
    content.close_path();
}

fn set_paint(content: &mut Content, fill: Option<Colour>, pen: Option<Pen>) {
    if let Some([red, green, blue]) = fill.map(shares) {
        content.set_fill_rgb(red, green, blue);
    }
    if let Some(Pen { colour, width, dashes }) = pen {
        let [red, green, blue] = shares(colour);
        content.set_stroke_rgb(red, green, blue).set_line_width(width as f32);
        content.set_dash_pattern(dashes.iter().map(|&length| length as f32), 0.0);
    }
}

/// Fills and outlines the path that `path` traces.
fn paint(
    content: &mut Content,
    fill: Option<Colour>,
    pen: Option<Pen>,
    path: impl Fn(&mut Content),
) {
    set_paint(content, fill, pen);
    path(content);
    match (fill, pen) {
        (Some(_), Some(_)) => content.fill_nonzero_and_stroke(),
        (Some(_), None) => content.fill_nonzero(),
        (None, Some(_)) => content.stroke(),
        (None, None) => content.end_path(),
    };
}

fn draw(content: &mut Content, shape: &Shape, glyphs: &Glyphs) {
    match *shape {
        Shape::Line(ref points, pen) => paint(content, None, Some(pen), |to| trace(to, points)),
        Shape::Strokes(ref strokes, pen) => {
            paint(content, None, Some(pen), |to| strokes.iter().for_each(|ends| trace(to, ends)));
        }
        Shape::Polygon(ref corners, fill, pen) => paint(content, fill, pen, |to| {
            trace(to, corners);
            to.close_path();
        }),
        Shape::Circle(at, radius, fill, pen) => {
            paint(content, fill, pen, |to| trace_circle(to, at, radius));
        }
        Shape::Rectangle([(left, top), (right, foot)], fill) => {
            let [x, y, width, height] = [left, top, right - left, foot - top].map(|own| own as f32);
            paint(content, Some(fill), None, |to| _ = to.rect(x, y, width, height));
        }
        Shape::Text { ref words, at: (x, y), anchor, size, colour } => {
            let width = font::width(words, size);
            // The page is drawn with y downward, so the letters are turned back.
            let matrix = match anchor {
                Anchor::Start => [1.0, 0.0, 0.0, -1.0, x, y],
                Anchor::Middle => [1.0, 0.0, 0.0, -1.0, x - 0.5 * width, y],
                Anchor::End => [1.0, 0.0, 0.0, -1.0, x - width, y],
                Anchor::Upright => [0.0, -1.0, -1.0, 0.0, x, y + 0.5 * width],
            };
            let codes = Vec::from_iter(
                words.chars().flat_map(|own| glyphs.get(&own).unwrap_or(&0).to_be_bytes()),
            );
            set_paint(content, Some(colour), None);
            content.begin_text().set_font(FONT_NAME, size as f32);
            content.set_text_matrix(matrix.map(|own| own as f32)).show(Str(&codes)).end_text();
        }
    }
}

impl Drawing {
    /// It as a PDF file, which holds its font.
    ///
    /// # Errors
    /// If the font cannot be cut down to its letters.
    pub fn pdf(&self) -> Result<Vec<u8>, FontError> {
        let [scale, width, height] = [1.0, self.width, self.height].map(|own| (PIXEL * own) as f32);
        let mut pdf = Pdf::new();
        // pdfTeX warns of any figure that is later than 1.5.
        pdf.set_version(1, 4);
        pdf.catalog(CATALOG).pages(PAGES);
        pdf.pages(PAGES).kids([PAGE]).count(1);
        pdf.page(PAGE)
            .parent(PAGES)
            .media_box(Rect::new(0.0, 0.0, width, height))
            .contents(CONTENT)
            .resources()
            .fonts()
            .pair(FONT_NAME, FONT);
        let glyphs = embed(&mut pdf, &self.letters())?;
        let mut content = Content::new();
        content.transform([scale, 0.0, 0.0, -scale, 0.0, height]);
        content.set_line_join(LineJoinStyle::RoundJoin);
        self.shapes.iter().for_each(|shape| draw(&mut content, shape, &glyphs));
        pdf.stream(CONTENT, &deflated(&content.finish())?).filter(Filter::FlateDecode);
        Ok(pdf.finish())
    }
}

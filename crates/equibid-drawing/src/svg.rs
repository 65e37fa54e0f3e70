//! A drawing as SVG.

use base64::{Engine, engine::general_purpose::STANDARD};

use crate::{
    Anchor, Colour, Drawing, PIXEL, Pen, Position, Shape,
    font::FAMILY,
    subset::{FontError, Subset},
};

fn number(pixels: f64) -> f64 {
    (100.0 * pixels).round() / 100.0 + 0.0
}

fn pair(&(x, y): &Position) -> String {
    format!("{},{}", number(x), number(y))
}

fn pairs(points: &[Position]) -> String {
    points.iter().map(pair).collect::<Vec<_>>().join(" ")
}

/// The attributes of a fill and of an outline.
fn paint(fill: Option<Colour>, pen: Option<Pen>) -> String {
    let mut paint = fill.map_or(r#"fill="none""#.into(), |fill| format!(r#"fill="{fill}""#));
    if let Some(Pen { colour, width, dashes }) = pen {
        paint += &format!(r#" stroke="{colour}" stroke-width="{}""#, number(width));
        if !dashes.is_empty() {
            let dashes: Vec<_> = dashes.iter().map(f64::to_string).collect();
            paint += &format!(r#" stroke-dasharray="{}""#, dashes.join(" "));
        }
    }
    paint
}

fn element(shape: &Shape) -> String {
    match *shape {
        Shape::Line(ref points, pen) => {
            format!(r#"<polyline {} points="{}"/>"#, paint(None, Some(pen)), pairs(points))
        }
        Shape::Strokes(ref strokes, pen) => {
            let path: String = strokes.iter().map(|ends| format!("M{}", pairs(ends))).collect();
            format!(r#"<path {} d="{path}"/>"#, paint(None, Some(pen)))
        }
        Shape::Polygon(ref corners, fill, pen) => {
            format!(r#"<polygon {} points="{}"/>"#, paint(fill, pen), pairs(corners))
        }
        Shape::Circle((x, y), radius, fill, pen) => {
            let [x, y, radius] = [x, y, radius].map(number);
            format!(r#"<circle {} cx="{x}" cy="{y}" r="{radius}"/>"#, paint(fill, pen))
        }
        Shape::Rectangle([(left, top), (right, foot)], fill) => {
            let [x, y, width, height] = [left, top, right - left, foot - top].map(number);
            format!(r#"<rect fill="{fill}" x="{x}" y="{y}" width="{width}" height="{height}"/>"#)
        }
        Shape::Text { ref words, at, anchor, size, colour } => {
            let (x, y) = (number(at.0), number(at.1));
            let (anchor, turn) = match anchor {
                Anchor::Start => ("start", String::new()),
                Anchor::Middle => ("middle", String::new()),
                Anchor::End => ("end", String::new()),
                Anchor::Upright => ("middle", format!(r#" transform="rotate(-90 {x} {y})""#)),
            };
            let words = words.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            let look = format!(r#"fill="{colour}" font-size="{size}" text-anchor="{anchor}""#);
            format!(r#"<text {look} x="{x}" y="{y}"{turn}>{words}</text>"#)
        }
    }
}

impl Drawing {
    fn svg_with(&self, unit: &str, scale: f64, style: &str) -> String {
        let (width, height) = (number(self.width), number(self.height));
        let paper = Shape::Rectangle([(0.0, 0.0), (width, height)], Colour::WHITE);
        let elements: Vec<_> = [&paper].into_iter().chain(&self.shapes).map(element).collect();
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}{unit}\" height=\"{}{unit}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"'{FAMILY}', Arial, sans-serif\" \
             stroke-linejoin=\"round\">\n{style}{}\n</svg>\n",
            scale * width,
            scale * height,
            elements.join("\n")
        )
    }

    /// It as an element of a page, in the reader's own copy of the font or in a narrower one.
    pub fn inline_svg(&self) -> String {
        self.svg_with("", 1.0, "")
    }

    /// It as an SVG file, which holds its font.
    ///
    /// # Errors
    /// If the font cannot be cut down to its letters.
    pub fn svg(&self) -> Result<String, FontError> {
        let font = STANDARD.encode(Subset::of(&self.letters())?.for_browsers()?);
        let style = format!(
            "<style>@font-face {{ font-family: '{FAMILY}'; \
             src: url(data:font/ttf;base64,{font}); }}</style>\n"
        );
        Ok(self.svg_with("pt", PIXEL, &style))
    }
}

//! Numbers as people type them.

use crate::{error::BadValue, words::excerpt};

/// What a file's numbers show of its decimal mark. It matters only for the likes of `1,234`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decimal {
    /// Some number has a decimal point beyond doubt.
    point: bool,
    /// Some number has a decimal comma beyond doubt.
    comma: bool,
    /// The cells are split by semicolons, as they are where the comma is the decimal mark.
    semicolons: bool,
    /// A point is not the decimal mark unless some number shows it.
    doubts_point: bool,
}

/// A number with its signs, symbols and spaces taken off.
struct Bare {
    negative: bool,
    /// Digits, and the marks between them. Every mark that can only group digits is a space.
    mantissa: String,
    exponent: i32,
}

impl Bare {
    fn new(text: &str) -> Option<Self> {
        let plain = |c: char| match c {
            '−' | '–' | '‒' | '‐' | '‑' | '﹣' => '-',
            '\'' | '’' => ' ',
            '！'..='～' => char::from_u32(c as u32 - 0xFEE0).unwrap_or(c),
            _ if c.is_whitespace() => ' ',
            _ => c,
        };
        let text: String = text.chars().map(plain).collect();
        // Spreadsheets keep a number as text by writing ="1.5".
        let text =
            text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(&text);
        let bare = |text| str::trim_matches(text, [' ', '$', '€', '£', '¥']);
        let (text, shift) = bare(text).strip_suffix('%').map_or((bare(text), 0), |rest| (rest, -2));
        let negated = text.strip_prefix('-').or_else(|| text.strip_prefix('(')?.strip_suffix(')'));
        let text = bare(negated.or(text.strip_prefix('+')).unwrap_or(text));
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i32>().ok()?),
            None => (text, 0),
        };
        let well_formed = mantissa.bytes().all(|b| b.is_ascii_digit() || b" .,".contains(&b));
        well_formed.then(|| Self {
            negative: negated.is_some(),
            mantissa: mantissa.into(),
            exponent: exponent.saturating_add(shift),
        })
    }

    /// The value if `mark` is the decimal mark, and any other mark stands between thousands.
    fn read(&self, mark: char) -> Option<f64> {
        let (whole, fraction) = self.mantissa.split_once(mark).unwrap_or((&self.mantissa, ""));
        let groups: Vec<&str> = whole.split(|c: char| !c.is_ascii_digit()).collect();
        let grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        if !(groups.len() == 1 || grouped) || !fraction.bytes().all(|b| b.is_ascii_digit()) {
            return None;
        }
        let number: f64 =
            format!("{}.{fraction}e{}", groups.concat(), self.exponent).parse().ok()?;
        Some(if self.negative { -number } else { number }).filter(|number| number.is_finite())
    }
}

/// Whether a number in Rust's own form has three digits after its point, and up to three before.
fn may_be_grouped(text: &str) -> bool {
    let digits = text.trim_start_matches(['-', '+']);
    digits.find('.').is_some_and(|at| {
        (1..=3).contains(&at) && digits.len() == at + 4 && !digits.starts_with('0')
    })
}

impl Decimal {
    /// What a text file's delimiter shows. Only a comma rules the comma out as the decimal mark.
    pub fn of_delimiter(delimiter: u8) -> Self {
        Self { semicolons: delimiter == b';', doubts_point: delimiter != b',', ..Self::default() }
    }

    /// Learns from a whole column. No format of decimals writes both `1.200` and `900`.
    pub fn observe_column<'a>(&mut self, texts: impl Iterator<Item = &'a str>) {
        let (mut has_padded, mut has_whole) = (false, false);
        for text in texts {
            has_padded |= text.ends_with('0') && may_be_grouped(text);
            has_whole |= text.parse::<u32>().is_ok_and(|whole| whole > 0);
        }
        self.doubts_point |= has_padded && has_whole;
    }

    /// What two parts of a file show together.
    pub fn with(self, other: Self) -> Self {
        Self { point: self.point || other.point, comma: self.comma || other.comma, ..self }
    }

    /// Learns from one cell of a column of numbers.
    pub fn observe(&mut self, text: &str) {
        if text.contains(',') || (!self.point && text.contains('.')) {
            match Bare::new(text).map(|bare| (bare.read('.'), bare.read(','))) {
                Some((Some(_), None)) => self.point = true,
                Some((None, Some(_))) => self.comma = true,
                _ => {}
            }
        }
    }
}

/// `1/3`.
fn fraction(text: &str) -> Option<f64> {
    let (above, below) = text.split_once('/')?;
    let whole = |text: &str| {
        text.trim().parse::<u32>().ok().filter(|_| !text.trim().starts_with('0')).map(f64::from)
    };
    Some(whole(above)? / whole(below)?).filter(|&share| share < 1.0)
}

/// Whether `text` is a number under some decimal mark.
pub fn is_numeral(text: &str) -> bool {
    Bare::new(text).and_then(|bare| bare.read('.').or(bare.read(','))).or(fraction(text)).is_some()
}

/// Reads `text` as a number.
pub fn parse(text: &str, decimal: Decimal) -> Result<f64, BadValue> {
    let Decimal { point, comma, semicolons, doubts_point } = decimal;
    let point_is_decimal = !comma && (point || !doubts_point);
    if let Some(number) = text
        .parse::<f64>()
        .ok()
        .filter(|n| n.is_finite() && (point_is_decimal || !may_be_grouped(text)))
    {
        return Ok(number);
    }
    match Bare::new(text).map_or((None, None), |bare| (bare.read('.'), bare.read(','))) {
        (Some(with_point), Some(with_comma)) if with_point != with_comma => {
            match (text.contains(','), point, comma) {
                (false, ..) if point_is_decimal => Ok(with_point),
                (true, true, false) if !semicolons => Ok(with_point),
                (true, false, true) => Ok(with_comma),
                _ => Err(BadValue::Ambiguous { text: excerpt(text), with_point, with_comma }),
            }
        }
        (Some(number), _) | (_, Some(number)) => Ok(number),
        (None, None) => fraction(text).ok_or_else(|| BadValue::NotANumber(excerpt(text))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn among(others: &[&str], semicolons: bool, text: &str) -> Option<f64> {
        let mut decimal = Decimal::of_delimiter(if semicolons { b';' } else { b',' });
        others.iter().for_each(|other| decimal.observe(other));
        parse(text, decimal).ok()
    }

    #[test]
    fn typed_forms_give_the_clean_value() {
        let forms = [
            ("0,5", 0.5),
            ("33.3 %", 0.333),
            ("−1.5", -1.5),
            ("1,5E−03", 0.0015),
            ("1 234,5", 1234.5),
            ("1,234.5", 1234.5),
            ("1.234.567", 1234567.0),
            ("1'234", 1234.0),
            ("$40", 40.0),
            ("-$40", -40.0),
            ("(2.5)", -2.5),
            ("４０．５", 40.5),
            ("=\"0.1\"", 0.1),
            ("'7", 7.0),
            ("1/4", 0.25),
            (",5", 0.5),
            ("0,333", 0.333),
            ("+3", 3.0),
        ];
        forms
            .into_iter()
            .for_each(|(text, value)| assert_eq!(among(&[], false, text), Some(value), "{text}"));
    }

    #[test]
    fn what_is_no_number_is_never_read_as_one() {
        for text in [
            "", "-", ".", "%", "$", "NaN", "inf", "1e999", "1 2", "1,2,3", "1.2.3", "--1", "-(1)",
            "1e", "e1", "01/02", "3/1", "1/0", "1/2/2024", "#N/A", "1-2", "0x10", "12:30",
        ] {
            assert_eq!(among(&[], false, text), None, "{text}");
        }
    }

    #[test]
    fn a_mark_before_three_digits_is_settled_by_the_other_numbers_or_refused() {
        assert_eq!(among(&[], false, "1.234"), Some(1.234));
        assert_eq!(among(&["0.5"], true, "1.234"), Some(1.234));
        assert_eq!(among(&["0,5"], true, "1,234"), Some(1.234));
        assert_eq!(among(&["0.5"], false, "1,234"), Some(1234.0));
        for (others, semicolons, text) in [
            (&[][..], false, "1,234"),
            (&[], true, "1.234"),
            (&["0,5"], true, "1.234"),
            (&["0,5", "0.5"], false, "1,234"),
        ] {
            assert_eq!(among(others, semicolons, text), None, "{text} among {others:?}");
        }
    }
}

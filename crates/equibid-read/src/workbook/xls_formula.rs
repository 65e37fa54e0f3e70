//! Which formulas of an xls file hold a stand-in for their value. Names are those of [MS-XLS].
//!
//! Libraries that cannot compute store "", or store 0 and ask for the value on loading. But "" and
//! 0 are also true values, and OpenOffice asks for every value. So such a formula is trusted if the
//! file's other formulas show that it was computed, or if it is simple enough to check.

use std::collections::HashSet;

use calamine::Data;

use super::xls_record::{field, is_set};

const COMPUTE_ON_LOAD: (usize, u16) = (7, 0x02);
/// Where a formula's record has its value, the length of its tokens, and its tokens.
const VALUE: std::ops::Range<usize> = 6..14;
const LENGTH: usize = 10;
const TOKENS: usize = 22;
/// The token of a formula that is shared, which only Excel writes, and that of the text "".
const SHARED: u8 = 0x01;
const EMPTY_TEXT: [u8; 2] = [0x17, 0x00];
/// A chain of formulas in doubt is followed this far.
const LONGEST_CHAIN: usize = 8;

/// A sheet, and a row and a column on it.
type XlsCell = (usize, (u32, u32));

#[derive(Clone, Copy, PartialEq)]
enum Computed {
    Number(f64),
    EmptyText,
}

pub struct XlsFormula<'a> {
    place: XlsCell,
    /// Its stored value, if that is one that libraries use as a stand-in.
    stand_in: Option<Computed>,
    asks_for_value: bool,
    tokens: &'a [u8],
}

/// The row and the column in a reference.
fn cell(bytes: &[u8]) -> Option<(u32, u32)> {
    Some((field(bytes, 0)?.into(), (field(bytes, 1)? & 0xFF).into()))
}

impl<'a> XlsFormula<'a> {
    pub fn new(sheet: usize, body: &'a [u8]) -> Option<Self> {
        let stand_in = match body.get(VALUE)? {
            [0, 0, 0, 0, 0, 0, 0, 0] => Some(Computed::Number(0.0)),
            [3, .., 0xFF, 0xFF] => Some(Computed::EmptyText),
            _ => None,
        };
        let tokens = body.get(TOKENS..)?;
        let tokens = tokens.get(..field(body, LENGTH)?.into()).unwrap_or(tokens);
        let asks_for_value = is_set(body, COMPUTE_ON_LOAD);
        Some(Self { place: (sheet, cell(body)?), stand_in, asks_for_value, tokens })
    }

    /// Its value, if it is arithmetic on numbers and cells. `links` lists the sheets that it may
    /// name.
    fn value(
        &self,
        links: &[u8],
        mut of: impl FnMut(XlsCell) -> Option<Computed>,
    ) -> Option<Computed> {
        let (mut stack, mut rest) = (Vec::new(), self.tokens);
        while let [token, after @ ..] = rest {
            let (value, length) = match token {
                0x03..=0x06 => {
                    let (Computed::Number(right), Computed::Number(left)) =
                        (stack.pop()?, stack.pop()?)
                    else {
                        return None;
                    };
                    let results = [left + right, left - right, left * right, left / right];
                    (Computed::Number(results[usize::from(token - 0x03)]), 0)
                }
                // Brackets, an integer, a real number, a cell, and a cell on another sheet.
                0x15 => (stack.pop()?, 0),
                0x1E => (Computed::Number(field(after, 0)?.into()), 2),
                0x1F => (Computed::Number(f64::from_le_bytes(*after.first_chunk()?)), 8),
                0x24 | 0x44 | 0x64 => (of((self.place.0, cell(after)?))?, 4),
                0x3A | 0x5A | 0x7A => {
                    let sheet = field(links, 2 + 3 * usize::from(field(after, 0)?))?;
                    (of((sheet.into(), cell(after.get(2..)?)?))?, 6)
                }
                _ => return None,
            };
            stack.push(value);
            rest = after.get(length..)?;
        }
        stack.pop()
    }
}

/// The formulas whose value is a stand-in. `stored` gives what the file holds for a cell.
pub fn uncomputed(
    formulas: &[XlsFormula],
    links: &[u8],
    mut stored: impl FnMut(XlsCell) -> Option<Data>,
) -> Vec<XlsCell> {
    let computed = || formulas.iter().filter(|formula| formula.stand_in.is_none());
    let has_values = computed().next().is_some();
    let always_asks = computed().any(|formula| formula.asks_for_value);
    let is_in_doubt = |formula: &&XlsFormula| match formula.stand_in {
        Some(Computed::Number(_)) => formula.asks_for_value && !always_asks,
        Some(Computed::EmptyText) => {
            let may_give_it = formula.tokens.windows(2).any(|pair| pair == EMPTY_TEXT);
            !has_values && !may_give_it && formula.tokens.first() != Some(&SHARED)
        }
        None => false,
    };
    let empty = formulas.iter().filter(|formula| formula.stand_in == Some(Computed::EmptyText));
    let empty: HashSet<_> = empty.map(|formula| formula.place).collect();
    let mut in_doubt: Vec<_> = formulas.iter().filter(is_in_doubt).collect();
    for _ in 0..LONGEST_CHAIN {
        let unknown: HashSet<_> = in_doubt.iter().map(|formula| formula.place).collect();
        let mut of = |place| match stored(place) {
            _ if unknown.contains(&place) => None,
            _ if empty.contains(&place) => Some(Computed::EmptyText),
            Some(Data::Float(number)) => Some(Computed::Number(number)),
            Some(Data::Int(number)) => Some(Computed::Number(number as f64)),
            _ => None,
        };
        in_doubt.retain(|formula| formula.value(links, &mut of) != formula.stand_in);
    }
    in_doubt.into_iter().map(|formula| formula.place).collect()
}

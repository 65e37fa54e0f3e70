//! The conditions by which the user keeps rows: `efficiency>0`, or `area=EAST`.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use equibid_read::lists::{Test, excerpt, trim};

use crate::error::{ImportError, Result};

/// Each sign, before any that it starts with, and the orders for which it holds.
const SIGNS: [(&str, &[Ordering]); 7] = [
    ("<=", &[Less, Equal]),
    (">=", &[Greater, Equal]),
    ("!=", &[Less, Greater]),
    ("==", &[Equal]),
    ("=", &[Equal]),
    ("<", &[Less]),
    (">", &[Greater]),
];

/// The header or the formula that a condition starts with, and its test.
pub fn parse(text: &str) -> Result<(&str, Test)> {
    let is_outside = |at: &usize| text[..*at].matches('`').count().is_multiple_of(2);
    let found = text.char_indices().map(|(at, _)| at).filter(is_outside).find_map(|at| {
        let (sign, orders) = SIGNS.into_iter().find(|(sign, _)| text[at..].starts_with(sign))?;
        Some((trim(&text[..at]), sign, orders, trim(&text[at + sign.len()..])))
    });
    let malformed = || ImportError::BadCondition(excerpt(text));
    let (left, sign, orders, right) =
        found.filter(|own| !own.0.is_empty()).ok_or_else(malformed)?;
    let words = right.trim_matches(['"', '\'', '`']).to_lowercase();
    let number = words.parse::<f64>().ok().filter(|number| !number.is_nan());
    let needs_number = sign.contains(['<', '>']);
    let test = move |own: Option<f64>, text: &str| match own.zip(number) {
        Some((own, number)) => own.partial_cmp(&number).is_some_and(|it| orders.contains(&it)),
        None => !needs_number && orders.contains(&text.to_lowercase().cmp(&words)),
    };
    if needs_number && number.is_none() { Err(malformed()) } else { Ok((left, Box::new(test))) }
}

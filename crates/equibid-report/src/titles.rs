//! The titles of axes: the user's words for a parameter or a key, or else plain ones.

use equibid_market::Case;
use equibid_study::{line_label, words::capitalised};

use crate::Presentation;

/// The parameters and keys whose names do not say what they are.
const WORDS: [(&str, &str); 29] = [
    ("Z", "slope of demand Z"),
    ("elasticity", "elasticity of demand"),
    ("spread", "spread of demand (factor)"),
    ("firms", "number of firms"),
    ("rating", "limits of the lines (factor)"),
    ("wind", "wind capacity (factor)"),
    ("forward_availability", "share of wind that may be sold forward"),
    ("alpha", "marginal cost α"),
    ("beta", "slope of marginal cost β"),
    ("delta", "cost of deviation δ"),
    ("a", "offered intercept a"),
    ("b", "offer slope b"),
    ("d", "deviation slope d"),
    ("q", "pre-dispatch q"),
    ("f", "forward price f"),
    ("Y", "intercept of demand Y"),
    ("theta", "probability θ"),
    ("p", "spot price p"),
    ("efficiency", "efficiency (share of first best)"),
    ("efficiency_gain", "gain in welfare (share of first best)"),
    ("first_best_welfare", "first-best welfare"),
    ("expected_price", "expected spot price"),
    ("price_sd", "standard deviation of the spot price"),
    ("markup", "mark-up"),
    ("lerner", "Lerner index"),
    ("hhi", "Herfindahl–Hirschman index"),
    ("rsi", "residual supply index"),
    ("unserved", "demand unserved"),
    ("rep", "turns of the loop"),
];

/// A name in words. `case` has the lines that it may number.
fn words(name: &str, case: Option<&Case>) -> String {
    let word = name.trim_end_matches(|sign: char| sign.is_ascii_digit());
    let number = name[word.len()..].parse::<usize>().ok().filter(|_| !word.ends_with('_'));
    if let Some((_, words)) = WORDS.iter().find(|(own, _)| *own == name) {
        (*words).into()
    } else if let Some(line) = name.strip_prefix("limit:") {
        format!("limit of the line {line}")
    } else if let Some(number) = number {
        let line = case.and_then(|case| case.lines.get(number.checked_sub(1)?));
        match (word, line) {
            ("limit", Some(line)) => format!("limit of the line {}", line_label(line)),
            ("limit", None) => format!("limit of line {number}"),
            ("Y" | "theta" | "p", _) => format!("{} in scenario {number}", words(word, None)),
            _ => format!("firm {number}'s {}", words(word, None)),
        }
    } else if let Some(figure) = name.strip_suffix("_gain") {
        format!("gain in {}", words(figure, None))
    } else {
        name.replace('_', " ")
    }
}

/// The title of an axis that shows a parameter or a key.
pub fn title(presentation: &Presentation, name: &str, case: Option<&Case>) -> String {
    presentation.label(name).map_or_else(|| capitalised(&words(name, case)), Into::into)
}

/// The title of an axis that shows in percent a key that is a share.
pub fn in_percent(presentation: &Presentation, key: &str) -> String {
    match presentation.label(key) {
        Some(label) if label.contains('%') => label.into(),
        Some(label) => format!("{label}, in %"),
        None => title(presentation, key, None).replace("share of", "% of"),
    }
}

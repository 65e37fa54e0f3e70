//! A line that a sweep names, as in `limit:north–south`.

use equibid_market::network::Line;

use super::parameter::VaryError;
use crate::{
    congestion::line_label,
    words::{first_few, listed},
};

/// What the usual spelling has before the line.
pub(super) const PREFIX: &str = "limit:";
/// What may stand between a line's two buses.
const DASHES: [&str; 8] = ["–", "-", "—", "−", "->", "→", ":", " to "];
/// The lines that an error lists.
const NAMED: usize = 8;

/// The line in `limit:LINE`, `limit[LINE]`, `limit_LINE` and the like.
pub(super) fn in_parameter(name: &str) -> Option<&str> {
    let (word, rest) = name.trim().split_at_checked("limit".len())?;
    let within = |(open, close)| rest.strip_prefix(open)?.strip_suffix(close);
    let line = [('[', ']'), ('(', ')')].into_iter().find_map(within);
    let line = line.or_else(|| rest.strip_prefix([':', '_', '.', '-', ' ']))?.trim();
    (word.eq_ignore_ascii_case("limit") && !line.is_empty()).then_some(line)
}

/// Whether the words are the line's two buses, in either order.
fn joins(line: &Line, words: &str) -> bool {
    let ends = [&line.from_bus, &line.to_bus].map(|bus| bus.to_lowercase());
    let words = words.to_lowercase();
    let mut cuts = DASHES.iter().flat_map(|dash| words.match_indices(dash));
    cuts.any(|(at, dash)| {
        let (one, other) = (words[..at].trim(), words[at + dash.len()..].trim());
        ends == [one, other] || ends == [other, one]
    })
}

/// The place of the one line that the words mean: by its name, its buses, or else its number.
pub(super) fn find(lines: &[Line], words: &str) -> Result<usize, VaryError> {
    let name = |at: usize| lines[at].name.as_deref();
    let tests: [&dyn Fn(usize) -> bool; 4] = [
        &|at| name(at) == Some(words),
        &|at| name(at).is_some_and(|name| name.to_lowercase() == words.to_lowercase()),
        &|at| joins(&lines[at], words),
        &|at| words.parse() == Ok(at + 1),
    ];
    let mut each = tests.iter().map(|test| Vec::from_iter((0..lines.len()).filter(|&at| test(at))));
    match each.find(|found| !found.is_empty()).as_deref() {
        Some(&[line]) => Ok(line),
        Some(several) => Err(VaryError::SeveralLines {
            words: words.into(),
            names: listed(several.iter().map(|line| format!("limit{}", line + 1))),
        }),
        None => Err(VaryError::NoLine {
            words: words.into(),
            known: first_few(lines.iter().map(line_label), NAMED),
        }),
    }
}

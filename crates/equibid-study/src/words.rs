//! Numbers, counts and lists in words, for every sentence, table and plot.

use equibid_game::Status;

use crate::digits::significant;

/// A number in a few characters, for a label or a conclusion: to six digits, or to three if it
/// needs an exponent.
pub fn short(number: f64) -> String {
    if number != 0.0 && !(1e-4..1e7).contains(&number.abs()) {
        return format!("{number:.2e}").replace(".00e", "e");
    }
    (significant(number, 6) + 0.0).to_string()
}

/// As [`short`], to at most so many digits.
pub fn rounded(number: f64, digits: usize) -> String {
    short(significant(number, digits))
}

/// A change to four digits, with its sign.
pub fn signed(change: f64) -> String {
    format!("{}{}", if change > 0.0 { "+" } else { "" }, rounded(change, 4))
}

/// A number to six digits at any size, for a warning whose offer the user may type in again.
pub fn six_digits(number: f64) -> String {
    let number = significant(number, 6);
    let is_plain = number == 0.0 || (1e-4..1e9).contains(&number.abs());
    if is_plain { number.to_string() } else { format!("{number:e}") }
}

/// A share in percent, to so many decimals.
pub fn percent(share: f64, decimals: usize) -> String {
    format!("{:.decimals$}%", 100.0 * share)
}

/// A share of the time, which reads as 0% only if it is none.
pub fn percent_of_time(share: f64) -> String {
    format!("{}%", significant(100.0 * share, 3))
}

/// A count as a share of all, to three digits, or more where it would read as 100% and is not.
pub fn share_of(count: usize, all: usize) -> String {
    let share = 100.0 * count as f64 / all as f64;
    let mut each = (3..16).map(|digits| significant(share, digits));
    format!("{}%", each.find(|&own| own < 100.0).unwrap_or(share))
}

/// "3 (75%)".
pub fn with_share(count: usize, all: usize) -> String {
    format!("{count} ({})", share_of(count, all))
}

/// "3 of the 4 cases (75%)".
pub fn some_of(count: usize, all: usize, things: &str) -> String {
    format!("{count} of the {all} {things} ({})", share_of(count, all))
}

/// A share to two digits: in percent, or with an exponent if it is below 0.01%.
pub fn small_share(share: f64) -> String {
    match significant(share, 2) {
        0.0 => "0".into(),
        share if share.abs() < 1e-4 => format!("{share:e}"),
        share => format!("{}%", rounded(100.0 * share, 2)),
    }
}

/// A status in a label. Single offers that pass only the mixed tolerance are told from mixes.
pub fn status_label(status: Status, is_approximate: bool) -> &'static str {
    if is_approximate { "mixed-equilibrium (approximate)" } else { status.name() }
}

/// "1 to 2", or the one figure if both ends read the same.
pub fn from_to(ends: impl Into<[f64; 2]>, write: impl Fn(f64) -> String) -> String {
    let [least, most] = ends.into().map(write);
    if least == most { least } else { format!("{least} to {most}") }
}

/// "1 firm", or "2 firms".
pub fn counted(count: usize, noun: &str) -> String {
    let ending = if noun.ends_with('s') { "es" } else { "s" };
    format!("{count} {noun}{}", if count == 1 { "" } else { ending })
}

/// "a, b, c".
pub fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// "a, b and 3 more", if there are more than `most`.
pub fn first_few(items: impl ExactSizeIterator<Item = impl ToString>, most: usize) -> String {
    match items.len().saturating_sub(most) {
        0 => listed(items),
        more => format!("{} and {more} more", listed(items.take(most))),
    }
}

/// "a", "a and b", or "a, b and c".
pub fn joined(items: impl IntoIterator<Item = String>) -> String {
    let mut items = Vec::from_iter(items);
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", listed(items)) }
}

/// "3 cycle, 1 invalid".
pub fn counts(by_name: &std::collections::BTreeMap<&str, usize>) -> String {
    listed(by_name.iter().map(|(name, count)| format!("{count} {name}")))
}

/// The words with a capital letter first.
pub fn capitalised(words: &str) -> String {
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_all_is_100_percent_and_only_none_is_0() {
        let shares = [0, 1, 2928, 8783, 8784].map(|count| super::share_of(count, 8784));
        assert_eq!(shares, ["0%", "0.0114%", "33.3%", "99.99%", "100%"]);
    }
}

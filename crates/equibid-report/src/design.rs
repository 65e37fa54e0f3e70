//! The market designs in words, for readers who do not know their names on the command line.

use equibid_market::Mechanism;

/// A design's name within a sentence.
pub fn name(mechanism: Mechanism) -> &'static str {
    match (mechanism.has_forward_market(), mechanism.pays_forward_price()) {
        (true, true) => "two settlements",
        (true, false) => "two settlements paid at spot prices",
        (false, _) => "stochastic settlement",
    }
}

/// "two settlements give", or "stochastic settlement gives".
pub fn gives(mechanism: Mechanism) -> String {
    let verb = if mechanism.has_forward_market() { "give" } else { "gives" };
    format!("{} {verb}", name(mechanism))
}

/// How a design works, in a sentence or two.
pub fn meaning(mechanism: Mechanism) -> &'static str {
    match (mechanism.has_forward_market(), mechanism.pays_forward_price()) {
        (true, true) => {
            "A forward market clears against expected demand, and is paid the forward price. \
             A spot market then settles the difference from actual demand."
        }
        (true, false) => {
            "A forward market and a spot market clear in turn, but all output is paid the spot price."
        }
        (false, _) => {
            "The operator clears once, for all scenarios of demand together. \
             Firms also offer a price for deviating from their pre-dispatch."
        }
    }
}

/// "a", "a and b", or "a, b and c".
pub fn joined(items: impl IntoIterator<Item = String>) -> String {
    let mut items = Vec::from_iter(items);
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

/// "3 under two settlements and 4 under stochastic settlement".
pub fn under_each(figures: impl IntoIterator<Item = (Mechanism, String)>) -> String {
    joined(
        figures
            .into_iter()
            .map(|(mechanism, figure)| format!("{figure} under {}", name(mechanism))),
    )
}

/// The words with a capital letter first.
pub fn capitalised(words: &str) -> String {
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

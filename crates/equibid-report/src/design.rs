//! The market designs in words, for readers who do not know their names on the command line.

use equibid_market::Mechanism;
use equibid_study::words::joined;

/// A design's name within a sentence.
pub fn name(mechanism: Mechanism) -> &'static str {
    match (mechanism.has_forward_market(), mechanism.pays_forward_price()) {
        (true, true) => "two settlements",
        (true, false) => "two settlements paid at spot prices",
        (false, _) => "stochastic settlement",
    }
}

/// "stochastic settlement and two settlements".
pub fn both(one: Mechanism, other: Mechanism) -> String {
    format!("{} and {}", name(one), name(other))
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

/// "3 under two settlements and 4 under stochastic settlement".
pub fn under_each(figures: impl IntoIterator<Item = (Mechanism, String)>) -> String {
    joined(figures.into_iter().map(|(own, figure)| format!("{figure} under {}", name(own))))
}

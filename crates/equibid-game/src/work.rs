//! How much work a market's size allows a search. Work is counted, not timed, so that a search ends
//! in the same place on every machine.

use equibid_market::Market;

/// The allowance of a market of size 1. The exact engine does about 40 million units a second.
const BASE: f64 = 1.5e5;
/// Past this many, further levels of demand cost little, since a regime groups them.
const DISTINCT_LEVELS: usize = 200;
/// What any best response costs, as if it were so many more levels.
const OVERHEAD: usize = 4;
/// An engine that counts no work may take this many rounds for one allowance.
const UNCOUNTED_ROUNDS: u64 = 500;

/// One allowance, at an effort of 1. It grows as the power ¾ of the work of one round.
pub(crate) fn allowance(market: &Market) -> u64 {
    let pieces: usize =
        (0..market.firms().len()).map(|firm| market.fleet(firm).pieces().len()).sum();
    let response = market.spot_levels().count().min(DISTINCT_LEVELS) + pieces + OVERHEAD;
    let size = (market.players().count() * response) as f64;
    // Square roots are exact to the bit everywhere, which a power is not.
    (BASE * (size * size.sqrt()).sqrt()) as u64
}

/// Whether it is the paper's market, of two firms and two levels. Short cuts make a global response
/// there cheaper than a local one.
pub(crate) fn has_short_cuts(market: &Market) -> bool {
    market.spot_levels().count() == 2
        && matches!(market.firms(), [one, other] if one.is_plain() && other.is_plain())
}

/// What a turn is charged if its engine counts nothing.
pub(crate) fn uncounted_turn(market: &Market) -> u64 {
    allowance(market) / (UNCOUNTED_ROUNDS * market.players().count().max(1) as u64)
}

/// What one clearing is charged.
pub(crate) fn clearing(market: &Market) -> u64 {
    const OF_ANY: usize = 20;
    const OF_A_FIRM: usize = 6;
    (OF_ANY + market.firms().len() * (OF_A_FIRM + market.scenarios().len() / 2)) as u64
}

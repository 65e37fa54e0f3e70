//! The keys of a result's lists and objects, and of their members. [`tree`](super::tree) writes
//! them, and a stored result is read back by them.

#![expect(missing_docs, reason = "a constant is its key's name")]

use equibid_game::BestResponse;
use equibid_market::Offer;

use super::{
    datum::{
        Datum,
        Look::{self, Amount, Plain, Tiny},
    },
    network,
};
use crate::mixes::MixOutcome;

pub const VARIED: &str = "varied";
pub const SCENARIOS: &str = "scenarios";
pub const FIRMS: &str = "firms";
pub const START: &str = "start";
pub const BEST_RESPONSE: &str = "best_response";
pub const CROSS_CHECK: &str = "cross_check";
pub const DISAGREEMENTS: &str = "disagreements";
pub const BEST_DEVIATION: &str = "deviation";
pub const CYCLE: &str = "cycle";
pub const PERIOD: &str = "period";
pub const OFFERS: &str = "offers";
pub const RANGES: &str = "ranges";
pub const ALL_EQUILIBRIA: &str = "all_equilibria";
pub const TRACE: &str = "trace";
pub const PATH: &str = "path";
pub const TURN: &str = "turn";
pub const STEP: &str = "step";
pub const RECORDED: &str = "recorded";
pub const DIFFERENCES: &str = "differences";
pub const COLUMN: &str = "column";
pub const OURS: &str = "ours";
pub const MERGER: &str = "merger";
pub const VERSUS: &str = "versus";
pub const WELFARE_RANGE: &str = "welfare_range";
pub const ROBUST_WELFARE_RANGE: &str = "robust_welfare_range";
pub const OWN_WELFARE: &str = "own_welfare";
pub const OTHER_WELFARE: &str = "other_welfare";
pub const OWN_ROBUST_WELFARE: &str = "own_robust_welfare";
pub const OTHER_ROBUST_WELFARE: &str = "other_robust_welfare";
pub const ROBUST_WELFARE: &str = "robust_welfare";
pub const SETTINGS: &str = "settings";
pub const ROBUST_EQUILIBRIA: &str = "robust_equilibria";
pub const OWN_COLUMNS: &str = "own_columns";
pub const TRIALS: &str = "trials";
pub const VALUE: &str = "value";
pub const RANKING: &str = "ranking";
// Releases 0.2 and 0.3 stored only the two ends of each change of ranking.
pub const CROSSINGS: &str = "crossings";
pub const BETWEEN: &str = "between";
pub const BELOW: &str = "below";
pub const ABOVE: &str = "above";
pub const MEAN_OUTPUT: &str = "output";
pub const OUTCOMES: &str = "outcomes";
pub const PROBABILITY: &str = "probability";

// A bus has these keys too.
pub const FORWARD_PRICE: &str = "f";
pub const SPOT_PRICE: &str = "p";
pub const DEMAND_INTERCEPT: &str = "Y";

/// The keys that a reader of cases skips when it is given a result.
pub const BESIDE_INPUTS: &[&str] = &[
    VARIED,
    START,
    BEST_RESPONSE,
    CROSS_CHECK,
    BEST_DEVIATION,
    CYCLE,
    RANGES,
    ALL_EQUILIBRIA,
    TRACE,
    RECORDED,
    DIFFERENCES,
    MEAN_OUTPUT,
    PROBABILITY,
    WELFARE_RANGE,
    ROBUST_WELFARE_RANGE,
    ROBUST_WELFARE,
    SETTINGS,
    network::CONSUMPTION,
    OUTCOMES,
    MERGER,
    network::PRICE_CHANGE,
    network::BINDS,
    network::FLOW,
    network::SHADOW_PRICE,
];

/// A named value of a small part of a result, such as an offer.
pub struct Part<T> {
    /// Its key, and its column's name.
    pub name: &'static str,
    /// How a table shows it.
    pub look: Look,
    /// Its value.
    pub get: fn(&T) -> Datum<'static>,
}

pub const A: Part<Offer> = Part { name: "a", look: Amount, get: |offer| offer.intercept.into() };
pub const B: Part<Offer> = Part { name: "b", look: Amount, get: |offer| offer.slope.into() };
pub const D: Part<Offer> =
    Part { name: "d", look: Amount, get: |offer| offer.deviation_slope.into() };
pub const BEST_PROFIT: Part<BestResponse> =
    Part { name: "profit", look: Amount, get: |best| best.profit.into() };
pub const GAIN: Part<BestResponse> =
    Part { name: "gain", look: Tiny, get: |best| best.gain.into() };
pub const OPTIMALITY: Part<BestResponse> =
    Part { name: "st", look: Plain, get: |best| best.optimality.lingo_status().into() };
pub const BOUND: Part<BestResponse> =
    Part { name: "bound", look: Amount, get: |best| best.bound.into() };

/// An offer's numbers.
pub const OFFER: [Part<Offer>; 3] = [A, B, D];

/// What one profile of a mix leads to.
pub const OUTCOME: [Part<MixOutcome>; 3] = [
    Part { name: PROBABILITY, look: Amount, get: |own| own.probability.into() },
    Part { name: "expected_price", look: Amount, get: |own| own.expected_price.into() },
    Part { name: "welfare", look: Amount, get: |own| own.welfare.into() },
];

/// What follows the offer of a best response.
pub const RESPONSE: [Part<BestResponse>; 4] = [BEST_PROFIT, GAIN, OPTIMALITY, BOUND];

//! Tells a loop that repeats from one that wanders or creeps.

use equibid_market::Offer;

use crate::plain::{Ending, movement};

/// A period's drift must be this small a share of its swings, or it may be a slow spiral.
const DRIFT: f64 = 1e-3;
/// Offers this near, as a share of their size, are the same even at a precision of 0.
const ROUNDING: f64 = 1e-9;

/// Everyone's offers after each turn of the loop's shortest period, or nothing if it has none.
pub(crate) fn find(ending: &Ending, precision: f64) -> Vec<Vec<Offer>> {
    let past = &ending.past;
    let firms = ending.players.max(1);
    let back = |turns: usize| &past[past.len() - 1 - turns].before;
    let repeats = |&period: &usize| {
        let swing =
            (0..period).map(|turn| movement(back(turn), back(turn + firms))).fold(0.0, f64::max);
        (0..period).all(|turn| {
            let now = back(turn);
            movement(now, back(turn + period))
                <= precision
                    .min(DRIFT * swing)
                    .max(ROUNDING * (now.intercept.abs() + now.spot_slope()))
        }) && swing > precision
    };
    let period =
        (2 * firms..=past.len() / 2).step_by(firms).find(repeats).filter(|_| !ending.settled);
    (0..period.unwrap_or(0)).rev().map(|turns| ending.offers_before(turns)).collect()
}

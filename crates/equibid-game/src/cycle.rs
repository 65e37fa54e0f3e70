//! Tells a loop that repeats from one that wanders or creeps.

use std::collections::VecDeque;

use equibid_market::Offer;

/// A period's drift must be this small a share of its swings, or it may be a slow spiral.
const DRIFT: f64 = 1e-3;
/// Offers this near, as a share of their size, are the same even at a precision of 0.
const ROUNDING: f64 = 1e-9;

/// A turn that was taken.
pub(crate) struct Move {
    pub firm: usize,
    /// The offer that the mover gave up.
    pub before: Offer,
    pub gain: f64,
}

/// The largest change in any number of an offer.
pub(crate) fn movement(from: &Offer, to: &Offer) -> f64 {
    let moves = [
        to.intercept - from.intercept,
        to.slope - from.slope,
        to.deviation_slope - from.deviation_slope,
    ];
    moves.into_iter().map(f64::abs).fold(0.0, f64::max)
}

/// The shortest period, in turns, with which the latest turns of so many firms repeat.
pub(crate) fn period(past: &VecDeque<Move>, firms: usize, precision: f64) -> Option<usize> {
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
    (2 * firms..=past.len() / 2).step_by(firms).find(repeats)
}

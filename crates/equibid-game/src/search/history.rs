//! The latest turns of the LINGO loop, which tell a loop that repeats from one that wanders or
//! creeps.

use std::collections::VecDeque;

use equibid_market::Offer;

use crate::tuning::TUNING;

/// A turn that was taken.
pub(super) struct PastTurn {
    pub firm: usize,
    /// The offer that the firm gave up.
    pub before: Offer,
}

/// Where the loop stands, and how it got there.
pub(super) struct History {
    pub offers: Vec<Offer>,
    /// Whether every firm was marked still.
    pub has_settled: bool,
    pub next_mover: usize,
    /// How many firms take turns.
    players: usize,
    /// The latest turns, oldest first.
    turns: VecDeque<PastTurn>,
}

/// The largest change in any number of an offer.
pub(super) fn movement(from: &Offer, to: &Offer) -> f64 {
    let moves = [
        to.intercept - from.intercept,
        to.slope - from.slope,
        to.deviation_slope - from.deviation_slope,
    ];
    moves.into_iter().map(f64::abs).fold(0.0, f64::max)
}

impl History {
    pub fn new(start: &[Offer], players: usize) -> Self {
        let turns = VecDeque::new();
        Self { offers: start.to_vec(), has_settled: false, next_mover: 0, players, turns }
    }

    /// Adds a turn. It keeps as many as the loop takes by default.
    pub fn record(&mut self, turn: PastTurn) {
        if self.turns.len() > TUNING.turns_per_firm * self.players {
            self.turns.pop_front();
        }
        self.turns.push_back(turn);
    }

    /// Everyone's offers, `back` turns before the end.
    fn offers_before(&self, back: usize) -> Vec<Offer> {
        let mut offers = self.offers.clone();
        self.turns.iter().rev().take(back).for_each(|turn| offers[turn.firm] = turn.before);
        offers
    }

    /// The shortest period, in turns, with which the latest turns repeat.
    pub fn period(&self, precision: f64) -> Option<usize> {
        let back = |turns: usize| &self.turns[self.turns.len() - 1 - turns].before;
        let repeats = |&period: &usize| {
            let swings = (0..period).map(|turn| movement(back(turn), back(turn + self.players)));
            let swing = swings.fold(0.0, f64::max);
            // A slow spiral drifts by a fair share of its swing in a period, and a cycle does not.
            let drift = precision.min(TUNING.same_outcome * swing);
            let is_back = |turn: usize| {
                let now = back(turn);
                let rounding = TUNING.same_offer * (now.intercept.abs() + now.spot_slope());
                movement(now, back(turn + period)) <= drift.max(rounding)
            };
            swing > precision && (0..period).all(is_back)
        };
        (2 * self.players..=self.turns.len() / 2).step_by(self.players.max(1)).find(repeats)
    }

    /// Everyone's offers after each turn of the loop's shortest period, or nothing if it has none.
    pub fn cycle(&self, precision: f64) -> Vec<Vec<Offer>> {
        let period = if self.has_settled { None } else { self.period(precision) };
        (0..period.unwrap_or(0)).rev().map(|back| self.offers_before(back)).collect()
    }
}

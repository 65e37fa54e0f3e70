//! The LINGO loop: firms take turns until all are still.

use std::collections::VecDeque;

use equibid_market::Offer;

use crate::game::{Game, Reach};

/// How far back the loop looks for a cycle.
const REMEMBERED_ROUNDS: usize = 128;
/// Most loops end within this many turns.
const USUAL_TURNS: usize = 32;

/// A turn that was taken.
pub(crate) struct Move {
    /// The offer that the mover gave up.
    pub before: Offer,
    pub gain: f64,
}

/// Where the loop stopped, and how it got there.
pub(crate) struct Ending {
    pub offers: Vec<Offer>,
    /// Whether every firm was marked still, as against the turns running out.
    pub settled: bool,
    pub next_mover: usize,
    /// The latest turns, oldest first.
    pub past: VecDeque<Move>,
}

impl Ending {
    /// Everyone's offers, `back` turns before the end.
    pub fn offers_before(&self, back: usize) -> Vec<Offer> {
        let mut offers = self.offers.clone();
        let mut firm = self.next_mover;
        for turn in self.past.iter().rev().take(back) {
            firm = (firm + offers.len() - 1) % offers.len();
            offers[firm] = turn.before;
        }
        offers
    }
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

pub(crate) fn run(game: &mut Game, start: &[Offer]) -> Ending {
    let mut offers = start.to_vec();
    let mut firm = game.market.case().first_mover;
    // A firm keeps its mark until its own next turn, whatever the others do in between.
    let mut still = vec![false; offers.len()];
    let mut settled = false;
    let mut past = VecDeque::with_capacity(USUAL_TURNS);
    for _ in 0..=game.rules.max_rep {
        let before = offers[firm];
        let response = game.turn(&mut offers, firm, Reach::Global);
        if past.len() == REMEMBERED_ROUNDS * offers.len() {
            past.pop_front();
        }
        past.push_back(Move { before, gain: response.gain });
        still[firm] = movement(&before, &response.offer) <= game.rules.precision;
        firm = (firm + 1) % offers.len();
        settled = still.iter().all(|&still| still);
        if settled {
            break;
        }
    }
    Ending { offers, settled, next_mover: firm, past }
}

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
    pub firm: usize,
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
    /// How many firms take turns.
    pub players: usize,
    /// The latest turns, oldest first.
    pub past: VecDeque<Move>,
}

impl Ending {
    /// Everyone's offers, `back` turns before the end.
    pub fn offers_before(&self, back: usize) -> Vec<Offer> {
        let mut offers = self.offers.clone();
        for turn in self.past.iter().rev().take(back) {
            offers[turn.firm] = turn.before;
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
    let first = game.market.case().first_mover;
    let players = game.market.players().count();
    let mut movers = game
        .market
        .players()
        .cycle()
        .skip(game.market.players().filter(|&firm| firm < first).count());
    // A firm keeps its mark until its own next turn, whatever the others do in between.
    let mut still = vec![false; offers.len()];
    let mut moving = players;
    let mut past = VecDeque::with_capacity(USUAL_TURNS);
    for firm in movers.by_ref().take(game.rules.max_rep.saturating_add(1)) {
        let before = offers[firm];
        let response = game.turn(&mut offers, firm, Reach::Global);
        if past.len() == REMEMBERED_ROUNDS * players {
            past.pop_front();
        }
        past.push_back(Move { firm, before, gain: response.gain });
        let is_still = movement(&before, &response.offer) <= game.rules.precision;
        moving = moving + usize::from(still[firm]) - usize::from(is_still);
        still[firm] = is_still;
        if moving == 0 {
            break;
        }
    }
    Ending {
        offers,
        settled: moving == 0,
        next_mover: movers.next().unwrap_or(first),
        players,
        past,
    }
}

//! The LINGO loop: firms take turns until all are still.

use std::collections::VecDeque;

use equibid_market::{Market, Offer, closed_form};

use crate::{
    cycle::{self, Move, movement},
    game::{Game, Reach},
    pinned::{self, is_pinned},
    rules::Method,
    solution::{Solution, Status},
};

/// How far back the loop looks for a cycle.
const REMEMBERED_ROUNDS: usize = 128;
const FIRST_LOOK: usize = 8;
/// The loop is bound for the closed form once it is within this share of it, and a round has taken it
/// this many times nearer. A forward premium gives profit more peaks, so the loop must then show more.
const IN_SIGHT: Sighting = Sighting { within: 0.4, closing: 1.01 };
const IN_SIGHT_WITH_PREMIUM: Sighting = Sighting { within: 0.08, closing: 2.0 };
/// Most loops end within this many turns.
const USUAL_TURNS: usize = 32;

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
    /// The proven closed form, if the loop was cut short on its way there.
    pub foreseen: Option<Solution>,
}

#[derive(Clone, Copy)]
struct Sighting {
    within: f64,
    closing: f64,
}

/// Watches whether the loop is bound for the closed form.
struct Lookout {
    candidate: Vec<Offer>,
    needed: Sighting,
    /// How far the offers were from it after the last round.
    distance: f64,
}

impl Lookout {
    fn new(market: &Market, start: &[Offer]) -> Self {
        let needed =
            if market.mechanism().pays_premium() { IN_SIGHT_WITH_PREMIUM } else { IN_SIGHT };
        let mut lookout =
            Self { candidate: closed_form::all_dispatched(market), needed, distance: 0.0 };
        lookout.sights(start);
        lookout
    }

    /// Whether the round that ended at `offers` has closed in on the candidate.
    fn sights(&mut self, offers: &[Offer]) -> bool {
        let apart = |(own, aim): (&Offer, &Offer)| {
            let of_slope = (own.spot_slope() - aim.spot_slope()).abs() / aim.spot_slope();
            let of_intercept =
                (own.intercept - aim.intercept).abs() / (own.intercept.abs() + aim.intercept.abs());
            of_slope.max(of_intercept)
        };
        let distance = offers.iter().zip(&self.candidate).map(apart).fold(0.0, f64::max);
        let before = std::mem::replace(&mut self.distance, distance);
        distance <= self.needed.within && self.needed.closing * distance <= before
    }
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

    /// Everyone's offers after each turn of the loop's shortest period, or nothing if it has none.
    pub fn cycle(&self, precision: f64) -> Vec<Vec<Offer>> {
        let period =
            (!self.settled).then(|| cycle::period(&self.past, self.players, precision)).flatten();
        (0..period.unwrap_or(0)).rev().map(|turns| self.offers_before(turns)).collect()
    }
}

/// Whether the loop is known to repeat itself. It looks after 8 rounds, after 16, and so on.
fn is_cycling(game: &Game, past: &VecDeque<Move>) -> bool {
    let rounds = past.len() / game.players;
    let is_due = past.len().is_multiple_of(game.players)
        && rounds.is_power_of_two()
        && (FIRST_LOOK..REMEMBERED_ROUNDS).contains(&rounds);
    is_due && cycle::period(past, game.players, game.rules.precision).is_some()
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
    let is_auto = game.rules.method == Method::Auto;
    game.allow(if game.is_plain_loop() { f64::INFINITY } else { game.rules.effort.max(1.0) });
    let mut past = VecDeque::with_capacity(USUAL_TURNS);
    let looks_out = is_auto && game.has_candidate() && game.market.spot_levels().count() > 1;
    let mut lookout = looks_out.then(|| Lookout::new(game.market, start));
    let mut foreseen = None;
    let worth_taking =
        if is_auto && is_pinned(game.market) { pinned::ROUNDS * players } else { usize::MAX };
    let turns = game.rules.max_rep.saturating_add(1).min(worth_taking);
    for (firm, turn) in movers.by_ref().take(turns).zip(1usize..) {
        let before = offers[firm];
        let response = game.turn(&mut offers, firm, Reach::Global);
        if past.len() == REMEMBERED_ROUNDS * players {
            past.pop_front();
        }
        past.push_back(Move { firm, before, gain: response.gain });
        let is_still = movement(&before, &response.offer) <= game.rules.precision;
        moving = moving + usize::from(still[firm]) - usize::from(is_still);
        still[firm] = is_still;
        if let Some(Lookout { candidate, .. }) =
            lookout.take_if(|own| turn.is_multiple_of(players) && own.sights(&offers))
        {
            let is_whole = game.market.clear_admitted(&candidate).all_dispatched();
            foreseen = is_whole
                .then(|| game.certify(&candidate))
                .filter(|own| own.status == Status::Equilibrium);
        }
        if foreseen.is_some()
            || moving == 0
            || is_auto && (!game.has_work_left() || is_cycling(game, &past))
        {
            break;
        }
    }
    Ending {
        offers,
        settled: moving == 0,
        next_mover: movers.next().unwrap_or(first),
        players,
        past,
        foreseen,
    }
}

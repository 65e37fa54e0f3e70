//! The two things that can be asked of a market.

use equibid_market::{Market, Offer};
use equibid_prover::Engine;

use crate::{
    certificate::certify, game::Game, play::play, review::review, rules::Rules, range, solution::{Solution, Status},
    survey::survey,
};

/// Seeks an equilibrium from the market's starting offers.
pub fn solve(market: &Market, engine: &dyn Engine, rules: &Rules) -> Solution {
    let mut game = Game::new(market, engine, rules);
    let mut solution = play(&mut game, market.starting_offers(), true);
    let last_turns = game.last_turns;
    if rules.starts > 0 {
        let first = Solution { turns: game.turns, last_turns, ..solution };
        solution = survey(&mut game, first);
    }
    // What follows takes no turns that count.
    let turns = game.turns;
    let trace = game.end_trace();
    solution = Solution { turns, last_turns, ..solution };
    if rules.range && solution.status == Status::Equilibrium {
        solution = range::widen(&mut game, solution);
    }
    review(market, Solution { trace, ..solution }, rules)
}

/// Judges `offers` as they are.
pub fn check(market: &Market, offers: &[Offer], rules: &Rules) -> Solution {
    review(market, certify(market, offers, rules), rules)
}

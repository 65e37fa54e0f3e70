//! The two things that can be asked of a market.

use equibid_market::{Market, Offer};
use equibid_prover::Engine;

use crate::{
    certificate::{certify, certify_mixes},
    game::Game,
    mixed, mixes,
    play::play,
    range,
    review::review,
    rules::Rules,
    solution::{Solution, Status},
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
    // What follows is the exact engine's work, and takes no turns that count.
    let turns = game.turns;
    let trace = game.trace;
    let prover = rules.prover();
    let mut game = Game::new(market, &prover, rules);
    if rules.mixed && !solution.status.is_proven() {
        solution = mixed::seek(&mut game, &solution).unwrap_or(solution);
    }
    solution = Solution { turns, last_turns, ..solution };
    if rules.range && solution.status == Status::Equilibrium {
        solution = range::widen(&mut game, solution);
    }
    review(market, Solution { trace, ..solution }, rules)
}

/// Judges `offers` as they are, or the firms' mixes if the case states any.
pub fn check(market: &Market, offers: &[Offer], rules: &Rules) -> Solution {
    let has_mixes = market.players().any(|firm| !market.firms()[firm].mix.is_empty());
    let single = (!has_mixes).then(|| certify(market, offers, rules));
    let is_near = |own: &Solution| {
        rules.mixed
            && !own.status.is_proven()
            && own.regret() <= rules.mixed_tolerance * market.first_best_welfare()
    };
    let solution = single
        .filter(|own| !is_near(own))
        .unwrap_or_else(|| certify_mixes(market, &mixes::stated(market, offers), rules));
    review(market, solution, rules)
}

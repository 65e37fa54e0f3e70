//! The two things that can be asked of a market, and the tally of turns that they share.

use std::sync::atomic::{AtomicBool, Ordering};

use equibid_market::{Market, Offer};

use crate::{
    BestResponse, Engine, Method, Optimality, Rules, Solution, Status, Step, auto,
    certificate::certify, plain, remarks,
};

/// A market, the engine that plays it, and the turns taken so far.
pub(crate) struct Game<'a> {
    pub market: &'a Market,
    pub engine: &'a dyn Engine,
    pub rules: &'a Rules,
    pub turns: usize,
    stop: &'a AtomicBool,
    last_turns: [Option<Optimality>; 2],
}

impl Game<'_> {
    /// Replaces one firm's offer with its best response.
    pub fn turn(&mut self, offers: &mut [Offer], firm: usize) -> BestResponse {
        if self.stopped() {
            return BestResponse::new(offers[firm], 0.0, None, 0.0, Optimality::Feasible);
        }
        let response = self.engine.best_response(self.market, offers, firm);
        offers[firm] = response.offer;
        self.turns += 1;
        self.last_turns = [self.last_turns[1], Some(response.optimality)];
        response
    }

    /// Whether the user has given up. Nobody moves after that, so every loop soon ends.
    pub fn stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Judges `offers`, and credits `step` if they are an equilibrium.
    pub fn certify(&self, offers: &[Offer], step: Step) -> Solution {
        let mut solution = certify(self.market, offers, self.rules);
        solution.found_by = (solution.status == Status::Equilibrium).then_some(step);
        solution
    }
}

/// Seeks an equilibrium from the market's starting offers. Setting `stop` cuts the search short.
pub fn solve(market: &Market, engine: &dyn Engine, rules: &Rules, stop: &AtomicBool) -> Solution {
    let mut game = Game { market, engine, rules, turns: 0, stop, last_turns: [None; 2] };
    let ending = plain::run(&mut game, market.starting_offers());
    let mut solution = match rules.method {
        Method::Plain => game.certify(&ending.offers, Step::Loop),
        Method::Auto => auto::finish(&mut game, &ending),
    };
    if solution.status != Status::Equilibrium {
        solution.status = if ending.settled { Status::Unproven } else { Status::NotFound };
    }
    (solution.turns, solution.last_turns, solution.next_mover) =
        (game.turns, game.last_turns, ending.next_mover);
    solution.warnings = remarks::of(market, &solution, rules);
    solution
}

/// Judges `offers` as they are.
pub fn check(market: &Market, offers: &[Offer], rules: &Rules) -> Solution {
    let mut solution = certify(market, offers, rules);
    solution.warnings = remarks::of(market, &solution, rules);
    solution
}

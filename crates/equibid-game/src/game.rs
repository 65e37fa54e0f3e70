//! The two things that can be asked of a market, and the tally of turns that they share.

use std::sync::atomic::{AtomicBool, Ordering};

use equibid_market::{Market, Offer};

use crate::{
    BestResponse, Engine, Method, Optimality, Rules, Solution, Status, Step, Turn, auto,
    certificate::certify, cycle, fragility, plain, remarks, starts,
};

/// From this many firms × scenarios, `auto` proves a best response only where that decides something.
pub(crate) const LARGE_PAIRS: usize = 200;

/// How far a firm looks for a better offer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    Global,
    /// Uphill from its present offer.
    Local,
}

/// A market, the engine that plays it, and the turns taken so far.
pub(crate) struct Game<'a> {
    pub market: &'a Market,
    engine: &'a dyn Engine,
    pub rules: &'a Rules,
    stop: &'a AtomicBool,
    /// The stage that is being played.
    pub step: Step,
    pub turns: usize,
    pub last_turns: [Option<Optimality>; 2],
    trace: Vec<Turn>,
    /// In a large market, the firms whose local responses have so far been their best, and so
    /// stand in for global ones. Elsewhere it is empty.
    trusted: Vec<bool>,
}

impl Game<'_> {
    /// Replaces one firm's offer with its best response.
    pub fn turn(&mut self, offers: &mut [Offer], firm: usize, reach: Reach) -> BestResponse {
        if self.stopped() {
            return BestResponse::new(offers[firm], 0.0, None, 0.0, Optimality::Feasible);
        }
        let response = if reach == Reach::Local || self.trusted.get(firm) == Some(&true) {
            self.engine.local_response(self.market, offers, firm)
        } else {
            self.engine.best_response(self.market, offers, firm)
        };
        offers[firm] = response.offer;
        self.turns += 1;
        self.last_turns = [self.last_turns[1], Some(response.optimality)];
        if self.trace.len() < self.rules.traced_turns {
            self.trace.push(Turn { step: self.step, firm, response });
        }
        response
    }

    /// Whether the user has given up. Nobody moves after that, so every loop soon ends.
    pub fn stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Judges `offers`, and credits the present stage if they are an equilibrium.
    pub fn certify(&self, offers: &[Offer]) -> Solution {
        let mut solution = certify(self.market, offers, self.rules);
        solution.found_by = (solution.status == Status::Equilibrium).then_some(self.step);
        solution
    }

    /// Stops trusting each firm whose local response misses much of a gain that the certificate
    /// found. Returns whether there was one.
    pub fn learn(&mut self, solution: &Solution) -> bool {
        let (allowed, mut learnt) =
            (0.5 * self.rules.tolerance * self.market.first_best_welfare(), false);
        for (firm, (trusted, best)) in
            self.trusted.iter_mut().zip(&solution.best_responses).enumerate()
        {
            if *trusted
                && best.gain > allowed
                && self.engine.local_response(self.market, &solution.offers, firm).gain
                    < 0.5 * best.gain
            {
                (*trusted, learnt) = (false, true);
            }
        }
        learnt
    }

    /// Plays the LINGO loop from `start`, and then whatever the method allows. Only the
    /// case's own start may `persist` with other starts.
    pub fn play(&mut self, start: &[Offer], persist: bool) -> Solution {
        self.step = if persist { Step::Loop } else { Step::Restart };
        let ending = plain::run(self, start);
        let mut solution = match self.rules.method {
            Method::Plain => self.certify(&ending.offers),
            Method::Auto => auto::finish(self, &ending, persist),
        };
        solution.next_mover = ending.next_mover;
        if solution.status == Status::NotAnEquilibrium {
            solution.cycle = cycle::find(&ending, self.rules.precision);
            solution.status =
                match (ending.settled && solution.offers == ending.offers, solution.cycle.len()) {
                    (true, _) => Status::Unproven,
                    (false, 0) => Status::NotFound,
                    (false, _) => Status::Cycle,
                };
        }
        solution
    }
}

fn annotate(market: &Market, mut solution: Solution, rules: &Rules) -> Solution {
    if solution.status == Status::Equilibrium {
        solution.fragility = fragility::of(market, &solution);
    }
    solution.equilibria.iter_mut().for_each(|other| other.fragility = fragility::of(market, other));
    solution.warnings = remarks::of(market, &solution, rules);
    solution
}

/// Seeks an equilibrium from the market's starting offers. Setting `stop` cuts the search short.
pub fn solve(market: &Market, engine: &dyn Engine, rules: &Rules, stop: &AtomicBool) -> Solution {
    let is_large = market.firms().len() * market.spot_levels().count() >= LARGE_PAIRS;
    let trusted = if is_large && rules.method == Method::Auto {
        vec![true; market.firms().len()]
    } else {
        Vec::new()
    };
    let mut game = Game {
        market,
        engine,
        rules,
        stop,
        step: Step::Loop,
        turns: 0,
        last_turns: [None; 2],
        trace: Vec::new(),
        trusted,
    };
    let mut solution = game.play(market.starting_offers(), true);
    let last_turns = game.last_turns;
    (solution.turns, solution.last_turns) = (game.turns, last_turns);
    if rules.starts > 0 {
        solution = starts::survey(&mut game, solution);
    }
    (solution.turns, solution.last_turns, solution.trace) = (game.turns, last_turns, game.trace);
    annotate(market, solution, rules)
}

/// Judges `offers` as they are.
pub fn check(market: &Market, offers: &[Offer], rules: &Rules) -> Solution {
    annotate(market, certify(market, offers, rules), rules)
}

//! A market in play: the turns that the firms take, and their tally.

use equibid_market::{Firm, Market, Offer};
use equibid_prover::{BestResponse, Engine, Optimality};

use crate::{
    certificate::certify,
    rules::{Method, Rules},
    solution::{Solution, Status, Step, Turn},
};

/// From this many firms × scenarios, `auto` proves a best response only where that decides something.
const LARGE_PAIRS: usize = 200;
/// A local response misleads if it finds less than this share of a gain that matters.
const MISSED: f64 = 0.5;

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
    /// The stage that is being played.
    pub step: Step,
    pub turns: usize,
    pub last_turns: [Option<Optimality>; 2],
    pub trace: Vec<Turn>,
    /// The largest gain in the round in hand, and the least of that over the rounds so far.
    round_gain: f64,
    least_gain: f64,
    /// In a large market, the firms whose local responses have so far been their best, and so
    /// stand in for global ones. Elsewhere it is empty.
    trusted: Vec<bool>,
}

impl<'a> Game<'a> {
    pub fn new(market: &'a Market, engine: &'a dyn Engine, rules: &'a Rules) -> Self {
        let firms = market.firms().len();
        let is_large = firms * market.spot_levels().count() >= LARGE_PAIRS;
        let trusted = vec![true; if is_large && rules.method == Method::Auto { firms } else { 0 }];
        Self {
            market,
            engine,
            rules,
            round_gain: 0.0,
            least_gain: f64::INFINITY,
            step: Step::Loop,
            turns: 0,
            last_turns: [None; 2],
            trace: Vec::new(),
            trusted,
        }
    }

    /// Replaces one firm's offer with its best response.
    pub fn turn(&mut self, offers: &mut [Offer], firm: usize, reach: Reach) -> BestResponse {
        if self.stopped() {
            return BestResponse::none(offers[firm], 0.0);
        }
        let response = if reach == Reach::Local || self.trusted.get(firm) == Some(&true) {
            self.engine.local_response(self.market, offers, firm)
        } else {
            self.engine.best_response(self.market, offers, firm)
        };
        offers[firm] = response.offer;
        self.turns += 1;
        self.round_gain = self.round_gain.max(response.gain);
        if self.turns.is_multiple_of(offers.len()) {
            self.least_gain = self.least_gain.min(std::mem::take(&mut self.round_gain));
        }
        self.rules.watch.report(self.turns, self.least_gain / self.market.first_best_welfare());
        self.last_turns = [self.last_turns[1], Some(response.optimality)];
        if self.trace.len() < self.rules.traced_turns {
            self.trace.push(Turn { step: self.step, firm, response });
        }
        response
    }

    /// Whether the closed form may be tried. It is that of the paper's firms.
    pub fn has_candidate(&self) -> bool {
        self.rules.candidate && self.market.firms().iter().all(Firm::is_plain)
    }

    /// Whether the user has given up. Nobody moves after that, so every loop soon ends.
    pub fn stopped(&self) -> bool {
        self.rules.watch.is_stopped()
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
        let allowed = MISSED * self.rules.tolerance * self.market.first_best_welfare();
        let mut learnt = false;
        for (firm, (trusted, best)) in
            self.trusted.iter_mut().zip(&solution.best_responses).enumerate()
        {
            if *trusted
                && best.gain > allowed
                && self.engine.local_response(self.market, &solution.offers, firm).gain
                    < MISSED * best.gain
            {
                *trusted = false;
                learnt = true;
            }
        }
        learnt
    }
}

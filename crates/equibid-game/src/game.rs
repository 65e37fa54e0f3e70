//! A market in play: the turns that the firms take, and their tally.

use std::collections::BTreeMap;

use equibid_market::{Firm, Market, Offer};
use equibid_prover::{BestResponse, Engine, Optimality};
use rayon::prelude::*;

use crate::{
    certificate::certify,
    pinned::is_pinned,
    rules::{Method, Rules},
    solution::{Solution, Status, Step, Turn},
    work,
};

/// From this many firms × scenarios, `auto` proves a best response only where that decides something.
const LARGE_PAIRS: usize = 200;
/// It does so from this many after the loop, in any market beyond the paper's, and with b near 0.
const MODEST_PAIRS: usize = 7;
/// With this many firms, and firms × scenarios, so many move at once under `auto`. One firm's move
/// then matters little to the next, and their responses can be found side by side.
const CROWD: (usize, usize) = (64, 2_000);
const AT_ONCE: usize = 8;
/// A local response misleads if it finds less than this share of a gain that matters.
const MISSED: f64 = 0.5;

/// How far a firm looks for a better offer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Everywhere, or as far as it has been found to need.
    Global,
    /// Everywhere, even if its local responses are trusted.
    Proven,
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
    /// How many firms take turns.
    pub players: usize,
    pub turns: usize,
    pub last_turns: [Option<Optimality>; 2],
    pub trace: Vec<Turn>,
    /// The work done, and the amount at which the present stage ends.
    work: u64,
    work_limit: u64,
    /// The largest gain in the round in hand, and the least of that over the rounds so far.
    round_gain: f64,
    least_gain: f64,
    /// In a large market, the firms whose local responses have so far been their best, and so
    /// stand in for global ones. Elsewhere it is empty.
    trusted: Vec<bool>,
    /// In a crowd, the responses of firms that move later in this round, and who moved last.
    ready: BTreeMap<usize, BestResponse>,
    last_mover: usize,
}

fn pairs(market: &Market) -> usize {
    market.firms().len() * market.spot_levels().count()
}

impl<'a> Game<'a> {
    pub fn new(market: &'a Market, engine: &'a dyn Engine, rules: &'a Rules) -> Self {
        let has_fleets = !market.firms().iter().all(Firm::is_plain);
        let trusts = rules.method == Method::Auto
            && pairs(market)
                >= if has_fleets || is_pinned(market) { MODEST_PAIRS } else { LARGE_PAIRS };
        let trusted = vec![true; if trusts { market.firms().len() } else { 0 }];
        Self {
            market,
            engine,
            rules,
            work: 0,
            work_limit: u64::MAX,
            round_gain: 0.0,
            least_gain: f64::INFINITY,
            step: Step::Loop,
            players: market.players().count(),
            turns: 0,
            last_turns: [None; 2],
            trace: Vec::new(),
            trusted,
            ready: BTreeMap::new(),
            last_mover: 0,
        }
    }

    /// Whether its turns are those of the LINGO loop, with every response a global one.
    pub fn is_plain_loop(&self) -> bool {
        self.trusted.is_empty()
    }

    /// Lets local responses stand in for global ones from now on, unless those are cheap too.
    pub fn trust_local_responses(&mut self) {
        if self.trusted.is_empty() && pairs(self.market) >= MODEST_PAIRS {
            self.trusted = vec![true; self.market.firms().len()];
        }
    }

    /// Lets what follows do `allowances` times the work that the market's size allows.
    pub fn allow(&mut self, allowances: f64) {
        self.work_limit =
            self.work.saturating_add((allowances * work::allowance(self.market) as f64) as u64);
    }

    /// Plays another market, at this one's expense of work.
    pub fn aside<T>(&mut self, market: &Market, play: impl FnOnce(&mut Game) -> T) -> T {
        let Self { work, work_limit, .. } = *self;
        let trusted = self.trusted.clone();
        let mut other =
            Game { work, work_limit, trusted, ..Game::new(market, self.engine, self.rules) };
        let result = play(&mut other);
        self.work = other.work;
        result
    }

    pub fn has_work_left(&self) -> bool {
        self.work < self.work_limit && !self.stopped()
    }

    pub fn charge(&mut self, work: u64) {
        self.work = self.work.saturating_add(work);
    }

    fn find_response(&self, offers: &[Offer], firm: usize, reach: Reach) -> BestResponse {
        let is_trusted = reach == Reach::Global && self.trusted.get(firm) == Some(&true);
        if reach == Reach::Local || is_trusted {
            self.engine.local_response(self.market, offers, firm)
        } else {
            self.engine.best_response(self.market, offers, firm)
        }
    }

    /// The response of a firm whose turn it is.
    fn response_in_turn(&mut self, offers: &[Offer], firm: usize, reach: Reach) -> BestResponse {
        if self.is_plain_loop() || self.players < CROWD.0 || pairs(self.market) < CROWD.1 {
            return self.find_response(offers, firm, reach);
        }
        // What is left from an earlier round is out of date.
        if firm <= std::mem::replace(&mut self.last_mover, firm) {
            self.ready.clear();
        }
        if !self.ready.contains_key(&firm) {
            // A global response takes far longer than a local one, so each kind goes with its like.
            let is_alike = |&own: &usize| own >= firm && self.trusted[own] == self.trusted[firm];
            let movers: Vec<_> = self.market.players().filter(is_alike).take(AT_ONCE).collect();
            let respond = |own| (own, self.find_response(offers, own, reach));
            let found: Vec<_> = movers.into_par_iter().with_max_len(1).map(respond).collect();
            self.ready.extend(found);
        }
        self.ready.remove(&firm).unwrap_or_else(|| self.find_response(offers, firm, reach))
    }

    /// A firm's response, which is no turn of the loop.
    pub fn respond(&mut self, offers: &[Offer], firm: usize, reach: Reach) -> BestResponse {
        self.charged(self.find_response(offers, firm, reach))
    }

    fn charged(&mut self, response: BestResponse) -> BestResponse {
        self.charge(if response.work.0 > 0 {
            response.work.0
        } else {
            work::uncounted_turn(self.market)
        });
        response
    }

    /// Replaces one firm's offer with its best response.
    pub fn turn(&mut self, offers: &mut [Offer], firm: usize, reach: Reach) -> BestResponse {
        if self.stopped() {
            return BestResponse::none(offers[firm], 0.0);
        }
        let response = self.response_in_turn(offers, firm, reach);
        let response = self.charged(response);
        offers[firm] = response.offer;
        self.turns += 1;
        self.round_gain = self.round_gain.max(response.gain);
        if self.turns.is_multiple_of(self.players) {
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
    pub fn certify(&mut self, offers: &[Offer]) -> Solution {
        let mut solution = certify(self.market, offers, self.rules);
        self.charge(solution.best_responses.iter().map(|best| best.work.0).sum());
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

//! A market in play: the turns that the firms take, and the work that those cost.

use equibid_engine::{BestResponse, Optimality, Scope};
use equibid_market::{Chance, Market, Offer, Outcome};

use super::{budget::WorkBudget, responses::Responses};
use crate::{
    certificate::{certify, certify_mixes},
    model::Model,
    rules::Rules,
    solution::{Solution, Turn},
    step::Step,
    tuning::TUNING,
};

/// A model, the rules of the search, and the turns taken so far. What is asked of the model through
/// the game is charged to its budget.
pub(crate) struct Game<'a> {
    pub model: &'a Model<'a>,
    pub market: &'a Market,
    pub rules: &'a Rules,
    /// The stage that is being played.
    pub step: Step,
    /// How many firms take turns.
    pub players: usize,
    pub budget: WorkBudget,
    pub responses: Responses,
    pub turns: usize,
    pub last_turns: [Option<Optimality>; 2],
    pub trace: Vec<Turn>,
    /// The largest gain in the present round, and the least of that over the rounds so far.
    round_gain: f64,
    least_gain: f64,
}

impl<'a> Game<'a> {
    pub fn new(model: &'a Model<'a>, rules: &'a Rules) -> Self {
        let market = model.market();
        Self {
            model,
            market,
            rules,
            step: Step::Loop,
            players: market.players().count(),
            budget: WorkBudget::new(market),
            responses: Responses::default(),
            turns: 0,
            last_turns: [None; 2],
            trace: Vec::new(),
            round_gain: 0.0,
            least_gain: f64::INFINITY,
        }
    }

    /// A share of first-best welfare, in money.
    pub fn money(&self, share: f64) -> f64 {
        share * self.market.first_best_welfare()
    }

    /// Firms × scenarios, by which a best response grows costly.
    pub fn size(&self) -> usize {
        self.market.firms().len() * self.market.states()
    }

    /// Lets local responses stand in for global ones from now on, unless those are as cheap.
    pub fn prefer_local_responses(&mut self) {
        let firms = 0..self.market.firms().len();
        let pieces: usize = firms.map(|firm| self.market.fleet(firm).pieces().len()).sum();
        if pieces * self.market.states() > TUNING.small_market {
            self.responses.go_local(self.market.firms().len());
        }
    }

    /// Plays a variant of the market, on this game's budget. Its turns are not counted.
    pub fn aside<T>(&mut self, market: &Market, play: impl FnOnce(&mut Game) -> T) -> T {
        let model = self.model.of(market, self.rules);
        let (budget, responses) = (self.budget, self.responses.clone());
        let mut other = Game { budget, responses, ..Game::new(&model, self.rules) };
        let result = play(&mut other);
        self.budget = other.budget;
        result
    }

    /// The offers that meet the first-order conditions if every firm runs in every scenario, where
    /// a formula gives them.
    pub fn closed_form(&self) -> Option<Vec<Offer>> {
        self.market.of_the_paper().map(equibid_market::closed_form::all_dispatched)
    }

    /// Whether the user has given up. Nobody moves after that, so every loop soon ends.
    pub fn is_stopped(&self) -> bool {
        self.rules.watch.is_stopped()
    }

    pub fn has_work_left(&self) -> bool {
        !self.budget.is_spent() && !self.is_stopped()
    }

    pub fn clear(&mut self, offers: &[Offer]) -> Outcome {
        self.budget.charge_clearings(1);
        self.model.clear(offers)
    }

    /// A firm's widest response, which does not count as a turn.
    pub fn respond(&mut self, offers: &[Offer], firm: usize) -> BestResponse {
        let response = self.responses.respond(self.model, offers, firm, Scope::Global);
        self.budget.charge_response(&response);
        response
    }

    /// Replaces one firm's offer with its best response, which looks no further than `widest`.
    pub fn turn(&mut self, offers: &mut [Offer], firm: usize, widest: Scope) -> BestResponse {
        let response =
            (!self.is_stopped()).then(|| self.responses.next(self.model, offers, firm, widest));
        let Some(response) = response.flatten() else {
            return BestResponse::none(offers[firm], 0.0);
        };
        self.budget.charge_response(&response);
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

    /// Judges `offers`, and credits the present stage if they are an equilibrium.
    pub fn certify(&mut self, offers: &[Offer]) -> Solution {
        self.credited(certify(self.model, offers, self.rules))
    }

    /// The same for a mix for each firm.
    pub fn certify_mixes(&mut self, mixes: &[Vec<Chance>]) -> Solution {
        self.credited(certify_mixes(self.model, mixes, self.rules))
    }

    fn credited(&mut self, solution: Solution) -> Solution {
        self.budget.charge_proof(&solution.best_responses);
        Solution { found_by: solution.status.is_proven().then_some(self.step), ..solution }
    }

    /// Learns from a certificate what the firms' turns have missed. Returns whether they had.
    pub fn learn(&mut self, solution: &Solution) -> bool {
        let allowed = self.money(self.rules.tolerance);
        self.responses.learn(self.model, solution, allowed)
    }
}

//! The game's model of a network.

use std::sync::{Mutex, PoisonError};

use equibid_dispatch::Basis;
use equibid_game::{
    BestResponse, Fragility, Method, Model, Notice, Optimality, Rules, Scope, SingleBus, Solution,
};
use equibid_market::{Market, Nodal, Offer, Outcome};

use crate::{
    copper_plate,
    problem::Problem,
    response::{Purpose, respond},
    review,
};

/// A market with lines, or with firms that are `cost_plus` or have a `fixed_slope`.
pub struct Network<'a> {
    market: &'a Market,
    nodal: &'a Nodal,
    rules: &'a Rules,
    /// The same market without its buses, if they change nothing. Its prover is much the faster.
    copper_plate: Option<Market>,
    /// The clearing of the last turn, from which that of the next is soon reached. A proof never
    /// starts from it, and so does not depend on the search that led to it.
    last_turn: Mutex<Option<Basis>>,
}

impl<'a> Network<'a> {
    /// The model of `market`, if it needs this one.
    pub fn new(market: &'a Market, rules: &'a Rules) -> Option<Self> {
        let (nodal, last_turn) = (market.nodal()?, Mutex::default());
        Some(Self { market, nodal, rules, copper_plate: copper_plate::of(market), last_turn })
    }

    /// The model with its own prover for every firm, so that tests can set it against the other.
    #[must_use]
    pub fn alone(self) -> Self {
        Self { copper_plate: None, ..self }
    }

    /// The model without lines, if it serves for these firms.
    fn single_bus(&self, firms: impl IntoIterator<Item = usize>) -> Option<SingleBus<'_>> {
        let is_free = |firm: usize| !self.market.firms()[firm].fixed_slope;
        let market = self.copper_plate.as_ref().filter(|_| firms.into_iter().all(is_free))?;
        Some(SingleBus::new(market, self.rules))
    }

    fn problem(
        &self,
        profiles: &[(f64, Vec<Offer>)],
        firm: usize,
        fixed_price: Option<f64>,
        near: Option<&Basis>,
    ) -> Option<Problem<'a>> {
        let is_wanted = !self.rules.watch.is_stopped();
        is_wanted
            .then(|| Problem::new((self.market, self.nodal), profiles, firm, fixed_price, near))?
    }

    /// The best response in a problem, or the `present` offer and no proof if there is no problem.
    fn solve(
        &self,
        problem: Option<Problem>,
        present: Offer,
        purpose: Purpose,
        gap: f64,
    ) -> BestResponse {
        let Some(problem) = problem else { return BestResponse::none(present, 0.0) };
        let gap = gap * self.market.first_best_welfare();
        let found = respond(&problem, purpose, gap, &self.rules.watch);
        let is_closed =
            found.bound - found.profit <= gap.max(4.0 * problem.allowance(problem.usual_output()));
        let optimality = match purpose {
            _ if is_closed => Optimality::Global,
            Purpose::LocalTurn | Purpose::WideTurn => Optimality::Local,
            Purpose::GlobalTurn | Purpose::Proof => Optimality::Feasible,
        };
        BestResponse::new(
            found.offer,
            found.profit,
            Some(found.bound),
            problem.present_profit(),
            optimality,
        )
        .with_work(problem.work(found.work))
    }
}

impl Model for Network<'_> {
    fn market(&self) -> &Market {
        self.market
    }

    fn respond(&self, offers: &[Offer], firm: usize, scope: Scope) -> BestResponse {
        if let Some(model) = self.single_bus([firm]) {
            return model.respond(offers, firm, scope);
        }
        let mut last_turn = self.last_turn.lock().unwrap_or_else(PoisonError::into_inner);
        let problem = self.problem(&[(1.0, offers.to_vec())], firm, None, last_turn.as_ref());
        *last_turn = problem.as_ref().map(|problem| problem.profiles[0].clearing.basis());
        drop(last_turn);
        let purpose = match (scope, self.rules.method) {
            (Scope::Local, _) => Purpose::LocalTurn,
            (Scope::Global, Method::Plain) => Purpose::GlobalTurn,
            (Scope::Global, _) => Purpose::WideTurn,
        };
        self.solve(problem, offers[firm], purpose, self.rules.gap())
    }

    fn respond_to_mixes(
        &self,
        profiles: &[(f64, Vec<Offer>)],
        firm: usize,
    ) -> Option<BestResponse> {
        self.single_bus([firm]).is_none().then(|| {
            let problem = self.problem(profiles, firm, Some(0.0), None);
            self.solve(problem, profiles[0].1[firm], Purpose::WideTurn, self.rules.mixed_gap())
        })
    }

    fn prove(&self, offers: &[Offer], firm: usize) -> BestResponse {
        if let Some(model) = self.single_bus([firm]) {
            return model.prove(offers, firm);
        }
        let problem = self.problem(&[(1.0, offers.to_vec())], firm, None, None);
        self.solve(problem, offers[firm], Purpose::Proof, self.rules.gap())
    }

    fn prove_against_mixes(
        &self,
        profiles: &[(f64, Vec<Offer>)],
        firm: usize,
        fixed_price: f64,
    ) -> BestResponse {
        if let Some(model) = self.single_bus([firm]) {
            return model.prove_against_mixes(profiles, firm, fixed_price);
        }
        let gap = if profiles.len() == 1 { self.rules.gap() } else { self.rules.mixed_gap() };
        let problem = self.problem(profiles, firm, Some(fixed_price), None);
        self.solve(problem, profiles[0].1[firm], Purpose::Proof, gap)
    }

    fn of<'b>(&self, market: &'b Market, rules: &'b Rules) -> Box<dyn Model + 'b> {
        match Network::new(market, rules) {
            Some(network) => Box::new(network),
            None => Box::new(SingleBus::new(market, rules)),
        }
    }

    fn uncovered(&self) -> Option<&'static str> {
        None
    }

    fn has_costly_responses(&self) -> bool {
        self.single_bus(self.market.players()).is_none_or(|model| model.has_costly_responses())
    }

    fn responds_in_parallel(&self) -> bool {
        self.single_bus(self.market.players()).is_some()
    }

    fn fragility(&self, offers: &[Offer], outcome: &Outcome) -> Vec<Fragility> {
        if let Some(model) = self.single_bus(self.market.players()) {
            return model.fragility(offers, outcome);
        }
        let mut all = vec![Fragility::default(); offers.len()];
        let problem = self.problem(&[(1.0, offers.to_vec())], 0, None, None);
        if let Some(mut problem) = problem.filter(|_| offers.len() > 1) {
            for firm in self.market.players() {
                (problem.firm, problem.present) = (firm, offers[firm]);
                all[firm] = review::fragility(&problem);
            }
        }
        all
    }

    fn notices(&self, solution: &Solution) -> Vec<Notice> {
        let mut notices = Vec::new();
        let profiles = solution.profiles();
        let mut clearings = profiles.iter().filter_map(|own| self.nodal.clear(&own.1, None));
        if clearings.any(|at| at.has_other_prices()) {
            notices.push(Notice::OtherPrices);
        }
        let fixed_price = self.market.expected_price(&solution.outcome);
        let allowed = self.rules.tolerance * self.market.first_best_welfare();
        let has_buses = solution.status.is_proven() && self.market.case().buses.len() > 1;
        for firm in
            self.market.players().filter(|&firm| has_buses && self.nodal.units(firm).len() > 1)
        {
            let problem = self.problem(&solution.rivals_of(firm), firm, Some(fixed_price), None);
            notices.extend(problem.and_then(|problem| review::bus_markup(&problem, allowed)));
        }
        notices
    }

    fn closed_form(&self) -> Option<Vec<Offer>> {
        self.single_bus(self.market.players())?.closed_form()
    }

    fn gain_below_range(&self, offers: &[Offer], firm: usize) -> f64 {
        self.single_bus([firm]).map_or(0.0, |model| model.gain_below_range(offers, firm))
    }
}

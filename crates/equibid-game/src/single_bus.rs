//! The model of a market without lines, in which one price clears each scenario.

use equibid_fast_prover::{BestResponse, Engine, Exact, uncovered};
use equibid_market::{FLATTEST, Firm, Market, Offer, Outcome, Predispatch, closed_form};

use crate::{
    fragility::{self, Fragility},
    model::{Model, Scope},
    rules::Rules,
    tuning::TUNING,
};

/// A market without lines. The [`Exact`] engine proves its equilibria.
pub struct SingleBus<'a> {
    market: &'a Market,
    rules: &'a Rules,
    /// The engine that takes the firms' turns, if that is not the prover.
    engine: Option<&'a dyn Engine>,
}

impl<'a> SingleBus<'a> {
    /// The model of `market`, with a prover as accurate as `rules` need.
    pub fn new(market: &'a Market, rules: &'a Rules) -> Self {
        Self { market, rules, engine: None }
    }

    /// The model with another engine to take the firms' turns.
    #[must_use]
    pub fn played_by(self, engine: &'a dyn Engine) -> Self {
        Self { engine: Some(engine), ..self }
    }

    fn prover(&self, gap: f64) -> Exact<'_> {
        Exact { gap, stop: &self.rules.watch.stop, ..Exact::default() }
    }
}

impl Model for SingleBus<'_> {
    fn market(&self) -> &Market {
        self.market
    }

    fn respond(&self, offers: &[Offer], firm: usize, scope: Scope) -> BestResponse {
        let prover = self.prover(self.rules.gap());
        let engine = self.engine.unwrap_or(&prover);
        match scope {
            Scope::Global => engine.best_response(self.market, offers, firm),
            Scope::Local => engine.local_response(self.market, offers, firm),
        }
    }

    fn prove(&self, offers: &[Offer], firm: usize) -> BestResponse {
        self.prover(self.rules.gap()).best_response(self.market, offers, firm)
    }

    fn prove_against_mixes(
        &self,
        profiles: &[(f64, Vec<Offer>)],
        firm: usize,
        fixed_price: f64,
    ) -> BestResponse {
        let gap = if profiles.len() == 1 { self.rules.gap() } else { self.rules.mixed_gap() };
        self.prover(gap).best_response_to_mixes(self.market, profiles, firm, fixed_price)
    }

    fn of<'b>(&self, market: &'b Market, rules: &'b Rules) -> Box<dyn Model + 'b> {
        Box::new(SingleBus::new(market, rules))
    }

    fn uncovered(&self) -> Option<&'static str> {
        uncovered(self.market)
    }

    fn has_costly_responses(&self) -> bool {
        !self.market.firms().iter().all(Firm::is_plain)
    }

    fn fragility(&self, offers: &[Offer], outcome: &Outcome) -> Vec<Fragility> {
        fragility::of(self.market, offers, outcome)
    }

    fn closed_form(&self) -> Option<Vec<Offer>> {
        let is_the_paper_s = self.market.firms().iter().all(Firm::is_plain);
        is_the_paper_s.then(|| closed_form::all_dispatched(self.market))
    }

    /// Only an offer that is nearly flat is held back by the least slope, or can be undercut from
    /// below it. Under `sfsp` the least slope is d = 0, and nothing lies below.
    fn gain_below_range(&self, offers: &[Offer], firm: usize) -> f64 {
        let near = TUNING.near_least_slope;
        let is_flat =
            |seller: usize| offers[seller].slope <= near * FLATTEST * self.market.demand_slope();
        match self.market.mechanism().predispatch() {
            Predispatch::ForwardMarket if self.market.players().any(is_flat) => self
                .prover(self.rules.gap())
                .gain_below_range(self.market, offers, firm, near.recip()),
            Predispatch::ForwardMarket | Predispatch::ExpectedOutput => 0.0,
        }
    }
}

//! The big-M engine's outer loop.

use std::{sync::atomic::AtomicBool, time::Duration};

use equibid_engine::{BestResponse, Engine, Optimality, Request, Scope};
use equibid_market::{Market, Offer};

use crate::{
    deadline::Deadline,
    master::Master,
    milp::Answer,
    pattern::Patterns,
    ties,
    trial::{Bench, TriedOffer},
    units::Units,
    wnn::{ChosenM, Offered, Traded, Wnn},
};

/// The engine's bound is closed when it is this share of first-best welfare above the best.
const GAP: f64 = 1e-7;
/// The solvers cannot resolve welfare below this share of the model's unit of money.
const LEAST_WELFARE: f64 = 1e-3;
/// A bound within this many gaps is closed: the MILP's floor takes one, and rounding the rest.
const CLOSED: f64 = 1.5;
/// Profits within this share of first-best welfare are equal, as far as the solvers can tell.
const TIE: f64 = 2e-11;
/// A pattern's equations are solved as a dense matrix, which past this would not fit in memory.
const MOST_VARIABLES: usize = 8_000;

/// The big-M engine. It gives no response in a market that needs the model of a network.
#[derive(Clone, Copy, Debug)]
pub struct BigM<'a> {
    /// The user's M, in place of the derived ones.
    pub big_m: Option<f64>,
    /// The most patterns for one best response. Unlike the time limit, it is reproducible.
    pub most_patterns: usize,
    /// The time for one best response.
    pub time_limit: Duration,
    /// Setting it ends a search at once.
    pub stop: &'a AtomicBool,
}

impl Default for BigM<'_> {
    fn default() -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self { stop: &NEVER, big_m: None, most_patterns: 100, time_limit: Duration::from_secs(60) }
    }
}

/// Which blocks are idle, and which are full, in each market at the present offers.
fn present_pattern(model: &Wnn, bench: &Bench) -> Vec<bool> {
    let outcome = bench.clear(bench.offers[bench.firm]);
    let mut pattern = Vec::new();
    for Traded { auction, blocks, .. } in &model.markets {
        let scenario = bench.scenario_at(auction.intercept).filter(|_| !auction.is_forward);
        for (i, blocks) in blocks.iter().enumerate() {
            let output = scenario.map_or(outcome.predispatch()[i], |s| outcome.outputs(i)[s]);
            for Offered { block, idle, full, .. } in blocks {
                let is_full = output - block.piece.output >= block.width;
                pattern.push(idle.known.unwrap_or(output <= block.piece.output));
                pattern.extend(full.map(|full| full.known.unwrap_or(is_full)));
            }
        }
    }
    pattern
}

/// About how many variables one market has: an output for each block, and two for each bound.
fn variables_a_market(market: &Market, offers: &[Offer]) -> usize {
    let of = |firm: usize| {
        let supply = market.supply(firm, &offers[firm]);
        let blocks: usize =
            supply.pieces().map(|(_, end)| if end.is_finite() { 5 } else { 3 }).sum();
        blocks + market.fleet(firm).pieces().len() - 1
    };
    (0..offers.len()).map(of).sum()
}

impl BigM<'_> {
    /// The best offer found, and a bound on the others if every pattern was ruled out.
    fn search(
        &self,
        model: &Wnn,
        bench: Bench,
        start: TriedOffer,
        gap: f64,
    ) -> (TriedOffer, Option<f64>) {
        let deadline = Deadline::after(self.time_limit, self.stop);
        let mut master = Master::new(model);
        let mut patterns = Patterns::new(model, bench, start, gap, deadline);
        let mut pattern = present_pattern(model, &bench);
        let idle_profit = bench.profit(ties::idle(&bench).offer);
        let mut bound = f64::NEG_INFINITY;
        for _ in 0..self.most_patterns {
            let (own_bound, point) = patterns.solve(&pattern);
            bound = bound.max(own_bound);
            point.iter().for_each(|point| master.learn(point));
            master.exclude(&pattern);
            let floor = patterns.best.lower_bound().max(idle_profit) + gap;
            if deadline.has_passed() {
                break;
            }
            match master.propose(floor / model.units.money(), deadline) {
                Answer::Pattern(next) => pattern = next,
                Answer::Infeasible => {
                    return (patterns.best, Some(bound.max(floor)).filter(|own| own.is_finite()));
                }
                Answer::Stopped => break,
            }
        }
        (patterns.best, None)
    }

    /// The best offer of `firm` while the others keep `offers`, which the market has admitted.
    pub fn best_response(&self, market: &Market, offers: &[Offer], firm: usize) -> BestResponse {
        if !market.is_at_one_price() || self.stop.load(std::sync::atomic::Ordering::Relaxed) {
            return BestResponse::none(offers[firm], 0.0);
        }
        if market.fleet(firm).capacity() == 0.0 {
            return BestResponse::new(offers[firm], 0.0, Some(0.0), 0.0, Optimality::Global);
        }
        let has_contract = market.firms()[firm].contract > 0.0;
        let fixed_price =
            has_contract.then(|| market.expected_price(&market.clear_admitted(offers)));
        let bench = Bench { market, offers, firm, big_m: self.big_m, fixed_price };
        let present = bench.try_offer(offers[firm]);
        let idle = ties::idle(&bench);
        let start = if present.profit >= idle.profit { present } else { idle };
        let units = Units::natural(market, firm);
        let welfare = market.first_best_welfare();
        let gap = GAP * welfare.max(LEAST_WELFARE * units.money());

        let fits = variables_a_market(market, offers) * (market.spot_levels().count() + 1)
            <= MOST_VARIABLES;
        let big_m = self.big_m.map_or(ChosenM::Derived, ChosenM::AtMost);
        let model = fits.then(|| Wnn::new(market, offers, firm, units, big_m));
        let (best, bound) =
            model.as_ref().map_or((start, None), |model| self.search(model, bench, start, gap));
        let present_profit = bench.profit(present.offer);
        if best.profit.is_none() {
            // The user's M admits no offer at all.
            let (offer, profit) = (present.offer, present_profit);
            return BestResponse::new(offer, profit, None, profit, Optimality::Feasible);
        }
        let chosen = ties::choose(&bench, best, present, TIE * welfare);
        // A bound under an M that may cut offers off is no bound on the firm's profit.
        let blocks = model.iter().flat_map(Wnn::offered).map(|offered| offered.block);
        let derived = blocks.map(|block| block.output.max(block.multiplier)).fold(0.0, f64::max);
        let valid = bound.filter(|_| self.big_m.is_none_or(|limit| limit >= derived));
        let optimality = match (bound, valid) {
            (None, _) => Optimality::Feasible,
            (_, Some(valid)) if valid <= best.lower_bound() + CLOSED * gap => Optimality::Global,
            _ => Optimality::Local,
        };
        BestResponse::new(chosen.offer, chosen.lower_bound(), valid, present_profit, optimality)
    }
}

impl Engine for BigM<'_> {
    fn respond(&self, request: &Request, offers: &[Offer], _: Scope) -> BestResponse {
        self.best_response(request.market, offers, request.firm)
    }
}

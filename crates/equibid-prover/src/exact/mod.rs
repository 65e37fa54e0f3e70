//! The exact engine: a firm's best offer, with a proven bound on its profit.
//!
//! Offers form a plane, which the search cuts into convex polygons along the borders of regimes.
//! Each polygon gets a bound from the regime at its centre: a sharp one if it lies [`within`]
//! that regime, and a looser one if it reaches [`across`] others. `docs/proofs.md` has the
//! argument.

mod across;
mod allowance;
mod border;
mod climb;
mod frame;
mod model;
mod problem;
mod quadratic;
mod search;
mod ties;
mod two_levels;
mod within;

use std::{
    cell::RefCell,
    sync::atomic::{AtomicBool, Ordering},
};

use equibid_market::{Market, Offer};

use crate::{BestResponse, Engine, Optimality, uncovered};
use problem::Problem;
use search::Search;

/// The search below the range of slopes proves nothing, so it may end early.
const NODES_BELOW_RANGE: usize = 200;

thread_local! {
    static SEARCH: RefCell<Search> = RefCell::default();
}

/// The exact engine.
#[derive(Clone, Copy, Debug)]
pub struct Exact<'a> {
    /// The search ends when no offer can beat its best by this share of first-best welfare.
    pub gap: f64,
    /// The most polygons that one search may visit.
    pub most_nodes: usize,
    /// Setting it ends a search at once.
    pub stop: &'a AtomicBool,
}

impl Default for Exact<'_> {
    fn default() -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self { gap: 1e-9, most_nodes: 500_000, stop: &NEVER }
    }
}

impl Exact<'_> {
    fn respond(
        &self,
        market: &Market,
        offers: &[Offer],
        firm: usize,
        global: bool,
    ) -> BestResponse {
        if self.stop.load(Ordering::Relaxed) {
            return BestResponse::none(offers[firm], 0.0);
        }
        if uncovered(market).is_some() {
            return BestResponse::none(offers[firm], market.clear_admitted(offers).profits()[firm]);
        }
        SEARCH.with_borrow_mut(|search| {
            let z = market.demand_slope();
            let gap = self.gap * market.first_best_welfare() * z;
            let problem = Problem::new(market, offers, firm, 1.0, &mut search.stages);
            let present_profit = search.begin(&problem);
            let (bound, optimality) = match (problem.hopeless, global) {
                (true, _) => (0.0, Optimality::Global),
                (false, true) => search.run(&problem, gap, self.most_nodes, self.stop),
                (false, false) => {
                    search.roam(&problem);
                    (f64::INFINITY, Optimality::Local)
                }
            };
            let (offer, profit) = match ties::choose(
                &problem,
                &mut search.stages,
                search.best,
                present_profit,
                gap,
            ) {
                Some(chosen) => {
                    (ties::offer(&problem, &search.stages, market, &offers[firm]), chosen.profit)
                }
                None => (offers[firm], present_profit),
            };
            let profit = if offer != offers[firm] && problem.is_delicate(gap) {
                let mut offers = offers.to_vec();
                offers[firm] = offer;
                market.clear_admitted(&offers).profits()[firm] * z
            } else {
                profit
            };
            let (offer, profit) = if profit < present_profit {
                (offers[firm], present_profit)
            } else {
                (offer, profit)
            };
            // Rounding may put a profit this far above the bound. Any further, and it is refuted.
            let noise = problem.price_noise * problem.flood.0;
            let found = profit.max(present_profit);
            let bound = if bound < found && found <= bound + noise { found } else { bound };
            BestResponse::new(offer, profit / z, Some(bound / z), present_profit / z, optimality)
        })
    }
}

impl Exact<'_> {
    /// The most that `firm` is found to gain with slopes down to `flatter` times the market's least.
    pub fn gain_below_range(
        &self,
        market: &Market,
        offers: &[Offer],
        firm: usize,
        flatter: f64,
    ) -> f64 {
        SEARCH.with_borrow_mut(|search| {
            let z = market.demand_slope();
            let problem = Problem::new(market, offers, firm, flatter, &mut search.stages);
            let present_profit = search.begin(&problem);
            if !problem.hopeless {
                let gap = self.gap * market.first_best_welfare() * z;
                search.run(&problem, gap, self.most_nodes.min(NODES_BELOW_RANGE), self.stop);
            }
            (search.best.profit - present_profit) / z
        })
    }
}

impl Engine for Exact<'_> {
    fn best_response(&self, market: &Market, offers: &[Offer], firm: usize) -> BestResponse {
        self.respond(market, offers, firm, true)
    }

    fn local_response(&self, market: &Market, offers: &[Offer], firm: usize) -> BestResponse {
        self.respond(market, offers, firm, false)
    }
}

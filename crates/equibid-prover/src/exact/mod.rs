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

use std::cell::RefCell;

use equibid_market::{Market, Offer};

use crate::{BestResponse, Engine, Optimality, uncovered};
use problem::Problem;
use search::Search;

thread_local! {
    static SEARCH: RefCell<Search> = RefCell::default();
}

/// The exact engine.
#[derive(Clone, Copy, Debug)]
pub struct Exact {
    /// The search ends when no offer can beat its best by this share of first-best welfare.
    pub gap: f64,
    /// The most polygons that one search may visit.
    pub most_nodes: usize,
}

impl Default for Exact {
    fn default() -> Self {
        Self { gap: 1e-9, most_nodes: 500_000 }
    }
}

impl Exact {
    fn respond(
        &self,
        market: &Market,
        offers: &[Offer],
        firm: usize,
        global: bool,
    ) -> BestResponse {
        if uncovered(market).is_some() {
            return BestResponse::none(offers[firm], market.clear_admitted(offers).profits()[firm]);
        }
        SEARCH.with_borrow_mut(|search| {
            let z = market.demand_slope();
            let gap = self.gap * market.first_best_welfare() * z;
            let problem = Problem::new(market, offers, firm, &mut search.stages);
            let present_profit = search.begin(&problem);
            let (bound, optimality) = match (problem.hopeless, global) {
                (true, _) => (0.0, Optimality::Global),
                (false, true) => search.run(&problem, gap, self.most_nodes),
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
            // Rounding may put a profit this far above the bound. Any further, and it is refuted.
            let noise = problem.price_noise * problem.flood.0;
            let found = profit.max(present_profit);
            let bound = if bound < found && found <= bound + noise { found } else { bound };
            BestResponse::new(offer, profit / z, Some(bound / z), present_profit / z, optimality)
        })
    }
}

impl Engine for Exact {
    fn best_response(&self, market: &Market, offers: &[Offer], firm: usize) -> BestResponse {
        self.respond(market, offers, firm, true)
    }

    fn local_response(&self, market: &Market, offers: &[Offer], firm: usize) -> BestResponse {
        self.respond(market, offers, firm, false)
    }
}

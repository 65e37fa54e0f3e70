//! The exact engine: a firm's best offer, with a proven bound on its profit.
//!
//! Offers form a plane, which the search cuts into convex polygons along the borders of regimes.
//! Each polygon gets a bound from the regime at its centre: a sharp one if it lies [`within`]
//! that regime, and a looser one if it reaches [`across`] others. `docs/proofs/fast.md` has the
//! argument, and numbers the lemmas.

mod across;
mod allowance;
mod border;
mod branch_and_bound;
mod climb;
mod flat;
mod frame;
#[cfg(test)]
mod lemmas;
mod limits;
mod mean_output;
mod mixed;
mod model;
mod polygons;
mod premium;
mod price_ceiling;
mod problem;
mod stacks;
mod three_markets;
mod ties;
mod two_levels;
mod within;

use std::{
    cell::RefCell,
    sync::atomic::{AtomicBool, Ordering},
};

use equibid_engine::{BestResponse, Optimality, Profile, Scope};
use equibid_market::{Market, Offer, profit::contract_settlement};

use branch_and_bound::BranchAndBound;
use limits::SearchLimits;
use problem::Problem;

/// The search below the range of slopes proves nothing, so it ends after this much work.
const WORK_BELOW_RANGE: u64 = 30_000;

/// The share of the gap that is added to a bound against mixes, for the rounding of clearing.
const CLEARING_NOISE: f64 = 0.01;

thread_local! {
    static SEARCH: RefCell<BranchAndBound> = RefCell::default();
}

/// The exact engine.
#[derive(Clone, Copy, Debug)]
pub struct Exact<'a> {
    /// The search ends when no offer can beat its best by this share of first-best welfare.
    pub gap: f64,
    /// The most work that one search may do. A unit is a pass over one group or one supplier.
    pub most_work: u64,
    /// Setting it ends a search at once.
    pub stop: &'a AtomicBool,
}

impl Default for Exact<'_> {
    fn default() -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self { gap: 1e-9, most_work: 100_000_000, stop: &NEVER }
    }
}

/// A firm's profit at `changed`, with its contract settled at the price that `offers` fixed.
fn cleared_profit(market: &Market, offers: &[Offer], firm: usize, changed: Offer) -> f64 {
    let mut all = offers.to_vec();
    all[firm] = changed;
    let outcome = market.clear_admitted(&all);
    let has_contract = market.firms()[firm].contract > 0.0;
    let fixed_price = has_contract.then(|| market.expected_price(&market.clear_admitted(offers)));
    market.settled_profit(&outcome, firm, fixed_price)
}

impl Exact<'_> {
    fn limits(&self, market: &Market) -> SearchLimits<'_> {
        let gap = self.gap * market.first_best_welfare() * market.demand_slope();
        SearchLimits { gap, most_work: self.most_work, stop: self.stop }
    }

    /// The best offer of `firm` while the others keep `offers`, which the market has admitted.
    pub fn best_response(&self, market: &Market, offers: &[Offer], firm: usize) -> BestResponse {
        self.respond(market, offers, firm, Scope::Global)
    }

    /// The same within a scope. It proves nothing unless the market is at one price.
    pub fn respond(
        &self,
        market: &Market,
        offers: &[Offer],
        firm: usize,
        scope: Scope,
    ) -> BestResponse {
        if self.stop.load(Ordering::Relaxed) {
            return BestResponse::none(offers[firm], 0.0);
        }
        if !market.is_at_one_price() || market.firms()[firm].price_taker {
            return BestResponse::none(offers[firm], market.clear_admitted(offers).profits()[firm]);
        }
        SEARCH.with_borrow_mut(|search| {
            let response = self.search(search, market, offers, firm, scope);
            response.with_work(search.stacks.take_work())
        })
    }

    fn search(
        &self,
        search: &mut BranchAndBound,
        market: &Market,
        offers: &[Offer],
        firm: usize,
        scope: Scope,
    ) -> BestResponse {
        let z = market.demand_slope();
        let limits = self.limits(market);
        let present = offers[firm];
        let problem = Problem::new(market, offers, firm, None, &mut search.stacks);
        let present_gain = search.begin(&problem);
        // The contract's price is fixed at the present offers, where it therefore pays nothing.
        let unpaid = problem.settlement(&search.stacks);
        let (bound, optimality) = match (problem.cannot_gain, scope) {
            (true, _) => (0.0, Optimality::Global),
            (false, Scope::Local) => {
                search.local_search(&problem);
                (f64::INFINITY, Optimality::Local)
            }
            (false, _) => search.run(&problem, &limits),
        };
        let chosen =
            ties::choose(&problem, &mut search.stacks, search.best, present_gain, limits.gap);
        let moved = chosen.map(|chosen| {
            let offer = ties::offer(&problem, &search.stacks, market, &present);
            let is_delicate = offer != present && problem.is_delicate(limits.gap);
            (
                offer,
                if is_delicate {
                    cleared_profit(market, offers, firm, offer) * z + unpaid
                } else {
                    chosen.gain
                },
            )
        });
        let (offer, gain) =
            moved.filter(|&(_, gain)| gain >= present_gain).unwrap_or((present, present_gain));
        let bound = bound + allowance::of_origin(&problem);
        // Rounding may put a gain this far above the bound. Any further, and it is refuted.
        let noise = problem.price_noise * (problem.largest_sale.output + problem.contract);
        let bound = if bound < gain && gain <= bound + noise { gain } else { bound };
        let profit = |gain: f64| (gain - unpaid) / z;
        BestResponse::new(
            offer,
            profit(gain),
            Some(profit(bound)),
            profit(present_gain),
            optimality,
        )
    }

    /// The best offer of `firm` against rivals that draw theirs. `profiles` are everyone's offers,
    /// each with its probability, and in all of them the firm's own is the same. Its contract is
    /// settled at `fixed_price`.
    pub fn best_response_to_mixes(
        &self,
        market: &Market,
        profiles: &[Profile],
        firm: usize,
        fixed_price: f64,
    ) -> BestResponse {
        let present = profiles[0].1[firm];
        let contract = market.firms()[firm].contract;
        let expected = |offer: Offer| {
            let in_profile = |(weight, offers): &Profile| {
                let mut offers = offers.clone();
                offers[firm] = offer;
                weight
                    * market.settled_profit(
                        &market.clear_admitted(&offers),
                        firm,
                        Some(fixed_price),
                    )
            };
            profiles.iter().map(in_profile).sum::<f64>()
        };
        let present_profit = expected(present);
        if let [(_, offers)] = profiles {
            let mut alone = self.best_response(market, offers, firm);
            let settlement = contract_settlement(
                contract,
                market.expected_price(&market.clear_admitted(offers)) - fixed_price,
            );
            alone.profit += settlement;
            alone.bound = alone.bound.map(|bound| bound + settlement);
            return alone;
        }
        if !market.is_at_one_price() {
            return BestResponse::none(present, present_profit);
        }
        let mut search = mixed::MixedBranchAndBound::new(market, profiles, firm);
        let (gain, optimality) = search.run(&self.limits(market));
        let bound = gain / market.demand_slope()
            + contract_settlement(contract, search.idle_price() - fixed_price);
        let found = search.offer_of(search.best_offer, market, &present);
        let (offer, profit) = Some((found, expected(found)))
            .filter(|candidate| candidate.1 > present_profit)
            .unwrap_or((present, present_profit));
        // Clearing rounds otherwise than the search does, which a small part of the gap covers.
        let bound = bound + CLEARING_NOISE * self.gap * market.first_best_welfare();
        BestResponse::new(offer, profit, Some(bound), present_profit, optimality)
            .with_work(search.work())
    }

    /// The most that `firm` is found to gain with slopes down to `flatter` times the market's
    /// least.
    pub fn gain_below_range(
        &self,
        market: &Market,
        offers: &[Offer],
        firm: usize,
        flatter: f64,
    ) -> f64 {
        SEARCH.with_borrow_mut(|search| {
            let mut problem = Problem::new(market, offers, firm, None, &mut search.stacks);
            problem.slopes.least *= flatter;
            let present_gain = search.begin(&problem);
            if !problem.cannot_gain {
                let most_work = search.stacks.work() + WORK_BELOW_RANGE;
                search.run(&problem, &SearchLimits { most_work, ..self.limits(market) });
            }
            search.stacks.take_work();
            (search.best.gain - present_gain) / market.demand_slope()
        })
    }
}

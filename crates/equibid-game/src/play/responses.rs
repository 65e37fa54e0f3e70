//! How the response of a firm in its turn is computed.
//!
//! The LINGO loop takes global best responses, one firm after another. That is too slow in a large
//! market, so `auto` takes local ones there, for several firms at once, and lets a firm that has
//! nothing to gain sit out some rounds. The certificate is not affected. Once it shows that a firm
//! missed a gain, that firm is woken, and goes back to global responses if it needs them.

use std::collections::BTreeMap;

use equibid_market::Offer;
use equibid_prover::BestResponse;
use rayon::prelude::*;

use crate::{
    model::{Model, Scope},
    solution::Solution,
    tuning::TUNING,
};

#[derive(Clone, Default)]
pub(crate) struct Responses {
    /// How far each firm looks. It is empty while the turns are those of the LINGO loop.
    scopes: Vec<Scope>,
    /// For each of many firms, how many turns in a row it has kept its offer or sat out.
    kept: Vec<u64>,
    /// The responses of firms that move later in this round, and who moved last.
    ready: BTreeMap<usize, BestResponse>,
    last_mover: usize,
}

impl Responses {
    /// Whether every response is a global one, as in the LINGO loop.
    pub fn are_global(&self) -> bool {
        self.scopes.is_empty()
    }

    /// Lets local responses stand in for global ones from now on.
    pub fn go_local(&mut self, firms: usize) {
        self.scopes.resize(firms, Scope::Local);
        self.kept.resize(firms, 0);
    }

    /// How far a firm looks, if it is to look no further than `widest`.
    pub fn scope(&self, firm: usize, widest: Scope) -> Scope {
        if self.scopes.get(firm) == Some(&Scope::Local) { Scope::Local } else { widest }
    }

    /// Whether a firm sits out its next turn. One that keeps its offer is asked again after a turn, then
    /// after two, after four, and so on.
    fn sits_out(&self, firm: usize) -> bool {
        !(self.kept[firm] + 1).is_power_of_two()
    }

    /// The response of the firm whose turn it is, unless it sits that out.
    pub fn next(
        &mut self,
        model: &dyn Model,
        offers: &[Offer],
        firm: usize,
        widest: Scope,
    ) -> Option<BestResponse> {
        let market = model.market();
        let is_worth_threads = offers.len() >= TUNING.block * TUNING.block
            && offers.len() * market.spot_levels().count() >= TUNING.block * TUNING.large_market;
        if self.are_global() || !is_worth_threads || !model.responds_in_parallel() {
            return Some(model.respond(offers, firm, self.scope(firm, widest)));
        }
        // What is left from an earlier round is out of date.
        if firm <= std::mem::replace(&mut self.last_mover, firm) {
            self.ready.clear();
        }
        let response = (!self.sits_out(firm)).then(|| {
            self.ready.remove(&firm).unwrap_or_else(|| self.block_from(model, offers, firm, widest))
        });
        let has_moved = response.is_some_and(|own| own.offer != offers[firm]);
        self.kept[firm] = if has_moved { 0 } else { self.kept[firm] + 1 };
        response
    }

    /// A firm's response. Those of the next few firms are computed beside it, for their turns.
    fn block_from(
        &mut self,
        model: &dyn Model,
        offers: &[Offer],
        firm: usize,
        widest: Scope,
    ) -> BestResponse {
        // A global response takes far longer than a local one, so a block holds only one kind.
        let is_alike = |&other: &usize| other > firm && self.scopes[other] == self.scopes[firm];
        let later = model.market().players().filter(is_alike).filter(|&own| !self.sits_out(own));
        let block: Vec<usize> = [firm].into_iter().chain(later).take(TUNING.block).collect();
        let respond = |own| (own, model.respond(offers, own, self.scope(own, widest)));
        let found: Vec<_> = block.into_par_iter().with_max_len(1).map(respond).collect();
        self.ready.extend(found[1..].iter().copied());
        found[0].1
    }

    /// Wakes each firm to which the certificate gives a gain near `allowed` or above, and returns to
    /// global responses for it if its local one misses much of that. Returns whether anything changed.
    pub fn learn(&mut self, model: &dyn Model, solution: &Solution, allowed: f64) -> bool {
        let mut has_learnt = false;
        for (firm, scope) in self.scopes.iter_mut().enumerate() {
            let gain = solution.best_responses[firm].gain;
            if gain <= TUNING.enough * allowed {
                continue;
            }
            has_learnt |= std::mem::take(&mut self.kept[firm]) > 0;
            if *scope == Scope::Local
                && model.respond(&solution.offers, firm, Scope::Local).gain < TUNING.enough * gain
            {
                *scope = Scope::Global;
                has_learnt = true;
            }
        }
        has_learnt
    }
}

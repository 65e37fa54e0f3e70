//! How the response of a firm in its turn is computed.
//!
//! The LINGO loop takes global best responses, one firm after another. That is too slow in a large
//! market, so `auto` takes local ones there, for several firms at once. The certificate is not
//! affected, and a firm goes back to global responses once it shows that a local one missed a gain.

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
    }

    /// How far a firm looks, if it is to look no further than `widest`.
    pub fn scope(&self, firm: usize, widest: Scope) -> Scope {
        if self.scopes.get(firm) == Some(&Scope::Local) { Scope::Local } else { widest }
    }

    /// The response of the firm whose turn it is.
    pub fn next(
        &mut self,
        model: &dyn Model,
        offers: &[Offer],
        firm: usize,
        widest: Scope,
    ) -> BestResponse {
        let market = model.market();
        let is_worth_threads = offers.len() >= TUNING.block * TUNING.block
            && offers.len() * market.spot_levels().count() >= TUNING.block * TUNING.large_market;
        if self.are_global() || !is_worth_threads || !model.responds_in_parallel() {
            return model.respond(offers, firm, self.scope(firm, widest));
        }
        // What is left from an earlier round is out of date.
        if firm <= std::mem::replace(&mut self.last_mover, firm) {
            self.ready.clear();
        }
        if let Some(response) = self.ready.remove(&firm) {
            return response;
        }
        // A global response takes far longer than a local one, so a block holds only one kind.
        let is_alike = |&other: &usize| other > firm && self.scopes[other] == self.scopes[firm];
        let later = market.players().filter(is_alike);
        let block: Vec<usize> = [firm].into_iter().chain(later).take(TUNING.block).collect();
        let respond = |own| (own, model.respond(offers, own, self.scope(own, widest)));
        let found: Vec<_> = block.into_par_iter().with_max_len(1).map(respond).collect();
        self.ready.extend(found[1..].iter().copied());
        found[0].1
    }

    /// Returns to global responses for each firm whose local one misses much of a gain that the
    /// certificate found, where that gain is near `allowed` or above. Returns whether there was one.
    pub fn learn(&mut self, model: &dyn Model, solution: &Solution, allowed: f64) -> bool {
        let mut has_learnt = false;
        for (firm, scope) in self.scopes.iter_mut().enumerate() {
            let gain = solution.best_responses[firm].gain;
            if *scope == Scope::Local
                && gain > TUNING.enough * allowed
                && model.respond(&solution.offers, firm, Scope::Local).gain < TUNING.enough * gain
            {
                *scope = Scope::Global;
                has_learnt = true;
            }
        }
        has_learnt
    }
}

//! How the response of a firm in its turn is computed.
//!
//! The LINGO loop takes global best responses, one firm after another. That is too slow in a large
//! market, so `auto` takes local ones there, for several firms at once, and lets a firm that has
//! nothing to gain sit out some rounds. The certificate is not affected. Once it shows that a firm
//! missed a gain, that firm is woken, and from then on also climbs the peak that it missed.

use std::collections::BTreeMap;

use equibid_engine::{BestResponse, Scope};
use equibid_market::Offer;
use rayon::prelude::*;

use super::peaks::Peaks;
use crate::{model::Model, solution::Solution, tuning::TUNING};

#[derive(Clone, Default)]
pub(crate) struct Responses {
    /// What stands in for a global response. It is absent while the turns are those of the LINGO
    /// loop.
    peaks: Option<Peaks>,
    /// For each of many firms, how many turns in a row it has kept its offer or sat out.
    kept: Vec<u64>,
    /// The responses of firms that move later in this round, and who moved last.
    ready: BTreeMap<usize, BestResponse>,
    last_mover: usize,
}

impl Responses {
    /// Whether every response is a global one, as in the LINGO loop.
    pub fn are_global(&self) -> bool {
        self.peaks.is_none()
    }

    /// Lets local responses stand in for global ones from now on.
    pub fn go_local(&mut self, firms: usize) {
        self.peaks.get_or_insert_with(|| Peaks::new(firms));
        self.kept.resize(firms, 0);
    }

    /// Keeps each firm's offer in mind as one on a peak of its profit.
    pub fn remember(&mut self, offers: &[Offer]) {
        for peaks in self.peaks.iter_mut() {
            offers.iter().enumerate().for_each(|(firm, &offer)| peaks.add(firm, offer));
        }
    }

    /// A firm's response, which looks no further than `widest`.
    pub fn respond(
        &self,
        model: &Model,
        offers: &[Offer],
        firm: usize,
        widest: Scope,
    ) -> BestResponse {
        match (&self.peaks, widest) {
            (Some(peaks), Scope::Global) => peaks.respond(model, offers, firm),
            _ => model.respond(offers, firm, widest),
        }
    }

    /// Whether a firm sits out its next turn. One that keeps its offer is asked again after a turn,
    /// then after two, after four, and so on.
    fn sits_out(&self, firm: usize) -> bool {
        !(self.kept[firm] + 1).is_power_of_two()
    }

    /// The response of the firm whose turn it is, unless it sits that out.
    pub fn next(
        &mut self,
        model: &Model,
        offers: &[Offer],
        firm: usize,
        widest: Scope,
    ) -> Option<BestResponse> {
        let market = model.market();
        let is_worth_threads = offers.len() >= TUNING.block * TUNING.block
            && offers.len() * market.states() >= TUNING.block * TUNING.threaded_market;
        if self.are_global() || !is_worth_threads || !model.responds_in_parallel() {
            return Some(self.respond(model, offers, firm, widest));
        }
        // What is left from an earlier round is out of date.
        if firm <= std::mem::replace(&mut self.last_mover, firm) {
            self.ready.clear();
        }
        let response = (!self.sits_out(firm)).then(|| {
            self.ready.remove(&firm).unwrap_or_else(|| self.block_from(model, offers, firm, widest))
        });
        let has_moved = response.is_some_and(|best| best.offer != offers[firm]);
        self.kept[firm] = if has_moved { 0 } else { self.kept[firm] + 1 };
        response
    }

    /// A firm's response. Those of the next few firms are computed beside it, for their turns.
    fn block_from(
        &mut self,
        model: &Model,
        offers: &[Offer],
        firm: usize,
        widest: Scope,
    ) -> BestResponse {
        let later = model.market().players().filter(|&other| other > firm && !self.sits_out(other));
        let block: Vec<usize> = [firm].into_iter().chain(later).take(TUNING.block).collect();
        let respond = |mover| (mover, self.respond(model, offers, mover, widest));
        let found: Vec<_> = block.into_par_iter().with_max_len(1).map(respond).collect();
        self.ready.extend(found[1..].iter().copied());
        found[0].1
    }

    /// Wakes each firm to which the certificate gives a gain near `allowed` or above, and adds its
    /// best offer to its peaks if those miss some of that. Returns whether anything changed.
    pub fn learn(&mut self, model: &Model, solution: &Solution, allowed: f64) -> bool {
        let Some(peaks) = &mut self.peaks else { return false };
        let mut has_learnt = false;
        for best in
            solution.deviations().filter(|best| best.gain > TUNING.share_of_tolerance * allowed)
        {
            has_learnt |= std::mem::take(&mut self.kept[best.firm]) > 0;
            let known = peaks.respond(model, &solution.offers, best.firm);
            if known.gain < (1.0 - TUNING.least_progress) * best.gain {
                peaks.add(best.firm, known.offer);
                peaks.add(best.firm, best.offer);
                has_learnt = true;
            }
        }
        has_learnt
    }
}

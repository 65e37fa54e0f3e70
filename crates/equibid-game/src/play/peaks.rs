//! The peaks of each firm's profit that a search has seen. Climbing each again costs far less than
//! a global response.

use equibid_engine::{BestResponse, Scope};
use equibid_market::{Offer, profit::contract_settlement};

use crate::{model::Model, tuning::TUNING};

/// For each firm, an offer on each known peak, the latest first.
#[derive(Clone, Default)]
pub(crate) struct Peaks(Vec<Vec<Offer>>);

impl Peaks {
    pub fn new(firms: usize) -> Self {
        Self(vec![Vec::new(); firms])
    }

    pub fn add(&mut self, firm: usize, offer: Offer) {
        let peaks = &mut self.0[firm];
        peaks.retain(|&known| known != offer);
        peaks.insert(0, offer);
        peaks.truncate(TUNING.shortlist);
    }

    /// The best that a firm reaches by climbing from its own offer, or from one of its peaks.
    pub fn respond(&self, model: &Model, offers: &[Offer], firm: usize) -> BestResponse {
        let market = model.market();
        let contract = market.firms()[firm].contract;
        let price = |offers: &[Offer]| market.expected_price(&model.clear(offers));
        let mut best = model.respond(offers, firm, Scope::Local);
        for &peak in self.0[firm].iter().filter(|&&peak| peak != offers[firm]) {
            let mut moved = offers.to_vec();
            moved[firm] = peak;
            let other = model.respond(&moved, firm, Scope::Local);
            best.work.0 += other.work.0;
            // That climb has settled the firm's contract at another price.
            let rise = if contract > 0.0 { price(&moved) - price(offers) } else { 0.0 };
            let more = other.profit + contract_settlement(contract, rise) - best.profit;
            if more > TUNING.accumulated_rounding * market.first_best_welfare() {
                best = BestResponse::new(
                    other.offer,
                    best.profit + more,
                    None,
                    best.profit - best.gain,
                    other.optimality,
                )
                .with_work(best.work.0);
            }
        }
        best
    }
}

//! Chooses the prover.

use equibid_fast_prover::FastProver;
use equibid_game::{Engine, Model, Rules, Solution};
use equibid_general_prover::GeneralProver;
use equibid_market::{Market, Offer};

/// The prover of one firm of a market. The general one covers them all.
pub fn prover(market: &Market, firm: usize) -> &'static dyn Engine {
    if FastProver::covers(market, firm) { &FastProver } else { &GeneralProver }
}

/// A market with its provers.
pub(crate) fn model<'a>(market: &'a Market, rules: &'a Rules) -> Model<'a> {
    Model::new(market, rules, prover)
}

/// The certificate of some offers.
pub(crate) fn check(market: &Market, offers: &[Offer], rules: &Rules) -> Solution {
    equibid_game::check(&model(market, rules), offers, rules)
}

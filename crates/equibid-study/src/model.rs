//! Chooses the model for a market.

use equibid_game::{Model, Rules, SingleBus, Solution};
use equibid_general_prover::Network;
use equibid_market::{Market, Offer};

/// Does `work` with the model of a market.
pub(crate) fn with_model<T>(
    market: &Market,
    rules: &Rules,
    work: impl FnOnce(&dyn Model) -> T,
) -> T {
    match Network::new(market, rules) {
        Some(network) => work(&network),
        None => work(&SingleBus::new(market, rules)),
    }
}

/// The certificate of some offers.
pub(crate) fn check(market: &Market, offers: &[Offer], rules: &Rules) -> Solution {
    with_model(market, rules, |model| equibid_game::check(model, offers, rules))
}

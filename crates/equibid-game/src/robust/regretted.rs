//! The offer that a firm would regret if demand surprised it.

use equibid_engine::Scope;
use equibid_market::Offer;

use super::tremble::{trembling, trembling_rules};
use crate::{
    certificate::certify,
    model::Model,
    notice::Deviation,
    play::{game::Game, iteration::Iteration},
    rules::Rules,
    tuning::TUNING,
};

/// The firm that would gain most from another offer in the trembling market, with that offer and
/// its gain in a surprise. There is none if no firm would gain, or if the market is
/// [too large](super::too_large_to_tremble) to tell.
///
/// `offers` may be a rough equilibrium, such as LINGO's. They are first brought to rest in the
/// stated market, or their roughness would count for far more than a tremble does.
pub fn regretted(model: &Model, offers: &[Offer], rules: &Rules) -> Option<Deviation> {
    let (chance, strict) = (TUNING.tremble_chance, trembling_rules(rules));
    let at_rest = Iteration::brief(Scope::Global).run(&mut Game::new(model, rules), offers).offers;
    let market = trembling(model.market(), rules.tremble, chance).ok()?;
    let most = certify(&model.of(&market, &strict), &at_rest, &strict).best_deviation();
    let is_gain = most.gain > rules.tolerance.max(strict.tolerance) * market.first_best_welfare();
    is_gain.then_some(Deviation { gain: most.gain / chance, ..most })
}

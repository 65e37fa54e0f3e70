//! Whether the forward premium could pay a firm whose cost is above every price (lemma 1).

use equibid_market::{Levels, regime::Regime};

/// The test passes over the firm's forward sales in at most this many steps.
const MOST_STEPS: usize = 64;

/// Whether, for every forward sale, what the firm loses on it where demand is high is certain to
/// exceed what it gains by buying it back where demand is low. `cost` is its least marginal cost,
/// measured from the origin of `rivals`, which must be a pool.
pub(super) fn never_pays(rivals: &Regime, levels: &Levels, cost: f64) -> bool {
    let (mean, lowest) = (levels.mean(), levels.intercept(0));
    let below = levels.all().partition_point(|level| level.intercept < mean);
    let low_mass = levels.mass_below(below.min(levels.count() - 1));
    let mut sale = 0.0;
    for _ in 0..MOST_STEPS {
        let price_at = |intercept: f64| rivals.pool_price(intercept - rivals.origin() - sale, 1.0);
        let forward_price = price_at(mean);
        let bearable_gap = (cost - forward_price) * (1.0 - low_mass) / low_mass;
        // No price moves by more than demand or the sale does.
        if bearable_gap >= mean - lowest {
            return true;
        }
        let room = bearable_gap - (forward_price - price_at(lowest));
        if room <= 0.0 {
            break;
        }
        sale += room;
    }
    false
}

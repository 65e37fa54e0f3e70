//! What the plots and the tables of one case share.

use equibid_market::Market;
use equibid_study::{Solved, robust_beside};

use crate::plot::Stroke;

pub fn firm_name(market: &Market, firm: usize) -> String {
    market.firms()[firm].name.clone().unwrap_or_else(|| format!("firm {}", firm + 1))
}

/// The prices that a plot of offers covers.
pub fn price_range(Solved { market, solution, .. }: &Solved) -> (f64, f64) {
    let at_buses = || solution.outcome.buses().iter().flat_map(|bus| &bus.spot_prices);
    let prices = || solution.outcome.spot_prices().iter().chain(at_buses()).copied();
    let low = prices()
        .chain((0..market.firms().len()).map(|firm| market.fleet(firm).pieces()[0].price))
        .fold(f64::INFINITY, f64::min);
    let high = prices().fold(low, f64::max);
    (low - 0.1 * (high - low), high + 0.25 * (high - low).max(1e-3 * high.abs()))
}

pub fn is_proven(solved: &Solved) -> bool {
    solved.solution.status.is_proven()
}

/// The mark for an outcome: a dot only if it is proven.
pub fn mark(solved: &Solved) -> Stroke {
    if is_proven(solved) { Stroke::Dots } else { Stroke::Crosses }
}

/// Whether other equilibria were found than the one that is shown.
pub fn has_others(solved: &Solved) -> bool {
    solved.solution.equilibria.len() > 1 || !robust_beside(solved).is_empty()
}

/// What a sentence says may differ in those.
pub fn what_may_differ(shows_congestion: bool) -> &'static str {
    if shows_congestion { "Prices and congestion" } else { "Prices" }
}

/// One of `count` evenly spaced values from `low` to `high`.
pub fn along((low, high): (f64, f64), at: usize, count: usize) -> f64 {
    low + (high - low) * at as f64 / (count - 1) as f64
}

/// The lowest profit that a plot shows beside the best. Large losses would flatten its peaks.
pub fn lowest_shown(market: &Market, best: f64) -> f64 {
    best - 1.2 * best.abs().max(1e-3 * market.first_best_welfare())
}

//! What the plots and the tables of one case share.

use equibid_market::Market;
use equibid_study::Solved;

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

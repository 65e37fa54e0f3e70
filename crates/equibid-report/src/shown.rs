//! What the plots and the tables of one case share.

use equibid_market::Market;
use equibid_study::{Solved, robust_beside, words::rounded};

use crate::{network::mean_intercept, plot::Stroke};

/// The scenarios that get a bar.
pub const BARS: usize = 12;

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

/// What the caption of a table or a plot adds if its figures are not those of an equilibrium.
pub fn caveat(solved: &Solved) -> &'static str {
    if is_proven(solved) { "" } else { " (no proven equilibrium)" }
}

/// The firms with the most output, in input order.
pub fn largest(Solved { solution, .. }: &Solved, count: usize) -> Vec<usize> {
    let size = |firm: usize| solution.outcome.outputs(firm).iter().sum::<f64>();
    let mut firms = Vec::from_iter(0..solution.offers.len());
    firms.sort_by(|&l, &r| size(r).total_cmp(&size(l)));
    firms.truncate(count);
    firms.sort_unstable();
    firms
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
pub fn what_may_differ(shows_congestion: bool, shows_quantities: bool) -> &'static str {
    match (shows_congestion, shows_quantities) {
        (true, true) => "Prices, quantities and congestion",
        (true, false) => "Prices and congestion",
        (false, true) => "Prices and quantities",
        (false, false) => "Prices",
    }
}

/// Scenarios evenly spread by Y, less what the wind in them takes off the price, from the lowest to
/// the highest.
pub fn spread(market: &Market, count: usize) -> Vec<usize> {
    let mut order = Vec::from_iter(0..market.scenarios().len());
    let net = |(s, wind)| mean_intercept(market.case(), s) - market.demand_slope() * wind;
    let intercepts: Vec<f64> =
        market.available_by_scenario().into_iter().enumerate().map(net).collect();
    order.sort_by(|&l, &r| intercepts[l].total_cmp(&intercepts[r]));
    let count = count.min(order.len());
    (0..count).map(|k| order[k * (order.len() - 1) / (count - 1).max(1)]).collect()
}

/// The title of an axis of bars that has `lead` before some scenarios, and each scenario's name.
/// Where there is wind, Y does not tell them apart.
pub fn scenario_axis(market: &Market, lead: &str, shown: &[usize]) -> (String, Vec<String>) {
    if market.case().has_availability() {
        let names = shown.iter().map(|s| (s + 1).to_string());
        (format!("{lead}each scenario by its number"), names.collect())
    } else {
        let names = shown.iter().map(|&s| rounded(mean_intercept(market.case(), s), 3));
        (format!("{lead}each scenario by its intercept Y"), names.collect())
    }
}

/// The output of all firms in a scenario, which is what is consumed.
pub fn total_output(Solved { market, solution, .. }: &Solved, scenario: usize) -> f64 {
    (0..market.firms().len()).map(|firm| solution.outcome.outputs(firm)[scenario]).sum()
}

/// One of `count` evenly spaced values from `low` to `high`.
pub fn along((low, high): (f64, f64), at: usize, count: usize) -> f64 {
    low + (high - low) * at as f64 / (count - 1) as f64
}

/// The lowest profit that a plot shows beside the best. Large losses would flatten its peaks.
pub fn lowest_shown(market: &Market, best: f64) -> f64 {
    best - 1.2 * best.abs().max(1e-3 * market.first_best_welfare())
}

//! The plots of a case's offers, against true costs and demand.

use equibid_market::Market;
use equibid_study::Solved;

use crate::{
    network,
    plot::{NEUTRAL, PlotSeries, Stroke, lines},
    shown::{firm_name, is_proven, mark, price_range, spread, total_output},
    supply::{self, Seller, SupplyPiece, is_in_own_curve},
};

/// The scenarios that are drawn. There are fewer where each has its own supply.
fn drawn(market: &Market) -> Vec<usize> {
    spread(market, if market.case().has_availability() { 3 } else { 6 })
}

/// Those of the scenarios that need a supply curve of their own.
fn distinct(shown: &[usize], has_availability: bool) -> &[usize] {
    if has_availability { shown } else { &shown[..1] }
}

/// Several curves as the points of one line, which breaks between them.
fn apart(curves: impl Iterator<Item = Vec<(f64, f64)>>) -> Vec<(f64, f64)> {
    let broken = |mut curve: Vec<(f64, f64)>| {
        curve.extend(curve.last().map(|&(output, _)| (output, f64::NAN)));
        curve
    };
    // A curve with no output is one point, which would be taken for a sale.
    curves.filter(|curve| curve.len() > 1).flat_map(broken).collect()
}

/// A scenario's demand, which is level at any cap, within a window of prices and up to `most`.
fn demand(market: &Market, scenario: usize, (low, high): (f64, f64), most: f64) -> Vec<(f64, f64)> {
    let (y, z) = (market.scenarios()[scenario].intercept, market.demand_slope());
    let cap = market.case().price_cap.filter(|&cap| cap < high.min(y));
    let point = |price: f64| {
        let bought = ((y - price) / z).clamp(0.0, most);
        (bought, (y - z * bought).min(cap.unwrap_or(f64::INFINITY)))
    };
    let level = cap.map(|cap| (0.0, cap));
    level.into_iter().chain([point(cap.unwrap_or(high)), point(low)]).collect()
}

pub fn supply_and_demand<'a>(solved: &'a Solved) -> String {
    let market = &solved.market;
    let (window, shown) = (price_range(solved), drawn(market));
    let prices = solved.solution.outcome.spot_prices();
    let cleared: Vec<_> = shown.iter().map(|&s| (total_output(solved, s), prices[s])).collect();
    let least = 0.2 * (window.1 - window.0) / market.demand_slope();
    let most = cleared.iter().fold(least, |most, point| most.max(1.35 * point.0));
    let has_wind = market.case().has_availability();
    let total = |curve: fn(&Seller<'a>) -> Vec<SupplyPiece>| {
        apart(distinct(&shown, has_wind).iter().map(|&s| {
            let sellers = (0..market.firms().len()).flat_map(|firm| Seller::of(solved, firm, s));
            supply::line(&Vec::from_iter(sellers.flat_map(|own| curve(&own))), window, most)
        }))
    };
    let has_fleet =
        market.firms().iter().any(|firm| firm.capacity.is_some() || !firm.plants.is_empty());
    let merit_order = if has_fleet && !has_wind { total(Seller::merit_order) } else { Vec::new() };
    let demand = apart(shown.iter().map(|&s| demand(market, s, window, most)));
    let label = if is_proven(solved) { "clearing" } else { "clearing, not proven" };
    let series = [
        PlotSeries::new("offers", 0, Stroke::Line, total(Seller::offered)),
        PlotSeries::new("true marginal cost", 0, Stroke::Dashed, total(Seller::true_cost)),
        PlotSeries::new("merit order", 2, Stroke::Line, merit_order),
        PlotSeries::new("demand", 1, Stroke::Line, demand),
        PlotSeries::new(label, NEUTRAL, mark(solved), cleared),
    ];
    lines("total output", "spot price", false, &series)
}

/// The output of the plants in a firm's own curve, by scenario.
fn own_outputs(Solved { market, solution, .. }: &Solved, firm: usize) -> Vec<f64> {
    let own = &market.firms()[firm];
    let mut outputs = solution.outcome.outputs(firm).to_vec();
    let plants = own.plants.iter().zip(market.plant_outputs(&solution.outcome, firm));
    for (_, beside) in plants.filter(|(plant, _)| !is_in_own_curve(own, plant)) {
        outputs.iter_mut().zip(beside).for_each(|(output, part)| *output -= part);
    }
    outputs
}

pub fn of_firms<'a>(solved: &'a Solved, firms: &[usize]) -> String {
    let market = &solved.market;
    let (window, shown) = (price_range(solved), drawn(market));
    let least = 0.1 * (window.1 - window.0) / market.demand_slope() / market.firms().len() as f64;
    let outputs: Vec<_> = firms.iter().map(|&firm| own_outputs(solved, firm)).collect();
    let most = outputs.iter().flatten().fold(least, |most, output| most.max(1.3 * output));
    let series = firms.iter().zip(&outputs).enumerate().flat_map(|(colour, (&firm, outputs))| {
        let line = |curve: fn(&Seller<'a>) -> Vec<SupplyPiece>| {
            let scenarios = distinct(&shown, market.firms()[firm].has_availability()).iter();
            let sellers = scenarios.filter_map(|&s| Seller::of(solved, firm, s).next());
            apart(sellers.map(|own| supply::line(&curve(&own), window, most)))
        };
        let prices = network::prices_of(solved, firm);
        let sales = shown.iter().filter_map(|&s| Some((outputs[s], prices?[s])));
        [
            PlotSeries::new(firm_name(market, firm), colour, Stroke::Line, line(Seller::offered)),
            PlotSeries::new("", colour, Stroke::Dashed, line(Seller::true_cost)),
            PlotSeries::new("", colour, mark(solved), sales),
        ]
    });
    let has_more = |&firm: &usize| {
        let own = &market.firms()[firm];
        own.plants.iter().any(|plant| !is_in_own_curve(own, plant))
    };
    let title = match firms.iter().any(has_more) {
        true => "the firm's output, less any at cost beside its offer",
        false => "the firm's output",
    };
    lines(title, "spot price", false, &series.collect::<Vec<_>>())
}

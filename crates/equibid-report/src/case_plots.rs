//! The plots of one case.

use equibid_market::Offer;
use equibid_study::{Solved, has_buses, predispatch_of};

use crate::{
    Presentation,
    curves::{self, supply_and_demand},
    figure::Plot,
    map, markup, mix, network,
    plot::{COLOURS, PlotSeries, Stroke, bars, lines},
    profit_map::profit_map,
    shown::{BARS, caveat, firm_name, is_proven, largest, price_range, scenario_axis, spread},
    wind,
};

/// The firms whose curves are drawn, largest first.
const FIRMS: usize = COLOURS - 1;
/// The firms whose profit is mapped.
const MAPPED: usize = 4;

/// The market's offered supply against true marginal cost and each scenario's demand, as SVG.
/// Where a network keeps those from meeting at one price, it is the drawing of the network.
pub fn offer_plot(solved: &Solved) -> String {
    if network::is_one_market(solved) {
        supply_and_demand(solved)
    } else {
        map::plot(solved, "").map(|plot| plot.svg).unwrap_or_default()
    }
}

fn dispatch(solved: &Solved) -> String {
    let market = &solved.market;
    let outcome = &solved.solution.outcome;
    let firms = largest(solved, FIRMS);
    let shown = spread(market, BARS);
    let (title, mut names) = scenario_axis(market, "pre-dispatch, then ", &shown);
    names.insert(0, "q".into());
    let row = |firm: usize| -> Vec<f64> {
        let outputs = shown.iter().map(|&s| outcome.outputs(firm)[s]);
        std::iter::once(outcome.predispatch()[firm]).chain(outputs).collect()
    };
    let mut layers: Vec<_> = firms.iter().map(|&own| (firm_name(market, own), row(own))).collect();
    let others = (0..market.firms().len()).filter(|firm| !firms.contains(firm)).map(row);
    let others = others.reduce(|sum, next| sum.iter().zip(next).map(|(l, r)| l + r).collect());
    layers.extend(others.map(|sum| ("the others".into(), sum)));
    bars(&title, "Output", &names, &layers)
}

fn welfare(siblings: &[&Solved], presentation: &Presentation) -> String {
    let name = |solved: &&Solved| {
        let caveat = if is_proven(solved) { "" } else { " (not proven)" };
        format!("{}{caveat}", presentation.design(solved.market.mechanism()))
    };
    // An outcome that is not proven gets its name, but no bar.
    let layer = |label: &str, part: fn(&Solved) -> f64| {
        let height = |solved: &&Solved| if is_proven(solved) { part(solved) } else { 0.0 };
        (label.into(), siblings.iter().map(height).collect())
    };
    let mut layers = vec![
        layer("consumers", |solved| solved.economics.consumer_surplus),
        layer("producers", |solved| solved.economics.producer_profit),
        layer("short of first best", |solved| {
            solved.market.first_best_welfare() - solved.solution.outcome.welfare()
        }),
    ];
    if siblings.iter().any(|solved| has_buses(solved.market.case())) {
        layers.insert(2, layer("congestion rent", |solved| solved.economics.congestion_rent));
    }
    let title = presentation.label("welfare").unwrap_or("Welfare");
    bars("Design", title, &siblings.iter().map(name).collect::<Vec<_>>(), &layers)
}

/// What each firm asked for its final pre-dispatch after each turn, and what it gained by the turn.
fn path(solved: &Solved) -> Vec<Plot> {
    let turns = if solved.path.is_empty() { &solved.solution.trace } else { &solved.path };
    let firms = largest(solved, FIRMS);
    let window = price_range(solved);
    let welfare = solved.market.first_best_welfare();
    let plot = |title: &str, value: &dyn Fn(usize, &equibid_game::BestResponse) -> f64| {
        let series = firms.iter().enumerate().map(|(colour, &firm)| {
            let own = turns
                .iter()
                .zip(1..)
                .filter(|(turn, _)| turn.firm == firm)
                .map(|(turn, number)| (f64::from(number), value(firm, &turn.response)));
            PlotSeries::new(firm_name(&solved.market, firm), colour, Stroke::Marked, own)
        });
        lines("turn", title, false, &series.collect::<Vec<_>>())
    };
    let overshoot = 3.0 * (window.1 - window.0);
    let asked = |firm: usize, offer: &Offer| {
        let q = predispatch_of(&solved.market, &solved.solution.outcome, firm, |own| !own.at_cost);
        let is_cost_plus = solved.market.firms()[firm].is_cost_plus();
        let cost = if is_cost_plus { solved.market.fleet(firm).price_at(q) } else { 0.0 };
        (cost + offer.intercept + offer.slope * q).clamp(window.0 - overshoot, window.1 + overshoot)
    };
    let offers = plot("price asked for the final q", &|firm, best| asked(firm, &best.offer));
    let gains = plot("log₁₀ of gain over first best", &|_, best| {
        (best.gain / welfare).max(1e-16).log10()
    });
    let plots =
        [Plot::new("The loop's path: offers", offers), Plot::new("The loop's path: gains", gains)];
    plots.into_iter().filter(|_| !turns.is_empty()).collect()
}

/// The profit of the largest firms that choose their offers.
fn profits(solved: &Solved) -> Vec<Plot> {
    let market = &solved.market;
    let count = if market.firms().len() <= 2 * MAPPED { 2 * MAPPED } else { MAPPED };
    let mut firms = largest(solved, count);
    firms.retain(|&firm| market.firms()[firm].is_player());
    // The map is over the offers of LINGO's models: a straight line, with a slope that is chosen,
    // in a market with no network, wind or cap.
    if !market.is_at_one_price() {
        return markup::plots(solved, &firms);
    }
    // A map against the rivals' likeliest offers would not be the profit that a mix is chosen for.
    let mapped = firms.into_iter().filter(|_| solved.solution.mixes.is_empty());
    let caption = |firm| format!("Profit of {} over its offers", firm_name(market, firm));
    mapped.map(|firm| Plot::new(caption(firm), profit_map(solved, firm))).collect()
}

/// Every plot of a case. `siblings` are its results under each mechanism.
pub(super) fn all(solved: &Solved, siblings: &[&Solved], presentation: &Presentation) -> Vec<Plot> {
    let mut plots = Vec::from_iter(map::plot(solved, caveat(solved)));
    plots.extend(mix::plots(solved));
    let mut caveat = caveat(solved).to_owned();
    if solved.solution.is_random() {
        caveat += " (the likeliest offers; outputs and prices are expectations)";
    }
    if network::is_one_market(solved) {
        let has_wind = solved.market.case().has_availability();
        let each = if has_wind { ", by scenario" } else { "" };
        let caption = format!("Supply and demand{each}{caveat}");
        plots.push(Plot::new(caption, supply_and_demand(solved)));
    }
    let caption = format!("Each firm's offer, and its true marginal cost dashed{caveat}");
    plots.push(Plot::new(caption, curves::of_firms(solved, &largest(solved, FIRMS))));
    plots.push(Plot::new(format!("Dispatch{caveat}"), dispatch(solved)));
    plots.extend(wind::plots(solved, &caveat));
    plots.push(Plot::new("Welfare by design", welfare(siblings, presentation)));
    plots.extend(path(solved));
    plots.extend(profits(solved));
    plots
}

//! A case's network: its prices and flows, and the tables of its buses and lines.

use equibid_market::{Case, Market};
use equibid_study::{Congestion, Solved, keys::Look, significant, words::capitalised};

use crate::{
    mix::Prices,
    supply::is_in_own_curve,
    table::{LISTED, PageTable, cell, input},
};

/// A flow below this share of all consumption is rounding.
const LEAST_FLOW: f64 = 1e-9;

pub fn congestion(solved: &Solved) -> Congestion {
    Congestion::of(&solved.market, &solved.solution.outcome)
}

/// Whether the market's one demand curve meets all offers at one price, as it does without a
/// network.
pub fn is_one_market(solved: &Solved) -> bool {
    solved.market.case().buses.iter().all(|bus| bus.intercepts.is_empty())
        && congestion(solved).of_any == 0.0
}

/// A scenario's Y, averaged over the buses by their shares if some have their own.
pub fn mean_intercept(case: &Case, scenario: usize) -> f64 {
    if case.buses.iter().all(|bus| bus.intercepts.is_empty()) {
        return case.scenarios[scenario].intercept;
    }
    let shares = || case.buses.iter().map(|bus| bus.share);
    let weighted =
        shares().enumerate().map(|(bus, share)| share * case.intercept_at(bus, scenario));
    weighted.sum::<f64>() / shares().sum::<f64>()
}

/// The bus of a firm whose own curve is that of plants at one.
fn only_bus(market: &Market, firm: usize) -> Option<usize> {
    let firm = &market.firms()[firm];
    let plants = firm.plants.iter().filter(|plant| is_in_own_curve(firm, plant));
    let mut names = plants.map(|plant| plant.bus.as_ref().or(firm.bus.as_ref()));
    let first = names.next().unwrap_or(firm.bus.as_ref());
    let name = first.filter(|_| names.all(|other| other == first))?;
    market.case().buses.iter().position(|bus| bus.name == *name)
}

/// The spot prices at which a firm sells, unless its plants face different ones.
pub fn prices_of(solved: &Solved, firm: usize) -> Option<&[f64]> {
    let outcome = &solved.solution.outcome;
    match only_bus(&solved.market, firm).and_then(|bus| outcome.buses().get(bus)) {
        Some(bus) => Some(&bus.spot_prices),
        None => (congestion(solved).of_any == 0.0).then(|| outcome.spot_prices()),
    }
}

pub fn mean_prices(Solved { market, solution, .. }: &Solved) -> Vec<f64> {
    solution.outcome.buses().iter().map(|bus| market.mean(&bus.spot_prices)).collect()
}

pub fn mean_flows(Solved { market, solution, .. }: &Solved) -> Vec<f64> {
    let outcome = &solution.outcome;
    let consumed: f64 = outcome.buses().iter().map(|bus| market.mean(&bus.consumption)).sum();
    let flows = outcome.lines().iter().map(|line| market.mean(&line.flows));
    flows.map(|flow| if flow.abs() > LEAST_FLOW * consumed { flow } else { 0.0 }).collect()
}

/// "Buses", or "100 of the 118 buses" with the words that say which.
fn caption(noun: &str, count: usize, which: &str) -> String {
    if count > LISTED {
        format!("{LISTED} of the {count} {noun}, {which}")
    } else {
        capitalised(noun)
    }
}

/// The first buses. Where some must be left out, those furthest from the hub's price come first.
fn bus_table(solved: &Solved) -> PageTable {
    let Solved { market, solution, economics, .. } = solved;
    let of_spread = ["lowest price", "highest price", "standard deviation"];
    let headers = ["bus", "share", "f", "mean spot price"].into_iter().chain(of_spread);
    let prices = mean_prices(solved);
    let mut table = PageTable::headed(headers.chain(["competitive price", "mean consumption"]))
        .captioned(&caption("buses", prices.len(), "those furthest from the hub price"));
    let is_certain = !solution.is_random() && market.scenarios().len() == 1;
    let mut order = Vec::from_iter(0..prices.len());
    if order.len() > LISTED {
        let apart = |bus: usize| (prices[bus] - economics.expected_price).abs();
        order.sort_by(|&left, &right| apart(right).total_cmp(&apart(left)));
    }
    for index in order.into_iter().take(LISTED) {
        let (bus, cleared) = (&market.case().buses[index], &solution.outcome.buses()[index]);
        let own = Prices::at_bus(solved, index);
        let spread = |figure: f64| cell((!is_certain).then_some(figure).into(), Look::Amount);
        let cells = [
            input(bus.name.as_str()),
            input(bus.share),
            cleared.forward_price.into(),
            prices[index].into(),
            spread(own.quantile(0.0)),
            spread(own.quantile(1.0)),
            spread(own.standard_deviation()),
            cell(market.competitive_bus_prices().get(index).copied().into(), Look::Amount),
            market.mean(&cleared.consumption).into(),
        ];
        table.push(cells);
    }
    table
}

/// The lines that bind, marked, and then the first of the others.
fn line_table(solved: &Solved) -> PageTable {
    let Solved { market, solution, .. } = solved;
    let headers = [
        "line",
        "name",
        "from",
        "to",
        "reactance",
        "limit",
        "mean flow",
        "mean shadow price",
        "binds (% of the time)",
    ];
    let mut table = PageTable::headed(headers).captioned(&caption(
        "lines",
        market.case().lines.len(),
        "those that bind first",
    ));
    let (flows, congestion) = (mean_flows(solved), congestion(solved));
    let slack = (0..flows.len()).filter(|&line| congestion.by_line[line] == 0.0);
    for index in congestion.binding().into_iter().chain(slack).take(LISTED) {
        let (line, probability) = (&market.case().lines[index], congestion.by_line[index]);
        let cells = [
            input(index + 1),
            input(line.name.as_deref()),
            input(line.from_bus.as_str()),
            input(line.to_bus.as_str()),
            input(line.reactance),
            input(line.limit),
            flows[index].into(),
            market.mean(&solution.outcome.lines()[index].shadow_prices).into(),
            input(significant(100.0 * probability, 3)),
        ];
        table.push_marked(cells, probability > 0.0);
    }
    table
}

/// The tables of the buses and of the lines, which are empty without a network.
pub fn tables(solved: &Solved) -> [PageTable; 2] {
    [bus_table(solved), line_table(solved)]
}

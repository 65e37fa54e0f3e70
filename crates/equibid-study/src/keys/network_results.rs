//! A network's buses and lines, with their results.

use equibid_market::{
    BusOutcome, LineOutcome,
    network::{Bus, Line},
};

use super::{
    key::At,
    nested,
    network::{BINDS, COMPETITIVE_PRICE, CONSUMPTION, FLOW, PRICE_CHANGE, SHADOW_PRICE},
    node::{Node, list, objects, stated, value},
    stated::{bus, line_inputs},
};
use crate::{congestion::Congestion, shape::has_buses};

/// A figure in each scenario. It is null in each if the market did not clear.
fn by_scenario(at: &At, figures: Option<&Vec<f64>>) -> Node<'static> {
    let figure = |scenario: usize| value(figures.map(|list| list[scenario]));
    list((0..at.market.scenarios().len()).map(figure))
}

/// Each bus with its prices and its consumption, if the case has buses.
pub(super) fn buses<'a>(at: &At<'a>) -> Option<Node<'a>> {
    let with_results = |(index, own): (usize, &'a Bus)| {
        let cleared: Option<&BusOutcome> = at.solution.outcome.buses().get(index);
        let mut members = bus(own);
        members.extend([
            (nested::FORWARD_PRICE, value(cleared.map(|bus| bus.forward_price))),
            (nested::SPOT_PRICE, by_scenario(at, cleared.map(|bus| &bus.spot_prices))),
            (CONSUMPTION, by_scenario(at, cleared.map(|bus| &bus.consumption))),
            (COMPETITIVE_PRICE, value(at.market.competitive_bus_prices().get(index).copied())),
        ]);
        let change = at.merger.and_then(|change| change.bus_prices.get(index));
        members.extend(change.map(|&change| (PRICE_CHANGE, value(change))));
        members
    };
    objects(at.market.case().buses.iter().enumerate().map(with_results))
}

/// Each line with its flows and its shadow prices, if the case has buses.
pub(super) fn lines<'a>(at: &At<'a>) -> Option<Node<'a>> {
    let case = Some(at.market.case()).filter(|case| has_buses(case))?;
    let binds = Congestion::of(at.market, &at.solution.outcome).by_line;
    let with_results = |(index, own): (usize, &'a Line)| {
        let cleared: Option<&LineOutcome> = at.solution.outcome.lines().get(index);
        let mut members = stated(line_inputs(own));
        members.extend([
            (FLOW, by_scenario(at, cleared.map(|line| &line.flows))),
            (SHADOW_PRICE, by_scenario(at, cleared.map(|line| &line.shadow_prices))),
            (BINDS, value(cleared.map(|_| binds[index]))),
        ]);
        Node::Object(members)
    };
    Some(list(case.lines.iter().enumerate().map(with_results)))
}

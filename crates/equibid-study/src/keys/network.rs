//! The keys of a network's buses and lines. A case without buses has none of them.

#![expect(missing_docs, reason = "a constant is its key's name")]

use equibid_market::{
    BusOutcome, LineOutcome,
    network::{Bus, Line},
};

use super::{
    key::At,
    node::{Members, Node, list, numbers, stated, value},
    table::{DEMAND_INTERCEPT, FORWARD_PRICE, SPOT_PRICE},
};

pub const BUSES: &str = "buses";
pub const LINES: &str = "lines";
pub const BUS: &str = "bus";
pub const NAME: &str = "name";
pub const SHARE: &str = "share";
pub const CONSUMPTION: &str = "consumption";
pub const COMPETITIVE_PRICE: &str = "competitive_price";
pub const FROM_BUS: &str = "from_bus";
pub const TO_BUS: &str = "to_bus";
pub const REACTANCE: &str = "reactance";
pub const LIMIT: &str = "limit";
pub const FLOW: &str = "flow";
pub const SHADOW_PRICE: &str = "shadow_price";

/// A bus's inputs.
pub(super) fn bus(bus: &Bus) -> Members<'_> {
    let mut members = stated([(NAME, bus.name.as_str().into()), (SHARE, bus.share.into())]);
    if !bus.intercepts.is_empty() {
        members.push((DEMAND_INTERCEPT.name, numbers(bus.intercepts.iter().copied())));
    }
    members
}

/// A line's inputs.
pub(super) fn line(line: &Line) -> Members<'_> {
    stated([
        (NAME, line.name.as_deref().into()),
        (FROM_BUS, line.from_bus.as_str().into()),
        (TO_BUS, line.to_bus.as_str().into()),
        (REACTANCE, line.reactance.into()),
        (LIMIT, line.limit.into()),
    ])
}

/// A figure in each scenario. It is null in each if the market did not clear.
fn by_scenario(at: &At, figures: Option<&Vec<f64>>) -> Node<'static> {
    let figure = |scenario: usize| value(figures.map(|own| own[scenario]));
    list((0..at.market.scenarios().len()).map(figure))
}

/// Each bus with its prices and its consumption, if the case has buses.
pub(super) fn buses<'a>(at: &At<'a>) -> Option<Node<'a>> {
    let buses = &at.market.case().buses;
    let with_results = |(index, own): (usize, &'a Bus)| {
        let cleared: Option<&BusOutcome> = at.solution.outcome.buses().get(index);
        let mut members = bus(own);
        members.extend([
            (FORWARD_PRICE.name, value(cleared.map(|own| own.forward_price))),
            (SPOT_PRICE.name, by_scenario(at, cleared.map(|own| &own.spot_prices))),
            (CONSUMPTION, by_scenario(at, cleared.map(|own| &own.consumption))),
            (COMPETITIVE_PRICE, value(at.market.competitive_bus_prices().get(index).copied())),
        ]);
        Node::Object(members)
    };
    (!buses.is_empty()).then(|| list(buses.iter().enumerate().map(with_results)))
}

/// Each line with its flows and its shadow prices, if the case has buses.
pub(super) fn lines<'a>(at: &At<'a>) -> Option<Node<'a>> {
    let case = at.market.case();
    let with_results = |(index, own): (usize, &'a Line)| {
        let cleared: Option<&LineOutcome> = at.solution.outcome.lines().get(index);
        let mut members = line(own);
        members.extend([
            (FLOW, by_scenario(at, cleared.map(|own| &own.flows))),
            (SHADOW_PRICE, by_scenario(at, cleared.map(|own| &own.shadow_prices))),
        ]);
        Node::Object(members)
    };
    (!case.buses.is_empty()).then(|| list(case.lines.iter().enumerate().map(with_results)))
}

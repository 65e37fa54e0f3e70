//! Cases, and the lists of a firm, as a file states them.

use equibid_market::{
    Case, Chance, FIRM_INPUTS, Firm, FirmInput, Offer, PLANT_INPUTS, Plant, Range,
    network::{Bus, Line},
};

use super::{
    datum::Datum,
    nested, network,
    node::{Members, Node, list, numbers, objects, stated, value},
};

/// A firm's input, which is true or false if it is a flag.
pub fn input(input: &FirmInput, firm: &Firm) -> Datum<'static> {
    let number = (input.get)(firm);
    if input.range == Range::Flag { number.map(|flag| flag != 0.0).into() } else { number.into() }
}

/// An offer's numbers.
pub(super) fn offer(offer: &Offer) -> Members<'static> {
    nested::OFFER.iter().map(|part| (part.name, value((part.get)(offer)))).collect()
}

fn name_and_bus<'a>(name: Option<&'a str>, bus: Option<&'a str>) -> [(&'a str, Datum<'a>); 2] {
    [(network::NAME, name.into()), (network::BUS, bus.into())]
}

/// A plant's name, bus and inputs.
pub(super) fn plant(plant: &Plant) -> Members<'_> {
    let inputs = PLANT_INPUTS.iter().map(|input| (input.symbol, (input.get)(plant).into()));
    stated(name_and_bus(plant.name.as_deref(), plant.bus.as_deref()).into_iter().chain(inputs))
}

/// A firm's plants, if it has any.
pub fn plants(firm: &Firm) -> Option<Node<'_>> {
    objects(firm.plants.iter().map(plant))
}

/// A mix, if it has any offers.
pub fn mix(mix: &[Chance]) -> Option<Node<'static>> {
    let probability = |drawn: &Chance| vec![(nested::PROBABILITY, value(drawn.probability))];
    objects(mix.iter().map(|drawn| [probability(drawn), offer(&drawn.offer)].concat()))
}

fn firm(firm: &Firm) -> Node<'_> {
    let inputs = FIRM_INPUTS.iter().map(|each| (each.symbol, input(each, firm)));
    let mut members =
        stated(name_and_bus(firm.name.as_deref(), firm.bus.as_deref()).into_iter().chain(inputs));
    members.extend(plants(firm).map(|list| ("plants", list)));
    members.extend(mix(&firm.mix).map(|list| ("mix", list)));
    Node::Object(members)
}

/// A case's buses, if it has any.
pub fn buses(case: &Case) -> Option<Node<'_>> {
    objects(case.buses.iter().map(bus))
}

/// A case's lines, if it has any.
pub fn lines(case: &Case) -> Option<Node<'_>> {
    objects(case.lines.iter().map(|line| stated(line_inputs(line))))
}

/// A case, as a file states it.
pub fn case(case: &Case) -> Node<'_> {
    let mut members = stated([
        ("name", case.name.as_deref().into()),
        ("mechanism", case.mechanism.name().into()),
        ("Z", case.demand_slope.into()),
    ]);
    let scenarios = case.scenarios.iter().map(|scenario| {
        Node::Object(vec![("theta", value(scenario.probability)), ("Y", value(scenario.intercept))])
    });
    members.push((nested::SCENARIOS, list(scenarios)));
    members.push((nested::FIRMS, list(case.firms.iter().map(firm))));
    members.extend(buses(case).map(|list| (network::BUSES, list)));
    members.extend(lines(case).map(|list| (network::LINES, list)));
    members.extend((case.first_mover > 0).then(|| ("first_mover", value(case.first_mover + 1))));
    Node::Object(members)
}

/// A bus's inputs.
pub(super) fn bus(bus: &Bus) -> Members<'_> {
    let mut members =
        stated([(network::NAME, bus.name.as_str().into()), (network::SHARE, bus.share.into())]);
    if !bus.intercepts.is_empty() {
        members.push((nested::DEMAND_INTERCEPT, numbers(bus.intercepts.iter().copied())));
    }
    members
}

/// A line's inputs, of which some may be blank.
pub fn line_inputs(line: &Line) -> [(&str, Datum<'_>); 5] {
    [
        (network::NAME, line.name.as_deref().into()),
        (network::FROM_BUS, line.from_bus.as_str().into()),
        (network::TO_BUS, line.to_bus.as_str().into()),
        (network::REACTANCE, line.reactance.into()),
        (network::LIMIT, line.limit.into()),
    ]
}

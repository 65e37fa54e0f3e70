//! Cases, and the lists of a firm, as a file states them.

use equibid_market::{
    Case, Chance, FIRM_INPUTS, Firm, FirmInput, Offer, PLANT_INPUTS, Plant, PlantInput, Range,
    network::{Bus, Line},
};

use super::{
    datum::Datum,
    nested, network,
    node::{Members, Node, list, numbers, objects, stated, value},
};

/// The key of the shares of its capacity that a plant, or a firm without plants, can produce.
pub const AVAILABILITY: &str = "availability";
/// The key of a case's cap on prices.
pub const PRICE_CAP: &str = "price_cap";

fn within(range: Range, number: Option<f64>) -> Datum<'static> {
    if range == Range::Flag { number.map(|flag| flag != 0.0).into() } else { number.into() }
}

/// A firm's input, which is true or false if it is a flag.
pub fn input(input: &FirmInput, firm: &Firm) -> Datum<'static> {
    within(input.range, (input.get)(firm))
}

/// A plant's input, likewise.
pub fn plant_input(input: &PlantInput, plant: &Plant) -> Datum<'static> {
    within(input.range, (input.get)(plant))
}

/// Whether some plant of `firms` has an availability or a forward one, or is offered at cost.
pub fn has_wind(firms: &[Firm]) -> bool {
    firms.iter().flat_map(|firm| &firm.plants).any(|plant| plant.is_variable() || plant.at_cost)
}

/// The inputs that a table of plants has columns for: α, β and the capacity, and the others only
/// if it `has_wind`.
pub fn plant_columns(has_wind: bool) -> &'static [PlantInput] {
    if has_wind { PLANT_INPUTS } else { &PLANT_INPUTS[..3] }
}

/// An availability, if it has any shares.
pub fn availability(shares: &[f64]) -> Option<Node<'static>> {
    (!shares.is_empty()).then(|| numbers(shares.iter().copied()))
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
    let inputs = PLANT_INPUTS.iter().map(|input| (input.symbol, plant_input(input, plant)));
    let mut members =
        stated(name_and_bus(plant.name.as_deref(), plant.bus.as_deref()).into_iter().chain(inputs));
    members.extend(availability(&plant.availability).map(|list| (AVAILABILITY, list)));
    members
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
    members.extend(availability(&firm.availability).map(|list| (AVAILABILITY, list)));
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
        (PRICE_CAP, case.price_cap.into()),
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

//! Cases, and the lists of a firm, as a file states them.

use equibid_market::{
    Case, Chance, FIRM_INPUTS, Firm, FirmInput, Offer, PLANT_INPUTS, Plant, Range,
};

use super::{
    datum::Datum,
    nested,
    node::{Members, Node, list, stated, value},
};

/// A firm's input, which is true or false if it is a flag.
pub fn input(input: &FirmInput, firm: &Firm) -> Datum<'static> {
    let number = (input.get)(firm);
    if input.range == Range::Flag { number.map(|own| own != 0.0).into() } else { number.into() }
}

/// An offer's numbers.
pub(super) fn offer(offer: &Offer) -> Members<'static> {
    nested::OFFER.iter().map(|part| (part.name, value((part.get)(offer)))).collect()
}

/// A plant's name and inputs.
pub(super) fn plant(plant: &Plant) -> Members<'_> {
    let inputs = PLANT_INPUTS.iter().map(|input| (input.symbol, (input.get)(plant).into()));
    stated([("name", plant.name.as_deref().into())].into_iter().chain(inputs))
}

/// A firm's plants, if it has any.
pub fn plants(firm: &Firm) -> Option<Node<'_>> {
    (!firm.plants.is_empty()).then(|| list(firm.plants.iter().map(plant).map(Node::Object)))
}

/// A mix, if it has any offers.
pub fn mix(mix: &[Chance]) -> Option<Node<'static>> {
    let chance = |own: &Chance| {
        Node::Object(
            [vec![(nested::PROBABILITY, value(own.probability))], offer(&own.offer)].concat(),
        )
    };
    (!mix.is_empty()).then(|| list(mix.iter().map(chance)))
}

fn firm(firm: &Firm) -> Node<'_> {
    let inputs = FIRM_INPUTS.iter().map(|own| (own.symbol, input(own, firm)));
    let mut members = stated([("name", firm.name.as_deref().into())].into_iter().chain(inputs));
    members.extend(plants(firm).map(|own| ("plants", own)));
    members.extend(mix(&firm.mix).map(|own| ("mix", own)));
    Node::Object(members)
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
    members.extend((case.first_mover > 0).then(|| ("first_mover", value(case.first_mover + 1))));
    Node::Object(members)
}

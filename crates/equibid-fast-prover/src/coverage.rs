//! The markets that the proof covers. An engine that ignored an input would prove another game.

use equibid_market::{
    FIRM_INPUTS, Market, Payment, Predispatch,
    fields::{CaseFields, FirmFields, PlantFields, ScenarioFields},
};

/// The inputs of a firm that `docs/proofs.md` accounts for.
const INPUTS: &[&str] =
    &["alpha", "beta", "delta", "a", "b", "d", "capacity", "contract", "price_taker"];

/// The inputs that make a market one for the prover of networks, unless only price takers have
/// them.
const OF_NETWORKS: &[&str] = &["cost_plus", "fixed_slope"];

/// The first input of `market` that is not among `known`.
fn first_beyond(market: &Market, known: &[&str]) -> Option<&'static str> {
    let unknown = FIRM_INPUTS.iter().filter(|input| !known.contains(&input.symbol));
    unknown.filter(|input| input.is_used(market.firms())).map(|input| input.symbol).next()
}

/// The fields that `docs/proofs.md` accounts for, or that cannot change a profit. A new field is a
/// compile error here. Before it is named, prove it, or make [`uncovered`] refuse the markets that
/// use it.
const _: fn(CaseFields, ScenarioFields, FirmFields, PlantFields) = |case, scenario, firm, plant| {
    let CaseFields {
        name: _,
        mechanism: _,
        demand_slope: _,
        scenarios: _,
        firms: _,
        first_mover: _,
        // These are refused.
        buses: _,
        lines: _,
    } = case;
    let ScenarioFields { probability: _, intercept: _ } = scenario;
    let FirmFields {
        name: _,
        linear_cost: _,
        quadratic_cost: _,
        deviation_cost: _,
        intercept: _,
        slope: _,
        deviation_slope: _,
        capacity: _,
        plants: _,
        contract: _,
        price_taker: _,
        mix: _,
        // These are refused, and so is the bus of a plant.
        bus: _,
        cost_plus: _,
        fixed_slope: _,
    } = firm;
    let PlantFields { name: _, linear_cost: _, quadratic_cost: _, capacity: _, bus: _ } = plant;
};

/// What `market` has that the proof does not cover, if anything.
pub fn uncovered(market: &Market) -> Option<&'static str> {
    // A new way to clear or to pay must be proven before it is added here.
    let (Predispatch::ForwardMarket | Predispatch::ExpectedOutput) =
        market.mechanism().predispatch();
    let (Payment::ForwardPrice | Payment::SpotPrices) = market.mechanism().payment();
    // Every response asks, so the firms are looked at only if some input is in neither list.
    let is_known = FIRM_INPUTS.len() == INPUTS.len() + OF_NETWORKS.len();
    match market.nodal() {
        Some(_) => Some(first_beyond(market, INPUTS).unwrap_or("a network")),
        None if is_known => None,
        None => first_beyond(market, &[INPUTS, OF_NETWORKS].concat()),
    }
}

#[cfg(test)]
mod tests {
    use equibid_market::{FirmInput, Mechanism};
    use equibid_testkit::{market, worked_example};

    use super::*;

    #[test]
    fn an_input_that_the_proof_does_not_know_is_named_only_where_it_is_used() {
        assert!(INPUTS.iter().all(|symbol| FirmInput::named(symbol).is_some()));
        let market = market(&worked_example(Mechanism::Stochastic));
        assert_eq!(uncovered(&market), None);
        assert_eq!(first_beyond(&market, &["alpha", "beta", "delta", "b"]), None);
        assert_eq!(first_beyond(&market, &["alpha", "beta", "delta"]), Some("b"));
    }
}

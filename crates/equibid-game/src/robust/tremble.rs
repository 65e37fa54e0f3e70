//! The market in which demand trembles.

use equibid_market::{Case, CaseError, Market, Plant, Scenario};

use crate::{
    offers::Choices,
    rules::{Rules, Tremble},
    tuning::TUNING,
};

/// The stated market with probability 1 − `chance`, and otherwise one of the tremble's levels of
/// demand, with the mean availability.
fn trembling_case(market: &Market, tremble: Tremble, chance: f64) -> Case {
    let levels = market.spot_levels();
    let costs = (0..market.firms().len()).map(|firm| Choices::of(market, firm).least_cost());
    let lowest = costs.fold(levels.all()[0].intercept, f64::min);
    let step = tremble.width * (levels.highest() - lowest) / tremble.levels as f64;
    let mut case = market.case().clone();
    case.scenarios.iter_mut().for_each(|scenario| scenario.probability *= 1.0 - chance);
    let surprise = |level: usize| {
        Scenario::new(chance / tremble.levels as f64, lowest + step * (level as f64 + 0.5))
    };
    case.scenarios.extend((0..tremble.levels).map(surprise));
    // A bus with its own Y keeps its mean distance from the market's.
    for bus in case.buses.iter_mut().filter(|bus| !bus.intercepts.is_empty()) {
        let above = market.mean(&bus.intercepts) - levels.mean();
        bus.intercepts.extend((0..tremble.levels).map(|level| surprise(level).intercept + above));
    }
    let at_mean = |plant: &Plant| vec![plant.mean_availability(market.scenarios()); tremble.levels];
    for firm in &mut case.firms {
        if !firm.availability.is_empty() {
            firm.availability.extend(at_mean(&firm.as_plant()));
        }
        for plant in firm.plants.iter_mut().filter(|plant| !plant.availability.is_empty()) {
            plant.availability.extend(at_mean(plant));
        }
    }
    case
}

/// The market of that case, unless it is too large.
pub(super) fn trembling(
    market: &Market,
    tremble: Tremble,
    chance: f64,
) -> Result<Market, CaseError> {
    Market::new(trembling_case(market, tremble, chance))
}

/// The limit that a market would exceed with a tremble's scenarios. Nothing can then be said of its
/// robust equilibria.
pub fn too_large_to_tremble(market: &Market, tremble: Tremble) -> Option<CaseError> {
    trembling_case(market, tremble, TUNING.tremble_chance).validate().err()
}

/// The rules for a market that trembles. What a tremble is worth to a firm is of the order of its
/// chance, so the tolerance shrinks with that.
pub(super) fn trembling_rules(rules: &Rules) -> Rules {
    Rules {
        tolerance: TUNING.tremble_tolerance * TUNING.tremble_chance,
        candidate: false,
        ..rules.clone()
    }
}

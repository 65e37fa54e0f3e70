//! What becomes of wind, which here is every plant that has an availability.

use equibid_market::{Economics, FLATTEST, Market, MeritOrder, Outcome, Plant};

/// Each plant's part of a firm's forward sale in one draw. A plant at cost sells until its cost is
/// the price at its bus. The others carry one mark-up, so they sell in order of cost less price.
fn sold_forward(market: &Market, draw: &Outcome, firm: usize) -> Vec<f64> {
    let (own, places) = (&market.firms()[firm], market.case().bus_places());
    let plants = own.own_plants();
    let less_price = |plant: &Plant| {
        let bus = plant.bus.as_ref().or(own.bus.as_ref());
        let bus = bus.and_then(|name| draw.buses().get(places[&name[..]]));
        let price = bus.map_or(draw.forward_price(), |bus| bus.forward_price);
        let is_apart = plant.at_cost || own.is_cost_plus() || !own.is_player();
        let least_slope = if is_apart { FLATTEST * market.demand_slope() } else { 0.0 };
        Plant::new(plant.linear_cost - price, plant.quadratic_cost.max(least_slope))
            .with_capacity(plant.forward_limit(market.scenarios()))
    };
    let at_cost = plants.iter().filter(|plant| plant.at_cost).map(less_price);
    let at_cost =
        at_cost.map(|own| (-own.linear_cost / own.quadratic_cost).clamp(0.0, own.limit()));
    let at_cost: Vec<_> = at_cost.collect();
    let offered: Vec<_> = plants.iter().filter(|plant| !plant.at_cost).map(less_price).collect();
    let rest = (draw.predispatch()[firm] - at_cost.iter().sum::<f64>()).max(0.0);
    let offered = match offered.len() {
        0 | 1 => vec![rest],
        _ => MeritOrder::new(&offered, 0.0).share_out(&offered, rest),
    };
    let mut parts = [offered.into_iter(), at_cost.into_iter()];
    plants.iter().filter_map(|plant| parts[usize::from(plant.at_cost)].next()).collect()
}

/// The expected pre-dispatch of those of a firm's plants that are `chosen`.
pub fn predispatch_of(
    market: &Market,
    outcome: &Outcome,
    firm: usize,
    chosen: impl Fn(&Plant) -> bool,
) -> f64 {
    let plants = market.firms()[firm].own_plants();
    let sum = |parts: Vec<f64>| {
        plants.iter().zip(parts).filter(|own| chosen(own.0)).map(|own| own.1).sum::<f64>()
    };
    if plants.iter().all(&chosen) {
        outcome.predispatch()[firm]
    } else if !plants.iter().any(&chosen) {
        0.0
    } else if market.mechanism().has_forward_market() {
        outcome.draws().map(|(chance, draw)| chance * sum(sold_forward(market, draw, firm))).sum()
    } else {
        sum(market.plant_outputs(outcome, firm).iter().map(|own| market.mean(own)).collect())
    }
}

/// The expected quantities of a market's wind.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wind {
    /// What it could produce.
    pub available: f64,
    /// Its pre-dispatch.
    pub sold_forward: f64,
    /// What it produces.
    pub used: f64,
    /// What it could produce and does not.
    pub curtailed: f64,
}

impl Wind {
    /// Those of an outcome that has these economics. All are 0 without any availability.
    pub fn of(market: &Market, outcome: &Outcome, economics: &Economics) -> Self {
        let owners = (0..market.firms().len()).filter(|&at| market.firms()[at].has_availability());
        let sold = |firm| predispatch_of(market, outcome, firm, |own| !own.availability.is_empty());
        let available = market.mean(&market.available_by_scenario());
        Self {
            available,
            sold_forward: owners.map(sold).sum::<f64>() + 0.0,
            used: (available - economics.curtailment).max(0.0),
            curtailed: economics.curtailment,
        }
    }
}

//! The one firm that several become. It keeps their plants, and as much of their offers' form as
//! one firm can.
//!
//! The parts' curves are summed, so 1/δ is the sum of their 1/δ, and likewise for the b of those
//! that choose an offer. If the firm is `cost_plus`, a part that offered one line brings only the
//! slope that it added to its cost. Price takers have no say in `fixed_slope`.

use equibid_market::{Firm, Plant};

use crate::words::{joined, short};

/// What is said where the merged firm cannot offer as its parts did.
pub const NEW_FORM: &str = "The merged firm adds one mark-up to the costs of all its plants, where \
    a part of it offered its own straight line. So a gain or a loss may come from the form of the \
    offer, and not from the merger.";

/// The slope of the sum of supply curves with these slopes. It is 0 if any is.
fn summed(slopes: impl Iterator<Item = f64>) -> f64 {
    slopes.map(f64::recip).sum::<f64>().recip()
}

/// A firm's plants, or the one that it is, each with its bus.
fn plants((name, firm): &(String, &Firm)) -> Vec<Plant> {
    let mut plants = firm.own_plants().into_owned();
    for plant in &mut plants {
        plant.bus = plant.bus.take().or_else(|| firm.bus.clone());
        plant.name = plant.name.take().or_else(|| firm.plants.is_empty().then(|| name.clone()));
    }
    plants
}

/// A firm's b in an offer of this form. A mark-up has only what a line adds to the slope of cost.
fn slope(firm: &Firm, is_cost_plus: bool) -> f64 {
    let mut truthful = firm.clone();
    truthful.slope = None;
    let of_cost = if is_cost_plus { truthful.offer().slope } else { 0.0 };
    (firm.offer().slope - of_cost).max(0.0)
}

/// The firm that these become, given each one's label, and what was assumed of it.
pub(super) fn merged(parts: &[(String, &Firm)]) -> (Firm, Vec<String>) {
    let firms = || parts.iter().map(|&(_, firm)| firm);
    let players = || firms().filter(|firm| firm.is_player());
    // The δ of a firm that offers none of its plants weighs on nothing.
    let has_offer = |firm: &&Firm| firm.own_plants().iter().any(|plant| !plant.at_cost);
    let deltas: Vec<_> = firms().filter(has_offer).map(|firm| firm.deviation_cost).collect();
    let delta = if deltas.is_empty() { 0.0 } else { summed(deltas.iter().copied()) };

    let mut firm = Firm::of_plants(parts.iter().flat_map(plants).collect(), delta);
    firm.name = Some(Vec::from_iter(parts.iter().map(|(name, _)| &name[..])).join("+"));
    firm.bus =
        parts[0].1.bus.clone().filter(|bus| firms().all(|own| own.bus.as_ref() == Some(bus)));
    firm.contract = firms().map(|own| own.contract).sum();
    firm.price_taker = players().next().is_none();
    firm.cost_plus = players().any(Firm::is_cost_plus) || firm.is_cost_plus();
    firm.fixed_slope = !firm.price_taker && players().all(|own| own.fixed_slope);
    if players().any(|own| own.slope.is_some()) {
        firm.slope = Some(summed(players().map(|own| slope(own, firm.cost_plus))));
    }
    if firm.fixed_slope && players().any(|own| own.deviation_slope.is_some()) {
        firm.deviation_slope = Some(summed(players().map(|own| own.offer().deviation_slope)));
    }

    let mut assumed = Vec::new();
    if firm.cost_plus && players().any(|own| !own.is_cost_plus()) {
        assumed.push(NEW_FORM.into());
    }
    let pooled = deltas.iter().any(|&own| own != delta).then(|| format!("δ = {}", short(delta)));
    let slope = firm.slope.map(|slope| format!("b = {}", short(slope)));
    let numbers = joined(pooled.into_iter().chain(slope));
    if !numbers.is_empty() {
        assumed.push(format!("The merged firm has {numbers}, from the sum of its parts' curves."));
    }
    if !firm.price_taker && firms().filter(has_offer).any(|own| own.price_taker) {
        assumed.push("The merged firm chooses an offer for a price taker's plants too.".into());
    }
    if !firm.fixed_slope && players().any(|own| own.fixed_slope) {
        assumed.push("The merged firm chooses its slope, since a part of it did.".into());
    }
    (firm, assumed)
}

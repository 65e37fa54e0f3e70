//! A generator, as the user states it.

use std::borrow::Cow;

use crate::{
    merit::MeritOrder,
    offer::{Chance, Offer},
    plant::{Plant, stated_limit},
};

/// A generator: its true cost `α·y + β/2·y² + δ/2·x²`, and the offer that it starts from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Firm {
    /// A label for the results.
    pub name: Option<String>,
    /// α: the marginal cost of the first unit. It is 0 for a firm with plants.
    pub linear_cost: f64,
    /// β: the slope of marginal cost. It is 0 for a firm with plants.
    pub quadratic_cost: f64,
    /// δ: the cost of leaving the pre-dispatch.
    pub deviation_cost: f64,
    /// The starting `a`; α if absent.
    pub intercept: Option<f64>,
    /// The starting `b`; β if absent. In `sfsp` it is the operator's, and required.
    pub slope: Option<f64>,
    /// The starting `d`; δ if absent. Only `sfsp` reads it.
    pub deviation_slope: Option<f64>,
    /// The most that it can produce, if it has a limit.
    pub capacity: Option<f64>,
    /// Its plants, if they stand in place of its own α, β and capacity.
    pub plants: Vec<Plant>,
    /// The output that it has already sold at a fixed price.
    pub contract: f64,
    /// Whether it offers its true cost, whatever that earns.
    pub price_taker: bool,
    /// Offers that it draws from, for `check` to judge in place of its one offer.
    pub mix: Vec<Chance>,
    /// The name of its bus, on a network. Its plants are there too, unless they name their own.
    pub bus: Option<String>,
    /// Whether its offer is a mark-up `a + b·y` on each plant's true marginal cost, and not one
    /// line. A firm with plants at several buses offers so in any case.
    pub cost_plus: bool,
    /// Whether it chooses only `a`, and keeps the `b` and `d` that it starts with.
    pub fixed_slope: bool,
    /// The share of its capacity that a firm without plants can produce in each scenario. If this
    /// is empty, it can always produce all of it.
    pub availability: Vec<f64>,
    /// The share of its capacity that such a firm may sell forward under `ts` and `ts-spot`. It is
    /// the mean of its availability if absent.
    pub forward_availability: Option<f64>,
}

impl Firm {
    /// A firm with costs `(α, β, δ)` that starts by offering them.
    pub fn new(linear_cost: f64, quadratic_cost: f64, deviation_cost: f64) -> Self {
        Self {
            name: None,
            linear_cost,
            quadratic_cost,
            deviation_cost,
            intercept: None,
            slope: None,
            deviation_slope: None,
            capacity: None,
            plants: Vec::new(),
            contract: 0.0,
            price_taker: false,
            mix: Vec::new(),
            bus: None,
            cost_plus: false,
            fixed_slope: false,
            availability: Vec::new(),
            forward_availability: None,
        }
    }

    /// A firm that owns `plants`, and whose cost of deviating is δ.
    pub fn of_plants(plants: Vec<Plant>, deviation_cost: f64) -> Self {
        Self { plants, ..Self::new(0.0, 0.0, deviation_cost) }
    }

    /// The firm with a name.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// The firm with `b` set: the operator's in `sfsp`, and the start otherwise.
    #[must_use]
    pub fn with_slope(mut self, slope: f64) -> Self {
        self.slope = Some(slope);
        self
    }

    /// The firm starting from `offer`.
    #[must_use]
    pub fn with_offer(mut self, offer: Offer) -> Self {
        self.intercept = Some(offer.intercept);
        self.deviation_slope = Some(offer.deviation_slope);
        self.with_slope(offer.slope)
    }

    /// The firm with a limit. Infinity is none.
    #[must_use]
    pub fn with_capacity(mut self, capacity: f64) -> Self {
        self.capacity = stated_limit(capacity);
        self
    }

    /// The firm with this much output already sold at a fixed price.
    #[must_use]
    pub fn with_contract(mut self, contract: f64) -> Self {
        self.contract = contract;
        self
    }

    /// The firm as a price taker.
    #[must_use]
    pub fn taking_prices(mut self) -> Self {
        self.price_taker = true;
        self
    }

    /// The firm at a bus.
    #[must_use]
    pub fn at_bus(mut self, bus: impl Into<String>) -> Self {
        self.bus = Some(bus.into());
        self
    }

    /// The firm offering a mark-up on its plants' true costs.
    #[must_use]
    pub fn offering_cost_plus(mut self) -> Self {
        self.cost_plus = true;
        self
    }

    /// The firm choosing only `a`.
    #[must_use]
    pub fn with_fixed_slope(mut self) -> Self {
        self.fixed_slope = true;
        self
    }

    /// The firm with the share of its capacity that it can produce, one for each scenario.
    #[must_use]
    pub fn with_availability(mut self, shares: Vec<f64>) -> Self {
        self.availability = shares;
        self
    }

    /// The firm with the share of its capacity that it may sell forward.
    #[must_use]
    pub fn with_forward_availability(mut self, share: f64) -> Self {
        self.forward_availability = Some(share);
        self
    }

    /// The offer as stated, with true costs for what is left out. For a fleet that is the line from
    /// the marginal cost of its first unit to that of its last, and for a `cost_plus` firm it is no
    /// mark-up.
    pub fn offer(&self) -> Offer {
        let (intercept, slope) = if self.is_cost_plus() {
            (0.0, 0.0)
        } else if self.plants.is_empty() {
            (self.linear_cost, self.quadratic_cost)
        } else {
            self.chord()
        };
        let truthful = Offer::new(intercept, slope, self.deviation_cost);
        if !self.is_player() {
            return truthful;
        }
        Offer::new(
            self.intercept.unwrap_or(truthful.intercept),
            self.slope.unwrap_or(truthful.slope),
            self.deviation_slope.unwrap_or(truthful.deviation_slope),
        )
    }

    fn chord(&self) -> (f64, f64) {
        let order = self.merit_order(0.0);
        let first = order.pieces()[0].price;
        let capacity = order.capacity();
        if capacity.is_finite() && capacity > 0.0 {
            (first, (order.price_at(capacity) - first) / capacity)
        } else {
            (first, order.piece_at(capacity).slope)
        }
    }
}

/// For the other crates of Equibid; no part of the stable interface.
#[doc(hidden)]
impl Firm {
    /// A firm for a reader to fill, through the table of inputs.
    pub fn blank() -> Self {
        Self::new(0.0, 0.0, 0.0)
    }

    /// The one plant that a firm without plants is.
    pub fn as_plant(&self) -> Plant {
        Plant {
            capacity: self.capacity,
            availability: self.availability.clone(),
            forward_availability: self.forward_availability,
            ..Plant::new(self.linear_cost, self.quadratic_cost)
        }
    }

    /// Whether it chooses an offer. A price taker does not, nor a firm whose plants are all
    /// `at_cost`.
    pub fn is_player(&self) -> bool {
        !self.price_taker && !self.is_all_at_cost()
    }

    fn is_all_at_cost(&self) -> bool {
        !self.plants.is_empty() && self.plants.iter().all(|plant| plant.at_cost)
    }

    /// The marginal cost of the plants in its offer, or of all if it has none there. Each has its
    /// whole capacity, and every β is raised to `least_slope`.
    pub fn merit_order(&self, least_slope: f64) -> MeritOrder {
        if self.is_all_at_cost() || !self.plants.iter().any(|plant| plant.at_cost) {
            return MeritOrder::new(&self.own_plants(), least_slope);
        }
        let offered = self.plants.iter().filter(|plant| !plant.at_cost);
        MeritOrder::new(&offered.cloned().collect::<Vec<_>>(), least_slope)
    }

    /// Its plants, or the one that it is.
    pub fn own_plants(&self) -> Cow<'_, [Plant]> {
        if self.plants.is_empty() { vec![self.as_plant()].into() } else { self.plants[..].into() }
    }

    /// Whether it chooses a mark-up on its true costs, as stated or for offering plants at several
    /// buses.
    pub fn is_cost_plus(&self) -> bool {
        let offered = self.plants.iter().filter(|plant| !plant.at_cost);
        let mut buses = offered.filter_map(|plant| plant.bus.as_ref().or(self.bus.as_ref()));
        let is_spread = buses.next().is_some_and(|first| buses.any(|other| other != first));
        self.is_player() && (self.cost_plus || is_spread)
    }

    /// Whether it, or any of its plants, has an availability.
    pub fn has_availability(&self) -> bool {
        !self.availability.is_empty() || self.plants.iter().any(|own| !own.availability.is_empty())
    }

    /// Whether it has anything that only the model of a network provides for.
    pub fn is_nodal(&self) -> bool {
        // A new field of a firm or a plant is a compile error here, as one of a case is in its own
        // `is_nodal`.
        let Self {
            name: _,
            linear_cost: _,
            quadratic_cost: _,
            deviation_cost: _,
            intercept: _,
            slope: _,
            deviation_slope: _,
            capacity: _,
            contract: _,
            mix: _,
            plants,
            price_taker,
            bus,
            cost_plus,
            fixed_slope,
            availability,
            forward_availability,
        } = self;
        let is_nodal = |plant: &Plant| {
            let Plant {
                name: _,
                linear_cost: _,
                quadratic_cost: _,
                capacity: _,
                bus,
                availability,
                forward_availability,
                at_cost,
            } = plant;
            bus.is_some() || !availability.is_empty() || forward_availability.is_some() || *at_cost
        };
        bus.is_some()
            || !availability.is_empty()
            || forward_availability.is_some()
            || plants.iter().any(is_nodal)
            || !price_taker && (*cost_plus || *fixed_slope)
    }

    /// Whether it is a firm of the paper's model, which has none of the optional inputs.
    pub fn is_plain(&self) -> bool {
        self.capacity.is_none()
            && self.plants.is_empty()
            && self.contract == 0.0
            && !self.price_taker
            && !self.is_nodal()
    }
}

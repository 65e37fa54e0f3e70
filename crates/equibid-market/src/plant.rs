//! A plant of a firm's fleet.

use crate::case::Scenario;

/// A plant whose cost is `α·y + β/2·y²`, up to its capacity.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plant {
    /// A label for the results.
    pub name: Option<String>,
    /// α: the marginal cost of the first unit.
    pub linear_cost: f64,
    /// β: the slope of marginal cost.
    pub quadratic_cost: f64,
    /// The most that it can produce, if it has a limit.
    pub capacity: Option<f64>,
    /// The name of its bus, on a network. If it has none, it is at its firm's.
    pub bus: Option<String>,
    /// The share of its capacity that it can produce in each scenario. If this is empty, it can
    /// always produce all of it.
    pub availability: Vec<f64>,
    /// The share of its capacity that it may sell forward under `ts` and `ts-spot`. It is the mean
    /// of its availability if absent.
    pub forward_availability: Option<f64>,
    /// Whether it is offered at its true cost, outside its owner's offer.
    pub at_cost: bool,
}

impl Plant {
    /// A plant with costs `(α, β)` and no limit.
    pub fn new(linear_cost: f64, quadratic_cost: f64) -> Self {
        Self {
            name: None,
            linear_cost,
            quadratic_cost,
            capacity: None,
            bus: None,
            availability: Vec::new(),
            forward_availability: None,
            at_cost: false,
        }
    }

    /// The plant with a name.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// The plant with a limit. Infinity is none.
    #[must_use]
    pub fn with_capacity(mut self, capacity: f64) -> Self {
        self.capacity = stated_limit(capacity);
        self
    }

    /// The plant at a bus.
    #[must_use]
    pub fn at_bus(mut self, bus: impl Into<String>) -> Self {
        self.bus = Some(bus.into());
        self
    }

    /// The plant with the share of its capacity that it can produce, one for each scenario.
    #[must_use]
    pub fn with_availability(mut self, shares: Vec<f64>) -> Self {
        self.availability = shares;
        self
    }

    /// The plant with the share of its capacity that it may sell forward.
    #[must_use]
    pub fn with_forward_availability(mut self, share: f64) -> Self {
        self.forward_availability = Some(share);
        self
    }

    /// The plant offered at its true cost, outside its owner's offer.
    #[must_use]
    pub fn offered_at_cost(mut self) -> Self {
        self.at_cost = true;
        self
    }
}

/// For the other crates of Equibid; no part of the stable interface.
#[doc(hidden)]
impl Plant {
    /// Its capacity, or infinity.
    pub fn limit(&self) -> f64 {
        self.capacity.unwrap_or(f64::INFINITY)
    }

    /// The most that it can produce in a scenario.
    pub fn limit_in(&self, scenario: usize) -> f64 {
        self.limit() * self.availability.get(scenario).unwrap_or(&1.0)
    }

    /// The mean of its availability. It is exact if that never changes.
    pub fn mean_availability(&self, scenarios: &[Scenario]) -> f64 {
        let Some(&first) = self.availability.first() else { return 1.0 };
        let above = |(own, share): (&Scenario, &f64)| own.probability * (share - first);
        (first + scenarios.iter().zip(&self.availability).map(above).sum::<f64>()).clamp(0.0, 1.0)
    }

    /// The most that it may sell forward.
    pub fn forward_limit(&self, scenarios: &[Scenario]) -> f64 {
        let share = self.forward_availability.unwrap_or_else(|| self.mean_availability(scenarios));
        self.limit() * share
    }

    /// The plant with the same costs, and with `limit` as its capacity in every scenario.
    pub fn limited_to(&self, limit: f64) -> Self {
        Self::new(self.linear_cost, self.quadratic_cost).with_capacity(limit)
    }

    /// Whether its limit may differ from one auction to another.
    pub fn is_variable(&self) -> bool {
        !self.availability.is_empty() || self.forward_availability.is_some()
    }
}

pub(crate) fn stated_limit(capacity: f64) -> Option<f64> {
    (capacity != f64::INFINITY).then_some(capacity)
}

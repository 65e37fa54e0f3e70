//! A plant of a firm's fleet.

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
}

impl Plant {
    /// A plant with costs `(α, β)` and no limit.
    pub fn new(linear_cost: f64, quadratic_cost: f64) -> Self {
        Self { name: None, linear_cost, quadratic_cost, capacity: None, bus: None }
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

    /// Its capacity, or infinity.
    pub(crate) fn limit(&self) -> f64 {
        self.capacity.unwrap_or(f64::INFINITY)
    }
}

pub(crate) fn stated_limit(capacity: f64) -> Option<f64> {
    (capacity != f64::INFINITY).then_some(capacity)
}

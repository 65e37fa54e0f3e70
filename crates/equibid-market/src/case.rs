//! A case as the user states it, before validation.

use crate::{Mechanism, Offer};

/// One state of demand.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// θ: its probability.
    pub probability: f64,
    /// Y: the price at which demand falls to zero.
    pub intercept: f64,
}

impl Scenario {
    /// The scenario `(θ, Y)`.
    pub fn new(probability: f64, intercept: f64) -> Self {
        Self { probability, intercept }
    }
}

/// A generator: its true cost `α·y + β/2·y² + δ/2·x²`, and the offer that it starts from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Firm {
    /// A label for the results.
    pub name: Option<String>,
    /// α: the marginal cost of the first unit.
    pub linear_cost: f64,
    /// β: the slope of marginal cost.
    pub quadratic_cost: f64,
    /// δ: the cost of leaving the pre-dispatch.
    pub deviation_cost: f64,
    /// The starting `a`; α if absent.
    pub intercept: Option<f64>,
    /// The starting `b`; β if absent. In `sfsp` it is the operator's, and required.
    pub slope: Option<f64>,
    /// The starting `d`; δ if absent. Only `sfsp` reads it.
    pub deviation_slope: Option<f64>,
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
        }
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

    /// The offer as stated, with true costs for what is left out.
    pub fn offer(&self) -> Offer {
        Offer::new(
            self.intercept.unwrap_or(self.linear_cost),
            self.slope.unwrap_or(self.quadratic_cost),
            self.deviation_slope.unwrap_or(self.deviation_cost),
        )
    }
}

/// A market to solve.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Case {
    /// A label for the results.
    pub name: Option<String>,
    /// The market design.
    pub mechanism: Mechanism,
    /// Z: the slope of inverse demand.
    pub demand_slope: f64,
    /// The states of demand, in any order.
    pub scenarios: Vec<Scenario>,
    /// The generators.
    pub firms: Vec<Firm>,
    /// The index of the firm that takes the first turn.
    pub first_mover: usize,
}

impl Case {
    /// An unnamed case in which the first firm moves first.
    pub fn new(
        mechanism: Mechanism,
        demand_slope: f64,
        scenarios: Vec<Scenario>,
        firms: Vec<Firm>,
    ) -> Self {
        Self { name: None, mechanism, demand_slope, scenarios, firms, first_mover: 0 }
    }

    /// The case with a name.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// The case under another mechanism.
    #[must_use]
    pub fn under(mut self, mechanism: Mechanism) -> Self {
        self.mechanism = mechanism;
        self
    }

    /// The case with its firms starting from `offers`, in order.
    #[must_use]
    pub fn with_offers(mut self, offers: &[Offer]) -> Self {
        for (firm, &offer) in self.firms.iter_mut().zip(offers) {
            *firm = firm.clone().with_offer(offer);
        }
        self
    }

    /// Checks the case without solving it.
    ///
    /// # Errors
    /// The first number that is out of its range, or missing.
    pub fn validate(&self) -> Result<(), crate::CaseError> {
        crate::validate::validate(self)
    }
}

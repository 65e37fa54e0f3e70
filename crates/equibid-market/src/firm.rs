//! A generator, as the user states it.

use crate::{offer::Offer, profit::Costs};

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

/// For the other crates of Equibid; no part of the stable interface.
#[doc(hidden)]
impl Firm {
    /// A firm for a reader to fill, through the table of inputs.
    pub fn blank() -> Self {
        Self::new(0.0, 0.0, 0.0)
    }

    /// Its true cost.
    #[inline]
    pub fn costs(&self) -> Costs {
        Costs {
            linear: self.linear_cost,
            quadratic: self.quadratic_cost,
            deviation: self.deviation_cost,
        }
    }
}

//! A case as the user states it, before validation.

use crate::{firm::Firm, mechanism::Mechanism, offer::Offer};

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

    /// Whether LINGO's two models can state it; no part of the stable interface.
    #[doc(hidden)]
    pub fn fits_lingo(&self) -> bool {
        self.firms.len() == 2
            && self.scenarios.len() == 2
            && self.firms.iter().all(|firm| firm.is_plain() && firm.mix.is_empty())
    }

    /// The case with its firms starting from `offers`, in order. Price takers pass over theirs.
    #[must_use]
    pub fn with_offers(mut self, offers: &[Offer]) -> Self {
        for (firm, &offer) in
            self.firms.iter_mut().zip(offers).filter(|(firm, _)| !firm.price_taker)
        {
            *firm = std::mem::replace(firm, Firm::blank()).with_offer(offer);
        }
        self
    }
}

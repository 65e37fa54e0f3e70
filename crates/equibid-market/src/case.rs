//! A case as the user states it, before validation.

use std::collections::HashMap;

use crate::{
    firm::Firm,
    mechanism::Mechanism,
    network::{Bus, Line},
    offer::Offer,
    plant::stated_limit,
};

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
    /// The buses of its network. With none, one price clears each scenario.
    pub buses: Vec<Bus>,
    /// The lines between them.
    pub lines: Vec<Line>,
    /// The most that consumers pay, if there is a cap. Demand is rationed at that price.
    pub price_cap: Option<f64>,
}

impl Case {
    /// An unnamed case in which the first firm moves first.
    pub fn new(
        mechanism: Mechanism,
        demand_slope: f64,
        scenarios: Vec<Scenario>,
        firms: Vec<Firm>,
    ) -> Self {
        let (name, first_mover, buses, lines, price_cap) = Default::default();
        Self {
            name,
            mechanism,
            demand_slope,
            scenarios,
            firms,
            first_mover,
            buses,
            lines,
            price_cap,
        }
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

    /// The case on a network.
    #[must_use]
    pub fn with_network(mut self, buses: Vec<Bus>, lines: Vec<Line>) -> Self {
        self.buses = buses;
        self.lines = lines;
        self
    }

    /// The case with a cap on prices. Infinity is none.
    #[must_use]
    pub fn with_price_cap(mut self, cap: f64) -> Self {
        self.price_cap = stated_limit(cap);
        self
    }

    /// The case with each bus's own Z, in order, in place of the shares and the market's Z. A bus
    /// without demand has a Z of infinity.
    #[must_use]
    pub fn with_bus_slopes(mut self, slopes: &[f64]) -> Self {
        self.buses.iter_mut().zip(slopes).for_each(|(bus, slope)| bus.share = 1.0 / slope);
        self.demand_slope = 1.0 / self.buses.iter().map(|bus| bus.share).sum::<f64>();
        self
    }

    /// The case with its firms starting from `offers`, in order. Price takers pass over theirs.
    #[must_use]
    pub fn with_offers(mut self, offers: &[Offer]) -> Self {
        for (firm, &offer) in self.firms.iter_mut().zip(offers).filter(|(firm, _)| firm.is_player())
        {
            *firm = std::mem::replace(firm, Firm::blank()).with_offer(offer);
        }
        self
    }
}

/// For the other crates of Equibid; no part of the stable interface.
#[doc(hidden)]
impl Case {
    /// Whether it has anything that the merit order cannot clear.
    pub fn is_nodal(&self) -> bool {
        // A new field is a compile error here. If it can change a profit, it must make this true
        // wherever it is used, and so keep the fast prover away.
        let Self {
            name: _,
            mechanism: _,
            demand_slope: _,
            scenarios: _,
            first_mover: _,
            firms,
            buses,
            lines,
            price_cap,
        } = self;
        !buses.is_empty()
            || !lines.is_empty()
            || price_cap.is_some()
            || firms.iter().any(Firm::is_nodal)
    }

    /// The case without its buses and with free slopes, if any offers clear the same there: no line
    /// has a limit, no bus has its own Y, and every firm offers one line.
    pub(crate) fn without_buses(&self) -> Option<Self> {
        let is_one_market = self.lines.iter().all(|line| line.limit.is_none())
            && self.buses.iter().all(|bus| bus.intercepts.is_empty())
            && !self.firms.iter().any(Firm::is_cost_plus);
        let mut case = is_one_market.then(|| self.clone())?.with_network(Vec::new(), Vec::new());
        for firm in &mut case.firms {
            (firm.bus, firm.fixed_slope) = (None, false);
            firm.plants.iter_mut().for_each(|plant| plant.bus = None);
        }
        Some(case)
    }

    /// Each bus's place in the list, by its name.
    pub fn bus_places(&self) -> HashMap<&str, usize> {
        self.buses.iter().map(|bus| bus.name.as_str()).zip(0..).collect()
    }

    /// Y at a bus in a scenario.
    pub fn intercept_at(&self, bus: usize, scenario: usize) -> f64 {
        let own = self.buses.get(bus).and_then(|bus| bus.intercepts.get(scenario));
        own.copied().unwrap_or(self.scenarios[scenario].intercept)
    }

    /// Whether any plant, or any firm without plants, has an availability.
    pub fn has_availability(&self) -> bool {
        self.firms.iter().any(Firm::has_availability)
    }

    /// Whether LINGO's two models can state it.
    pub fn fits_lingo(&self) -> bool {
        self.firms.len() == 2
            && !self.is_nodal()
            && self.scenarios.len() == 2
            && self.firms.iter().all(|firm| firm.is_plain() && firm.mix.is_empty())
    }
}

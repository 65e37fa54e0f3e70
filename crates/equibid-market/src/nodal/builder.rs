//! States a case as the operator's program.
//!
//! The program's sellers are the firms, and then, if the case needs it, one that adds no mark-up.
//! That one has every plant that is offered at cost, and the demand that a cap can ration.

use std::{collections::HashMap, ops::Range, sync::Arc};

use equibid_dispatch::{Auction, Grid, Limits, Markup, Program, Unit};

use super::layout::{Nodal, Participant, UnitCost};
use crate::{
    case::Case, firm::Firm, mechanism::Mechanism, merit::MeritOrder, offer::FLATTEST, plant::Plant,
};

/// What the firms hand in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Offering {
    /// Each makes its own kind of offer, under the case's mechanism and its cap.
    AsStated,
    /// All offer their true costs, under `sfsp` and with no cap. That is first best.
    TrueCosts,
}

/// An auction that is being stated.
struct Draft {
    /// The forward market has none.
    scenario: Option<usize>,
    intercepts: Vec<f64>,
    ranges: Vec<(f64, f64)>,
}

impl Draft {
    /// The most that a plant may sell in it.
    fn limit(&self, case: &Case, plant: &Plant) -> f64 {
        self.scenario.map_or_else(|| plant.forward_limit(&case.scenarios), |s| plant.limit_in(s))
    }

    /// Y at a bus.
    fn intercept(&self, case: &Case, bus: usize) -> f64 {
        let weighted = |s: usize| case.scenarios[s].probability * case.intercept_at(bus, s);
        let mean = || (0..case.scenarios.len()).map(weighted).sum();
        self.scenario.map_or_else(mean, |scenario| case.intercept_at(bus, scenario))
    }
}

pub(super) struct Builder<'a> {
    case: &'a Case,
    offering: Offering,
    mechanism: Mechanism,
    places: HashMap<&'a str, usize>,
    shares: Vec<f64>,
    drafts: Vec<Draft>,
    program: Program,
    costs: Vec<UnitCost>,
}

impl<'a> Builder<'a> {
    pub fn new(case: &'a Case, grid: Arc<Grid>, offering: Offering) -> Self {
        let mechanism =
            if offering == Offering::TrueCosts { Mechanism::Stochastic } else { case.mechanism };
        let all: f64 = case.buses.iter().map(|bus| bus.share).sum();
        let mut shares: Vec<f64> = case.buses.iter().map(|bus| bus.share / all).collect();
        shares.resize(grid.buses(), 1.0);
        let forward = mechanism.has_forward_market().then_some(None);
        let scenarios = (0..case.scenarios.len()).map(Some).chain(forward);
        let draft = |scenario| Draft { scenario, intercepts: Vec::new(), ranges: Vec::new() };
        let (units, sellers, auctions, costs) = Default::default();
        Self {
            case,
            offering,
            mechanism,
            places: case.bus_places(),
            shares,
            drafts: scenarios.map(draft).collect(),
            program: Program { grid, units, sellers, auctions, scale: 0.0, floor: f64::INFINITY },
            costs,
        }
    }

    /// Adds a unit, with its intercept and its range in each auction.
    fn add(&mut self, unit: Unit, terms: impl Fn(usize, &Draft) -> (f64, (f64, f64))) {
        self.program.units.push(unit);
        for (auction, draft) in self.drafts.iter_mut().enumerate() {
            let (intercept, range) = terms(auction, draft);
            draft.intercepts.push(intercept);
            draft.ranges.push(range);
        }
    }

    /// Adds one unit for some plants at one bus, which asks `intercept + slope·x`.
    fn add_supply(&mut self, firm: &Firm, plants: &[Plant], (intercept, slope): (f64, f64)) {
        let (case, z) = (self.case, self.case.demand_slope);
        let order_in = |draft: &Draft| {
            let available = plants.iter().map(|own| own.limited_to(draft.limit(case, own)));
            MeritOrder::new(&available.collect::<Vec<_>>(), 0.0)
        };
        let cost = match plants.iter().any(Plant::is_variable) {
            true => UnitCost::ByAuction(self.drafts.iter().map(order_in).collect()),
            false => UnitCost::Constant(MeritOrder::new(plants, 0.0)),
        };
        let bus = plants[0].bus.as_ref().or(firm.bus.as_ref());
        let bus = bus.map_or(0, |bus| self.places[&bus[..]]);
        let first_units = (0..self.drafts.len()).map(|auction| cost.at(auction).price_at(0.0));
        self.program.floor = first_units.fold(self.program.floor, f64::min);
        self.add(Unit { bus, slope }, |auction, _| {
            (intercept, (0.0, cost.at(auction).capacity() * z))
        });
        self.costs.push(cost);
    }

    /// Adds a unit for each plant, which asks its true marginal cost.
    fn add_plants<'p>(&mut self, firm: &Firm, plants: impl Iterator<Item = &'p Plant>) {
        for plant in plants {
            let slope = (plant.quadratic_cost / self.case.demand_slope).max(FLATTEST);
            self.add_supply(firm, std::slice::from_ref(plant), (plant.linear_cost, slope));
        }
    }

    /// The units that `add` adds.
    fn added(&mut self, add: impl FnOnce(&mut Self)) -> Range<usize> {
        let first = self.program.units.len();
        add(self);
        first..self.program.units.len()
    }

    /// Adds the seller that a firm is, with the plants of its offer.
    fn add_firm(&mut self, firm: &Firm) -> Participant {
        let takes_prices = self.offering == Offering::TrueCosts || !firm.is_player();
        let mut offered = firm.own_plants().into_owned();
        offered.retain(|plant| !plant.at_cost);
        let units = self.added(|builder| match takes_prices || firm.is_cost_plus() {
            true => builder.add_plants(firm, offered.iter()),
            false => builder.add_supply(firm, &offered, (0.0, 0.0)),
        });
        self.program.sellers.push(units);
        let has_d = !self.mechanism.has_forward_market() && !offered.is_empty();
        let deviation_slope =
            if has_d { firm.deviation_cost / self.case.demand_slope } else { 0.0 };
        Participant {
            at_cost: 0..0,
            fixed_markup: takes_prices.then_some(Markup { deviation_slope, ..Markup::default() }),
            deviation_cost: firm.deviation_cost,
        }
    }

    /// Each bus that has demand, with its share.
    fn loads(&self) -> Vec<(usize, f64)> {
        self.shares.iter().copied().enumerate().filter(|&(_, share)| share > 0.0).collect()
    }

    /// The price at which a bus starts to buy, given its Y. Under a cap its demand is as flat as the
    /// flattest offer, from this price down to the cap, where it meets `Y − Z·C`.
    fn highest_bid(&self) -> impl Fn(f64) -> f64 + use<> {
        let cap = self.case.price_cap.filter(|_| self.offering == Offering::AsStated);
        move |intercept| match cap {
            Some(cap) if intercept > cap => cap + (intercept - cap) * FLATTEST / (1.0 + FLATTEST),
            _ => intercept,
        }
    }

    /// Adds for each bus the flat part of its demand, which buys what the cap cuts off the slope.
    fn add_rationed_demand(&mut self) {
        let (case, bid) = (self.case, self.highest_bid());
        for (bus, share) in self.loads() {
            self.add(Unit { bus, slope: FLATTEST / share }, |_, draft| {
                let intercept = draft.intercept(case, bus);
                (bid(intercept), (share * (bid(intercept) - intercept), 0.0))
            });
        }
    }

    fn add_demand(&mut self) {
        let (case, bid) = (self.case, self.highest_bid());
        for (bus, share) in self.loads() {
            self.add(Unit { bus, slope: 1.0 / share }, |_, draft| {
                (bid(draft.intercept(case, bus)), (f64::NEG_INFINITY, 0.0))
            });
            for own in (0..case.scenarios.len()).map(|scenario| case.intercept_at(bus, scenario)) {
                self.program.scale = self.program.scale.max(own.abs());
                self.program.floor = self.program.floor.min(bid(own));
            }
        }
        let Program { scale, floor, .. } = &mut self.program;
        *scale = scale.max(floor.abs()).max(f64::MIN_POSITIVE.sqrt());
    }

    fn add_auctions(&mut self) {
        let Program { auctions, grid, .. } = &mut self.program;
        for Draft { scenario, intercepts, ranges } in self.drafts.drain(..) {
            let own = Limits::new(ranges.into_iter(), grid);
            let same = auctions.last().map(|last| &last.limits).filter(|last| last.is(&own));
            let probability = scenario.map_or(0.0, |s| self.case.scenarios[s].probability);
            auctions.push(Auction {
                probability,
                intercepts,
                limits: same.cloned().unwrap_or(own),
            });
        }
    }

    pub fn build(mut self) -> Nodal {
        let case = self.case;
        let mut firms: Vec<_> = case.firms.iter().map(|firm| self.add_firm(firm)).collect();
        let first = self.program.units.len();
        for (own, firm) in firms.iter_mut().zip(&case.firms) {
            let at_cost = firm.plants.iter().filter(|plant| plant.at_cost);
            own.at_cost = self.added(|builder| builder.add_plants(firm, at_cost));
        }
        let has_cap = self.offering == Offering::AsStated && case.price_cap.is_some();
        let rationed = if has_cap { self.added(Self::add_rationed_demand) } else { 0..0 };
        let without_markup = first..self.program.units.len();
        self.program.sellers.extend(Some(without_markup).filter(|units| !units.is_empty()));
        self.add_demand();
        self.add_auctions();
        Nodal {
            program: self.program,
            mechanism: self.mechanism,
            demand_slope: case.demand_slope,
            has_buses: !case.buses.is_empty(),
            scenarios: case.scenarios.len(),
            firms,
            costs: self.costs,
            rationed,
            shares: self.shares,
            start: None,
        }
    }
}

//! States a case as the operator's program.

use std::{collections::HashMap, sync::Arc};

use equibid_dispatch::{Auction, Branch, Clearing, Grid, Markup, Program, Unit, WarmStart};

use crate::{
    case::Case,
    firm::Firm,
    mechanism::Mechanism,
    merit::MeritOrder,
    offer::{FLATTEST, Offer},
    plant::Plant,
};

/// What the firms hand in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Offering {
    /// Each makes its own kind of offer, under the case's mechanism.
    AsStated,
    /// All offer their true costs, under `sfsp`. That is first best.
    TrueCosts,
}

/// What a firm is to the operator's program.
#[derive(Clone, Debug)]
pub(super) struct Participant {
    /// Whether its units are its plants. If not, it has one unit, and its offer is the whole price.
    pub shows_plants: bool,
    /// Its mark-up, if it has no choice.
    pub fixed_markup: Option<Markup>,
    pub deviation_cost: f64,
}

/// A case as the operator's program.
///
/// The program's auctions are the scenarios, and then the forward market if there is one. Its
/// quantities are the case's times Z, and so are its sums of money.
#[derive(Clone, Debug)]
pub struct Nodal {
    pub(super) program: Program,
    pub(super) mechanism: Mechanism,
    pub(super) demand_slope: f64,
    pub(super) has_buses: bool,
    pub(super) scenarios: usize,
    pub(super) sellers: Vec<Participant>,
    /// The true cost of each seller's unit, in the case's own quantities.
    pub(super) costs: Vec<MeritOrder>,
    /// Each bus's share of demand. They sum to 1.
    pub(super) shares: Vec<f64>,
    /// First best, from which a clearing starts if it has no nearer start.
    first_best: Option<WarmStart>,
}

impl Nodal {
    /// The network of a valid case, unless its reactances leave the flows undetermined.
    pub(crate) fn grid(case: &Case) -> Option<Arc<Grid>> {
        let places = case.bus_places();
        let branch = |line: &crate::network::Line| Branch {
            from: places[line.from_bus.as_str()],
            to: places[line.to_bus.as_str()],
            reactance: line.reactance,
            limit: line.limit.unwrap_or(f64::INFINITY) * case.demand_slope,
        };
        Grid::new(case.buses.len().max(1), case.lines.iter().map(branch).collect()).map(Arc::new)
    }

    /// The programs of a valid case: at the firms' offers, and at first best.
    pub(crate) fn both(case: &Case, grid: &Arc<Grid>) -> [Self; 2] {
        let [mut offered, mut truthful] = [Offering::AsStated, Offering::TrueCosts]
            .map(|offering| Self::new(case, Arc::clone(grid), offering));
        let markups: Vec<_> =
            truthful.sellers.iter().filter_map(|seller| seller.fixed_markup).collect();
        truthful.first_best = truthful.program.clear(&markups, None).map(|at| at.basis());
        offered.first_best = truthful
            .first_best
            .as_ref()
            .map(|basis| basis.carried(&truthful.program, &offered.program));
        [offered, truthful]
    }

    fn new(case: &Case, grid: Arc<Grid>, offering: Offering) -> Self {
        let is_first_best = offering == Offering::TrueCosts;
        let all: f64 = case.buses.iter().map(|bus| bus.share).sum();
        let mut shares: Vec<f64> = case.buses.iter().map(|bus| bus.share / all).collect();
        shares.resize(grid.buses(), 1.0);
        let (units, sellers, auctions) = Default::default();
        let mut nodal = Self {
            program: Program { grid, units, sellers, auctions, scale: 0.0, floor: f64::INFINITY },
            mechanism: if is_first_best { Mechanism::Stochastic } else { case.mechanism },
            demand_slope: case.demand_slope,
            has_buses: !case.buses.is_empty(),
            scenarios: case.scenarios.len(),
            sellers: Vec::new(),
            costs: Vec::new(),
            shares,
            first_best: None,
        };
        let places = case.bus_places();
        let mut intercepts = Vec::new();
        for firm in &case.firms {
            let takes_prices = is_first_best || firm.price_taker;
            intercepts.extend(nodal.add_seller(firm, &places, takes_prices));
        }
        nodal.add_demand(case, &intercepts);
        nodal
    }

    /// Adds a firm's units, and returns the intercepts of their marginal costs.
    fn add_seller(
        &mut self,
        firm: &Firm,
        places: &HashMap<&str, usize>,
        takes_prices: bool,
    ) -> Vec<f64> {
        let (z, first) = (self.demand_slope, self.program.units.len());
        let shows_plants = takes_prices || firm.is_cost_plus();
        let mut intercepts = Vec::new();
        let mut add = |cost: MeritOrder, plant: &Plant, intercept, slope| {
            let bus = plant.bus.as_ref().or(firm.bus.as_ref()).map_or(0, |bus| places[&bus[..]]);
            self.program.floor = self.program.floor.min(cost.price_at(0.0));
            self.program.units.push(Unit { bus, slope, lower: 0.0, upper: cost.capacity() * z });
            self.costs.push(cost);
            intercepts.push(intercept);
        };
        if shows_plants {
            for plant in firm.own_plants().iter() {
                let cost = MeritOrder::new(std::slice::from_ref(plant), 0.0);
                add(cost, plant, plant.linear_cost, (plant.quadratic_cost / z).max(FLATTEST));
            }
        } else {
            add(firm.merit_order(0.0), &firm.own_plants()[0], 0.0, 0.0);
        }
        self.program.sellers.push(first..self.program.units.len());
        let deviation_slope =
            if self.mechanism.has_forward_market() { 0.0 } else { firm.deviation_cost / z };
        let fixed_markup = takes_prices.then_some(Markup { deviation_slope, ..Markup::default() });
        let deviation_cost = firm.deviation_cost;
        self.sellers.push(Participant { shows_plants, fixed_markup, deviation_cost });
        intercepts
    }

    /// Adds a unit for each bus that has demand, and the auctions.
    fn add_demand(&mut self, case: &Case, of_sellers: &[f64]) {
        let buses: Vec<usize> =
            (0..self.shares.len()).filter(|&bus| self.shares[bus] > 0.0).collect();
        let of_demand =
            |scenario: usize| buses.iter().map(move |&bus| case.intercept_at(bus, scenario));
        let mut mean = vec![0.0; buses.len()];
        let program = &mut self.program;
        for (index, scenario) in case.scenarios.iter().enumerate() {
            let intercepts = of_sellers.iter().copied().chain(of_demand(index)).collect();
            program.auctions.push(Auction { probability: scenario.probability, intercepts });
            for (mean, own) in mean.iter_mut().zip(of_demand(index)) {
                *mean += scenario.probability * own;
                program.scale = program.scale.max(own.abs());
                program.floor = program.floor.min(own);
            }
        }
        if self.mechanism.has_forward_market() {
            let intercepts = [of_sellers, &mean].concat();
            program.auctions.push(Auction { probability: 0.0, intercepts });
        }
        program.scale = program.scale.max(program.floor.abs()).max(f64::MIN_POSITIVE.sqrt());
        for &bus in &buses {
            let slope = 1.0 / self.shares[bus];
            program.units.push(Unit { bus, slope, lower: f64::NEG_INFINITY, upper: 0.0 });
        }
    }

    /// The operator's program.
    #[inline]
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The mark-ups that admitted offers stand for.
    pub fn markups(&self, offers: &[Offer]) -> Vec<Markup> {
        let of = |(seller, offer): (&Participant, &Offer)| {
            seller.fixed_markup.unwrap_or(Markup {
                intercept: offer.intercept,
                slope: offer.slope / self.demand_slope,
                deviation_slope: offer.deviation_slope / self.demand_slope,
            })
        };
        self.sellers.iter().zip(offers).map(of).collect()
    }

    /// The clearing at admitted offers, unless rounding derails it.
    pub fn clear(&self, offers: &[Offer], near: Option<&WarmStart>) -> Option<Clearing<'_>> {
        self.program.clear(&self.markups(offers), near.or(self.first_best.as_ref()))
    }

    /// The forward market's place among the auctions, if there is one.
    #[inline]
    pub fn forward(&self) -> Option<usize> {
        self.mechanism.has_forward_market().then_some(self.scenarios)
    }

    /// Each scenario's place among the auctions, and its probability.
    #[inline]
    pub fn spot(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.program.auctions[..self.scenarios]
            .iter()
            .map(|auction| auction.probability)
            .enumerate()
    }
}

//! The operator's programs, as `docs/networks.md` states them.

use std::ops::Range;

use equibid_market::{Case, FLATTEST, Firm, Mechanism, Offer, Plant, STEEPEST};

use super::{
    cost::Cost,
    grid::{self, LimitedLine, PriceRange},
    number::{Number, dot, sum},
    program::{Constraint, Program},
};

/// What the operator dispatches: a plant, a firm that offers one line, or a bus's demand.
pub(super) struct Unit<N> {
    pub bus: usize,
    /// What a unit of it puts into the network: 1, or −1 for demand.
    injection: N,
    /// By auction, the intercept of its marginal cost before any mark-up. Demand's is −Y.
    intercepts: Vec<N>,
    slope: N,
    /// By auction, its capacity if it has one, and the plants that bear its true cost.
    capacities: Vec<Option<N>>,
    pub plants: Vec<Vec<Cost<N>>>,
}

/// A firm's units. Those of its offer come first, and then those that are offered at cost.
pub(super) struct Fleet {
    pub offered: Range<usize>,
    pub all: Range<usize>,
}

/// The outcome of one auction.
pub(super) struct Cleared<N> {
    /// By unit.
    pub quantities: Vec<N>,
    /// By bus.
    pub prices: Vec<N>,
}

/// A case's auctions: the scenarios, and then the forward market if there is one.
pub(super) struct Auctions<N> {
    pub case: Case,
    /// The scenarios' probabilities, which sum to 1.
    pub probabilities: Vec<N>,
    /// The buses' shares of demand, which sum to 1.
    pub shares: Vec<N>,
    pub units: Vec<Unit<N>>,
    pub fleets: Vec<Fleet>,
    lines: Vec<LimitedLine<N>>,
    /// The weights of the auctions that clear in one program: 1, or under `sfsp` the probabilities.
    weights: Vec<N>,
    /// Those of each program, whose variables are the units of one auction after another.
    constraints: Vec<Vec<Constraint<N>>>,
}

fn rescaled<N: Number>(parts: impl Iterator<Item = f64> + Clone) -> Vec<N> {
    let all = sum(parts.clone().map(N::of));
    parts.map(|part| N::of(part) / &all).collect()
}

/// The share of a plant's capacity in each scenario, and then in the forward market.
fn available<N: Number>(plant: &Plant, probabilities: &[N]) -> Vec<N> {
    let mut shares: Vec<N> = plant.availability.iter().copied().map(N::of).collect();
    shares.resize(probabilities.len(), N::of(1.0));
    let forward = plant.forward_availability.map_or_else(|| dot(probabilities, &shares), N::of);
    shares.into_iter().chain([forward]).collect()
}

/// The units of a firm's offer, and those that are offered at cost.
fn units_of<N: Number>(case: &Case, firm: &Firm, probabilities: &[N]) -> [Vec<Unit<N>>; 2] {
    let mut plants = firm.plants.clone();
    if plants.is_empty() {
        let mut plant = Plant::new(firm.linear_cost, firm.quadratic_cost);
        (plant.capacity, plant.forward_availability) = (firm.capacity, firm.forward_availability);
        plants.push(plant.with_availability(firm.availability.clone()));
    }
    let bus = |plant: &Plant| grid::place(case, plant.bus.as_ref().or(firm.bus.as_ref()));
    let unit = |plants: &[Plant], intercept: f64, slope: f64| {
        let in_auction = |auction: usize| -> Vec<Cost<N>> {
            plants
                .iter()
                .map(|own| Cost::of(own, &available(own, probabilities)[auction]))
                .collect()
        };
        let costs: Vec<_> = (0..=probabilities.len()).map(in_auction).collect();
        let capacity = |costs: &Vec<Cost<N>>| {
            costs.iter().map(|cost| cost.capacity.clone()).collect::<Option<Vec<N>>>().map(sum)
        };
        Unit {
            bus: bus(&plants[0]),
            injection: N::of(1.0),
            intercepts: vec![N::of(intercept); costs.len()],
            slope: N::of(slope),
            capacities: costs.iter().map(capacity).collect(),
            plants: costs,
        }
    };
    let slope = |plant: &Plant| plant.quadratic_cost.max(FLATTEST * case.demand_slope);
    let each = |plants: &[Plant]| {
        plants.chunks(1).map(|one| unit(one, one[0].linear_cost, slope(&one[0]))).collect()
    };
    let (at_cost, offered): (Vec<_>, Vec<_>) = plants.into_iter().partition(|plant| plant.at_cost);
    let is_spread = offered.iter().any(|plant| bus(plant) != bus(&offered[0]));
    let is_one_line = !(firm.price_taker || firm.cost_plus || is_spread || offered.is_empty());
    [if is_one_line { vec![unit(&offered, 0.0, 0.0)] } else { each(&offered) }, each(&at_cost)]
}

/// The demand of a bus with a `share`. Under a cap it has a second part, as flat as the flattest
/// offer, and the two together buy what `Y − Z·C` does at any price up to the cap.
fn demand_of<N: Number>(
    case: &Case,
    (bus, share): (usize, &N),
    probabilities: &[N],
) -> Vec<Unit<N>> {
    let of_scenario = |scenario| N::of(case.intercept_at(bus, scenario));
    let mut intercepts: Vec<N> = (0..probabilities.len()).map(of_scenario).collect();
    intercepts.push(dot(probabilities, &intercepts));
    let (slope, flattest) = (N::of(case.demand_slope) / share, N::of(FLATTEST));
    let width = |intercept: &N| {
        let excess = case.price_cap.map(|cap| intercept.clone() - &N::of(cap));
        excess.filter(|excess| *excess > N::ZERO).unwrap_or(N::ZERO)
            / &((N::of(1.0) + &flattest) * &slope)
    };
    let part = |own_slope: N, capacities| Unit {
        bus,
        injection: N::of(-1.0),
        intercepts: intercepts.iter().map(|own| width(own) * &slope - own).collect(),
        slope: own_slope,
        capacities,
        plants: Vec::new(),
    };
    let widths = intercepts.iter().map(|own| Some(width(own))).collect();
    let flat = case.price_cap.map(|_| part(flattest.clone() * &slope, widths));
    flat.into_iter().chain([part(slope.clone(), vec![None; intercepts.len()])]).collect()
}

impl<N: Number> Auctions<N> {
    pub fn new(case: &Case) -> Self {
        let probabilities: Vec<N> = rescaled(case.scenarios.iter().map(|s| s.probability));
        let mut shares: Vec<N> = rescaled(case.buses.iter().map(|bus| bus.share));
        shares.resize(case.buses.len().max(1), N::of(1.0));
        let is_stochastic = case.mechanism == Mechanism::Stochastic;
        let (mut units, mut fleets) = (Vec::new(), Vec::new());
        for firm in &case.firms {
            let (first, [offered, at_cost]) = (units.len(), units_of(case, firm, &probabilities));
            let of_offer = first..first + offered.len();
            units.extend(offered.into_iter().chain(at_cost));
            fleets.push(Fleet { offered: of_offer, all: first..units.len() });
        }
        for load in shares.iter().enumerate().filter(|(_, share)| **share != N::ZERO) {
            units.extend(demand_of(case, load, &probabilities));
        }
        let weights = if is_stochastic { probabilities.clone() } else { vec![N::of(1.0)] };
        let lines = grid::limited_lines(case);
        let scenarios = 0..probabilities.len();
        let constraints = if is_stochastic {
            vec![scenarios.flat_map(|at| limits(&units, &lines, at, at * units.len())).collect()]
        } else {
            (0..=scenarios.end).map(|at| limits(&units, &lines, at, 0)).collect()
        };
        Self {
            case: case.clone(),
            probabilities,
            shares,
            units,
            fleets,
            lines,
            weights,
            constraints,
        }
    }

    /// How many programs clear the market.
    pub fn programs(&self) -> usize {
        self.constraints.len()
    }

    /// What a firm adds to its units' marginal costs: a, b and d, with the slopes within their
    /// range.
    fn markup(&self, firm: usize, offer: &Offer) -> [N; 3] {
        let (own, z) = (&self.case.firms[firm], self.case.demand_slope);
        let [a, b, d] = if own.price_taker {
            [0.0, 0.0, own.deviation_cost]
        } else {
            let b = offer.slope.clamp(FLATTEST * z, STEEPEST * z);
            [offer.intercept, b, offer.deviation_slope.clamp(0.0, STEEPEST * z)]
        };
        [a, b, if self.case.mechanism == Mechanism::Stochastic { d } else { 0.0 }].map(N::of)
    }

    /// The second derivatives of the offered cost less the value of demand. A firm adds
    /// `E[b/2·y² + d/2·(y − E[y])²]` to the cost of its units, where y is their total.
    fn hessian(&self, markups: &[[N; 3]]) -> Vec<Vec<N>> {
        let count = self.units.len();
        let size = count * self.weights.len();
        let mut hessian = vec![vec![N::ZERO; size]; size];
        for (s, weight) in self.weights.iter().enumerate() {
            let rows = &mut hessian[s * count..][..count];
            for (Fleet { offered: fleet, .. }, [_, b, d]) in self.fleets.iter().zip(markups) {
                for (t, other) in self.weights.iter().enumerate() {
                    let own = if s == t { b.clone() + d } else { N::ZERO };
                    let entry = (own - &(d.clone() * other)) * weight;
                    for row in &mut rows[fleet.clone()] {
                        row[t * count..][fleet.clone()].fill(entry.clone());
                    }
                }
            }
            for (index, (row, unit)) in rows.iter_mut().zip(&self.units).enumerate() {
                row[s * count + index] += &(unit.slope.clone() * weight);
            }
        }
        hessian
    }

    /// Clears every auction. `active` holds a guess of each program's active constraints.
    pub fn clear(&self, offers: &[Offer], active: &mut [Vec<usize>]) -> Option<Vec<Cleared<N>>> {
        let markups: Vec<_> =
            offers.iter().enumerate().map(|(firm, offer)| self.markup(firm, offer)).collect();
        let (hessian, count) = (self.hessian(&markups), self.units.len());
        let mut added = vec![N::ZERO; count];
        for (fleet, [a, ..]) in self.fleets.iter().zip(&markups) {
            added[fleet.offered.clone()].fill(a.clone());
        }
        let mut cleared = Vec::new();
        for (active, constraints) in active.iter_mut().zip(&self.constraints) {
            let mut linear = Vec::with_capacity(hessian.len());
            for (auction, weight) in (cleared.len()..).zip(&self.weights) {
                let units = self.units.iter().zip(&added);
                linear.extend(
                    units.map(|(unit, a)| (a.clone() + &unit.intercepts[auction]) * weight),
                );
            }
            let program = Program { hessian: &hessian, linear: &linear, constraints };
            let optimum = program.solve(active)?;
            let auctions = optimum.x.chunks(count).zip(optimum.gradient.chunks(count));
            for ((quantities, gradient), weight) in auctions.zip(&self.weights) {
                let prices = self.prices(cleared.len(), quantities, gradient, weight)?;
                cleared.push(Cleared { quantities: quantities.to_vec(), prices });
            }
        }
        Some(cleared)
    }

    /// The prices of one auction. A bus's price is at least what is asked for any injection that
    /// could be less, and at most what is asked for any that could be more.
    fn prices(
        &self,
        auction: usize,
        quantities: &[N],
        gradient: &[N],
        weight: &N,
    ) -> Option<Vec<N>> {
        let mut injections = vec![N::ZERO; self.shares.len()];
        let mut ranges = vec![PriceRange::<N> { least: None, most: None }; self.shares.len()];
        for ((unit, quantity), slope) in self.units.iter().zip(quantities).zip(gradient) {
            injections[unit.bus] += &(quantity.clone() * &unit.injection);
            let asked = slope.clone() * &unit.injection / weight;
            let runs = quantity.is_above_zero();
            let capacity = unit.capacities[auction].clone();
            let has_room = capacity.is_none_or(|all| (all - quantity).is_above_zero());
            let (can_fall, can_rise) =
                if unit.injection.is_above_zero() { (runs, has_room) } else { (has_room, runs) };
            let range = &mut ranges[unit.bus];
            if can_fall && range.least.as_ref().is_none_or(|least| asked > *least) {
                range.least = Some(asked.clone());
            }
            if can_rise && range.most.as_ref().is_none_or(|most| asked < *most) {
                range.most = Some(asked);
            }
        }
        grid::prices(&self.lines, &injections, &ranges)
    }
}

/// The balance, the capacities and the lines' limits of an auction whose variables start at
/// `first`.
fn limits<N: Number>(
    units: &[Unit<N>],
    lines: &[LimitedLine<N>],
    auction: usize,
    first: usize,
) -> Vec<Constraint<N>> {
    let variables = || (first..).zip(units);
    let injections = variables().map(|(variable, unit)| (variable, unit.injection.clone()));
    let mut constraints = vec![Constraint::equal_to(injections, N::ZERO)];
    for (variable, unit) in variables() {
        constraints.push(Constraint::at_most([(variable, N::of(-1.0))], N::ZERO));
        let within = |capacity| Constraint::at_most([(variable, N::of(1.0))], capacity);
        constraints.extend(unit.capacities[auction].clone().map(within));
    }
    for line in lines {
        for direction in [1.0, -1.0] {
            let flow =
                |unit: &Unit<N>| N::of(direction) * &unit.injection * &line.factors[unit.bus];
            let flows = variables().map(|(variable, unit)| (variable, flow(unit)));
            constraints.push(Constraint::at_most(flows, line.limit.clone()));
        }
    }
    constraints
}

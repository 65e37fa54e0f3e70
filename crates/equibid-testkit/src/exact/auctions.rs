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
    capacity: Option<N>,
    /// The plants that bear its true cost.
    pub plants: Vec<Cost<N>>,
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
    /// Each firm's units.
    pub fleets: Vec<Range<usize>>,
    lines: Vec<LimitedLine<N>>,
    /// The weights of the auctions that clear in one program: 1, or under `sfsp` the probabilities.
    weights: Vec<N>,
    /// Those of one program, whose variables are the units of one auction after another.
    constraints: Vec<Constraint<N>>,
}

fn rescaled<N: Number>(parts: impl Iterator<Item = f64> + Clone) -> Vec<N> {
    let all = sum(parts.clone().map(N::of));
    parts.map(|part| N::of(part) / &all).collect()
}

fn units_of<N: Number>(case: &Case, firm: &Firm, auctions: usize) -> Vec<Unit<N>> {
    let mut plants = firm.plants.clone();
    if plants.is_empty() {
        let plant = Plant::new(firm.linear_cost, firm.quadratic_cost);
        plants.push(plant.with_capacity(firm.capacity.unwrap_or(f64::INFINITY)));
    }
    let bus = |plant: &Plant| grid::place(case, plant.bus.as_ref().or(firm.bus.as_ref()));
    let unit = |plants: &[Plant], intercept: f64, slope: f64| {
        let costs: Vec<Cost<N>> = plants.iter().map(Cost::of).collect();
        let capacities: Option<Vec<N>> = costs.iter().map(|cost| cost.capacity.clone()).collect();
        Unit {
            bus: bus(&plants[0]),
            injection: N::of(1.0),
            intercepts: vec![N::of(intercept); auctions],
            slope: N::of(slope),
            capacity: capacities.map(sum),
            plants: costs,
        }
    };
    let is_spread = plants.iter().any(|plant| bus(plant) != bus(&plants[0]));
    if !(firm.price_taker || firm.cost_plus || is_spread) {
        return vec![unit(&plants, 0.0, 0.0)];
    }
    let slope = |plant: &Plant| plant.quadratic_cost.max(FLATTEST * case.demand_slope);
    plants.chunks(1).map(|one| unit(one, one[0].linear_cost, slope(&one[0]))).collect()
}

impl<N: Number> Auctions<N> {
    pub fn new(case: &Case) -> Self {
        let probabilities: Vec<N> = rescaled(case.scenarios.iter().map(|s| s.probability));
        let mut shares: Vec<N> = rescaled(case.buses.iter().map(|bus| bus.share));
        shares.resize(case.buses.len().max(1), N::of(1.0));
        let is_stochastic = case.mechanism == Mechanism::Stochastic;
        let count = probabilities.len() + usize::from(!is_stochastic);
        let (mut units, mut fleets) = (Vec::new(), Vec::new());
        for firm in &case.firms {
            let first = units.len();
            units.extend(units_of(case, firm, count));
            fleets.push(first..units.len());
        }
        for (bus, share) in shares.iter().enumerate().filter(|(_, share)| **share != N::ZERO) {
            let of_scenario = |scenario| N::of(-case.intercept_at(bus, scenario));
            let mut intercepts: Vec<N> = (0..probabilities.len()).map(of_scenario).collect();
            intercepts.resize(count, dot(&probabilities, &intercepts));
            let (injection, slope) = (N::of(-1.0), N::of(case.demand_slope) / share);
            units.push(Unit { bus, injection, intercepts, slope, capacity: None, plants: vec![] });
        }
        let weights = if is_stochastic { probabilities.clone() } else { vec![N::of(1.0)] };
        let lines = grid::limited_lines(case);
        let constraints =
            (0..weights.len()).flat_map(|at| limits(&units, &lines, at * units.len())).collect();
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
        self.units[0].intercepts.len() / self.weights.len()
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
            for (fleet, [_, b, d]) in self.fleets.iter().zip(markups) {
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
            added[fleet.clone()].fill(a.clone());
        }
        let mut cleared = Vec::new();
        for active in active {
            let mut linear = Vec::with_capacity(hessian.len());
            for (auction, weight) in (cleared.len()..).zip(&self.weights) {
                let units = self.units.iter().zip(&added);
                linear.extend(
                    units.map(|(unit, a)| (a.clone() + &unit.intercepts[auction]) * weight),
                );
            }
            let program =
                Program { hessian: &hessian, linear: &linear, constraints: &self.constraints };
            let optimum = program.solve(active)?;
            let auctions = optimum.x.chunks(count).zip(optimum.gradient.chunks(count));
            for ((quantities, gradient), weight) in auctions.zip(&self.weights) {
                let prices = self.prices(quantities, gradient, weight)?;
                cleared.push(Cleared { quantities: quantities.to_vec(), prices });
            }
        }
        Some(cleared)
    }

    /// The prices of one auction. A bus's price is at least what is asked for any injection that
    /// could be less, and at most what is asked for any that could be more.
    fn prices(&self, quantities: &[N], gradient: &[N], weight: &N) -> Option<Vec<N>> {
        let mut injections = vec![N::ZERO; self.shares.len()];
        let mut ranges = vec![PriceRange::<N> { least: None, most: None }; self.shares.len()];
        for ((unit, quantity), slope) in self.units.iter().zip(quantities).zip(gradient) {
            injections[unit.bus] += &(quantity.clone() * &unit.injection);
            let asked = slope.clone() * &unit.injection / weight;
            let runs = quantity.is_above_zero();
            let has_room = unit.capacity.clone().is_none_or(|all| (all - quantity).is_above_zero());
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
    first: usize,
) -> Vec<Constraint<N>> {
    let variables = || (first..).zip(units);
    let injections = variables().map(|(variable, unit)| (variable, unit.injection.clone()));
    let mut constraints = vec![Constraint::equal_to(injections, N::ZERO)];
    for (variable, unit) in variables() {
        constraints.push(Constraint::at_most([(variable, N::of(-1.0))], N::ZERO));
        let within = |capacity| Constraint::at_most([(variable, N::of(1.0))], capacity);
        constraints.extend(unit.capacity.clone().map(within));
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

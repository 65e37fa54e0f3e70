//! Seeded random cases.

use equibid_market::{
    Case, FIRM_INPUTS, Firm, Mechanism, Offer, PLANT_INPUTS, Plant, Range, Scenario,
};

/// A seeded source of cases and offers.
pub struct Draw(fastrand::Rng);

impl Draw {
    /// The source for a seed.
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// Uniform between two numbers.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }

    /// Uniform in the logarithm between two powers of ten.
    pub fn magnitude(&mut self, low: f64, high: f64) -> f64 {
        10f64.powf(self.between(low, high))
    }

    /// A whole number from `low` to `high`, both included.
    pub fn count(&mut self, low: usize, high: usize) -> usize {
        self.0.u32(low as u32..=high as u32) as usize
    }

    /// One of `choices`.
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.count(0, choices.len() - 1)]
    }

    /// Puts `items` in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.count(0, last));
        }
    }

    /// A case in the ranges of `data/reference/README.md`. Firms start at their true costs.
    pub fn case(&mut self, mechanism: Mechanism, firms: usize, scenarios: usize) -> Case {
        let lowest = self.between(70.0, 120.0);
        let floor = 0.05f64.min(0.6 / scenarios as f64);
        let shares: Vec<f64> = (0..scenarios).map(|_| -self.between(1e-9, 1.0).ln()).collect();
        let unit = (1.0 - floor * scenarios as f64) / shares.iter().sum::<f64>();
        let mut lift = |s: usize| if s == 0 { 0.0 } else { self.between(10.0, 90.0) };
        let demand = (0..scenarios)
            .map(|s| Scenario::new(floor + unit * shares[s], lowest + lift(s)))
            .collect();
        let operator = self.pick(&[0.01, 0.1, 0.5, 1.0, 2.0]);
        let mut firm = || {
            let mut firm =
                Firm::new(self.between(5.0, 90.0), self.between(0.1, 2.0), self.between(0.0, 2.0));
            firm.slope = (mechanism == Mechanism::Stochastic).then_some(operator);
            firm
        };
        let firms = (0..firms).map(|_| firm()).collect();
        Case::new(mechanism, self.between(0.5, 2.0), demand, firms)
    }

    /// The same with constant marginal costs: β = δ = 0.
    pub fn linear_case(&mut self, mechanism: Mechanism, firms: usize, scenarios: usize) -> Case {
        let mut case = self.case(mechanism, firms, scenarios);
        for firm in &mut case.firms {
            firm.quadratic_cost = 0.0;
            firm.deviation_cost = 0.0;
        }
        case
    }

    /// A large market in which most firms run, and the dearer ones stand idle when demand is low.
    pub fn large_case(&mut self, mechanism: Mechanism, firms: usize, scenarios: usize) -> Case {
        let mut case = self.case(mechanism, firms, scenarios);
        // Each firm is smaller the more there are, so that prices range over the firms' costs.
        let size = firms as f64 / 3.0;
        for firm in &mut case.firms {
            firm.quadratic_cost *= size;
            firm.deviation_cost *= size;
            firm.slope = firm.slope.map(|slope| size * slope);
        }
        case
    }

    /// A case like those of `fleets.jsonl`: its firms may have limits, plants and contracts, and
    /// any but the first two may be a price taker.
    pub fn fleet_case(&mut self, mechanism: Mechanism, firms: usize, scenarios: usize) -> Case {
        let mut case = self.case(mechanism, firms, scenarios);
        let [has_limits, has_plants, has_contracts] = self.pick(&[
            [true, false, false],
            [false, true, false],
            [false, false, true],
            [true; 3],
        ]);
        for (index, firm) in case.firms.iter_mut().enumerate() {
            if has_plants && (!has_limits || self.count(0, 1) == 0) {
                let plants = (0..self.count(2, 4)).map(|_| self.plant(firms)).collect();
                let slope = firm.slope;
                *firm = Firm::of_plants(plants, firm.deviation_cost);
                firm.slope = slope;
            } else if has_limits && self.count(0, 3) > 0 {
                firm.capacity = Some(self.between(10.0, 80.0) / firms as f64);
            }
            if has_contracts {
                firm.contract = self.between(0.0, 15.0);
            }
            firm.price_taker = has_limits && has_plants && index > 1 && self.count(0, 1) == 0;
        }
        case
    }

    pub(crate) fn plant(&mut self, firms: usize) -> Plant {
        let slope = if self.count(0, 1) == 0 { 0.0 } else { self.between(0.1, 2.0) };
        Plant::new(self.between(5.0, 90.0), slope)
            .with_capacity(self.between(10.0, 60.0) / firms as f64)
    }

    /// `case` with offers away from true costs.
    fn scattered(&mut self, case: Case) -> Case {
        let offers: Vec<_> = case.firms.iter().map(|firm| self.offer(&case, firm)).collect();
        case.with_offers(&offers)
    }

    /// As [`Draw::profile`], with fleets. Any firm but the first may be a price taker.
    pub fn fleet_profile(&mut self, firms: usize, scenarios: usize) -> Case {
        let mechanism = self.pick(Mechanism::ALL);
        let firms = self.count(1, firms);
        let scenarios = self.count(1, scenarios);
        let mut case = self.fleet_case(mechanism, firms, scenarios);
        for firm in &mut case.firms[1..] {
            if self.count(0, 5) == 0 {
                firm.price_taker = true;
                firm.deviation_cost *= self.pick(&[0.0, 1.0]);
            }
        }
        self.scattered(case)
    }

    /// As [`Draw::awkward_profile`], with limits of any size, contracts, plants and price takers.
    pub fn awkward_fleet_profile(&mut self, firms: usize, scenarios: usize) -> Case {
        let mut case = self.awkward_profile(firms, scenarios);
        let count = case.firms.len();
        for (index, firm) in case.firms.iter_mut().enumerate() {
            match self.count(0, 5) {
                0 => firm.capacity = Some(self.pick(&[0.0, 1e-3, 10.0, 1e6])),
                1 | 2 => firm.capacity = Some(self.between(1.0, 40.0)),
                3 => {
                    firm.plants = (0..self.count(1, 6)).map(|_| self.plant(count)).collect();
                    firm.plants.push(firm.plants[0].clone().with_capacity(self.pick(&[
                        0.0,
                        5.0,
                        f64::INFINITY,
                    ])));
                    firm.linear_cost = 0.0;
                    firm.quadratic_cost = 0.0;
                }
                _ => {}
            }
            firm.contract = self.pick(&[0.0, 0.0, 5.0, 60.0]);
            firm.price_taker = index > 0 && self.count(0, 3) == 0;
        }
        case
    }

    /// A small profile in which each number, independently, may be up to `decades` powers of ten
    /// larger or smaller than usual. Such a price may also be negative.
    pub fn profile_of_any_sizes(&mut self, decades: f64) -> Case {
        let mut case =
            if self.count(0, 2) == 0 { self.profile(3, 3) } else { self.fleet_profile(3, 6) };
        let odds = self.pick(&[3, 8, 20]);
        let mut resized = |value: f64, range: Range| {
            if range == Range::Flag || self.count(1, odds) > 1 {
                return value;
            }
            let sign = if range == Range::Any { self.pick(&[-1.0, 1.0]) } else { 1.0 };
            sign * value * self.magnitude(-decades, decades)
        };
        case.demand_slope = resized(case.demand_slope, Range::NotNegative);
        for scenario in &mut case.scenarios {
            scenario.probability = resized(scenario.probability, Range::NotNegative);
            scenario.intercept = resized(scenario.intercept, Range::Any);
        }
        let total: f64 = case.scenarios.iter().map(|s| s.probability).sum();
        case.scenarios.iter_mut().for_each(|s| s.probability /= total);
        for firm in &mut case.firms {
            for input in FIRM_INPUTS {
                if let Some(value) = (input.get)(firm) {
                    (input.set)(firm, resized(value, input.range));
                }
            }
            for plant in &mut firm.plants {
                for input in PLANT_INPUTS {
                    if let Some(value) = (input.get)(plant) {
                        (input.set)(plant, resized(value, input.range));
                    }
                }
            }
        }
        case
    }

    /// A market of 2 to 10 like firms whose α is at most the lowest Y, with the operator's b set.
    pub fn like_firms(&mut self, mechanism: Mechanism) -> Case {
        let firms = self.count(2, 10);
        let scenarios = self.count(2, 4);
        let mut case = self.case(Mechanism::Stochastic, 1, scenarios).under(mechanism);
        case.firms[0].linear_cost = self.between(5.0, case.scenarios[0].intercept);
        case.firms[0].slope = Some(self.magnitude(-1.0, 0.8));
        case.firms = vec![case.firms[0].clone(); firms];
        case
    }

    /// A case of any mechanism and of a size up to that given, with offers away from true costs.
    pub fn profile(&mut self, firms: usize, scenarios: usize) -> Case {
        let mechanism = self.pick(Mechanism::ALL);
        let firms = self.count(1, firms);
        let scenarios = self.count(1, scenarios);
        let case = self.case(mechanism, firms, scenarios);
        self.scattered(case)
    }

    /// An offer that a firm of `case` might make.
    pub fn offer(&mut self, case: &Case, firm: &Firm) -> Offer {
        let slope = self.magnitude(-1.5, 1.2);
        let price = self.between(20.0, 120.0);
        if case.mechanism.has_forward_market() {
            Offer::new(price - slope * self.between(0.0, 15.0), slope, 0.0)
        } else {
            Offer::new(price, firm.offer().slope, slope)
        }
    }

    /// A profile with the features that break solvers: slopes at their ends, costs of zero, like
    /// firms, equal intercepts, and scenarios that are equal, close, rare or impossible.
    pub fn awkward_profile(&mut self, firms: usize, scenarios: usize) -> Case {
        let mut case = self.profile(firms, scenarios);
        let z = case.demand_slope;
        for i in 0..case.firms.len() {
            let first = case.firms[0].clone();
            let firm = &mut case.firms[i];
            let steep = z * self.pick(&[1e6, 1e3]);
            match self.count(0, 11) {
                0 => firm.slope = Some(0.0),
                1 => {
                    (firm.slope, firm.deviation_slope) =
                        (Some(z * self.magnitude(-6.0, -2.0)), Some(0.0))
                }
                2 => {
                    (firm.intercept, firm.slope) =
                        (Some(80.0 - steep * self.between(0.0, 30.0)), Some(steep))
                }
                3 => firm.deviation_slope = Some(steep),
                4 => (firm.quadratic_cost, firm.deviation_cost) = (0.0, self.pick(&[0.0, 1.0])),
                5 => *firm = first,
                6 => firm.intercept = first.intercept,
                7 => firm.linear_cost = self.between(-40.0, 200.0),
                _ => {}
            }
        }
        for s in 1..case.scenarios.len() {
            match self.count(0, 7) {
                0 => {
                    case.scenarios[s].intercept =
                        case.scenarios[s - 1].intercept + self.pick(&[0.0, 1e-6, 0.1])
                }
                1 => {
                    let rare = self.pick(&[0.0, 1e-6, 1e-3]);
                    case.scenarios[0].probability += case.scenarios[s].probability - rare;
                    case.scenarios[s].probability = rare;
                }
                2 => case.scenarios[s].intercept = self.between(-20.0, 70.0),
                _ => {}
            }
        }
        case
    }
}

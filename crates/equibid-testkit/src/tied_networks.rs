//! Seeded small networks in round numbers, in which limits, capacities and costs coincide.

use equibid_market::{
    Case, Firm, Mechanism, Offer, Plant, STEEPEST, Scenario,
    network::{Bus, Line},
};

use crate::random::Draw;

const NO_LIMIT: f64 = f64::INFINITY;

/// A network and its plants, before anyone owns them.
#[derive(Default)]
struct Sketch {
    shares: Vec<f64>,
    /// The two buses, the reactance and the limit.
    lines: Vec<(usize, usize, f64, f64)>,
    /// The bus, α and the capacity.
    plants: Vec<(usize, f64, f64)>,
    /// Whether all costs and offers are flat.
    is_flat: bool,
}

impl Sketch {
    fn with_demand_at_the_last_of(buses: usize) -> Self {
        Self { shares: (1..=buses).map(|bus| f64::from(bus == buses)).collect(), ..Self::default() }
    }
}

type Family = (&'static str, fn(&mut Draw) -> Sketch);

const FAMILIES: &[Family] = &[
    ("chain", Draw::chain),
    ("mirror", Draw::mirror),
    ("parallel", Draw::parallel),
    ("mesh", Draw::mesh),
    ("closed line", Draw::closed_line),
    ("flat tie", Draw::flat_tie),
    ("little trade", Draw::little_trade),
];

impl Draw {
    /// A case with 2 to 5 buses and 1 to 3 scenarios, named by its family. The first firm is never
    /// a price taker. Buses and lines are in a random order, and lines in a random direction.
    ///
    /// Every coincidence is exact in binary, so that an exact clearing sees it too.
    pub fn tied_network(&mut self, mechanism: Mechanism) -> Case {
        let (name, family) = self.pick(FAMILIES);
        let sketch = family(self);
        let z = self.pick(&[1.0, 1.0, 1.0, 0.5, 2.0]);
        let probabilities = self.pick::<&[f64]>(&[
            &[1.0],
            &[0.5, 0.5],
            &[0.5, 0.5],
            &[0.75, 0.25],
            &[0.3, 0.7],
            &[0.25, 0.5, 0.25],
        ]);
        let scenarios: Vec<_> =
            probabilities.iter().map(|&theta| Scenario::new(theta, self.intercept())).collect();
        let mut buses = Vec::new();
        for (bus, &share) in sketch.shares.iter().enumerate() {
            let own = if share > 0.0 && self.one_in(6) { scenarios.len() } else { 0 };
            let intercepts = (0..own).map(|_| self.intercept()).collect();
            buses.push(Bus::new(bus.to_string(), share).with_intercepts(intercepts));
        }
        let mut lines = Vec::new();
        for &(one, other, reactance, limit) in &sketch.lines {
            let (from, to) = self.pick(&[(one, other), (other, one)]);
            lines.push(Line::new(from.to_string(), to.to_string(), reactance).with_limit(limit));
        }
        self.shuffle(&mut buses);
        self.shuffle(&mut lines);
        let firms = self.owners(&sketch, z);
        Case::new(mechanism, z, scenarios, firms).with_network(buses, lines).named(name)
    }

    /// A market without buses in round numbers, so that costs, offers and capacities often tie. Its
    /// firms have one or two plants and perhaps a contract, and all but two may be price takers.
    pub fn round_market(&mut self, mechanism: Mechanism) -> Case {
        let z = self.pick(&[1.0, 1.0, 0.5, 2.0]);
        let probabilities =
            self.pick::<&[f64]>(&[&[1.0], &[0.5, 0.5], &[0.75, 0.25], &[0.25, 0.5, 0.25]]);
        let scenarios =
            probabilities.iter().map(|&theta| Scenario::new(theta, self.intercept())).collect();
        let mut firms = Vec::new();
        for index in 0..self.count(2, 4) {
            let plant = |_| {
                Plant::new(self.tens(0, 4), self.pick(&[0.0, 0.125, 0.5, 1.0]))
                    .with_capacity(self.pick(&[10.0, 20.0, 40.0, NO_LIMIT]))
            };
            let plants: Vec<_> = (0..1 + index % 2).map(plant).collect();
            let a = plants[0].linear_cost + self.pick(&[0.0, 0.0, 10.0, 20.0, -10.0]);
            let [b, d] = [(); 2].map(|()| self.pick(&[0.0, 0.125, 0.5, 1.0, 2.0]) * z);
            let firm = Firm::of_plants(plants, self.pick(&[0.0, 0.0, 0.5, 1.0]));
            firms.push(if index > 1 && self.one_in(2) {
                firm.taking_prices()
            } else {
                firm.with_contract(self.pick(&[0.0, 0.0, 10.0])).with_offer(Offer::new(a, b, d))
            });
        }
        self.shuffle(&mut firms);
        Case::new(mechanism, z, scenarios, firms)
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.count(1, count) == 1
    }

    fn tens(&mut self, low: usize, high: usize) -> f64 {
        10.0 * self.count(low, high) as f64
    }

    fn intercept(&mut self) -> f64 {
        self.pick(&[60.0, 80.0, 100.0, 100.0, 120.0, 140.0, 200.0, 300.0])
    }

    /// Gives a sketch a cheap source at its first bus, and perhaps a dear plant at its last and
    /// demand at one more.
    fn supplied(&mut self, mut sketch: Sketch) -> Sketch {
        let last = sketch.shares.len() - 1;
        sketch.plants.push((0, self.tens(0, 2), self.pick(&[NO_LIMIT, NO_LIMIT, 100.0, 40.0])));
        if self.one_in(2) {
            sketch.plants.push((last, self.tens(3, 6), self.pick(&[NO_LIMIT, 10.0, 20.0])));
        }
        if self.one_in(5) {
            sketch.shares[self.count(0, last)] = 1.0;
        }
        sketch
    }

    /// Each line carries just what the line before it and the plant between them can deliver.
    fn chain(&mut self) -> Sketch {
        let buses = self.count(3, 5);
        let (mut sketch, mut limit) = (Sketch::with_demand_at_the_last_of(buses), self.tens(1, 3));
        sketch.lines.push((0, 1, 0.1, limit));
        for bus in 1..buses - 1 {
            let capacity = self.tens(usize::from(bus == 1), 2);
            if capacity > 0.0 {
                sketch.plants.push((bus, self.tens(0, 3), capacity));
            }
            limit += capacity;
            sketch.lines.push((bus, bus + 1, self.pick(&[0.1, 0.2]), limit));
        }
        self.supplied(sketch)
    }

    /// Two like paths lead to demand, perhaps from a line whose limit is the sum of theirs.
    fn mirror(&mut self) -> Sketch {
        let fork = self.count(0, 1);
        let mut sketch = Sketch::with_demand_at_the_last_of(fork + 4);
        let (limit, capacity, alpha) = (self.tens(1, 3), self.tens(0, 1), self.tens(0, 2));
        let inner = self.pick(&[limit, NO_LIMIT]);
        for side in [fork + 1, fork + 2] {
            sketch
                .lines
                .extend([(fork, side, 0.1, inner), (side, fork + 3, 0.1, limit + capacity)]);
            sketch.plants.push((side, alpha, capacity));
        }
        if fork == 1 {
            sketch.lines.push((0, fork, 0.1, 2.0 * limit));
        }
        if self.one_in(2) {
            sketch.lines.push((fork + 1, fork + 2, 0.1, self.pick(&[NO_LIMIT, 10.0, 0.0])));
        }
        self.supplied(sketch)
    }

    /// A chain in which some lines are split in two that fill up together.
    fn parallel(&mut self) -> Sketch {
        let mut sketch = if self.one_in(3) { self.mesh() } else { self.chain() };
        for index in 0..sketch.lines.len() {
            if index == 0 || self.one_in(3) {
                let (from, to, reactance, limit) = sketch.lines[index];
                sketch.lines[index].3 = limit / 2.0;
                let (factor, twins) = self.pick(&[(1.0, 1), (1.0, 1), (2.0, 1), (2.0, 2)]);
                let twin = (from, to, factor * reactance, limit / 2.0 / factor);
                sketch.lines.extend(std::iter::repeat_n(twin, twins));
            }
        }
        sketch
    }

    /// A tree with some loops, and demand and plants anywhere.
    fn mesh(&mut self) -> Sketch {
        let buses = self.count(2, 5);
        let mut sketch = Sketch::with_demand_at_the_last_of(buses);
        for index in 1..buses + self.count(0, 2) {
            let to = if index < buses { index } else { self.count(1, buses - 1) };
            let limit = self.pick(&[10.0, 10.0, 20.0, 20.0, 30.0, NO_LIMIT]);
            sketch.lines.push((self.count(0, to - 1), to, self.pick(&[0.1, 0.1, 0.2]), limit));
        }
        for share in &mut sketch.shares[..buses - 1] {
            *share = self.pick(&[0.0, 0.0, 0.0, 1.0, 2.0]);
        }
        for _ in 0..self.count(1, 3) {
            sketch.plants.push((self.count(0, buses - 1), self.tens(0, 4), self.tens(1, 3)));
        }
        self.supplied(sketch)
    }

    fn any_shape(&mut self) -> Sketch {
        self.pick::<fn(&mut Self) -> Sketch>(&[Self::chain, Self::mirror, Self::mesh])(self)
    }

    fn closed_line(&mut self) -> Sketch {
        let mut sketch = self.any_shape();
        let line = self.count(0, sketch.lines.len() - 1);
        sketch.lines[line].3 = 0.0;
        sketch
    }

    /// Flat plants with few different costs, at times behind lines that never fill.
    fn flat_tie(&mut self) -> Sketch {
        let mut sketch = self.any_shape();
        sketch.plants.iter_mut().for_each(|plant| plant.1 = self.pick(&[10.0, 30.0, 30.0, 100.0]));
        if self.one_in(3) {
            sketch.lines.iter_mut().for_each(|line| line.3 = 1000.0);
        }
        Sketch { is_flat: true, ..sketch }
    }

    /// Plants so dear, or lines so closed, that some or all scenarios have no trade.
    fn little_trade(&mut self) -> Sketch {
        let mut sketch = self.any_shape();
        if self.one_in(3) {
            sketch.lines.iter_mut().for_each(|line| line.3 = 0.0);
        } else {
            sketch.plants.iter_mut().for_each(|plant| plant.1 = self.intercept());
        }
        sketch
    }

    /// A [tied network](Self::tied_network) with some of these: wind beside its plants, outages of
    /// those, plants that are offered at cost, and a cap at one of its round prices.
    pub fn tied_network_with_wind(&mut self, mechanism: Mechanism) -> Case {
        let mut case = self.tied_network(mechanism);
        let (scenarios, buses) = (case.scenarios.len(), case.buses.len());
        if self.one_in(4) {
            let intercept = case.scenarios[0].intercept;
            case.scenarios.iter_mut().for_each(|scenario| scenario.intercept = intercept);
        }
        for (index, firm) in case.firms.iter_mut().enumerate() {
            if self.one_in(2) {
                let farm =
                    Plant::new(self.pick(&[0.0, 0.0, -10.0]), 0.0).with_capacity(self.tens(1, 4));
                let mut farm = farm.at_bus(&case.buses[self.count(0, buses - 1)].name);
                farm.at_cost = !self.one_in(3);
                firm.plants.push(farm.with_availability(self.availability(scenarios)));
            }
            for (number, plant) in firm.plants.iter_mut().enumerate() {
                // The first firm keeps a plant in its offer, so that some firm has a move.
                plant.at_cost |= index + number > 0 && self.one_in(5);
                if plant.capacity.is_some() && self.one_in(4) {
                    plant.availability = self.availability(scenarios);
                }
                if plant.capacity.is_some() && self.one_in(8) {
                    plant.forward_availability = Some(self.pick(&[0.0, 0.5, 1.0]));
                }
            }
        }
        case.price_cap = self.one_in(2).then(|| self.tens(2, 10));
        case
    }

    fn availability(&mut self, scenarios: usize) -> Vec<f64> {
        (0..scenarios).map(|_| self.pick(&[0.0, 0.25, 0.5, 0.5, 1.0, 1.0])).collect()
    }

    /// Deals the plants out to up to four firms.
    fn owners(&mut self, sketch: &Sketch, z: f64) -> Vec<Firm> {
        let mut sites = sketch.plants.clone();
        self.shuffle(&mut sites);
        let count = self.count(2, 4).min(sites.len());
        let mut fleets = vec![Vec::new(); count];
        for (index, (bus, alpha, capacity)) in sites.into_iter().enumerate() {
            let beta = if sketch.is_flat { 0.0 } else { self.pick(&[0.0, 0.0, 0.125, 0.5, 1.0]) };
            let plant = |alpha, capacity| {
                Plant::new(alpha, beta).with_capacity(capacity).at_bus(bus.to_string())
            };
            let fleet = &mut fleets[if index < count { index } else { self.count(0, count - 1) }];
            if self.one_in(6) {
                let dearer = alpha + self.tens(0, 4);
                fleet.extend([plant(alpha, capacity / 2.0), plant(dearer, capacity / 2.0)]);
            } else {
                fleet.push(plant(alpha, capacity));
            }
        }
        let owner = |(index, plants)| {
            let firm = Firm::of_plants(plants, self.pick(&[0.0, 0.0, 0.5, 1.0]));
            if index > 0 && self.one_in(2) {
                firm.taking_prices()
            } else {
                self.player(firm, z, sketch.is_flat)
            }
        };
        fleets.into_iter().enumerate().map(owner).collect()
    }

    fn player(&mut self, mut firm: Firm, z: f64, is_flat: bool) -> Firm {
        firm.cost_plus = self.one_in(4);
        firm.fixed_slope = self.one_in(2);
        firm.contract = self.pick(&[0.0, 0.0, 0.0, 10.0]);
        let cost = if firm.is_cost_plus() { 0.0 } else { firm.plants[0].linear_cost };
        let a = cost + self.pick(&[0.0, 0.0, 0.0, 10.0, 20.0, 40.0, -10.0]);
        let d = self.pick(&[0.0, 0.0, 0.0, 0.5, 1.0, 1.0, 4.0, STEEPEST]) * z;
        let b = if is_flat { 0.0 } else { self.pick(&[0.0, 0.0, 0.125, 0.5, 1.0, 2.0]) * z };
        if !is_flat && self.one_in(20) {
            // In effect a fixed quantity of 10.
            let steep = self.pick(&[1e3, STEEPEST]) * z;
            return firm.with_offer(Offer::new(a - 10.0 * steep, steep, d));
        }
        firm.with_offer(Offer::new(a, b, d))
    }
}

//! Seeded random networks.

use equibid_market::{
    Case, Firm, Mechanism, Offer,
    network::{Bus, Line},
};

use crate::random::Draw;

impl Draw {
    /// A case like those of `networks.jsonl`, on up to so many buses, with offers away from true
    /// costs. Firms offer one line or are `cost_plus`, and may hold contracts or take prices.
    pub fn network_profile(
        &mut self,
        mechanism: Mechanism,
        buses: usize,
        scenarios: usize,
    ) -> Case {
        let (buses, firms, scenarios) =
            (self.count(2, buses), self.count(2, 3), self.count(1, scenarios));
        let mut case = self.case(mechanism, firms, scenarios);
        for bus in 0..buses {
            let share = if bus > 0 && self.count(0, 3) == 0 { 0.0 } else { self.between(1.0, 9.0) };
            let mut own = Bus::new(bus.to_string(), share);
            if self.count(0, 4) == 0 {
                own.intercepts = case
                    .scenarios
                    .iter()
                    .map(|s| s.intercept + self.between(-25.0, 25.0))
                    .collect();
            }
            case.buses.push(own);
        }
        // A tree, and then some loops.
        for index in 1..buses + self.count(0, buses / 2 + 1) {
            let to = if index < buses { index } else { self.count(1, buses - 1) };
            let line = Line::new(
                self.count(0, to - 1).to_string(),
                to.to_string(),
                self.between(0.05, 0.5),
            );
            let limit = if self.count(0, 3) == 0 { f64::INFINITY } else { self.between(1.0, 15.0) };
            case.lines.push(line.with_limit(limit));
        }
        for firm in 0..firms {
            case.firms[firm] = self.sited_firm(&case, firm);
        }
        case
    }

    fn sited_firm(&mut self, case: &Case, index: usize) -> Firm {
        let mut firm = case.firms[index].clone();
        let mut offer = self.offer(case, &firm);
        let bus = |draw: &mut Self| draw.count(0, case.buses.len() - 1).to_string();
        firm.bus = Some(bus(self));
        if self.count(0, 2) > 0 {
            firm = Firm::of_plants(Vec::new(), firm.deviation_cost).at_bus(bus(self));
            firm.cost_plus = self.count(0, 3) > 0;
            for _ in 0..self.count(1, 4) {
                let plant = self.plant(case.firms.len());
                firm.plants.push(if firm.cost_plus { plant.at_bus(bus(self)) } else { plant });
            }
        }
        if firm.cost_plus {
            offer.intercept = self.between(-10.0, 30.0);
        }
        firm.contract = self.pick(&[0.0, 0.0, 8.0]);
        firm.price_taker = index == 2 && self.count(0, 1) == 0;
        firm.with_offer(offer)
    }

    /// The same with what breaks solvers: parallel lines, like limits, limits of 0, flat and like
    /// plants, a capacity that equals a line's limit, buses without demand, and slopes at their
    /// ends.
    pub fn awkward_network_profile(&mut self, mechanism: Mechanism) -> Case {
        let mut case = self.network_profile(mechanism, 5, 3);
        let size = self.pick(&[4.0, 10.0]);
        for line in 0..case.lines.len() {
            match self.count(0, 5) {
                0 => case.lines.push(case.lines[line].clone()),
                1..=3 => {
                    case.lines[line].limit = Some(size * self.pick(&[1.0, 1.0, 1.0, 2.0, 0.0]))
                }
                _ => {}
            }
        }
        for bus in &mut case.buses[1..] {
            bus.share *= self.pick(&[0.0, 1.0]);
        }
        let z = case.demand_slope;
        for firm in &mut case.firms {
            for plant in &mut firm.plants {
                plant.capacity = Some(self.pick(&[size, size, 0.0, 7.0]));
                plant.linear_cost = self.pick(&[20.0, plant.linear_cost]);
            }
            if firm.plants.is_empty() {
                firm.capacity = self.pick(&[None, Some(size)]);
            }
            let Offer { intercept, slope, deviation_slope, .. } = firm.offer();
            *firm = firm.clone().with_offer(match self.count(0, 7) {
                0 => Offer::new(intercept, 0.0, 0.0),
                1 => Offer::new(0.0, 0.0, deviation_slope),
                2 => Offer::new(intercept - 1e3 * z * size, 1e3 * z, 0.0),
                3 => Offer::new(intercept, slope, 1e6 * z),
                _ => Offer::new(intercept, slope, deviation_slope),
            });
        }
        case
    }
}

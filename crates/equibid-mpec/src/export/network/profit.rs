//! The firm's profit. The operator's conditions turn its revenue, a price times an output, into a
//! concave function. So with a fixed slope the model is a convex MIQP, but for the premium of `ts`.

use equibid_market::profit::contract_settlement;

use super::{Term, Writer};

impl Writer<'_> {
    pub(super) fn add_profit(&mut self) {
        for (scenario, probability) in self.data.nodal.spot() {
            self.add_revenue(scenario, probability);
            self.add_cost(scenario, probability);
        }
        if let Some(forward) = self.data.paying_forward() {
            self.data.nodal.units(self.data.firm).for_each(|unit| self.add_premium(unit, forward));
        }
        if self.data.contract() > 0.0 {
            self.add_contract();
        }
    }

    /// Adds `weight·(linear·v + square·v²)` to the objective.
    fn earn(&mut self, weight: f64, variable: &str, linear: f64, square: f64) {
        self.program.objective.add_term(weight * linear, &[variable]);
        self.program.objective.add_term(weight * square, &[variable, variable]);
    }

    /// What demand pays, less the congestion rent and the rivals' revenue.
    fn add_revenue(&mut self, scenario: usize, probability: f64) {
        let data = self.data;
        for demand in &data.demands {
            let bought = self.name("c", demand.bus, scenario);
            self.earn(probability, &bought, demand.intercepts[scenario], -demand.slope);
        }
        for (index, line) in
            data.lines.iter().enumerate().filter(|numbered| numbered.1.limit.is_finite())
        {
            for multiplier in ["lo_flow", "hi_flow"] {
                self.earn(-probability, &self.name(multiplier, index, scenario), line.limit, 0.0);
            }
        }
        for rival in data.rivals() {
            let markup = data.markups[rival];
            self.earn(
                -probability,
                &self.name("y", rival, scenario),
                markup.intercept,
                markup.slope,
            );
            // The rival is paid d·x·y, whose mean is that of d·x².
            self.earn(-probability, &self.name("x", rival, scenario), 0.0, markup.deviation_slope);
            for (index, unit) in data.nodal.units(rival).zip(data.units_of(rival)) {
                self.earn(
                    -probability,
                    &self.name("g", index, scenario),
                    unit.intercept,
                    unit.slope,
                );
                if self.can_fill(index) {
                    self.earn(
                        -probability,
                        &self.name("hi_g", index, scenario),
                        unit.capacity,
                        0.0,
                    );
                }
            }
        }
    }

    /// The true cost of the firm's output, piece by piece, and of its deviation.
    fn add_cost(&mut self, scenario: usize, probability: f64) {
        let (data, firm) = (self.data, self.data.firm);
        for (unit, cost) in data.nodal.units(firm).zip(data.true_costs()) {
            let output = self.name("g", unit, scenario);
            let ends = cost.pieces()[1..].iter().map(|next| next.output).chain([cost.capacity()]);
            let mut parts = vec![(-1.0, output.clone())];
            for ((piece, end), number) in cost.pieces().iter().zip(ends).zip(1..) {
                let part = format!("piece{number}_{output}");
                self.variable(&part, (0.0, (end - piece.output).min(self.bounds.outputs[firm])));
                self.earn(-probability, &part, piece.price, 0.5 * piece.slope);
                parts.push((1.0, part));
            }
            self.equation(format!("merit_{output}"), &parts, 0.0);
        }
        let deviation_cost = data.market.firms()[firm].deviation_cost;
        self.earn(-probability, &self.name("x", firm, scenario), 0.0, 0.5 * deviation_cost);
    }

    /// A unit's forward sale earns `f − E[p]` at its bus.
    fn add_premium(&mut self, unit: usize, forward: usize) {
        let bus = self.data.units[unit].bus;
        let prices = |auction: usize| self.bounds.auctions[auction].prices[bus];
        let (mut terms, mut range) = (vec![(1.0, self.name("p", bus, forward))], prices(forward));
        for (scenario, probability) in self.data.nodal.spot() {
            let (low, high) = prices(scenario);
            terms.push((-probability, self.name("p", bus, scenario)));
            range = (range.0 - probability * high, range.1 - probability * low);
        }
        let (premium, sold) = (format!("premium_{}", unit + 1), self.name("g", unit, forward));
        self.define(&premium, range, terms, 0.0);
        self.program.objective.add_term(1.0, &[&premium, &sold]);
    }

    /// The contract is settled against the rise in the mean hub price.
    fn add_contract(&mut self) {
        let data = self.data;
        let mut hub: Vec<Term> = Vec::new();
        for (scenario, probability) in data.nodal.spot() {
            let demands = data.demands.iter();
            hub.extend(demands.map(|d| (probability * d.share, self.name("p", d.bus, scenario))));
        }
        self.define("hub_rise", (f64::NEG_INFINITY, f64::INFINITY), hub, -data.fixed_price);
        self.earn(1.0, "hub_rise", contract_settlement(data.contract(), 1.0), 0.0);
    }
}

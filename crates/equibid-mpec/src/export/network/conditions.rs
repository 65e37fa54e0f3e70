//! The operator's conditions of optimality, with a binary for each complementarity.

use super::{Term, Writer, bounds::Range};
use crate::export::program::{Polynomial, Row};

const FREE: Range = (f64::NEG_INFINITY, f64::INFINITY);

impl Writer<'_> {
    pub(super) fn add_conditions(&mut self) {
        self.add_offer();
        self.data.firms().for_each(|firm| self.add_outputs(firm));
        for auction in self.data.auctions() {
            self.add_markup(auction);
            (0..self.data.units.len()).for_each(|unit| self.add_unit(unit, auction));
            (0..self.data.demands.len()).for_each(|demand| self.add_demand(demand, auction));
            self.add_network(auction);
        }
    }

    /// The slope that the firm chooses, its range, and the figure that it multiplies.
    fn free_slope(&self) -> Option<(&'static str, Range, &'static str)> {
        let (market, firm) = (self.data.market, self.data.firm);
        let (flat, steep) = market.spot_slope_range(&self.data.markups[firm]);
        let slope = match self.data.nodal.forward() {
            Some(_) => ("b", (flat, steep), "y"),
            None => ("d", (0.0, steep - flat), "x"),
        };
        (!market.firms()[firm].fixed_slope).then_some(slope)
    }

    /// The firm's choice. In the mean, or in the forward market, its mark-up is `a + b·q`.
    fn add_offer(&mut self) {
        let mut steepest = self.data.markups[self.data.firm].slope;
        if let Some((name, range, _)) = self.free_slope() {
            self.variable(name, range);
            steepest = if name == "b" { range.1 } else { steepest };
        }
        let (low, high) = self.bounds.markup;
        self.variable("a", (low - steepest * self.bounds.outputs[self.data.firm], high));
    }

    /// A firm's total output in each auction, its pre-dispatch, and its deviations from that.
    fn add_outputs(&mut self, firm: usize) {
        let (nodal, most) = (self.data.nodal, self.bounds.outputs[firm]);
        let sold: Vec<Term> = match nodal.forward() {
            Some(forward) => vec![(1.0, self.name("y", firm, forward))],
            None => nodal
                .spot()
                .map(|(auction, weight)| (weight, self.name("y", firm, auction)))
                .collect(),
        };
        self.define(&Self::predispatch(firm), (0.0, most), sold, 0.0);
        for auction in self.data.auctions() {
            let output = self.name("y", firm, auction);
            let units = nodal.units(firm).map(|unit| (1.0, self.name("g", unit, auction)));
            let here = most.min(self.bounds.auctions[auction].total);
            self.define(&output, (0.0, here), units.collect(), 0.0);
            let deviation = vec![(1.0, output), (-1.0, Self::predispatch(firm))];
            self.define(&self.name("x", firm, auction), (-most, here), deviation, 0.0);
        }
    }

    /// `t = a + b·y + d·x`, which a free slope makes bilinear.
    fn add_markup(&mut self, auction: usize) {
        let (firm, markup) = (self.data.firm, format!("t_{}", self.data.tag(auction)));
        let present = self.data.markups[firm];
        self.variable(&markup, self.bounds.markup);
        let mut body = Polynomial::linear(&[(1.0, "a".into()), (-1.0, markup.clone())], 0.0);
        for (slope, figure) in [(present.slope, "y"), (present.deviation_slope, "x")] {
            let amount = self.name(figure, firm, auction);
            match self.free_slope().filter(|free| free.2 == figure) {
                Some((chosen, ..)) => body.add_term(1.0, &[chosen, &amount]),
                None => body.add_term(slope, &[&amount]),
            }
        }
        self.program.rows.push(Row { name: format!("is_{markup}"), body, is_equality: true });
    }

    /// Adds the multiplier of one end of a variable's range, `lo` or `hi`, and returns its name.
    /// It is at most `most`, and 0 unless the variable is at that end.
    fn add_multiplier(&mut self, end: &str, of: &str, (low, high): Range, most: f64) -> String {
        let (name, most) = (format!("{end}_{of}"), self.big_m.unwrap_or(most.max(0.0)));
        let binary = format!("at_{name}");
        self.variable(&name, (0.0, most));
        self.inequality(format!("on_{name}"), &[(1.0, name.clone()), (-most, binary.clone())], 0.0);
        let (sign, far) = if end == "lo" { (1.0, -high) } else { (-1.0, low) };
        let slack = [(sign, of.into()), (high - low, binary.clone())];
        self.inequality(format!("off_{name}"), &slack, far);
        self.program.binaries.push(binary);
        name
    }

    /// A firm's mark-up as terms and a constant, and its range.
    fn markup(&self, firm: usize, auction: usize) -> (Vec<Term>, f64, Range) {
        if firm == self.data.firm {
            return (vec![(1.0, format!("t_{}", self.data.tag(auction)))], 0.0, self.bounds.markup);
        }
        let (own, most) = (self.data.markups[firm], self.bounds.outputs[firm]);
        let terms = vec![
            (own.slope, self.name("y", firm, auction)),
            (own.deviation_slope, self.name("x", firm, auction)),
        ];
        // Where its only unit is idle, its output is 0.
        let beside = if self.data.units_of(firm).len() == 1 { 0.0 } else { most };
        let highest = own.intercept + (own.slope + own.deviation_slope) * beside;
        (terms, own.intercept, (own.intercept - own.deviation_slope * most, highest))
    }

    /// Whether a unit can reach its capacity, and so has a multiplier for that.
    pub(super) fn can_fill(&self, unit: usize) -> bool {
        let own = &self.data.units[unit];
        own.capacity <= self.bounds.outputs[own.firm]
    }

    /// A unit asks its bus's price, unless it is idle or full.
    fn add_unit(&mut self, index: usize, auction: usize) {
        let (unit, bounds) = (&self.data.units[index], &self.bounds.auctions[auction]);
        let (output, prices) = (self.name("g", index, auction), bounds.prices[unit.bus]);
        let range = (0.0, unit.capacity.min(self.bounds.outputs[unit.firm]));
        self.variable(&output, range);
        let (mut terms, constant, markup) = self.markup(unit.firm, auction);
        let too_dear = unit.intercept + markup.1 - prices.0;
        terms.push((-1.0, self.add_multiplier("lo", &output, range, too_dear)));
        if self.can_fill(index) {
            let rent = prices.1 - unit.intercept - unit.slope * unit.capacity - markup.0;
            terms.push((1.0, self.add_multiplier("hi", &output, range, rent)));
        }
        terms.extend([(unit.slope, output.clone()), (-1.0, self.name("p", unit.bus, auction))]);
        self.equation(format!("asks_{output}"), &terms, unit.intercept + constant);
    }

    /// A demand bids its bus's price, unless it buys nothing.
    fn add_demand(&mut self, index: usize, auction: usize) {
        let (demand, bounds) = (&self.data.demands[index], &self.bounds.auctions[auction]);
        let (bought, intercept) = (self.name("c", demand.bus, auction), demand.intercepts[auction]);
        let range = (0.0, bounds.consumption[index]);
        self.variable(&bought, range);
        let too_dear = bounds.prices[demand.bus].1 - intercept;
        let terms = [
            (1.0, self.name("p", demand.bus, auction)),
            (-1.0, self.add_multiplier("lo", &bought, range, too_dear)),
            (demand.slope, bought.clone()),
        ];
        self.equation(format!("bids_{bought}"), &terms, -intercept);
    }

    /// Adds a line's flow. Returns what one more unit of it would cost: the fall in price along the
    /// line, and the multipliers of its limit.
    fn add_line(&mut self, index: usize, auction: usize) -> Vec<Term> {
        let (line, flow) = (&self.data.lines[index], self.name("flow", index, auction));
        let fall = |figure, weight: f64| {
            let at = |bus| self.name(figure, bus, auction);
            vec![(weight, at(line.from)), (-weight, at(line.to))]
        };
        let (angles, mut cost) = (fall("angle", line.susceptance), fall("p", 1.0));
        let range = (-line.limit, line.limit);
        self.define(&flow, range, angles, 0.0);
        if line.limit.is_finite() {
            let rent = self.bounds.auctions[auction].rent;
            let most = if line.limit > 0.0 { rent / line.limit } else { self.bounds.closed_line };
            cost.push((-1.0, self.add_multiplier("lo", &flow, range, most)));
            cost.push((1.0, self.add_multiplier("hi", &flow, range, most)));
        }
        cost
    }

    /// Each bus balances, and no change in its angle lowers the cost.
    fn add_network(&mut self, auction: usize) {
        let data = self.data;
        let mut balances: Vec<Vec<Term>> = vec![Vec::new(); data.buses().len()];
        let mut costs = balances.clone();
        for (index, unit) in data.units.iter().enumerate() {
            balances[unit.bus].push((1.0, self.name("g", index, auction)));
        }
        for demand in &data.demands {
            balances[demand.bus].push((-1.0, self.name("c", demand.bus, auction)));
        }
        for (index, line) in data.lines.iter().enumerate() {
            let cost = self.add_line(index, auction);
            for (bus, sign) in [(line.from, 1.0), (line.to, -1.0)] {
                balances[bus].push((-sign, self.name("flow", index, auction)));
                let weight = sign * line.susceptance;
                costs[bus].extend(
                    cost.iter().map(|(coefficient, name)| (weight * coefficient, name.clone())),
                );
            }
        }
        for bus in data.buses() {
            self.variable(&self.name("p", bus, auction), self.bounds.auctions[auction].prices[bus]);
            self.equation(self.name("balance", bus, auction), &balances[bus], 0.0);
            if !data.lines.is_empty() {
                let range = if bus == 0 { (0.0, 0.0) } else { FREE };
                self.variable(&self.name("angle", bus, auction), range);
            }
            if bus > 0 {
                self.equation(self.name("prices", bus, auction), &costs[bus], 0.0);
            }
        }
    }
}

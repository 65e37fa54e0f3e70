//! The operator's conditions of optimality in angles and flows, and the firm's profit.
//!
//! The conditions turn the firm's revenue, a price times an output, into a concave function: what
//! demand pays, less the rivals' revenue and the congestion rent. So each demand, rival and line
//! adds its own term to profit as its conditions are written.

use equibid_market::{
    Supply,
    profit::{Product, contract_settlement},
};
use good_lp::{Expression, Variable, constraint};

use super::{Demand, NetworkBounds, NetworkProblem};
use crate::mpec::{ChosenOffer, Ends, Mpec};

const FREE: Ends = (f64::NEG_INFINITY, f64::INFINITY);

/// One auction, while it is being written.
struct AuctionWriter<'a> {
    of: &'a NetworkProblem<'a>,
    bounds: &'a NetworkBounds,
    /// The user's M, in place of the derived bound on each multiplier.
    big_m: Option<f64>,
    mpec: &'a mut Mpec,
    auction: usize,
    /// What its names end in.
    tag: String,
    /// Each bus's price, and what flows into it.
    prices: Vec<Variable>,
    balances: Vec<Expression>,
    /// The output of each firm's offer, and of each unit that a firm owns.
    outputs: Vec<Variable>,
    units: Vec<Variable>,
}

impl NetworkProblem<'_> {
    pub fn mpec(&self, bounds: &NetworkBounds, big_m: Option<f64>) -> Mpec {
        let (nodal, firm, mut mpec) = (self.nodal, self.firm, Mpec::default());
        let intercepts = |b| bounds.intercepts(self, b);
        let offer = mpec.choose_offer(self.market, firm, &self.markups[firm], intercepts);
        let add_q = |i: usize| mpec.variable(format!("q_{}", i + 1), (0.0, bounds.outputs[i]));
        let predispatch: Vec<_> = self.firms().map(add_q).collect();
        let (mut prices, mut outputs, mut units) = (Vec::new(), Vec::new(), Vec::new());
        for auction in 0..bounds.auctions.len() {
            let mut writer = AuctionWriter::new(self, bounds, big_m, &mut mpec, auction);
            self.firms().for_each(|i| writer.add_firm(i, predispatch[i], &offer));
            self.at_cost().for_each(|(owner, unit)| writer.add_at_cost(owner, unit));
            writer.add_demands();
            writer.add_network();
            prices.push(writer.prices);
            outputs.push(writer.outputs);
            units.push(writer.units);
        }
        let mean = |figures: &[Vec<Variable>], at: usize| -> Expression {
            nodal.spot().map(|(scenario, theta)| theta * figures[scenario][at]).sum()
        };
        for (i, q) in predispatch.into_iter().enumerate() {
            let sold = nodal.forward().map_or(mean(&outputs, i), |at| outputs[at][i].into());
            mpec.require(format!("is_q_{}", i + 1), constraint!(sold == q));
        }
        // A unit's forward sale earns `f − E[p]` at its bus.
        if let Some(forward) = self.paying_forward() {
            for (unit, bus) in nodal.owned(firm).map(|unit| (unit, nodal.bus(unit))) {
                let range = |auction: usize| bounds.auctions[auction].prices[bus];
                let ends = nodal.spot().fold(range(forward), |(low, high), (s, theta)| {
                    (low - theta * range(s).1, high - theta * range(s).0)
                });
                let value = prices[forward][bus] - mean(&prices, bus);
                let premium = mpec.define(format!("premium_{}", unit + 1), ends, value);
                mpec.profit.push(Product::new(1.0, premium.into(), units[forward][unit].into()));
            }
        }
        // The contract is settled against the rise in the mean hub price.
        if self.contract > 0.0 {
            let hub: Expression = nodal.hub().map(|(bus, share)| share * mean(&prices, bus)).sum();
            let rise = mpec.define("hub_rise".into(), FREE, hub - self.fixed_price);
            let settlement = contract_settlement(self.contract, rise.into());
            mpec.profit.push(Product::new(1.0, settlement, 1.into()));
        }
        mpec
    }
}

impl<'a> AuctionWriter<'a> {
    fn new(
        of: &'a NetworkProblem,
        bounds: &'a NetworkBounds,
        big_m: Option<f64>,
        mpec: &'a mut Mpec,
        auction: usize,
    ) -> Self {
        let is_forward = of.nodal.forward() == Some(auction);
        let tag = if is_forward { "f".into() } else { (auction + 1).to_string() };
        let ranges = bounds.auctions[auction].prices.iter().zip(1..);
        let prices: Vec<_> =
            ranges.map(|(&ends, bus)| mpec.variable(format!("p_{bus}_{tag}"), ends)).collect();
        let (balances, outputs, units) = (vec![0.into(); prices.len()], Vec::new(), Vec::new());
        Self { of, bounds, big_m, mpec, auction, tag, prices, balances, outputs, units }
    }

    /// The name of a figure of a firm, unit, bus or line.
    fn name(&self, figure: &str, of: usize) -> String {
        format!("{figure}_{}_{}", of + 1, self.tag)
    }

    /// Adds `θ·(linear·v + square·v²)` to profit. The forward market has no θ.
    fn earn(&mut self, v: Variable, linear: f64, square: f64) {
        let theta = self.of.nodal.program().auctions[self.auction].probability;
        self.mpec.profit.push(Product::new(theta, linear + square * v, v.into()));
    }

    /// Adds the multiplier of one end of a variable's range, `lo` or `hi`. It is at most `most`.
    fn add_multiplier(&mut self, end: &str, of: Variable, ends: Ends, most: f64) -> Variable {
        let name = format!("{end}_{}", self.mpec.name(of));
        let most = self.big_m.unwrap_or(most.max(0.0));
        // Its binary would be in no row, and a reader of `.lp` files may refuse that.
        if most == 0.0 && ends.0 == ends.1 {
            return self.mpec.variable(name, (0.0, 0.0));
        }
        let (bound, slack) =
            if end == "lo" { (ends.0, of - ends.0) } else { (ends.1, ends.1 - of) };
        let names = [name.clone(), format!("at_{name}")];
        let pair = self.mpec.complementarity(names, (of, bound), most, None);
        let rows = [(format!("on_{name}"), most), (format!("off_{name}"), ends.1 - ends.0)];
        self.mpec.big_m(pair, slack, rows);
        pair.multiplier
    }

    /// Adds the output of the next unit, which is at most `most`.
    fn add_output(&mut self, unit: usize, most: f64) {
        let ends = (0.0, self.of.capacity(unit, self.auction).min(most));
        self.units.push(self.mpec.variable(self.name("g", unit), ends));
    }

    /// How far beyond its output `y` the firm's line is read, if its limit here is below what it
    /// may sell elsewhere. At such a limit a steep line is far below any price. Reading it further
    /// on changes no dispatch, and keeps the mark-up in its range, and so each M small.
    fn add_overhang(&mut self, y: Variable) -> Option<Variable> {
        let (of, auction) = (self.of, self.auction);
        let most = self.bounds.shortfall(of, auction)?;
        Some(self.add_multiplier("hi", y, (0.0, of.offered(of.firm, auction)), most))
    }

    /// A firm's output y, its deviation x, its mark-up `a + b·y + d·x`, and its units.
    fn add_firm(&mut self, firm: usize, predispatch: Variable, offer: &ChosenOffer) {
        let (of, most) = (self.of, self.bounds.outputs[firm]);
        let units = of.nodal.units(firm);
        units.clone().for_each(|unit| self.add_output(unit, most));
        let here = most.min(self.bounds.auctions[self.auction].total);
        let sum = self.units[units.clone()].iter().sum();
        let y = self.mpec.define(self.name("y", firm), (0.0, here), sum);
        let x = self.mpec.define(self.name("x", firm), (-most, here), y - predispatch);
        self.outputs.push(y);
        let (markup, ends) = if firm == of.firm {
            let markup = self.mpec.variable(format!("t_{}", self.tag), self.bounds.markup);
            let overhang = self.add_overhang(y);
            let read_at = [y, x].map(|own| Expression::from(own) + overhang);
            self.mpec.ask(format!("is_t_{}", self.tag), offer, markup, read_at);
            self.earn(x, 0.0, -0.5 * of.market.firms()[firm].deviation_cost);
            (markup.into(), self.bounds.markup)
        } else {
            let own = of.markups[firm];
            let (a, b, d) = (own.intercept, own.slope, own.deviation_slope);
            self.earn(y, -a, -b);
            // The rival is paid d·x·y, whose mean is that of d·x².
            self.earn(x, 0.0, -d);
            // Where its only unit is idle, its output is 0.
            let beside = if units.len() == 1 { 0.0 } else { most };
            (a + b * y + d * x, (a - d * most, a + (b + d) * beside))
        };
        units.for_each(|unit| self.add_unit(firm, unit, most, &markup, ends));
    }

    /// A unit that is offered at cost has no mark-up, and no part in its owner's y.
    fn add_at_cost(&mut self, owner: usize, unit: usize) {
        let most = self.bounds.auctions[self.auction].total;
        self.add_output(unit, most);
        self.add_unit(owner, unit, most, &Expression::default(), (0.0, 0.0));
    }

    /// A unit asks its bus's price, unless it is idle or full. It sells at most `most`, and `ends`
    /// are those of the mark-up.
    fn add_unit(&mut self, firm: usize, unit: usize, most: f64, markup: &Expression, ends: Ends) {
        let (of, output, bus) = (self.of, self.units[unit], self.of.nodal.bus(unit));
        let (intercept, slope) = of.curve(unit, self.auction);
        let capacity = of.capacity(unit, self.auction);
        let (low, high) = self.bounds.auctions[self.auction].prices[bus];
        let range = (0.0, capacity.min(most));
        let mut asked = intercept + slope * output + markup;
        asked -= self.add_multiplier("lo", output, range, intercept + ends.1 - low);
        let most_rent = high - intercept - slope * capacity - ends.0;
        let rent = (capacity <= most).then(|| self.add_multiplier("hi", output, range, most_rent));
        self.mpec.require(self.name("asks_g", unit), (asked + rent).eq(self.prices[bus]));
        self.balances[bus] += output;
        if firm != of.firm {
            self.earn(output, -intercept, -slope);
            rent.into_iter().for_each(|rent| self.earn(rent, -capacity, 0.0));
        } else if of.nodal.forward() != Some(self.auction) {
            self.add_cost(unit, most);
        }
    }

    /// The true cost of one of the firm's units, piece by piece.
    fn add_cost(&mut self, unit: usize, most: f64) {
        let name = self.name("g", unit);
        let cost = Supply::of_costs(self.of.nodal.true_cost(self.auction, unit), 0.0);
        let mut parts = Expression::default();
        for ((piece, end), k) in cost.pieces().zip(1..) {
            let ends = (0.0, (end - piece.output).min(most));
            let part = self.mpec.variable(format!("piece{k}_{name}"), ends);
            self.earn(part, -piece.price, -0.5 * piece.slope);
            parts += part;
        }
        self.mpec.require(format!("merit_{name}"), parts.eq(self.units[unit]));
    }

    /// Each bus's demand: its slope, and its flat part if a cap cuts the slope off.
    fn add_demands(&mut self) {
        let bounds = &self.bounds.auctions[self.auction];
        for (demand, &most) in self.of.demands().zip(&bounds.consumption) {
            let Demand { at_cap, bid, slope } = self.of.demand(demand, self.auction);
            let bus = self.of.nodal.bus(demand);
            self.add_demand("c", bus, (bid, slope), (f64::INFINITY, most));
            if at_cap > 0.0 {
                self.add_demand("r", bus, (bid, 0.0), (at_cap, most));
            }
        }
    }

    /// A part of demand bids its bus's price, unless it buys nothing or its whole `width`.
    fn add_demand(
        &mut self,
        figure: &str,
        bus: usize,
        (intercept, slope): (f64, f64),
        (width, most): (f64, f64),
    ) {
        let (low, high) = self.bounds.auctions[self.auction].prices[bus];
        let range = (0.0, width.min(most));
        let bought = self.mpec.variable(self.name(figure, bus), range);
        let gap = self.add_multiplier("lo", bought, range, high - intercept);
        let most_saved = intercept - slope * width - low;
        let saved = (width <= most).then(|| self.add_multiplier("hi", bought, range, most_saved));
        let row = constraint!(self.prices[bus] - gap + saved == intercept - slope * bought);
        self.mpec.require(self.name(&format!("bids_{figure}"), bus), row);
        self.balances[bus] -= bought;
        self.earn(bought, intercept, -slope);
        saved.into_iter().for_each(|saved| self.earn(saved, -width, 0.0));
    }

    /// Each bus balances, and no change in its angle lowers the cost.
    fn add_network(&mut self) {
        let (of, buses) = (self.of, self.prices.len());
        let lines = of.nodal.program().grid.branches();
        let mut angles = Vec::new();
        for bus in (0..buses).filter(|_| !lines.is_empty()) {
            let ends = if bus == 0 { (0.0, 0.0) } else { FREE };
            angles.push(self.mpec.variable(self.name("angle", bus), ends));
        }
        // The unit of angle is chosen to make the least susceptance 1 in size.
        let greatest = lines.iter().map(|line| line.reactance.abs()).fold(0.0, f64::max);
        let mut costs = vec![Expression::default(); buses];
        for (line, (index, limit)) in lines.iter().zip(of.limits()) {
            let (susceptance, ends) = (greatest / line.reactance, (-limit, limit));
            let value = susceptance * (angles[line.from] - angles[line.to]);
            let flow = self.mpec.define(self.name("flow", index), ends, value);
            // One more unit of flow costs the fall in price, and the multipliers of the limit.
            let mut cost = self.prices[line.from] - self.prices[line.to];
            let rent = self.bounds.auctions[self.auction].rent;
            let most = if limit > 0.0 { rent / limit } else { of.closed_line() };
            if limit.is_finite() {
                let [lo, hi] = ["lo", "hi"].map(|end| self.add_multiplier(end, flow, ends, most));
                cost += hi - lo;
                self.earn(lo, -limit, 0.0);
                self.earn(hi, -limit, 0.0);
            }
            for (bus, sign) in [(line.from, 1.0), (line.to, -1.0)] {
                self.balances[bus] -= sign * flow;
                costs[bus] += sign * susceptance * cost.clone();
            }
        }
        for (bus, cost) in costs.into_iter().enumerate() {
            self.mpec.require(self.name("balance", bus), self.balances[bus].clone().eq(0));
            if bus > 0 {
                self.mpec.require(self.name("prices", bus), cost.eq(0));
            }
        }
    }
}

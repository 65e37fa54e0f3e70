//! The operator's program and one firm's problem, in the case's own units.

use std::ops::Range;

use equibid_market::{Market, MeritOrder, Nodal, Offer};

/// What the operator dispatches: a plant, or the whole of a firm that offers a line.
pub struct Unit {
    pub firm: usize,
    pub bus: usize,
    /// It asks `intercept + slope·g` for its output g, and its firm's mark-up.
    pub intercept: f64,
    pub slope: f64,
    pub capacity: f64,
}

/// A bus that buys c at the price `intercept − slope·c`.
pub struct Demand {
    pub bus: usize,
    pub share: f64,
    pub slope: f64,
    /// Its Y in each auction.
    pub intercepts: Vec<f64>,
}

pub struct Line {
    pub from: usize,
    pub to: usize,
    /// The flow for a unit of angle. That unit is chosen to make the least of these 1 in size.
    pub susceptance: f64,
    pub limit: f64,
}

pub struct Data<'a> {
    pub market: &'a Market,
    pub nodal: &'a Nodal,
    pub firm: usize,
    pub units: Vec<Unit>,
    pub demands: Vec<Demand>,
    pub lines: Vec<Line>,
    /// Each firm's mark-up on what its units ask.
    pub markups: Vec<Offer>,
    /// The firm's profit at its present offer.
    pub present_profit: f64,
    /// The price at which its contract is settled.
    pub fixed_price: f64,
}

fn units(nodal: &Nodal, z: f64) -> Vec<Unit> {
    let program = nodal.program();
    let unit = |firm, index: usize| {
        let own = program.units[index];
        let intercept = program.auctions[0].intercepts[index];
        Unit { firm, bus: own.bus, intercept, slope: own.slope * z, capacity: own.upper / z }
    };
    let firms = 0..program.sellers.len();
    firms.flat_map(|firm| nodal.units(firm).map(move |index| unit(firm, index))).collect()
}

fn demands(nodal: &Nodal, z: f64) -> Vec<Demand> {
    let program = nodal.program();
    let demand = |index: usize| {
        let own = program.units[index];
        let intercepts = program.auctions.iter().map(|auction| auction.intercepts[index]).collect();
        Demand { bus: own.bus, share: own.slope.recip(), slope: own.slope * z, intercepts }
    };
    program.demand().map(demand).collect()
}

fn lines(nodal: &Nodal, z: f64) -> Vec<Line> {
    let branches = nodal.program().grid.branches();
    let greatest = branches.iter().map(|branch| branch.reactance.abs()).fold(0.0, f64::max);
    let lines = branches.iter().map(|branch| Line {
        from: branch.from,
        to: branch.to,
        susceptance: greatest / branch.reactance,
        limit: branch.limit / z,
    });
    lines.collect()
}

impl<'a> Data<'a> {
    pub fn new(market: &'a Market, offers: &[Offer], firm: usize) -> Option<Self> {
        let (nodal, z) = (market.nodal(), market.demand_slope());
        let present = nodal.clear(offers, None)?;
        let present_cost = nodal.cost(&present, firm, 0.0);
        let markups = nodal.markups(offers).into_iter();
        Some(Self {
            market,
            nodal,
            firm,
            units: units(nodal, z),
            demands: demands(nodal, z),
            lines: lines(nodal, z),
            markups: markups
                .map(|markup| {
                    Offer::new(markup.intercept, markup.slope * z, markup.deviation_slope * z)
                })
                .collect(),
            present_profit: (nodal.payment(&present, firm) - present_cost).value,
            fixed_price: nodal.mean(|auction| nodal.hub_price(&present, auction)).value,
        })
    }

    pub fn auctions(&self) -> Range<usize> {
        0..self.nodal.program().auctions.len()
    }

    pub fn buses(&self) -> Range<usize> {
        0..self.nodal.program().grid.buses()
    }

    pub fn firms(&self) -> Range<usize> {
        0..self.markups.len()
    }

    pub fn rivals(&self) -> impl Iterator<Item = usize> {
        self.firms().filter(|&other| other != self.firm)
    }

    pub fn units_of(&self, firm: usize) -> &[Unit] {
        &self.units[self.nodal.units(firm)]
    }

    /// What the names of an auction's figures end in.
    pub fn tag(&self, auction: usize) -> String {
        if self.nodal.forward() == Some(auction) { "f".into() } else { (auction + 1).to_string() }
    }

    /// The forward market, if the firm's pre-dispatch is paid its prices.
    pub fn paying_forward(&self) -> Option<usize> {
        self.nodal.forward().filter(|_| self.market.mechanism().pays_premium())
    }

    pub fn contract(&self) -> f64 {
        self.market.firms()[self.firm].contract
    }

    pub fn capacity(&self, firm: usize) -> f64 {
        self.units_of(firm).iter().map(|unit| unit.capacity).sum()
    }

    /// The least that any of a firm's units asks, before its mark-up.
    pub fn least_intercept(&self, firm: usize) -> f64 {
        self.units_of(firm).iter().map(|unit| unit.intercept).fold(f64::INFINITY, f64::min)
    }

    /// The true cost of each of the firm's units.
    pub fn true_costs(&self) -> Vec<MeritOrder> {
        if self.nodal.units(self.firm).len() == 1 {
            return vec![self.market.fleet(self.firm).clone()];
        }
        let plants = self.market.firms()[self.firm].plants.chunks(1);
        plants.map(|plant| MeritOrder::new(plant, 0.0)).collect()
    }
}

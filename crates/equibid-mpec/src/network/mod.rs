//! One firm's MPEC in any market that the merit order cannot clear, such as one with a network,
//! `cost_plus`, an availability or a cap.
//!
//! It is read from the operator's program, whose *units* are the plants, the firms that offer one
//! line, and the buses' demands. `ceiling` bounds profit, `bounds` finds each M from that, and
//! `conditions` writes the MPEC.

mod bounds;
mod ceiling;
mod conditions;

use std::ops::Range;

use equibid_market::{Market, Nodal, Offer};

pub use bounds::NetworkBounds;

/// A bus's demand in one auction.
struct Demand {
    /// What it would buy at the cap. That is 0 unless its Y is above a cap.
    at_cap: f64,
    /// The price at which it starts to buy: its Y, or the cap.
    bid: f64,
    slope: f64,
}

/// One firm's problem. Its methods give the operator's program in the case's own units.
pub struct NetworkProblem<'a> {
    pub market: &'a Market,
    pub nodal: &'a Nodal,
    pub firm: usize,
    z: f64,
    contract: f64,
    /// Each seller's mark-up on what its units ask.
    markups: Vec<Offer>,
    /// The firm's profit at its present offer.
    present_profit: f64,
    /// The price at which its contract is settled.
    fixed_price: f64,
}

impl<'a> NetworkProblem<'a> {
    /// There is none if the market does not clear at `offers`.
    pub fn new(market: &'a Market, offers: &[Offer], firm: usize) -> Option<Self> {
        let (nodal, z) = (market.nodal(), market.demand_slope());
        let present = nodal.clear(offers, None)?;
        let markups = nodal.markups(offers).into_iter();
        Some(Self {
            market,
            nodal,
            firm,
            z,
            contract: market.firms()[firm].contract,
            markups: markups
                .map(|own| Offer::new(own.intercept, own.slope * z, own.deviation_slope * z))
                .collect(),
            present_profit: (nodal.payment(&present, firm) - nodal.cost(&present, firm, 0.0)).value,
            fixed_price: nodal.mean(|auction| nodal.hub_price(&present, auction)).value,
        })
    }

    pub fn firms(&self) -> Range<usize> {
        0..self.market.firms().len()
    }

    fn rivals(&self) -> impl Iterator<Item = usize> {
        self.firms().filter(|&other| other != self.firm)
    }

    fn auctions(&self) -> Range<usize> {
        0..self.nodal.program().auctions.len()
    }

    /// Each unit that is offered at cost, outside its owner's offer, after that owner.
    pub fn at_cost(&self) -> impl Iterator<Item = (usize, usize)> {
        self.firms().flat_map(|firm| {
            let outside = self.nodal.owned(firm).skip(self.nodal.units(firm).len());
            outside.map(move |unit| (firm, unit))
        })
    }

    fn demands(&self) -> Range<usize> {
        self.nodal.program().demand()
    }

    /// A firm's unit asks `intercept + slope·g` for its output g, and the firm's mark-up. A demand
    /// bids `intercept − slope·c` for its consumption c.
    fn curve(&self, unit: usize, auction: usize) -> (f64, f64) {
        let program = self.nodal.program();
        (program.auctions[auction].intercepts[unit], program.units[unit].slope * self.z)
    }

    /// The most that a unit sells in an auction.
    fn capacity(&self, unit: usize, auction: usize) -> f64 {
        self.nodal.program().auctions[auction].limits.range(unit).1 / self.z
    }

    /// The most that the units of a firm's offer sell there.
    fn offered(&self, firm: usize, auction: usize) -> f64 {
        self.nodal.units(firm).map(|unit| self.capacity(unit, auction)).sum()
    }

    /// The least that any of them asks before the firm's mark-up.
    fn least_asked(&self, firm: usize) -> f64 {
        self.nodal.units(firm).map(|unit| self.curve(unit, 0).0).fold(f64::INFINITY, f64::min)
    }

    /// The firms' units whose limits differ between auctions.
    fn varying(&self) -> impl Iterator<Item = usize> {
        let varies = |&unit: &usize| {
            self.auctions().any(|auction| self.capacity(unit, auction) != self.capacity(unit, 0))
        };
        self.firms().flat_map(|firm| self.nodal.owned(firm)).filter(varies)
    }

    /// A demand's Y. The program has it in two parts where a cap cuts it off.
    fn uncapped(&self, demand: usize, auction: usize) -> f64 {
        let (intercept, slope) = self.curve(demand, auction);
        let limits = &self.nodal.program().auctions[auction].limits;
        let flat = self.nodal.rationed().nth(demand - self.demands().start);
        intercept - flat.map_or(0.0, |unit| slope * limits.range(unit).0 / self.z)
    }

    /// A demand first buys some amount at the cap, and then c more at the price `bid − slope·c`.
    /// The program gives the first part the least slope. Here it has none, since a solver cannot
    /// tell so small a slope from its tolerances.
    fn demand(&self, demand: usize, auction: usize) -> Demand {
        let (intercept, slope) = (self.uncapped(demand, auction), self.curve(demand, auction).1);
        let bid = self.market.case().price_cap.map_or(intercept, |cap| intercept.min(cap));
        Demand { at_cap: (intercept - bid) / slope, bid, slope }
    }

    /// The mean of the prices at which the buses start to buy, by their shares of demand.
    fn hub_intercept(&self, auction: usize) -> f64 {
        let shares = self.nodal.hub().zip(self.demands());
        shares.map(|((_, share), demand)| share * self.demand(demand, auction).bid).sum()
    }

    /// Each line, and its limit.
    pub fn limits(&self) -> impl Iterator<Item = (usize, f64)> {
        self.nodal.program().grid.branches().iter().map(|line| line.limit / self.z).enumerate()
    }

    /// The forward market, if the firm's pre-dispatch is paid its prices.
    fn paying_forward(&self) -> Option<usize> {
        self.nodal.forward().filter(|_| self.market.mechanism().pays_premium())
    }
}

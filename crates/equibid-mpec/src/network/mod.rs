//! One firm's MPEC on a network, or beside firms that are `cost_plus` or have a `fixed_slope`.
//!
//! It is read from the operator's program, whose *units* are the plants, the firms that offer one
//! line, and the buses' demands. `bounds` finds each M, and `conditions` writes the MPEC.

mod bounds;
mod conditions;

use std::ops::Range;

use equibid_market::{Market, Nodal, Offer};

pub use bounds::NetworkBounds;

/// One firm's problem. Its methods give the operator's program in the case's own units.
pub struct NetworkProblem<'a> {
    pub market: &'a Market,
    pub nodal: &'a Nodal,
    pub firm: usize,
    z: f64,
    contract: f64,
    /// Each firm's mark-up on what its units ask.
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
        0..self.markups.len()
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

    fn capacity(&self, unit: usize) -> f64 {
        self.nodal.program().auctions[0].limits.range(unit).1 / self.z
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

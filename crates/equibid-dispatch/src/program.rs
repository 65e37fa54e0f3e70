//! The data of the operator's problem.

use std::{ops::Range, sync::Arc};

use crate::{
    grid::Grid,
    limits::{Limits, Side},
    regime::greatest,
};

/// Something that injects x at a bus, at the marginal cost `intercept + slope·x`. Demand is a unit
/// whose x is negative.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    /// Its bus.
    pub bus: usize,
    /// The slope of its marginal cost. It may be 0 only for the one unit of a seller with a slope.
    pub slope: f64,
}

/// One scenario, or the forward market.
#[derive(Clone, Debug)]
pub struct Auction {
    /// Its weight in a seller's mean output q.
    pub probability: f64,
    /// The intercept of each unit's marginal cost.
    pub intercepts: Vec<f64>,
    /// The limits of its units and lines.
    pub limits: Limits,
}

impl Auction {
    /// Whether any mark-ups without a d clear it as they clear another.
    pub fn is_like(&self, other: &Self) -> bool {
        self.intercepts == other.intercepts && self.limits.is(&other.limits)
    }
}

/// What a seller asks above its units' marginal costs, at a total output y: `a + b·y + d·(y − q)`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Markup {
    /// `a`.
    pub intercept: f64,
    /// `b`.
    pub slope: f64,
    /// `d`, which ties the auctions together through q.
    pub deviation_slope: f64,
}

impl Markup {
    /// `b + d`.
    pub(crate) fn spot_slope(&self) -> f64 {
        self.slope + self.deviation_slope
    }
}

/// To minimise the expected cost of all units and mark-ups, within the limits of units and lines,
/// with injections that balance in every auction.
#[derive(Clone, Debug)]
pub struct Program {
    /// The network.
    pub grid: Arc<Grid>,
    /// The sellers' units, seller after seller, and then demand.
    pub units: Vec<Unit>,
    /// Each seller's units.
    pub sellers: Vec<Range<usize>>,
    /// The auctions.
    pub auctions: Vec<Auction>,
    /// The size of the prices at stake, against which rounding is judged.
    pub scale: f64,
    /// A price at which no unit would produce at cost. The first solution is sought from there.
    pub floor: f64,
}

impl Program {
    /// The units that are demand.
    #[inline]
    pub fn demand(&self) -> Range<usize> {
        self.sellers.last().map_or(0, |seller| seller.end)..self.units.len()
    }

    /// The auctions that can occur, which a forward market cannot.
    pub fn possible(&self) -> impl Iterator<Item = usize> {
        (0..self.auctions.len()).filter(|&auction| self.auctions[auction].probability > 0.0)
    }

    /// The number of limits: one for each unit, and then one for each line.
    #[inline]
    pub(crate) fn limits(&self) -> usize {
        self.units.len() + self.grid.branches().len()
    }

    /// The length of an auction's list of figures. For each limit it has the output or flow if that
    /// is free, the gain from one unit more if it binds, and Σ c·μ if it is pinned. Each bus's
    /// price follows, then each seller's output, and then its mark-up.
    #[inline]
    pub(crate) fn figures(&self) -> usize {
        self.markup_index(self.sellers.len())
    }

    #[inline]
    pub(crate) fn price_index(&self, bus: usize) -> usize {
        self.limits() + bus
    }

    #[inline]
    pub(crate) fn total_index(&self, seller: usize) -> usize {
        self.price_index(self.grid.buses()) + seller
    }

    #[inline]
    pub(crate) fn markup_index(&self, seller: usize) -> usize {
        self.total_index(self.sellers.len()) + seller
    }

    /// A seller's mark-up less b·y, in a list of figures. Its shift −d·q is the one at which the
    /// mean of this is a. That condition has no d in it, and so stays accurate however large d is.
    #[inline]
    pub(crate) fn above_slope(&self, seller: usize, slope: f64, figures: &[f64]) -> f64 {
        figures[self.markup_index(seller)] - slope * figures[self.total_index(seller)]
    }

    /// Whether any line binds.
    #[inline]
    pub(crate) fn is_congested(&self, sides: &[Side]) -> bool {
        sides[self.units.len()..].iter().any(|side| side.binds())
    }

    /// The size of the prices in a list of figures, against which their rounding is judged.
    #[inline]
    pub(crate) fn size_of_prices(&self, figures: &[f64]) -> f64 {
        let prices = &figures[self.price_index(0)..self.total_index(0)];
        greatest(prices.iter().map(|price| price.abs())).max(self.scale)
    }
}

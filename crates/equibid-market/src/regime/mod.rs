//! A regime of the market, and its solution. A [`Stack`](crate::Stack) finds one, and this is all
//! that can be read of it.
//!
//! Under every mechanism a supplier produces the y at which `m(y) + d·(y − E[y])` meets the spot
//! price, within its capacity. That is a chain of *segments*: on some, output rises with the price,
//! and on the others it is held. Prices rise with Y, so each supplier climbs its chain as demand
//! rises. A *regime* says which segment each supplier is on at each level of demand. It cuts the
//! levels into *groups*, and within it clearing is linear.
//!
//! Suppliers without d depend on the price alone, and are summed into one, the *pool*. The others
//! are *coupled*: their mean output ties the levels together.
//!
//! Units make Z equal to 1: slopes are divided by Z and quantities multiplied by it. Prices are
//! measured from an *origin*, which callers put at the price of a nearly flat segment.
//!
//! One more supplier may be given as a [`SupplyLine`]. It is the firm whose best offer is sought, and
//! stays accurate from a flat offer to a fixed quantity.

mod parts;
mod ramp;

pub(crate) use parts::Coupling;
pub use parts::{Group, GroupSolution, Run, Segment, Supplier};
pub use ramp::{Column, Ramp};

use crate::{levels::Levels, supply_line::SupplyLine};

/// The index of the pool among the suppliers.
pub const POOL: usize = 0;

/// Suppliers, the segment that each is on at each level, and the prices and outputs that follow.
#[derive(Clone, Debug, Default)]
pub struct Regime {
    /// The pool, and then the coupled suppliers in the order loaded.
    pub(crate) suppliers: Vec<Supplier>,
    /// Each supplier's chain, one after the other.
    pub(crate) segments: Vec<Segment>,
    /// The outputs at which the line's segments begin and end: 0, the knots of its cost, and its
    /// limit.
    pub(crate) steps: Vec<f64>,
    pub(crate) line: SupplyLine,
    pub(crate) origin: f64,
    /// It is empty until the first clearing.
    pub(crate) groups: Vec<Group>,
    pub(crate) runs: Vec<Run>,
    pub(crate) couplings: Vec<Coupling>,
}

impl Regime {
    /// The user's price that it calls 0.
    #[inline]
    pub fn origin(&self) -> f64 {
        self.origin
    }

    /// The pool, and then the coupled suppliers.
    #[inline]
    pub fn suppliers(&self) -> &[Supplier] {
        &self.suppliers
    }

    /// The suppliers that have a d.
    #[inline]
    pub fn coupled_suppliers(&self) -> &[Supplier] {
        &self.suppliers[POOL + 1..]
    }

    /// Every supplier's segments. The pool's come first.
    #[inline]
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// The pool's segments.
    #[inline]
    pub fn pool(&self) -> &[Segment] {
        &self.segments[..self.suppliers[POOL].end]
    }

    /// The groups, lowest first.
    #[inline]
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The stretches of groups over which a supplier stays on one segment.
    #[inline]
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The line that was last solved for.
    #[inline]
    pub fn line(&self) -> SupplyLine {
        self.line
    }

    /// The outputs between which the line's segment `k` lies are `steps[k − 1]` and `steps[k]`.
    #[inline]
    pub fn steps(&self) -> &[f64] {
        &self.steps
    }

    /// Whether a supplier's mean output ties the levels together in the present regime.
    #[inline]
    pub fn is_coupled(&self) -> bool {
        !self.couplings.is_empty()
    }

    /// The group that holds a level.
    #[inline]
    pub fn group_of(&self, level: usize) -> &Group {
        &self.groups[self.groups.partition_point(|group| group.end <= level)]
    }

    /// The pool's segment at a level.
    #[inline]
    pub(crate) fn pool_segment_at(&self, level: usize) -> &Segment {
        &self.segments[self.group_of(level).pool]
    }

    /// The price at a level.
    #[inline]
    pub fn price_at(&self, levels: &Levels, level: usize) -> f64 {
        let group = self.group_of(level);
        group.solved.price[Column::Solution].at(levels.intercept(level) - group.band.mean)
    }

    /// `E[p]`, or its response.
    #[inline]
    pub fn mean_price(&self, column: Column) -> f64 {
        self.groups.iter().map(|group| group.band.mass * group.solved.price[column].mean).sum()
    }

    /// `Var p`.
    pub fn price_variance(&self) -> f64 {
        let mean = self.mean_price(Column::Solution);
        let of = |group: &Group| {
            let price = group.solved.price[Column::Solution];
            group.band.mass * (price.mean - mean).powi(2) + group.band.spread * price.rise.powi(2)
        };
        self.groups.iter().map(of).sum()
    }

    /// The line's mean output, or its response. It is 0 before the first clearing.
    #[inline]
    pub fn mean_output(&self, column: Column) -> f64 {
        self.groups.iter().map(|group| group.band.mass * group.solved.output[column].mean).sum()
    }

    /// A supplier's `d·(E[y] − base)`, or its response.
    #[inline]
    pub fn discount(&self, supplier: &Supplier, column: Column) -> f64 {
        let excess = supplier.coupling.map_or(0.0, |at| self.couplings[at].excess[column]);
        supplier.discount_rate * (excess + column.of_data(supplier.offset))
    }

    /// The spot price at which a supplier passes the point `(output, price)` of its stated curve.
    #[inline]
    pub fn threshold(&self, supplier: &Supplier, output: f64, price: f64) -> f64 {
        let deviation = supplier.deviation_slope * (output - supplier.base);
        (price - self.origin) + (deviation - self.discount(supplier, Column::Solution))
    }

    /// The spot price at which a supplier enters a segment, and the size of its terms, of which
    /// rounding errors are a share.
    #[inline]
    pub fn knot(&self, supplier: &Supplier, segment: usize) -> (f64, f64) {
        let Segment { output, price, price_rest, .. } = self.segments[segment];
        let threshold = self.threshold(supplier, output, price) + price_rest;
        let terms = threshold.abs()
            + (price - self.origin).abs()
            + supplier.deviation_slope * (output - supplier.base).abs();
        (threshold, terms + supplier.magnitude)
    }

    /// The size of the terms of a group's prices, of which rounding errors are a share.
    #[inline]
    pub fn price_magnitude(&self, group: &Group) -> f64 {
        let demand = (group.band.mean - self.origin).abs() + group.highest - group.lowest;
        group.solved.price[Column::Solution].mean.abs() + demand / group.stiffness
    }

    /// The stated price of the segment in use whose output responds most to prices, and that
    /// response.
    pub fn flattest(&self) -> Option<(f64, f64)> {
        let response = |run: &Run| {
            let segment = &self.segments[run.segment];
            (segment.price, segment.rho / self.suppliers[run.supplier].slack)
        };
        let sloped = self.runs.iter().map(response).filter(|&(_, rho)| rho > 0.0);
        sloped.max_by(|l, r| l.1.total_cmp(&r.1))
    }

    /// The pool's supply at a price.
    #[inline]
    pub(crate) fn pool_output(&self, price: f64) -> f64 {
        let pool = self.pool();
        let segment = &pool[pool[1..].partition_point(|next| next.price_from(self.origin) < price)];
        segment.output + segment.rho * (price - segment.price_from(self.origin))
    }

    /// The pool's segment at the price p for which `other(p)` and its supply add up to `demand`.
    #[inline]
    pub(crate) fn pool_segment(&self, demand: f64, other: impl Fn(f64) -> f64) -> usize {
        self.pool()[1..]
            .partition_point(|next| other(next.price_from(self.origin)) + next.output < demand)
    }

    /// The price p at which `stiffness·p` and the pool's supply add up to `demand`.
    pub fn pool_price(&self, demand: f64, stiffness: f64) -> f64 {
        let segment = &self.segments[self.pool_segment(demand, |price| stiffness * price)];
        let knot = segment.price_from(self.origin);
        (demand - segment.output + segment.rho * knot) / (stiffness + segment.rho)
    }
}

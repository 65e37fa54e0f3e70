//! The supply stack: clearing by regimes.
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
//! One more supplier may be given as a [`Line`]. It is the firm whose best offer is sought, and
//! stays accurate from a flat offer to a fixed quantity.

mod assemble;
mod line;
mod load;
mod nested;
mod parts;
mod settle;
mod sweep;
mod woodbury;

pub use line::Line;
pub use parts::{Column, Group, Ramp, Run, Segment, Supplier};
use parts::{Coupling, Event, Forcing};

use crate::Levels;

/// The index of the pool among the suppliers.
pub const POOL: usize = 0;

/// Suppliers, a regime, and that regime's solution. Reusing it avoids all allocation.
#[derive(Clone, Debug, Default)]
pub struct Stack {
    /// The pool, and then the coupled suppliers in the order loaded.
    suppliers: Vec<Supplier>,
    /// Each supplier's chain, one after the other.
    segments: Vec<Segment>,
    /// The outputs at which the line's stages begin and end: 0, the knots of its cost, and its limit.
    steps: Vec<f64>,
    line: Line,
    /// Whether the solution in hand is the market's clearing at `line`.
    is_settled: bool,
    origin: f64,
    /// The regime. It is empty until the first clearing.
    groups: Vec<Group>,
    runs: Vec<Run>,
    couplings: Vec<Coupling>,
    /// The weights, by group, of the couplings that are not level.
    profiles: Vec<f64>,
    /// Whether every coupling is level, and reaches the highest group.
    is_nested: bool,
    /// The Cholesky factor of the couplings, row after row, if they are not nested.
    factor: Vec<f64>,
    events: Vec<Event>,
    /// The work done since [`Stack::take_work`], in passes over one group, run or knot.
    work: u64,
}

impl Stack {
    /// Solves the present regime for `line`, whether or not its signs come out right.
    pub fn solve(&mut self, line: Line) {
        self.line = line;
        self.is_settled = false;
        if self.is_nested {
            self.factor_nested();
        } else {
            self.factor_couplings();
        }
        let origin = self.origin;
        self.respond(Column::Solution, |group| {
            let demand = Ramp { mean: group.band.mean - origin + group.offered, rise: 1.0 };
            (Ramp::level(line.shift), demand)
        });
    }

    /// Fills a column with the regime's response to a change in the line's `shift` and in Y.
    /// `change` gives those two in each group.
    #[inline]
    pub fn respond(&mut self, column: Column, change: impl Fn(&Group) -> (Ramp, Ramp)) {
        self.work += (2 + self.groups.len() + self.couplings.len()) as u64;
        for group in &mut self.groups {
            let (shift, demand) = change(group);
            let shift = match group.held {
                None => shift,
                Some(output) => Ramp::level(column.of_data(output)),
            };
            if group.end - group.first > 1 {
                let own = group.equation(self.line);
                let inverse = 1.0 / (own.price + own.output * group.stiffness);
                group.price[column].rise = (own.output * demand.rise - shift.rise) * inverse;
                group.output[column].rise =
                    (own.price * demand.rise + group.stiffness * shift.rise) * inverse;
            }
            group.forcing = Forcing { shift: shift.mean, demand: demand.mean };
        }
        if self.is_nested {
            self.substitute_nested(column);
        } else {
            self.substitute_couplings(column);
        }
    }

    /// The user's price that the stack calls 0.
    #[inline]
    pub fn origin(&self) -> f64 {
        self.origin
    }

    /// The pool, and then the coupled suppliers.
    #[inline]
    pub fn suppliers(&self) -> &[Supplier] {
        &self.suppliers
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
    pub fn line(&self) -> Line {
        self.line
    }

    /// The outputs between which the line's stage `k` lies are `steps[k − 1]` and `steps[k]`.
    #[inline]
    pub fn steps(&self) -> &[f64] {
        &self.steps
    }

    /// Whether a supplier's mean output ties the levels together in the present regime.
    #[inline]
    pub fn is_coupled(&self) -> bool {
        !self.couplings.is_empty()
    }

    /// The work done since it was last taken.
    #[inline]
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Counts work that was done on its regime.
    #[inline]
    pub fn add_work(&mut self, passes: usize) {
        self.work += passes as u64;
    }

    /// [`Stack::work`], which starts the count again.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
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
        group.price[Column::Solution].at(levels.intercept(level) - group.band.mean)
    }

    /// `E[p]`, or its response.
    #[inline]
    pub fn mean_price(&self, column: Column) -> f64 {
        self.groups.iter().map(|group| group.band.mass * group.price[column].mean).sum()
    }

    /// The line's mean output, or its response. It is 0 before the first clearing.
    #[inline]
    pub fn mean_output(&self, column: Column) -> f64 {
        self.groups.iter().map(|group| group.band.mass * group.output[column].mean).sum()
    }

    /// A supplier's `d·(E[y] − base)`, or its response.
    #[inline]
    pub fn lift(&self, supplier: &Supplier, column: Column) -> f64 {
        let excess = supplier.coupling.map_or(0.0, |own| self.couplings[own].excess[column]);
        supplier.gain * (excess + column.of_data(supplier.offset))
    }

    /// The spot price at which a supplier passes the point `(output, price)` of its stated curve.
    #[inline]
    pub fn threshold(&self, supplier: &Supplier, output: f64, price: f64) -> f64 {
        let deviation = supplier.deviation_slope * (output - supplier.base);
        (price - self.origin) + (deviation - self.lift(supplier, Column::Solution))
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
        group.price[Column::Solution].mean.abs() + demand / group.stiffness
    }

    /// The stated price of the segment in use whose output responds most to prices, and that response.
    pub fn flattest(&self) -> Option<(f64, f64)> {
        let response = |run: &Run| {
            let segment = &self.segments[run.segment];
            (segment.price, segment.reach / self.suppliers[run.supplier].slack)
        };
        let sloped = self.runs.iter().map(response).filter(|&(_, reach)| reach > 0.0);
        sloped.max_by(|l, r| l.1.total_cmp(&r.1))
    }
}

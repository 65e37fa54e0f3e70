//! The supply stack: clearing by regimes.
//!
//! Under every mechanism a supplier produces `y_s = max(0, (p_s − c)/(b + d))`, where its
//! *threshold* is `c = a − d·E[y]`. Prices rise with Y, so each supplier runs from some level of
//! demand upward. A *regime* is that first level for each supplier. It cuts the levels into
//! *groups* with the same suppliers running, and within it clearing is linear.
//!
//! Units make Z equal to 1: slopes are divided by Z and quantities multiplied by it. Prices are
//! measured from an *origin*, which callers put at the intercept of a nearly flat offer.
//!
//! One more supplier may be given as a [`Line`]. It is the firm whose best offer is sought, and
//! stays accurate from a flat offer to a fixed quantity.

mod linear;
mod settle;

use crate::{Band, Levels, Offer};

/// The supply curve `output·y = price·p + shift`, cut off at `y = 0`. Any multiple is the same.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Line {
    /// The constant term.
    pub shift: f64,
    /// The weight on the price.
    pub price: f64,
    /// The weight on the output.
    pub output: f64,
}

impl Line {
    /// The equation `y = 0`.
    pub const IDLE: Self = Self { shift: 0.0, price: 0.0, output: 1.0 };

    /// The curve of the given slope through a point.
    #[inline]
    pub fn through(output: f64, price: f64, slope: f64) -> Self {
        let scale = 1.0 / (1.0 + slope);
        Self { shift: (slope * output - price) * scale, price: scale, output: slope * scale }
    }

    /// `b + d`.
    #[inline]
    pub fn slope(&self) -> f64 {
        self.output / self.price
    }

    /// The price at which supply starts.
    #[inline]
    pub fn threshold(&self) -> f64 {
        -self.shift / self.price
    }
}

/// An offer in the stack's units, and its place in the present regime.
#[derive(Clone, Copy, Debug)]
pub struct Supplier {
    /// `a`, in the user's prices.
    pub stated_intercept: f64,
    /// `b`.
    pub slope: f64,
    /// `d`.
    pub deviation_slope: f64,
    /// `1/(b + d)`.
    pub reach: f64,
    /// The first level at which it runs; the number of levels if it never does.
    pub start: usize,
    /// The group that begins at `start`; the number of groups if it never runs.
    pub group: usize,
    /// `1/(b + d·P(idle))`: its greatest response to prices, which is to a uniform rise.
    pub uniform_reach: f64,
    /// The threshold `c`.
    pub threshold: f64,
    /// The size of the terms of `threshold`, of which rounding errors are a share.
    pub magnitude: f64,
}

impl Supplier {
    /// Its output at a spot price. A margin that is only rounding gives none.
    #[inline]
    pub fn output(&self, price: f64) -> f64 {
        let margin = price - self.threshold;
        if margin > 4.0 * f64::EPSILON * price.abs() { margin * self.reach } else { 0.0 }
    }
}

/// Neighbouring levels with the same suppliers running.
///
/// The arrays hold the solution, and then the two responses of [`Stack::respond`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Group {
    /// Its first level.
    pub first: usize,
    /// The level after its last.
    pub end: usize,
    /// Its moments.
    pub band: Band,
    /// The lowest and the highest Y, less their mean.
    pub ends: [f64; 2],
    /// `K = 1 + Σ 1/(b + d)` over running suppliers, without the line.
    pub stiffness: f64,
    /// Whether the line runs here.
    pub line_runs: bool,
    /// The mean price.
    pub price: [f64; 3],
    /// The rise of the price with Y.
    pub price_gradient: [f64; 3],
    /// The line's mean output.
    pub output: [f64; 3],
    /// The rise of the line's output with Y.
    pub output_gradient: [f64; 3],
    /// `T = Σθ·p` over this group and those above.
    pub tail: [f64; 3],
    /// `Σ a/(b + d·P(idle))` over the suppliers that start here.
    entering: f64,
    /// `u` and `v` of the elimination, and the inverse of its pivot.
    carried: f64,
    feedback: f64,
    inverse_pivot: f64,
}

impl Group {
    /// The price at its lowest (0) or highest (1) level.
    #[inline]
    pub fn end_price(&self, end: usize) -> f64 {
        self.price[0] + self.price_gradient[0] * self.ends[end]
    }
}

/// Suppliers, a regime, and that regime's solution. Reusing it avoids all allocation.
#[derive(Clone, Debug, Default)]
pub struct Stack {
    suppliers: Vec<Supplier>,
    /// The suppliers' indices, by `start`.
    order: Vec<usize>,
    groups: Vec<Group>,
    line: Line,
    line_start: usize,
    origin: f64,
}

impl Stack {
    /// Replaces the suppliers. The regime becomes that in which all run everywhere.
    pub fn load(&mut self, offers: impl Iterator<Item = Offer>, demand_slope: f64, origin: f64) {
        let per_z = 1.0 / demand_slope;
        self.suppliers.clear();
        self.suppliers.extend(offers.map(|offer| Supplier {
            stated_intercept: offer.intercept,
            slope: offer.slope * per_z,
            deviation_slope: offer.deviation_slope * per_z,
            reach: demand_slope / offer.spot_slope(),
            start: 0,
            group: 0,
            uniform_reach: 0.0,
            threshold: 0.0,
            magnitude: 0.0,
        }));
        self.order.clear();
        self.order.extend(0..self.suppliers.len());
        self.line_start = 0;
        self.origin = origin;
    }

    /// Measures prices from `origin`. The stack must be solved again.
    pub fn move_origin(&mut self, origin: f64) {
        self.origin = origin;
    }

    /// The user's price that the stack calls 0.
    #[inline]
    pub fn origin(&self) -> f64 {
        self.origin
    }

    /// The suppliers, in the order loaded.
    #[inline]
    pub fn suppliers(&self) -> &[Supplier] {
        &self.suppliers
    }

    /// The groups, lowest first.
    #[inline]
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The line that was last solved for.
    #[inline]
    pub fn line(&self) -> Line {
        self.line
    }

    /// The first level at which the line runs; the number of levels if it never does.
    #[inline]
    pub fn line_start(&self) -> usize {
        self.line_start
    }

    /// The running supplier whose output responds most to prices.
    pub fn flattest_running(&self, levels: &Levels) -> Option<&Supplier> {
        let running = self.suppliers.iter().filter(|s| s.start < levels.count());
        running.max_by(|l, r| l.uniform_reach.total_cmp(&r.uniform_reach))
    }

    /// The group that holds a level.
    #[inline]
    pub fn group_of(&self, level: usize) -> &Group {
        &self.groups[self.groups.partition_point(|group| group.end <= level)]
    }

    /// The price at a level.
    #[inline]
    pub fn price_at(&self, levels: &Levels, level: usize) -> f64 {
        let group = self.group_of(level);
        group.price[0] + group.price_gradient[0] * (levels.intercept(level) - group.band.mean)
    }

    /// The price at any Y, without the line. Y is no level if its scenario has no probability.
    pub(crate) fn price_at_intercept(&self, levels: &Levels, intercept: f64) -> f64 {
        if let Ok(level) = levels.all().binary_search_by(|l| l.intercept.total_cmp(&intercept)) {
            return self.price_at(levels, level);
        }
        // Supply is convex, so dropping the suppliers that the price excludes converges from above.
        let mut price = f64::INFINITY;
        loop {
            let running = self.suppliers.iter().filter(|s| s.threshold < price);
            let start = (intercept - self.origin, 1.0);
            let (sum, stiffness) =
                running.fold(start, |(u, k), s| (u + s.reach * s.threshold, k + s.reach));
            if sum / stiffness >= price {
                return price;
            }
            price = sum / stiffness;
        }
    }
}

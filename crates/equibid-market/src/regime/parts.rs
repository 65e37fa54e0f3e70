//! The parts of a regime.

use super::ramp::{Columns, Ramp};
use crate::{levels::Band, supply_line::SupplyLine};

/// A straight part of a supplier's chain, given by the knot at which it begins. A chain's first
/// segment is standing idle, and is given by the knot at which it ends.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    /// The stated marginal cost at the knot, in the user's prices.
    pub price: f64,
    /// What rounding took from `price`. Beside a nearly flat segment it is worth visible output.
    pub(crate) price_rest: f64,
    /// The output at the knot.
    pub output: f64,
    /// `ρ = 1/(b + d)`: the rise of output with the spot price. It is 0 where output is held.
    pub rho: f64,
    /// `1 − d·ρ`.
    pub kept: f64,
}

impl Segment {
    #[inline]
    pub(crate) fn held(price: f64, output: f64) -> Self {
        Self { price, price_rest: 0.0, output, rho: 0.0, kept: 1.0 }
    }

    /// The price at the knot, measured from `origin`.
    #[inline]
    pub fn price_from(&self, origin: f64) -> f64 {
        (self.price - origin) + self.price_rest
    }

    /// How far its knot's price is above another's.
    #[inline]
    pub fn price_above(&self, other: &Self) -> f64 {
        (self.price - other.price) + (self.price_rest - other.price_rest)
    }
}

/// A chain of segments, and what the present regime makes of it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Supplier {
    /// Its first segment.
    pub first: usize,
    /// The segment after its last.
    pub end: usize,
    /// `d`.
    pub deviation_slope: f64,
    /// The least slope `b` of its curve.
    pub least_slope: f64,
    /// `1 − d·E[ρ]`.
    pub slack: f64,
    /// `E[ρ²]`.
    pub mean_square_rho: f64,
    /// The output from which its mean output is measured.
    pub(crate) base: f64,
    /// Its discount is `discount_rate·(excess + offset)`, with the excess of its coupling.
    pub(crate) coupling: Option<usize>,
    pub(crate) discount_rate: f64,
    pub(crate) offset: f64,
    /// The size of the terms of its discount.
    pub(crate) magnitude: f64,
}

impl Supplier {
    /// Whether d is so large that the rounding of `d·E[y]` is a visible price. Its outputs are then
    /// measured from the knot that they straddle.
    #[inline]
    pub(crate) fn is_inflexible(&self) -> bool {
        const INFLEXIBLE: f64 = 2e6;
        self.deviation_slope > INFLEXIBLE
    }

    /// `γ = d/(1 − d·E[ρ])`: how strongly it ties the levels together.
    #[inline]
    pub fn gamma(&self) -> f64 {
        self.deviation_slope / self.slack
    }

    /// `Var ρ`, if it has a d.
    #[inline]
    pub fn rho_variance(&self) -> f64 {
        let mean = (1.0 - self.slack) / self.deviation_slope;
        (self.mean_square_rho - mean * mean).max(0.0)
    }
}

/// Neighbouring groups in which a supplier is on one segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    /// The supplier.
    pub supplier: usize,
    /// The segment.
    pub segment: usize,
    /// The first group.
    pub first: usize,
    /// The group after the last.
    pub end: usize,
}

/// A group's price and the line's output there: the solution, and its responses.
#[derive(Clone, Copy, Debug, Default)]
pub struct GroupSolution {
    /// The price.
    pub price: Columns<Ramp>,
    /// The line's output.
    pub output: Columns<Ramp>,
}

/// Neighbouring levels at which every supplier is on the same segment.
#[derive(Clone, Copy, Debug, Default)]
pub struct Group {
    /// Its first level.
    pub first: usize,
    /// The level after its last.
    pub end: usize,
    /// Its moments.
    pub band: Band,
    /// The lowest Y, less the mean.
    pub lowest: f64,
    /// The highest Y, less the mean.
    pub highest: f64,
    /// The pool's segment.
    pub pool: usize,
    /// The line's segment: 0 if it is idle, then one for each piece of its cost, and then one if it
    /// is full.
    pub line_segment: usize,
    /// The line's output, if it is idle or full.
    pub held: Option<f64>,
    /// `K = 1 + Σρ`, without the line.
    pub stiffness: f64,
    /// What the regime's equations give here.
    pub solved: GroupSolution,
}

impl Group {
    /// Whether the line's output moves with the price here.
    #[inline]
    pub fn is_free(&self) -> bool {
        self.held.is_none()
    }

    /// The weights of the line's equation here.
    #[inline]
    pub(crate) fn equation(&self, line: SupplyLine) -> SupplyLine {
        if self.is_free() { line } else { SupplyLine::IDLE }
    }
}

/// Supply of `v·weight·excess` in some groups, where `excess = Σθ·v·p − target`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Coupling {
    pub first: usize,
    pub end: usize,
    /// Where v stands among the stack's shares. Without one it is level: v is 1.
    pub first_share: Option<usize>,
    pub weight: f64,
    pub target: f64,
    pub excess: Columns<f64>,
}

impl Coupling {
    /// v in one of its groups.
    #[inline]
    pub fn share(&self, shares: &[f64], group: usize) -> f64 {
        self.first_share.map_or(1.0, |start| shares[start + group])
    }
}

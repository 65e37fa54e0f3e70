//! The parts of a stack, and of its regime.

use std::ops::{Index, IndexMut};

use super::line::Line;
use crate::Band;

/// A linear function of Y on a group.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ramp<T = f64> {
    /// Its mean.
    pub mean: T,
    /// Its rise with Y.
    pub rise: T,
}

impl Ramp {
    /// A constant.
    #[inline]
    pub fn level(mean: f64) -> Self {
        Self { mean, rise: 0.0 }
    }

    /// Its value where Y is `offset` above its mean.
    #[inline]
    pub fn at(self, offset: f64) -> f64 {
        self.mean + self.rise * offset
    }

    /// `factor` times it, plus `constant`.
    #[inline]
    #[must_use]
    pub fn scaled(self, factor: f64, constant: f64) -> Self {
        Self { mean: factor * self.mean + constant, rise: factor * self.rise }
    }

    /// It, plus `factor` times `other`.
    #[inline]
    #[must_use]
    pub fn plus(self, factor: f64, other: Self) -> Self {
        Self { mean: self.mean + factor * other.mean, rise: self.rise + factor * other.rise }
    }
}

/// The regime's solution, or one of the responses that the prover asks of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    /// The solution.
    Solution,
    /// The response to a shift of the line.
    Shift,
    /// The response to a turn of the line.
    Turn,
    /// The response to the gradient of profit.
    Adjoint,
}

impl Column {
    /// Constants enter the solution, but not a response.
    #[inline]
    pub(super) fn of_data(self, constant: f64) -> f64 {
        if self == Self::Solution { constant } else { 0.0 }
    }
}

/// One value for each [`Column`].
pub type Columns<T> = [T; 4];

impl<T> Index<Column> for Columns<T> {
    type Output = T;

    #[inline]
    fn index(&self, column: Column) -> &T {
        &self[column as usize]
    }
}

impl<T> IndexMut<Column> for Columns<T> {
    #[inline]
    fn index_mut(&mut self, column: Column) -> &mut T {
        &mut self[column as usize]
    }
}

/// A straight part of a supplier's chain, given by the knot at which it begins. A chain's first
/// segment is standing idle, and is given by the knot at which it ends.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    /// The stated marginal cost at the knot, in the user's prices.
    pub price: f64,
    /// What rounding took from `price`. Beside a nearly flat segment it is worth visible output.
    pub(super) price_rest: f64,
    /// The output at the knot.
    pub output: f64,
    /// `ρ = 1/(b + d)`: the rise of output with the spot price. It is 0 where output is held.
    pub reach: f64,
    /// `1 − d·ρ`.
    pub kept: f64,
}

impl Segment {
    #[inline]
    pub(super) fn held(price: f64, output: f64) -> Self {
        Self { price, price_rest: 0.0, output, reach: 0.0, kept: 1.0 }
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
    pub square_reach: f64,
    /// The output from which its mean output is measured.
    pub(super) base: f64,
    /// Its lift is `gain·(excess + offset)`, with the excess of its coupling.
    pub(super) coupling: Option<usize>,
    pub(super) gain: f64,
    pub(super) offset: f64,
    /// The size of the terms of its lift.
    pub(super) magnitude: f64,
    /// `t`, such that its lift is `γ·(Σθ·ρ·p − t)`.
    pub(super) target: f64,
    /// How many of its runs are sloped.
    pub(super) sloped_runs: usize,
    /// The `d·E[y]` that a sweep takes as given.
    pub(super) frozen: f64,
    /// During a sweep: its segment, and the group and the price from which it has been there.
    pub(super) segment: usize,
    pub(super) since_group: usize,
    pub(super) since_price: f64,
}

impl Supplier {
    /// `γ = d/(1 − d·E[ρ])`: how strongly it ties the levels together.
    #[inline]
    pub fn feedback(&self) -> f64 {
        self.deviation_slope / self.slack
    }

    /// `Var ρ`, if it has a d.
    #[inline]
    pub fn reach_variance(&self) -> f64 {
        let mean = (1.0 - self.slack) / self.deviation_slope;
        (self.square_reach - mean * mean).max(0.0)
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

/// The right-hand sides of a group's two equations.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Forcing {
    pub shift: f64,
    pub demand: f64,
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
    /// The line's stage: 0 if it is idle, then one for each piece of its cost, and then one if it is full.
    pub stage: usize,
    /// The line's output, if it is idle or full.
    pub held: Option<f64>,
    /// `K = 1 + Σρ`, without the line.
    pub stiffness: f64,
    /// The price.
    pub price: Columns<Ramp>,
    /// The line's output.
    pub output: Columns<Ramp>,
    /// What the suppliers would withhold at a price of 0 and no lift.
    pub(super) offered: f64,
    /// The probability of the groups below it, and of it and those above.
    pub(super) mass_below: f64,
    pub(super) mass_upward: f64,
    /// The stiffness and the offers of the runs from here to the top.
    pub(super) entering_stiffness: f64,
    pub(super) entering_offered: f64,
    /// The coupling from here to the top.
    pub(super) coupling: Option<usize>,
    pub(super) forcing: Forcing,
    /// `u` and `v` of the nested elimination, and the inverse of the group's pivot.
    pub(super) carried: f64,
    pub(super) feedback: f64,
    pub(super) inverse_pivot: f64,
}

impl Group {
    /// Whether the line's output moves with the price here.
    #[inline]
    pub fn is_free(&self) -> bool {
        self.held.is_none()
    }

    /// The weights of the line's equation here.
    #[inline]
    pub(super) fn equation(&self, line: Line) -> Line {
        if self.is_free() { line } else { Line::IDLE }
    }
}

/// Supply of `v·weight·excess` in some groups, where `excess = Σθ·v·p − target`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Coupling {
    pub first: usize,
    pub end: usize,
    /// Where v stands among the stack's profiles. Without one it is level: v is 1.
    pub profile: Option<usize>,
    pub weight: f64,
    pub target: f64,
    pub excess: Columns<f64>,
}

impl Coupling {
    /// v in one of its groups.
    #[inline]
    pub fn share(&self, profiles: &[f64], group: usize) -> f64 {
        self.profile.map_or(1.0, |start| profiles[start + group])
    }
}

/// A price at which supply bends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Event {
    pub price: f64,
    pub bend: Bend,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Bend {
    /// A coupled supplier passes one of its knots.
    Knot { supplier: usize, segment: usize },
    /// The line passes this one of its steps.
    Step(usize),
    /// The pool's reach changes. `price_rest` is what rounding took from the price.
    Pool { reach: f64, price_rest: f64 },
}

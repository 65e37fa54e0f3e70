//! What the stack works with while it solves, and no caller reads.

/// The right-hand sides of a group's two equations.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Forcing {
    pub shift: f64,
    pub demand: f64,
}

/// One group's equations, and their elimination.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Equations {
    /// What the suppliers would withhold at a price of 0 and no discount.
    pub offered: f64,
    /// The probability of the groups below it, and of it and those above.
    pub mass_below: f64,
    pub mass_upward: f64,
    /// The stiffness and the offers of the runs from here to the top.
    pub entering_stiffness: f64,
    pub entering_offered: f64,
    /// The coupling from here to the top.
    pub coupling: Option<usize>,
    pub forcing: Forcing,
    /// What the elimination carries to this row: its right-hand side, and its weight.
    pub carried: f64,
    pub weight: f64,
    pub inverse_pivot: f64,
}

/// What is noted of one supplier while a regime is found and assembled.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Workings {
    /// `t`, such that its discount is `γ·(Σθ·ρ·p − t)`.
    pub target: f64,
    /// How many of its runs are sloped.
    pub sloped_runs: usize,
    /// The `d·(E[y] − given_base)` that a sweep takes as given. That base is 0, or one of the knots
    /// of an inflexible supplier.
    pub given_discount: f64,
    pub given_base: f64,
    /// During a sweep: its segment, and the group and the price from which it has been there.
    pub segment: usize,
    pub since_group: usize,
    pub since_price: f64,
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
    /// The line passes this one of its steps, which is 0 or its limit.
    Step(usize),
    /// The pool's ρ changes. `price_rest` is what rounding took from the price.
    Pool { rho: f64, price_rest: f64 },
}

//! A bound on the gain that needs only the firm's mean output (lemma 12).
//!
//! A firm's sales lower prices from those of the market without it, and do so at no less than the
//! flattest slope that its residual demand can have. So it gains no more than a monopolist would on
//! that demand.

use equibid_market::regime::Regime;

use super::{
    allowance::of_short_cut,
    frame::{Corner, largest},
    model::RegimeModel,
    problem::{Problem, greatest_stiffness},
};

pub(super) struct MeanOutputBound {
    /// The mean output at which the bound is highest.
    best: f64,
    /// The most that varying its output can add, with the allowance for rounding.
    rest: f64,
}

impl MeanOutputBound {
    /// It serves where the firm's profit needs no forward market.
    pub fn new(problem: &Problem, regime: &Regime) -> Option<Self> {
        problem.forward.is_none().then_some(())?;
        let curvature = 1.0 / greatest_stiffness(regime) + 0.5 * problem.deviation_cost;
        let swing = problem.idle_price_variance.sqrt() + problem.contract;
        // The bound is concave, so its peak is the highest of those that are within their piece.
        let peak = |(piece, ends): (usize, &[f64])| {
            let costs = problem.costs(piece);
            let margin = problem.idle_mean_price + problem.contract - costs.linear;
            let output = margin / (2.0 * problem.flattest_residual + costs.quadratic);
            if output > ends[0] { output.min(ends[1]) } else { 0.0 }
        };
        Some(Self {
            best: (1..).zip(regime.steps().windows(2)).map(peak).fold(0.0, f64::max),
            rest: 0.25 * swing * swing / curvature + of_short_cut(problem, 0.0),
        })
    }

    /// A bound on the gain within a polygon, on which the model's output is off by at most `error`.
    pub fn on(
        &self,
        problem: &Problem,
        regime: &Regime,
        model: &RegimeModel,
        corners: &[Corner],
        error: f64,
    ) -> f64 {
        let mean_output = model.predispatch;
        let end = |side: f64| {
            let moved = |corner: &Corner| side * mean_output.change().at(corner.point);
            mean_output.base + side * (largest(corners, moved) + error)
        };
        self.within(problem, regime, [-1.0, 1.0].map(end))
    }

    /// A bound on the gain of any offer whose mean output is in a range.
    pub fn within(&self, problem: &Problem, regime: &Regime, [least, most]: [f64; 2]) -> f64 {
        let output = self.best.max(least).min(most).clamp(0.0, problem.capacity);
        let piece = regime.steps().partition_point(|&step| step < output);
        let price = problem.idle_mean_price + problem.contract - problem.flattest_residual * output;
        problem.costs(piece).spot_profit::<f64, f64>(1.0, price, output, 0.0) + self.rest
    }
}

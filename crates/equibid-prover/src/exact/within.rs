//! The bound for a polygon of offers that lies within one regime.
//!
//! Its error is of the third order and is a share of the curvature of profit, so it is exact on a
//! whole neighbourhood of a peak. `docs/proofs.md` derives it.

use super::{
    border::{Border, Stage, each_stage},
    frame::Corner,
    model::{Model, for_each_mode},
    problem::{Problem, Stages},
    quadratic::{Affine, Quadratic},
};

/// The largest of a function over the corners, or NaN if it is NaN at any.
pub(super) fn largest(corners: &[Corner], value: impl Fn(&Corner) -> f64) -> f64 {
    corners
        .iter()
        .map(value)
        .fold(0.0, |most, next| if next > most || next.is_nan() { next } else { most })
}

/// The least `n₂ + n₁·slope` over the corners.
pub(super) fn least_resistance(corners: &[Corner], slope: f64) -> f64 {
    corners.iter().map(|c| c.line.output + c.line.price * slope).fold(f64::INFINITY, f64::min)
}

/// How far a regime's exact outcome can be from its first-order one, on a polygon.
pub(super) struct Remainder {
    /// The least and the greatest eigenvalue that M can have.
    residual_slopes: (f64, f64),
    /// The greatest |τ|.
    turn: f64,
    /// The greatest `|Δw|`.
    drift: f64,
    /// The least `n₂ + n₁·M`.
    resistance: f64,
}

impl Remainder {
    pub fn new(problem: &Problem, stages: &Stages, model: &Model, corners: &[Corner]) -> Self {
        let stack = &stages.spot;
        let running = stack.suppliers().iter().filter(|s| s.start < problem.spot.count());
        let mut least = 1.0 / (1.0 + running.map(|s| s.uniform_reach).sum::<f64>());
        let mut most = stack
            .groups()
            .iter()
            .find(|group| group.line_runs)
            .map_or(least, |group| 1.0 / group.stiffness);
        if problem.forward.is_some() {
            let forward = 1.0 / stages.forward.groups()[0].stiffness;
            (least, most) = (least.min(forward), most.max(forward));
        }
        Self {
            residual_slopes: (least, most),
            turn: largest(corners, |corner| corner.point[1].abs()),
            drift: largest(corners, |corner| model.drift.at(corner.point)).sqrt(),
            resistance: least_resistance(corners, least),
        }
    }

    /// A bound on `|τ·Δw|`: how far the first-order outcome is from the firm's own line.
    pub fn misfit(&self) -> f64 {
        self.turn * self.drift
    }

    /// A bound on how far the exact margin of a coupled regime is from the first-order one.
    fn doubt(&self, stage: &Stage, border: &Border, corners: &[Corner]) -> f64 {
        let (output, steepest) = (self.misfit() / self.resistance, self.residual_slopes.1);
        let (group, mass) =
            (stage.stack.group_of(border.level), stage.levels.all()[border.level].probability);
        let price = output * (steepest / (group.stiffness * mass)).sqrt();
        match border.supplier.map(|index| &stage.stack.suppliers()[index]) {
            Some(rival) if rival.start < stage.levels.count() => {
                let feedback = rival.deviation_slope * rival.uniform_reach;
                let lowest = stage.stack.groups()[rival.group].stiffness;
                price
                    + output
                        * (steepest * feedback * (feedback / lowest).min(1.0 / rival.reach)).sqrt()
            }
            Some(_) => price,
            None if group.line_runs => output / mass.sqrt(),
            None => {
                let moved = stage.price(border.level).change();
                price * largest(corners, |c| c.line.price)
                    + self.turn * largest(corners, |c| moved.at(c.point).abs())
            }
        }
    }

    /// Where the polygon stands against the regime's borders.
    pub fn placement(
        &self,
        problem: &Problem,
        stages: &Stages,
        model: &Model,
        corners: &[Corner],
    ) -> Placement {
        let (mut placement, mut deepest) = (Placement::Within, 0.0);
        for stage in each_stage(problem, stages, &model.frame) {
            stage.for_each_border(|border| {
                let clearance = corners
                    .iter()
                    .map(|corner| border.clearance(corner))
                    .fold(f64::INFINITY, f64::min);
                if clearance < 0.0 {
                    let depth = clearance / (clearance - border.margin.base().abs());
                    if depth > deepest {
                        (placement, deepest) = (
                            Placement::Across { margin: border.margin, straight: !stage.coupled },
                            depth,
                        );
                    }
                } else if stage.coupled
                    && matches!(placement, Placement::Within)
                    && clearance < self.doubt(&stage, &border, corners)
                {
                    placement = Placement::Near;
                }
            });
        }
        placement
    }

    /// A quadratic that is nowhere below the regime's exact profit on the polygon.
    pub fn ceiling(
        &self,
        problem: &Problem,
        stages: &Stages,
        model: &Model,
        corners: &[Corner],
    ) -> Quadratic {
        let (least, most) = self.residual_slopes;
        let mut ceiling = model.second_order();
        if self.misfit() == 0.0 {
            return ceiling;
        }
        // |ε|² is at most τ²·`error`, and `leverage` is |(r − M)·λ|².
        let (mut error, mut leverage) = (Quadratic::default(), 0.0);
        for (position, stage) in each_stage(problem, stages, &model.frame).enumerate() {
            for_each_mode(stage.stack, |mode| {
                let (least, most) = if stage.coupled {
                    (least, most)
                } else {
                    (1.0 / mode.stiffness, 1.0 / mode.stiffness)
                };
                let spread = (most - model.frame.slope).max(model.frame.slope - least);
                let drift = model.drift_of(mode) * (1.0 / least_resistance(corners, least));
                error += (drift * mode.weight) * drift;
                leverage += mode.weight * (model.adjoint(position, mode) * spread).powi(2);
            });
        }
        ceiling.0[5] += (leverage * largest(corners, |corner| error.at(corner.point))).sqrt();

        // Profit is quadratic in the outputs. Its second-degree part is concave, but for
        // `convexity`·q² from the premium.
        let convexity = if problem.earns_premium { (0.25 * most - least).max(0.0) } else { 0.0 };
        let moved = model.predispatch.change();
        let curvature = model.profit.curvature() * -1.0 + (moved * (2.0 * convexity)) * moved;
        let (beta, delta) = (problem.quadratic_cost, problem.deviation_cost);
        let norm = if problem.forward.is_some() {
            1.5 * most + convexity + delta
        } else {
            most + 0.5 * delta
        } + 0.5 * beta;
        // The cross term of Δ and ε is shared out by Young's inequality.
        let error = error * (self.turn * self.turn);
        let total = |form: &Quadratic| {
            corners.iter().map(|corner| form.at(corner.point).abs()).sum::<f64>()
        };
        let share = (norm * total(&error) / total(&curvature)).sqrt();
        let share = if share < 1.0 { share.max(f64::EPSILON) } else { 1.0 };
        ceiling + curvature * share + error * (((1.0 - share) * norm + 2.0 * convexity) / share)
    }
}

/// Where a polygon stands against a regime's borders.
pub(super) enum Placement {
    /// Every offer in it clears in the regime.
    Within,
    /// It is within them to first order, but a border curves.
    Near,
    /// It crosses a border.
    Across { margin: Affine, straight: bool },
}

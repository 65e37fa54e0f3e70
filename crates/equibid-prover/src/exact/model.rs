//! The firm's profit within one regime, to second order about a reference offer.
//!
//! Let M be the slope of the firm's residual demand in the regime (a symmetric operator on the
//! markets where it runs) and `Â = n₂ + n₁·M` at the reference. To first order output moves by
//! `Δ = Â⁻¹(ξ − τ·(w − w̄))`. The exact move is `Δ + ε`, where `ε = −τ·(n₂ + n₁·M)⁻¹·Δw` and
//! `Δw = (r − M)·Δ`.

use equibid_market::{
    profit::{Costs, forward_sale},
    stack::{Group, Stack},
};

use super::{
    frame::Frame,
    problem::{Problem, Stages},
    quadratic::{Affine, Quadratic},
};

/// One independent direction among the firm's outputs: a group's mean, or its rise with Y.
#[derive(Clone, Copy)]
pub(super) struct Mode {
    pub weight: f64,
    /// 1 for a mean, and 0 for a rise, which a constant does not change.
    pub unit: f64,
    pub price: Affine,
    pub output: Affine,
    /// The group's K. Unless the regime is coupled, M is `1/K` here.
    pub stiffness: f64,
}

/// The modes of the groups where the firm runs.
pub(super) fn for_each_mode(stack: &Stack, mut visit: impl FnMut(Mode)) {
    for group in stack.groups().iter().filter(|group| group.line_runs) {
        let (price, output, stiffness) =
            (Affine(group.price), Affine(group.output), group.stiffness);
        visit(Mode { weight: group.band.mass, unit: 1.0, price, output, stiffness });
        if group.end - group.first > 1 {
            let (price, output) = (Affine(group.price_gradient), Affine(group.output_gradient));
            visit(Mode { weight: group.band.spread, unit: 0.0, price, output, stiffness });
        }
    }
}

/// The mean output and price where the firm runs, and the probability of that.
pub(super) fn operating_point(stack: &Stack) -> (f64, f64, f64) {
    let (mut output, mut price, mut mass) = (0.0, 0.0, 0.0);
    for group in stack.groups().iter().filter(|group| group.line_runs) {
        output += group.band.mass * group.output[0];
        price += group.band.mass * group.price[0];
        mass += group.band.mass;
    }
    if mass > 0.0 { (output / mass, price / mass, mass) } else { (0.0, 0.0, 0.0) }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Model {
    pub frame: Frame,
    /// The profit of the first-order outcome.
    pub profit: Quadratic,
    /// q.
    pub predispatch: Affine,
    /// `f − E[p]` where the firm earns it, and else 0.
    pub premium: Affine,
    /// `E[x]`.
    pub mean_deviation: Affine,
    /// `|Δ|²`.
    pub movement: Quadratic,
    /// `|Δw|²`.
    pub drift: Quadratic,
    /// `⟨λ, Δw⟩`, where `λ = Â⁻¹·∇profit`. The second-order term of profit is −τ times this.
    pub drift_value: Affine,
    /// λ in each stage, as a blend of a mode's responses of output and of price to ξ and τ.
    blends: [[f64; 4]; 2],
}

impl Model {
    /// Linearises the regime for which `stages` has been solved.
    pub fn new(problem: &Problem, stages: &mut Stages) -> Self {
        stages.spot.respond(1, |_| (1.0, 0.0));
        let (output, price, _) = operating_point(&stages.spot);
        let slope = typical_residual_slope(&stages.spot);
        let frame = Frame { reference: stages.spot.line(), slope, pivot: price + slope * output };
        let turn = |g: &Group| {
            (
                frame.pivot - g.price[0] - slope * g.output[0],
                -g.price_gradient[0] - slope * g.output_gradient[0],
            )
        };
        stages.spot.respond(2, turn);

        let mut model = Self { frame, ..Self::default() };
        let mut mean_output = Affine::default();
        for_each_mode(&stages.spot, |mode| {
            mean_output = mean_output + mode.output * (mode.weight * mode.unit)
        });
        model.predispatch = mean_output;
        if problem.forward.is_some() {
            stages.forward.respond(1, |_| (1.0, 0.0));
            stages.forward.respond(2, turn);
            let forward = &stages.forward.groups()[0];
            model.predispatch = Affine(forward.output);
            if problem.earns_premium {
                model.premium = Affine(forward.price) - Affine(stages.spot.groups()[0].tail);
            }
        }
        model.mean_deviation = mean_output - model.predispatch;

        // Where the firm runs, the derivatives of profit by output and by price are both linear
        // in w − w̄. So λ is a blend of the two responses that are already known.
        let (beta, delta, q) = (problem.quadratic_cost, problem.deviation_cost, model.predispatch);
        let sold_forward = if problem.earns_premium { q.base() } else { 0.0 };
        let (line, resistance) = (frame.reference, frame.resistance(slope));
        let by_output = price + problem.markup - beta * output - delta * (output - q.base());
        let by_turn = ((beta + delta) * line.price - line.output) / resistance;
        model.blends[0] = [by_output, by_turn, output - sold_forward, -line.price / resistance];
        for_each_mode(&stages.spot, |mode| {
            let costs = Costs { linear: -problem.markup * mode.unit, ..problem.costs() };
            let deviation = mode.output - q * mode.unit;
            model.profit += costs.spot_profit(mode.weight, mode.price, mode.output, deviation);
            model.add_drift(0, mode);
        });
        let idle_mass = problem.spot.mass_below(stages.spot.line_start());
        let nothing = Affine::default();
        model.profit += problem.costs().spot_profit(idle_mass, nothing, nothing, q * -1.0)
            + forward_sale(model.premium, q).value();
        if problem.forward.is_some() {
            let by_output = model.premium.base() + delta * model.mean_deviation.base();
            model.blends[1] = [by_output, 0.0, sold_forward, 0.0];
            for_each_mode(&stages.forward, |mode| model.add_drift(1, mode));
        }
        model
    }

    /// Δw in one mode.
    pub fn drift_of(&self, mode: Mode) -> Affine {
        (mode.price + mode.output * self.frame.slope).change()
    }

    /// λ in one mode of the spot stage (0) or the forward stage (1).
    pub fn adjoint(&self, stage: usize, mode: Mode) -> f64 {
        let ([_, y1, y2], [_, p1, p2], blend) = (mode.output.0, mode.price.0, self.blends[stage]);
        blend[0] * y1 + blend[1] * y2 + blend[2] * p1 + blend[3] * p2
    }

    #[inline]
    fn add_drift(&mut self, stage: usize, mode: Mode) {
        let (drift, movement) = (self.drift_of(mode), mode.output.change());
        self.drift += (drift * mode.weight) * drift;
        self.movement += (movement * mode.weight) * movement;
        self.drift_value = self.drift_value + drift * (mode.weight * self.adjoint(stage, mode));
    }

    /// Profit to second order.
    pub fn second_order(&self) -> Quadratic {
        self.profit + Affine::TURN * (self.drift_value * -1.0)
    }
}

/// The r that keeps Δw smallest. It makes Δw vanish where the firm runs in just one market.
fn typical_residual_slope(stack: &Stack) -> f64 {
    let groups = stack.groups();
    let top = &groups[groups.len() - 1];
    if !top.line_runs {
        return 1.0 / top.stiffness;
    }
    if stack.line_start() + 1 == top.end {
        return -top.price[1] / top.output[1];
    }
    // Errors are greatest where the line meets the least resistance, so those groups count most.
    let (line, mut sum, mut total) = (stack.line(), 0.0, 0.0);
    for group in groups.iter().filter(|group| group.line_runs) {
        let slope = 1.0 / group.stiffness;
        let weight = group.band.mass / (line.output + line.price * slope).powi(2);
        (sum, total) = (sum + weight * slope, total + weight);
    }
    sum / total
}

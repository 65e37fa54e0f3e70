//! The firm's gain within one regime, to second order about a reference offer (lemma 2).
//!
//! Let M be the slope of the firm's residual demand in the regime (a symmetric operator on the
//! markets where its output is free) and `Â = n₂ + n₁·M` at the reference. To first order output
//! moves by `Δ = Â⁻¹(ξ − τ·(w − w̄))`. The exact move is `Δ + ε`, where
//! `ε = −τ·(n₂ + n₁·M)⁻¹·Δw` and `Δw = (r − M)·Δ`.

use equibid_market::{
    profit::{contract_settlement, forward_sale},
    regime::{
        Column::{Adjoint, Shift, Solution, Turn},
        Group, Ramp, Regime,
    },
};
use equibid_plane::{Affine2, Point2, Quadratic2};

use super::{
    frame::Frame,
    problem::{Problem, Sale},
    stacks::Stacks,
};

/// A group's price or output, to first order in the offer.
#[derive(Clone, Copy)]
pub(super) struct Moving {
    pub mean: Affine2,
    pub rise: Affine2,
}

impl Moving {
    #[inline]
    pub fn of(columns: &[Ramp; 4]) -> Self {
        let part = |of: fn(&Ramp) -> f64| Affine2 {
            base: of(&columns[Solution]),
            x: of(&columns[Shift]),
            t: of(&columns[Turn]),
        };
        Self { mean: part(|ramp| ramp.mean), rise: part(|ramp| ramp.rise) }
    }

    /// Its values at an offer.
    #[inline]
    pub fn at(&self, point: Point2) -> Ramp {
        Ramp { mean: self.mean.at(point), rise: self.rise.at(point) }
    }

    /// Its value where Y is `offset` above its mean.
    #[inline]
    pub fn at_level(&self, offset: f64) -> Affine2 {
        self.mean + self.rise * offset
    }
}

/// One independent direction among the firm's free outputs: a group's mean, or its rise with Y.
#[derive(Clone, Copy)]
pub(super) struct FreeDirection {
    pub weight: f64,
    /// 1 for a mean, and 0 for a rise, which a constant does not change.
    pub unit: f64,
    pub price: Affine2,
    pub output: Affine2,
    /// λ, once [`RegimeModel::add_adjoint`] has found it.
    pub adjoint: f64,
    /// The group's K. Unless the regime is coupled, M is `1/K` here.
    pub stiffness: f64,
}

pub(super) fn free_groups(regime: &Regime) -> impl Iterator<Item = &Group> + Clone {
    regime.groups().iter().filter(|group| group.is_free())
}

/// At how many levels the firm's output is free.
pub(super) fn free_levels(regime: &Regime) -> usize {
    free_groups(regime).map(|group| group.end - group.first).sum()
}

#[inline]
pub(super) fn for_each_mode(regime: &Regime, mut visit: impl FnMut(FreeDirection)) {
    for group in free_groups(regime) {
        let price = Moving::of(&group.solved.price);
        let output = Moving::of(&group.solved.output);
        let adjoint = group.solved.output[Adjoint];
        let stiffness = group.stiffness;
        visit(FreeDirection {
            weight: group.band.mass,
            unit: 1.0,
            price: price.mean,
            output: output.mean,
            adjoint: adjoint.mean,
            stiffness,
        });
        if group.end - group.first > 1 {
            visit(FreeDirection {
                weight: group.band.spread,
                unit: 0.0,
                price: price.rise,
                output: output.rise,
                adjoint: adjoint.rise,
                stiffness,
            });
        }
    }
}

/// The mean output and price where the firm's output is free, and the probability of that.
pub(super) fn operating_point(regime: &Regime) -> (Sale, f64) {
    let mut sum = Sale::default();
    let mut mass = 0.0;
    for group in free_groups(regime) {
        sum.output += group.band.mass * group.solved.output[Solution].mean;
        sum.price += group.band.mass * group.solved.price[Solution].mean;
        mass += group.band.mass;
    }
    (
        if mass > 0.0 { Sale { output: sum.output / mass, price: sum.price / mass } } else { sum },
        mass,
    )
}

#[derive(Clone, Copy, Default)]
pub(super) struct RegimeModel {
    pub frame: Frame,
    /// The gain of the first-order outcome.
    pub gain: Quadratic2,
    /// q.
    pub predispatch: Affine2,
    /// What is not paid the spot price: the contract, and q where it earns the premium.
    pub sold: Affine2,
    /// The derivative of the gain by a forward market's q: its premium, and `δ·E[x]`.
    pub forward_margin: Affine2,
    /// `|Δ|²`.
    pub movement: Quadratic2,
    /// `|Δw|²`.
    pub drift: Quadratic2,
    /// `⟨λ, Δw⟩`, where `λ = Â⁻¹·∇gain`. The second-order term of the gain is −τ times this.
    drift_value: Affine2,
}

/// The frame that suits the regime for which `stacks` has been solved.
pub(super) fn natural_frame(problem: &Problem, stacks: &mut Stacks) -> Frame {
    stacks.respond_to_shift();
    let sells_forward_alone = problem.forward.is_some() && free_levels(stacks.spot()) == 0;
    let regime = if sells_forward_alone { stacks.forward() } else { stacks.spot() };
    let (sale, _) = operating_point(regime);
    let slope = typical_residual_slope(regime);
    Frame { reference: regime.line(), slope, pivot: sale.price + slope * sale.output }
}

/// The r that keeps Δw smallest. It makes Δw vanish where the firm is free in just one market.
fn typical_residual_slope(regime: &Regime) -> f64 {
    let groups = regime.groups();
    let Some(first) = free_groups(regime).next() else {
        let edge =
            groups.iter().find(|group| group.line_segment > 0).unwrap_or(&groups[groups.len() - 1]);
        return 1.0 / edge.stiffness;
    };
    if free_levels(regime) == 1 {
        return -first.solved.price[Shift].mean / first.solved.output[Shift].mean;
    }
    // Errors are greatest where the line meets the least resistance, so those groups count most.
    let line = regime.line();
    let mut sum = 0.0;
    let mut total = 0.0;
    for group in free_groups(regime) {
        let slope = 1.0 / group.stiffness;
        let weight = group.band.mass / (line.output + line.price * slope).powi(2);
        sum += weight * slope;
        total += weight;
    }
    sum / total
}

impl RegimeModel {
    /// Linearises the regime for which `stacks` has been solved.
    pub fn new(problem: &Problem, stacks: &mut Stacks) -> Self {
        let frame = natural_frame(problem, stacks);
        Self::in_frame(problem, stacks, frame)
    }

    /// The same in any frame about that offer, once [`natural_frame`] has been called.
    pub fn in_frame(problem: &Problem, stacks: &mut Stacks, frame: Frame) -> Self {
        let turn = |group: &Group| {
            let w = group.solved.price[Solution].plus(frame.slope, group.solved.output[Solution]);
            (w.scaled(-1.0, frame.pivot), Ramp::default())
        };
        stacks.respond(Turn, turn, turn);
        let mut mean_output = Affine2::ZERO;
        let mut mean_price = Affine2::ZERO;
        for group in stacks.spot().groups() {
            mean_output += Moving::of(&group.solved.output).mean * group.band.mass;
            mean_price += Moving::of(&group.solved.price).mean * group.band.mass;
        }
        let mut model = Self {
            frame,
            predispatch: mean_output,
            sold: Affine2::constant(problem.contract),
            ..Self::default()
        };
        model.gain = model.gain
            + contract_settlement(problem.contract, mean_price + -problem.idle_mean_price);
        if problem.forward.is_some() {
            model.add_forward(problem, stacks.forward(), mean_output, mean_price);
        }
        model.add_spot(problem, stacks.spot());
        model
    }

    fn add_forward(
        &mut self,
        problem: &Problem,
        regime: &Regime,
        mean_output: Affine2,
        mean_price: Affine2,
    ) {
        let market = &regime.groups()[0];
        self.predispatch = Moving::of(&market.solved.output).mean;
        self.forward_margin = (mean_output - self.predispatch) * problem.deviation_cost;
        if problem.earns_premium {
            let premium = Moving::of(&market.solved.price).mean - mean_price;
            self.gain += forward_sale(premium, self.predispatch).value();
            self.forward_margin += premium;
            self.sold += self.predispatch;
        }
        for_each_mode(regime, |mode| self.add_drift(mode));
    }

    fn add_spot(&mut self, problem: &Problem, regime: &Regime) {
        let mut idle_mass = 0.0;
        for group in regime.groups() {
            if group.line_segment == 0 {
                idle_mass += group.band.mass;
                continue;
            }
            let costs = problem.costs(group.line_segment);
            let price = Moving::of(&group.solved.price);
            let output = Moving::of(&group.solved.output);
            self.gain += costs.spot_profit(
                group.band.mass,
                price.mean,
                output.mean,
                output.mean - self.predispatch,
            );
            if group.end - group.first > 1 {
                self.gain += costs.spread_profit(group.band.spread, price.rise, output.rise);
            }
        }
        if idle_mass > 0.0 {
            self.gain += problem.costs(0).spot_profit(
                idle_mass,
                Affine2::ZERO,
                Affine2::ZERO,
                self.predispatch * -1.0,
            );
        }
        for_each_mode(regime, |mode| self.add_drift(mode));
    }

    #[inline]
    fn add_drift(&mut self, mode: FreeDirection) {
        let drift = self.drift_of(mode);
        let movement = mode.output.change();
        self.drift += (drift * mode.weight) * drift;
        self.movement += (movement * mode.weight) * movement;
    }

    /// Δw in one mode.
    #[inline]
    pub fn drift_of(&self, mode: FreeDirection) -> Affine2 {
        (mode.price + mode.output * self.frame.slope).change()
    }

    /// The derivatives of the gain by a spot group's output, `m`, and by its price, `ŵ`.
    #[inline]
    pub fn spot_gradient(&self, problem: &Problem, group: &Group, point: Point2) -> (Ramp, Ramp) {
        let costs = problem.costs(group.line_segment);
        let output = Moving::of(&group.solved.output).at(point);
        let price = Moving::of(&group.solved.price).at(point);
        let at_no_output = costs.marginal(0.0, -self.predispatch.at(point));
        let by_output =
            price.scaled(1.0, -at_no_output).plus(-(costs.quadratic + costs.deviation), output);
        (by_output, output.scaled(1.0, -self.sold.at(point)))
    }

    /// The same for the forward market.
    #[inline]
    pub fn forward_gradient(&self, problem: &Problem, point: Point2) -> (Ramp, Ramp) {
        (
            Ramp::level(self.forward_margin.at(point)),
            Ramp::level(self.sold.at(point) - problem.contract),
        )
    }

    /// Finds λ, which [`RegimeModel::second_order`] needs. It is the regime's response to a shift
    /// of `m` and a fall in demand of `ŵ/n₁`.
    pub fn add_adjoint(&mut self, problem: &Problem, stacks: &mut Stacks) {
        let per_price = -1.0 / self.frame.reference.price;
        let push =
            |(by_output, by_price): (Ramp, Ramp)| (by_output, by_price.scaled(per_price, 0.0));
        stacks.respond(
            Adjoint,
            |group| push(self.spot_gradient(problem, group, Point2::ZERO)),
            |_| push(self.forward_gradient(problem, Point2::ZERO)),
        );
        let mut value = Affine2::ZERO;
        let mut add =
            |mode: FreeDirection| value += self.drift_of(mode) * (mode.weight * mode.adjoint);
        for_each_mode(stacks.spot(), &mut add);
        if problem.forward.is_some() {
            for_each_mode(stacks.forward(), &mut add);
        }
        self.drift_value = value;
    }

    /// The gain to second order.
    pub fn second_order(&self) -> Quadratic2 {
        self.gain + Affine2::T * (self.drift_value * -1.0)
    }
}

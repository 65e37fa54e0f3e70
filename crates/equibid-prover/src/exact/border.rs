//! The conditions under which a regime is the market's clearing.

use equibid_market::{Levels, stack::Stack};

use super::{
    frame::{Corner, Frame},
    problem::{Problem, Stages},
    quadratic::Affine,
};

/// A margin this far on the wrong side, as a share of its terms, is rounding.
pub(super) const BORDER_SLACK: f64 = 16.0 * f64::EPSILON;

/// A market stage, linearised in a frame.
#[derive(Clone, Copy)]
pub(super) struct Stage<'a> {
    pub stack: &'a Stack,
    pub levels: &'a Levels,
    pub frame: &'a Frame,
    /// Whether some running rival's threshold moves with its pre-dispatch. If none does, every
    /// border is a straight line, and [`Border::margin`] has exactly the right sign.
    pub coupled: bool,
}

/// Whether one supplier runs at one level as the regime says.
#[derive(Clone, Copy, Debug)]
pub(super) struct Border {
    /// Not negative on the regime's side.
    pub margin: Affine,
    /// The size of the terms of the margin at the reference.
    magnitude: f64,
    /// The rival, or none for the firm itself.
    pub supplier: Option<usize>,
    pub level: usize,
}

impl Border {
    /// The margin at a corner, with the benefit of any doubt from rounding.
    pub fn clearance(&self, corner: &Corner) -> f64 {
        let [_, by_shift, by_turn] = self.margin.0;
        let terms = self.magnitude
            + by_shift.abs() * corner.magnitude[0]
            + by_turn.abs() * corner.magnitude[1];
        self.margin.at(corner.point) + BORDER_SLACK * terms
    }
}

/// The spot stage, and the forward stage if there is one.
pub(super) fn each_stage<'a>(
    problem: &Problem<'a>,
    stages: &'a Stages,
    frame: &'a Frame,
) -> impl Iterator<Item = Stage<'a>> + use<'a> {
    let forward = problem.forward.map(|levels| Stage {
        stack: &stages.forward,
        levels,
        frame,
        coupled: false,
    });
    std::iter::once(Stage::spot(problem, stages, frame)).chain(forward)
}

impl<'a> Stage<'a> {
    pub fn spot(problem: &Problem<'a>, stages: &'a Stages, frame: &'a Frame) -> Self {
        let (stack, levels) = (&stages.spot, problem.spot);
        let coupled =
            stack.suppliers().iter().any(|s| s.deviation_slope > 0.0 && s.start < levels.count());
        Self { stack, levels, frame, coupled }
    }

    /// A rival's threshold.
    pub fn threshold(&self, supplier: usize) -> Affine {
        let supplier = &self.stack.suppliers()[supplier];
        let tail = self.stack.groups().get(supplier.group).map_or([0.0; 3], |group| group.tail);
        Affine(tail).change() * (-supplier.deviation_slope * supplier.uniform_reach)
            + supplier.threshold
    }

    /// `n₁·p + n₀` at an idle level, without the term `−τ·Δp`. The firm stays idle while that is
    /// not positive.
    pub fn temptation(&self, price: Affine) -> Affine {
        let Frame { reference, pivot, .. } = *self.frame;
        price * reference.price + Affine([reference.shift, 1.0, pivot - price.base()])
    }

    /// The first-order price at a level.
    pub fn price(&self, level: usize) -> Affine {
        let group = self.stack.group_of(level);
        Affine(group.price)
            + Affine(group.price_gradient) * (self.levels.intercept(level) - group.band.mean)
    }

    pub fn border(&self, supplier: Option<usize>, level: usize) -> Border {
        let group = self.stack.group_of(level);
        let offset = self.levels.intercept(level) - group.band.mean;
        let price = Affine(group.price) + Affine(group.price_gradient) * offset;
        let (reference, price_terms) = (self.frame.reference, self.stack.price_magnitude(group));
        let line_terms = reference.price * price_terms + reference.shift.abs();
        let residual = 1.0 / group.stiffness;
        let (mut margin, magnitude) = match supplier {
            Some(index) => {
                let rival = &self.stack.suppliers()[index];
                let side = if level >= rival.start { 1.0 } else { -1.0 };
                ((price - self.threshold(index)) * side, price_terms + rival.magnitude)
            }
            None if group.line_runs => {
                let output = Affine(group.output) + Affine(group.output_gradient) * offset;
                (output, line_terms / self.frame.resistance(residual))
            }
            None => (self.temptation(price) * -1.0, line_terms),
        };
        if group.line_runs && !self.coupled {
            // The exact margin is a ratio of two linear functions. This is its numerator.
            margin.0[2] +=
                margin.base() * (self.frame.slope - residual) / self.frame.resistance(residual);
        }
        Border { margin, magnitude, supplier, level }
    }

    /// Prices rise with Y, so it is enough that each supplier runs at its start and is idle at
    /// the level below.
    pub fn for_each_border(&self, mut visit: impl FnMut(Border)) {
        let rivals = self
            .stack
            .suppliers()
            .iter()
            .enumerate()
            .map(|(index, rival)| (Some(index), rival.start));
        for (supplier, start) in rivals.chain([(None, self.stack.line_start())]) {
            // Where the firm is idle, only coupling lets its offer move a price.
            let moves = |level: usize| {
                self.coupled || supplier.is_none() || level >= self.stack.line_start()
            };
            if start < self.levels.count() && moves(start) {
                visit(self.border(supplier, start));
            }
            if start > 0 && moves(start - 1) {
                visit(self.border(supplier, start - 1));
            }
        }
    }
}

//! The conditions under which a regime is the market's clearing.

use equibid_market::{
    Levels,
    regime::{
        Column::{Shift, Turn},
        Group, Regime,
    },
};
use equibid_plane::Affine2;

use super::{
    frame::{Corner, Frame},
    model::Moving,
    problem::Problem,
    stacks::Stacks,
};

/// A margin this far on the wrong side, as a share of its terms, is rounding.
pub(super) const BORDER_SLACK: f64 = 16.0 * f64::EPSILON;

/// The spot market or the forward one, linearised in a frame.
#[derive(Clone, Copy)]
pub(super) struct MarketModel<'a> {
    pub regime: &'a Regime,
    pub levels: &'a Levels,
    pub frame: &'a Frame,
    pub is_forward: bool,
}

/// A point at which someone's curve bends.
#[derive(Clone, Copy, Debug)]
pub(super) enum Knot {
    /// Where a rival, or the pool, enters this segment.
    Rival { supplier: usize, segment: usize },
    /// This one of the firm's own steps.
    Own(usize),
}

/// Which side of a knot a regime is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum KnotSide {
    Past,
    Short,
}

impl KnotSide {
    pub fn sign(self) -> f64 {
        match self {
            Self::Past => 1.0,
            Self::Short => -1.0,
        }
    }
}

/// Whether a level is on the side of a knot that the regime says.
#[derive(Clone, Copy)]
pub(super) struct Border<'a> {
    /// Not negative on the regime's side. Unless the regime is coupled, the border is a straight
    /// line, and this has exactly the right sign.
    pub margin: Affine2,
    /// The size of the terms of the margin at the reference.
    magnitude: f64,
    pub knot: Knot,
    pub group: &'a Group,
    /// The level's Y, less the group's mean.
    pub offset: f64,
}

impl Border<'_> {
    /// The margin at a corner, with the benefit of any doubt from rounding.
    #[inline]
    pub fn clearance(&self, corner: &Corner) -> f64 {
        let terms = self.magnitude + self.margin.change_magnitude(corner.magnitude);
        self.margin.at(corner.point) + BORDER_SLACK * terms
    }
}

/// The spot market, and the forward market if there is one.
pub(super) fn each_market<'a>(
    problem: &Problem<'a>,
    stacks: &'a Stacks,
    frame: &'a Frame,
) -> impl Iterator<Item = MarketModel<'a>> + use<'a> {
    let forward = problem.forward.map(|levels| MarketModel {
        regime: stacks.forward(),
        levels,
        frame,
        is_forward: true,
    });
    std::iter::once(MarketModel::spot(problem, stacks, frame)).chain(forward)
}

impl<'a> MarketModel<'a> {
    pub fn spot(problem: &Problem<'a>, stacks: &'a Stacks, frame: &'a Frame) -> Self {
        Self { regime: stacks.spot(), levels: problem.spot, frame, is_forward: false }
    }

    /// The spot price at which a rival enters a segment, and the size of its terms.
    #[inline]
    pub fn threshold(&self, supplier: usize, segment: usize) -> (Affine2, f64) {
        let regime = self.regime;
        let rival = &regime.suppliers()[supplier];
        let (base, terms) = regime.knot(rival, segment);
        (
            Affine2 { base, x: -regime.discount(rival, Shift), t: -regime.discount(rival, Turn) },
            terms,
        )
    }

    pub fn border_at_level(&self, knot: Knot, side: KnotSide, level: usize) -> Border<'a> {
        let group = self.regime.group_of(level);
        self.border(knot, side, group, self.levels.intercept(level) - group.band.mean)
    }

    #[inline]
    fn border(&self, knot: Knot, side: KnotSide, group: &'a Group, offset: f64) -> Border<'a> {
        let price = Moving::of(&group.solved.price).at_level(offset);
        let reference = self.frame.reference;
        let price_terms = self.regime.price_magnitude(group);
        let residual = 1.0 / group.stiffness;
        let (mut margin, magnitude) = match knot {
            Knot::Rival { supplier, segment } => {
                let (threshold, terms) = self.threshold(supplier, segment);
                (price - threshold, price_terms + terms)
            }
            Knot::Own(step) => {
                let output = self.regime.steps()[step];
                let terms = reference.price * price_terms
                    + reference.shift.abs()
                    + reference.output * output;
                if group.is_free() {
                    (
                        Moving::of(&group.solved.output).at_level(offset) + -output,
                        terms / self.frame.resistance(residual),
                    )
                } else {
                    (self.frame.imbalance(output, price), terms)
                }
            }
        };
        if group.is_free() && !self.regime.is_coupled() {
            // The exact margin is a ratio of two linear functions. This is its numerator.
            margin.t +=
                margin.base * (self.frame.slope - residual) / self.frame.resistance(residual);
        }
        Border { margin: margin * side.sign(), magnitude, knot, group, offset }
    }

    /// Gives `visit` the borders at which clearing changes: the rivals' knots, and the firm's 0 and
    /// its capacity. Prices rise with Y, so it is enough that everyone is within their segment at
    /// both ends of each run.
    #[inline]
    pub fn for_each_clearing_border(&self, mut visit: impl FnMut(Border<'a>)) {
        let regime = self.regime;
        let groups = regime.groups();
        // Where the firm's output is held, only coupling lets its offer move a price.
        let moves = |group: &Group| regime.is_coupled() || group.is_free();
        for run in regime.runs() {
            let rival = &regime.suppliers()[run.supplier];
            let knot = |segment| Knot::Rival { supplier: run.supplier, segment };
            let first = &groups[run.first];
            let last = &groups[run.end - 1];
            if run.segment > rival.first && moves(first) {
                visit(self.border(knot(run.segment), KnotSide::Past, first, first.lowest));
            }
            if run.segment + 1 < rival.end && moves(last) {
                visit(self.border(knot(run.segment + 1), KnotSide::Short, last, last.highest));
            }
        }
        let capacity = regime.steps().len() - 1;
        for run in groups.chunk_by(|lower, upper| lower.held == upper.held) {
            let (first, last) = (&run[0], &run[run.len() - 1]);
            let (below, above) = match first.line_segment {
                0 => (None, Some(0)),
                _ if first.is_free() => (Some(0), Some(capacity)),
                _ => (Some(capacity), None),
            };
            if let Some(step) = below {
                visit(self.border(Knot::Own(step), KnotSide::Past, first, first.lowest));
            }
            if let Some(step) = above.filter(|&step| regime.steps()[step].is_finite()) {
                visit(self.border(Knot::Own(step), KnotSide::Short, last, last.highest));
            }
        }
    }

    /// Gives `visit` the borders at which only the firm's own cost bends.
    #[inline]
    pub fn for_each_cost_border(&self, mut visit: impl FnMut(Border<'a>)) {
        let pieces = self.regime.steps().len() - 1;
        let runs = self.regime.groups().chunk_by(|l, r| l.line_segment == r.line_segment);
        for run in runs.filter(|run| run[0].is_free()) {
            let (first, last) = (&run[0], &run[run.len() - 1]);
            let piece = first.line_segment;
            if piece > 1 {
                visit(self.border(Knot::Own(piece - 1), KnotSide::Past, first, first.lowest));
            }
            if piece < pieces {
                visit(self.border(Knot::Own(piece), KnotSide::Short, last, last.highest));
            }
        }
    }
}

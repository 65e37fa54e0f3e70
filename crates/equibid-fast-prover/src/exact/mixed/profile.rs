//! One profile of the rivals' offers, and its bound on a polygon of the firm's own (lemma 9).
//!
//! An offer is written as the line whose threshold is its `a`. Under `sfsp` the firm's spot line is
//! that, with `κ·q` added to `n₀`, where `κ = n₁·d`. So it differs from profile to profile.

use equibid_market::{
    SupplyLine,
    regime::Column::{Shift, Solution},
};
use equibid_plane::{Affine2, Point2, Quadratic2};

use crate::exact::{
    across::{self, Scratch, Shortfall},
    allowance::Allowance,
    frame::{Corner, Frame, largest},
    mean_output::MeanOutputBound,
    model::{RegimeModel, natural_frame},
    problem::Problem,
    stacks::Stacks,
    within::{Placement, Reach, Remainder},
};

/// Newton's method for a spot line ends at this share of the terms of its equation.
const SOLVED: f64 = 4.0 * f64::EPSILON;
const MOST_STEPS: usize = 100;
/// The room ζ is first tried with this much to spare.
const SPARE: f64 = 2.0;

pub(super) struct ProfileModel<'a> {
    pub weight: f64,
    pub problem: Problem<'a>,
    pub stacks: Stacks,
    /// The operator's b, if the firm chooses d.
    pub fixed_slope: Option<f64>,
}

/// What a profile says of a polygon, in the polygon's own coordinates.
#[derive(Default)]
pub(in crate::exact) struct Appraisal {
    /// The gain's estimate, and what must be added to make it a bound.
    pub estimate: Quadratic2,
    pub margin: f64,
    pub movement: Quadratic2,
    /// The borders that are worth cutting along, and what that is worth.
    pub cuts: [Option<Affine2>; 2],
    pub harm: f64,
}

/// Room to work in.
#[derive(Default)]
pub(super) struct Workspace {
    corners: Vec<Corner>,
    scratch: Scratch,
}

impl ProfileModel<'_> {
    fn kappa(&self, line: SupplyLine) -> f64 {
        self.fixed_slope.map_or(0.0, |slope| (line.output - slope * line.price).max(0.0))
    }

    /// Clears the market at an offer. Returns the gain, if it could.
    pub fn evaluate(&mut self, offer: SupplyLine) -> Option<f64> {
        let kappa = self.kappa(offer);
        let Self { problem, stacks, .. } = self;
        if kappa == 0.0 {
            return problem.evaluate(stacks, offer);
        }
        // `n₀ − κ·q` rises with n₀, and q is at least 0.
        let mut low = offer.shift;
        let mut high = f64::INFINITY;
        let mut shift = offer.shift + kappa * stacks.spot().mean_output(Solution).max(0.0);
        for _ in 0..MOST_STEPS {
            let gain = problem.evaluate(stacks, SupplyLine { shift, ..offer })?;
            let excess = shift - kappa * stacks.spot().mean_output(Solution) - offer.shift;
            if excess.abs() <= SOLVED * (shift.abs() + offer.shift.abs()) {
                return Some(gain);
            }
            *(if excess > 0.0 { &mut high } else { &mut low }) = shift;
            stacks.respond_to_shift();
            let newton = shift - excess / (1.0 - kappa * stacks.spot().mean_output(Shift));
            let next = if low <= newton && newton < high && newton != shift {
                newton
            } else {
                0.5 * (low + high)
            };
            if next == shift || !next.is_finite() || high - low <= SOLVED * shift.abs() {
                return Some(gain);
            }
            shift = next;
        }
        None
    }

    /// The frame that suits the offer that was last evaluated.
    pub fn natural_frame(&mut self) -> Frame {
        natural_frame(&self.problem, &mut self.stacks)
    }

    /// `offers` is the frame of the polygon, whose reference was last evaluated. `own` is this
    /// profile's natural frame, with that one's r.
    pub fn appraise(
        &mut self,
        offers: &Frame,
        own: Frame,
        polygon: &[Corner],
        workspace: &mut Workspace,
    ) -> Appraisal {
        let mut model = RegimeModel::in_frame(&self.problem, &mut self.stacks, own);
        let kappa = self.kappa(offers.reference);
        let kappa_by_turn = self.fixed_slope.map_or(0.0, |slope| offers.slope + slope);
        let q = model.predispatch;
        // ξ of the spot line, to first order in the offer.
        let damping = 1.0 - kappa * q.x;
        let by_turn = offers.pivot - own.pivot + kappa * q.t + kappa_by_turn * q.base;
        let shift = Affine2 { base: 0.0, x: 1.0 / damping, t: by_turn / damping };
        let unsolved = (own.reference.shift - kappa * q.base - offers.reference.shift).abs();
        let most_kappa = largest(polygon, |corner| self.kappa(corner.line));
        let flattest = self.problem.flattest_residual;
        let least_damping = 1.0
            / largest(polygon, |corner| {
                corner.resistance(flattest)
                    / (corner.line.price * (self.fixed_slope.unwrap_or(1.0) + flattest))
            });
        let kappa_move = kappa_by_turn * largest(polygon, |corner| corner.point.t.abs());

        // What is left of the offer's equation at lines that are up to `room` from those.
        let mut survey = |room: f64, workspace: &mut Workspace| {
            place(&own, shift, room, polygon, &mut workspace.corners);
            let survey =
                Survey::new(&self.problem, &mut self.stacks, &model, most_kappa > 0.0, workspace);
            let q_move = largest(&workspace.corners, |corner| q.change().at(corner.point).abs());
            (
                survey,
                if most_kappa > 0.0 {
                    unsolved + kappa_move * q_move + most_kappa * survey.output_error()
                } else {
                    0.0
                },
            )
        };
        // The true line is within ζ if the equation changes sign between the two sides. In any
        // regime its slope is at least `least_damping`, so that a wider ζ needs no such test.
        let (mut found, residual) = survey(0.0, workspace);
        let mut room = 0.0;
        if residual != 0.0 {
            let widest = residual / least_damping;
            room = widest.min(SPARE * residual / damping);
            let (narrow, residual) = survey(room, workspace);
            found = narrow;
            if room < widest && (residual > room * damping || residual.is_nan()) {
                room = widest;
                found = survey(room, workspace).0;
            }
        }
        let Self { problem, stacks, .. } = self;
        let Survey { remainder, placement, shortfall } = found;
        let corners = &workspace.corners;
        let ceiling = if shortfall.is_none() {
            model.add_adjoint(problem, stacks);
            remainder.ceiling(problem, stacks, &model, corners)
        } else {
            model.gain
        };
        let shortfall = shortfall.or_else(|| {
            (placement.reach == Reach::CostKnots)
                .then(|| across::past_cost_knots(problem, stacks, &model, &remainder, corners, 0.0))
        });
        let allowance = Allowance::new(problem, stacks, &model, &ceiling);
        let slope_from = |base: f64| {
            largest(&workspace.corners, |corner| (ceiling.slope_by_x(corner.point) - base).abs())
        };
        let mut estimate = ceiling.with_x(shift);
        let mut for_room = room * slope_from(0.0);
        // Of the way from the mapped line to the true one, `δκ·δq/damping` is known.
        let unknown =
            (unsolved + kappa_move * q.x * room + most_kappa * found.output_error()) / damping;
        let with_known = room * slope_from(ceiling.x) + unknown * ceiling.x.abs();
        if with_known < for_room {
            estimate +=
                Affine2::T * (q.change().with_x(shift) * (ceiling.x * kappa_by_turn / damping));
            for_room = with_known;
        }
        let cuts = shortfall.map_or([None; 2], |shortfall| shortfall.cuts(placement));
        let mut margin = shortfall.map_or(0.0, |shortfall| shortfall.total) + for_room;
        // The error in output is known only where the offer has a d.
        let by_mean_output = (most_kappa > 0.0 && margin.is_finite())
            .then(|| MeanOutputBound::new(problem, stacks.spot()))
            .flatten()
            .map(|bound| bound.on(problem, stacks.spot(), &model, corners, found.output_error()));
        if let Some(bound) = by_mean_output.filter(|&bound| bound < estimate.base + margin) {
            (estimate, margin) = (Quadratic2::default() + bound, 0.0);
        }
        Appraisal {
            estimate,
            margin: margin + largest(corners, |corner| allowance.at(corner)),
            movement: model.movement.with_x(shift),
            cuts: cuts.map(|cut| cut.map(|border| border.with_x(shift))),
            harm: shortfall.map_or(0.0, |shortfall| shortfall.total + shortfall.overstatement),
        }
    }
}

/// Where the workspace's corners stand against a model's regime.
#[derive(Clone, Copy)]
struct Survey {
    remainder: Remainder,
    placement: Placement,
    /// Absent if they all clear in it.
    shortfall: Option<Shortfall>,
}

impl Survey {
    fn new(
        problem: &Problem,
        stacks: &mut Stacks,
        model: &RegimeModel,
        needs_error: bool,
        workspace: &mut Workspace,
    ) -> Self {
        let Workspace { corners, scratch } = workspace;
        stacks.add_work(corners.len() * across::passes(stacks.spot()));
        let remainder = Remainder::new(problem, stacks, model, corners);
        let placement = remainder.placement(problem, stacks, model, corners);
        let bound = if needs_error { across::by_energy } else { across::shortfall };
        let shortfall = (placement.reach == Reach::OtherRegimes)
            .then(|| bound(problem, stacks, model, &remainder, corners, scratch));
        Self { remainder, placement, shortfall }
    }

    /// A bound on how far the true outputs are from the model's.
    fn output_error(&self) -> f64 {
        self.shortfall.map_or(self.remainder.error(), |shortfall| shortfall.output_error)
    }
}

/// The spot lines of a polygon's corners, each moved by `room` to both sides.
fn place(own: &Frame, shift: Affine2, room: f64, polygon: &[Corner], corners: &mut Vec<Corner>) {
    corners.clear();
    let sides: &[f64] = if room > 0.0 { &[-1.0, 1.0] } else { &[0.0] };
    for corner in polygon {
        let Point2 { t, .. } = corner.point;
        let centre = own.reference.shift + shift.at(corner.point) + t * own.pivot;
        corners.extend(
            sides
                .iter()
                .map(|side| own.corner(SupplyLine { shift: centre + side * room, ..corner.line })),
        );
    }
}

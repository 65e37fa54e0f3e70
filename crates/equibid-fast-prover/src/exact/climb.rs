//! Newton's method for the best offer nearby. It proves nothing, but is exact to rounding where
//! the branch and bound only comes within its gap.

use equibid_market::{SupplyLine, regime::Regime};
use equibid_plane::{Affine2, Point2, Region};

use super::{
    border::{Border, each_market},
    frame::Frame,
    model::{RegimeModel, for_each_mode, free_levels},
    problem::Problem,
    stacks::Stacks,
};

/// A gain is no better than another unless it exceeds it by this share.
pub(super) const SAME_GAIN: f64 = 32.0 * f64::EPSILON;
/// Convergence is quadratic, or fast and linear along a curved border.
const STEPS: usize = 24;
/// A step this small, as a share of all offers, leaves an error below rounding.
const LAST_STEP: f64 = 1e-9;
/// A step of a climb may be this many times as long as the last.
const GROWTH: f64 = 16.0;
/// Strides end at this length, or after this many that lose, and leave the rest to a climb.
const LAST_STRIDE: f64 = 1e-6;
const REFUSALS: usize = 3;
/// This share of the gain is charged for a full turn, so that a level ridge is not wandered along.
const INERTIA: f64 = 1e-13;
/// A climb that ends on a border looks this far past it, and crosses at most this many.
const PROBE: f64 = 1e-6;
const CROSSINGS: usize = 40;

/// An offer and its gain.
#[derive(Clone, Copy, Default)]
pub(super) struct BestLine {
    pub line: SupplyLine,
    pub gain: f64,
}

#[derive(Default)]
pub(super) struct Climber {
    region: Region,
    /// The frame of the last step, and the width and height of all offers in it.
    frame: Frame,
    extent: Point2,
    /// The slope of the gain there, and the borders that the reference stood on.
    gradient: Point2,
    borders: Vec<Affine2>,
}

/// The part of Δw that another offer can absorb: `level + tilt·(w − w̄)`, by least squares.
///
/// A coupled regime's borders curve among offers but are flat among outcomes. So a step is taken
/// among outcomes, and the offer fitted to its result.
#[derive(Default)]
struct OutcomeFit {
    level: Affine2,
    tilt: Affine2,
}

impl OutcomeFit {
    fn new(regime: &Regime, model: &RegimeModel) -> Self {
        let mut fit = Self::default();
        if !regime.is_coupled() || free_levels(regime) < 2 {
            return fit;
        }
        let mut mass = 0.0;
        let mut variance = 0.0;
        for_each_mode(regime, |mode| {
            let offset = mode.price.base + model.frame.slope * mode.output.base
                - mode.unit * model.frame.pivot;
            let drift = model.drift_of(mode) * mode.weight;
            fit.level += drift * mode.unit;
            fit.tilt += drift * offset;
            mass += mode.weight * mode.unit;
            variance += mode.weight * offset * offset;
        });
        if variance > 0.0 {
            Self { level: fit.level * (1.0 / mass), tilt: fit.tilt * (1.0 / variance) }
        } else {
            Self::default()
        }
    }
}

impl Climber {
    /// Climbs in the regime for which `stacks` is solved, and returns where it ended.
    pub fn climb(&mut self, problem: &Problem, stacks: &mut Stacks) -> SupplyLine {
        let mut radius = 1.0;
        let mut last = Point2::ZERO;
        for _ in 0..STEPS {
            let Some((line, step)) = self.step(problem, stacks, radius, true) else { break };
            if step.size() < LAST_STEP {
                return line;
            }
            let has_turned_back = step.t * last.t < 0.0 && step.t.abs() > 0.5 * last.t.abs();
            radius =
                if has_turned_back { 0.5 * step.size() } else { (GROWTH * step.size()).min(1.0) };
            last = step;
            stacks.solve(line);
        }
        stacks.spot().line()
    }

    /// Goes uphill from `here`, at which `stacks` is solved, through any regimes.
    pub fn local_search(&mut self, problem: &Problem, stacks: &mut Stacks, here: &mut BestLine) {
        self.stride(problem, stacks, here);
        for _ in 0..CROSSINGS {
            let line = self.climb(problem, stacks);
            let Some(gain) = problem.evaluate(stacks, line) else { return };
            if gain < here.gain - SAME_GAIN * here.gain.abs() {
                return;
            }
            *here = BestLine { line, gain };
            let Some(beyond) = self.probe(problem, stacks, gain) else { return };
            *here = beyond;
        }
    }

    /// A better offer just past the borders on which the last climb ended. The gain is smooth
    /// between borders, so if any way leads up, then one along a border does, or the one straight
    /// across.
    fn probe(&self, problem: &Problem, stacks: &mut Stacks, gain: f64) -> Option<BestLine> {
        let Self { frame, extent, gradient, borders, .. } = self;
        let along = |border: &Affine2| Point2::new(border.t * extent.t, -border.x * extent.x);
        let across = |border: &Affine2| Point2::new(border.x * extent.x, border.t * extent.t);
        let tangents = borders.iter().filter(|_| borders.len() > 1).map(along);
        tangents.chain(borders.iter().map(across)).find_map(|way| {
            let point = Point2::new(way.x * extent.x, way.t * extent.t);
            let length = (PROBE / way.size()).copysign(gradient.x * point.x + gradient.t * point.t);
            let point = Some(Point2::new(length * point.x, length * point.t))
                .filter(|step| step.is_finite())?;
            let line = frame.line(point, problem.slopes);
            Some(BestLine { line, gain: problem.evaluate(stacks, line)? })
                .filter(|next| next.gain > gain + SAME_GAIN * gain.abs())
        })
    }

    /// Takes Newton steps that ignore the regime's borders, while they gain. `stacks` is solved at
    /// `here`, before and after.
    fn stride(&mut self, problem: &Problem, stacks: &mut Stacks, here: &mut BestLine) {
        let mut radius = 1.0;
        let mut refusals = 0;
        for _ in 0..STEPS {
            let Some((line, step)) = self.step(problem, stacks, radius, false) else { break };
            if step.size() < LAST_STRIDE {
                break;
            }
            let gain = problem.evaluate(stacks, line);
            if let Some(gain) = gain.filter(|&gain| gain > here.gain) {
                *here = BestLine { line, gain };
                radius = (2.0 * step.size()).min(1.0);
                continue;
            }
            problem.settle(stacks, here.line);
            radius = 0.25 * step.size();
            refusals += 1;
            if refusals == REFUSALS {
                break;
            }
        }
    }

    /// The next offer, and the step to it as shares of the width and height of all offers.
    fn step(
        &mut self,
        problem: &Problem,
        stacks: &mut Stacks,
        radius: f64,
        is_confined: bool,
    ) -> Option<(SupplyLine, Point2)> {
        let mut model = RegimeModel::new(problem, stacks);
        model.add_adjoint(problem, stacks);
        stacks.add_work(2 * stacks.spot().groups().len() + stacks.spot().runs().len());
        let domain = problem.domain().map(|line| model.frame.corner(line).point);
        let [flattest, _, _, steepest] = domain.map(|point| point.t);
        let extent = Point2::new(
            domain.iter().map(|point| point.x.abs()).fold(0.0, f64::max),
            steepest - flattest,
        );
        let x = radius * extent.x;
        let t = radius * extent.t;
        self.region.reset(&[
            Point2::new(-x, -t),
            Point2::new(x, -t),
            Point2::new(x, t),
            Point2::new(-x, t),
        ]);
        self.frame = model.frame;
        self.extent = extent;
        self.gradient = Point2::new(model.gain.x, model.gain.t);
        self.borders.clear();

        let fit = OutcomeFit::new(stacks.spot(), &model);
        self.region.restrict(Affine2::T - (fit.tilt + 1.0) * flattest);
        self.region.restrict((fit.tilt + 1.0) * steepest - Affine2::T);
        for market in each_market(problem, stacks, &model.frame).filter(|_| is_confined) {
            let mut confine = |border: Border| {
                self.region.restrict(border.margin);
                if border.margin.base.abs() < LAST_STEP * border.margin.change_magnitude(extent) {
                    self.borders.push(border.margin);
                }
            };
            market.for_each_clearing_border(&mut confine);
            market.for_each_cost_border(&mut confine);
        }
        if self.region.corners.is_empty() {
            return None;
        }
        let mut objective = model.second_order()
            + Affine2::T * (fit.level * model.gain.x - fit.tilt * model.gain.t);
        objective.tt -= INERTIA * objective.base.abs() / (extent.t * extent.t);
        objective.base = 0.0;
        let (_, point) = objective.maximum(&self.region.corners);
        let turn = point.t / (1.0 + fit.tilt.at(point));
        let fitted = Point2::new(point.x + turn * fit.level.at(point), turn);
        let step = Point2::new(point.x / extent.x, turn / extent.t);
        (fitted.is_finite() && step.is_finite())
            .then(|| (model.frame.line(fitted, problem.slopes), step))
    }
}

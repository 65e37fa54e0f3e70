//! Newton's method for the best offer within one regime. It proves nothing, but is exact to
//! rounding where the branch and bound only comes within its gap.

use equibid_market::stack::{Line, Stack};

use super::{
    border::{Stage, each_stage},
    model::{Model, for_each_mode},
    problem::{Problem, Stages},
    quadratic::{Affine, Point, restrict},
};

/// Convergence is quadratic, or fast and linear along a curved border.
const STEPS: usize = 24;
/// A step this small, as a share of all offers, leaves an error below rounding.
const LAST_STEP: f64 = 1e-9;
/// Strides end at this length, or after this many that lose profit, and leave the rest to a climb.
const LAST_STRIDE: f64 = 1e-6;
const REFUSALS: usize = 5;
/// This share of profit is charged for a full turn, so that a level crest is not wandered along.
const INERTIA: f64 = 1e-13;

/// An offer and its profit.
#[derive(Clone, Copy, Default)]
pub(super) struct Incumbent {
    pub line: Line,
    pub profit: f64,
}

#[derive(Default)]
pub(super) struct Climber {
    polygon: Vec<Point>,
    spare: Vec<Point>,
}

/// The part of Δw that another offer can absorb: `level + tilt·(w − w̄)`, by least squares.
///
/// A coupled regime's borders curve among offers but are flat among outcomes. So a step is taken
/// among outcomes, and the offer fitted to its result.
#[derive(Default)]
struct Fit {
    level: Affine,
    tilt: Affine,
}

impl Fit {
    fn new(stack: &Stack, model: &Model) -> Self {
        let (mut fit, mut mass, mut variance) = (Self::default(), 0.0, 0.0);
        for_each_mode(stack, |mode| {
            let offset = mode.price.base() + model.frame.slope * mode.output.base()
                - mode.unit * model.frame.pivot;
            let drift = model.drift_of(mode) * mode.weight;
            (fit.level, fit.tilt) = (fit.level + drift * mode.unit, fit.tilt + drift * offset);
            mass += mode.weight * mode.unit;
            variance += mode.weight * offset * offset;
        });
        let spreads =
            stack.line_start() + 1 < stack.groups()[stack.groups().len() - 1].end && variance > 0.0;
        if spreads {
            Self { level: fit.level * (1.0 / mass), tilt: fit.tilt * (1.0 / variance) }
        } else {
            Self::default()
        }
    }
}

impl Climber {
    /// Climbs from the offer for which `stages` is solved, and returns where it ended.
    pub fn climb(&mut self, problem: &Problem, stages: &mut Stages) -> Line {
        let (mut radius, mut last): (f64, Point) = (1.0, [0.0; 2]);
        for _ in 0..STEPS {
            let model = Model::new(problem, stages);
            let Some((point, step)) = self.step(problem, stages, &model, radius, true) else {
                break;
            };
            let line = model.frame.line(point, problem.slopes);
            let size = step[0].abs().max(step[1].abs());
            if size < LAST_STEP {
                return line;
            }
            let turned_back = step[1] * last[1] < 0.0 && step[1].abs() > 0.5 * last[1].abs();
            (radius, last) = (if turned_back { 0.5 * size } else { (16.0 * size).min(1.0) }, step);
            problem.solve(stages, line);
        }
        stages.spot.line()
    }

    /// Takes Newton steps that ignore the regime's borders, while they raise profit. `stages` is
    /// solved at `here`, before and after.
    pub fn stride(&mut self, problem: &Problem, stages: &mut Stages, here: &mut Incumbent) {
        let (mut radius, mut refusals) = (1.0, 0);
        for _ in 0..STEPS {
            let model = Model::new(problem, stages);
            let Some((point, step)) = self.step(problem, stages, &model, radius, false) else {
                break;
            };
            let (size, line) =
                (step[0].abs().max(step[1].abs()), model.frame.line(point, problem.slopes));
            if size < LAST_STRIDE || refusals == REFUSALS {
                break;
            }
            let profit = problem.evaluate(stages, line);
            if profit > here.profit {
                (*here, radius) = (Incumbent { line, profit }, (2.0 * size).min(1.0));
            } else {
                problem.settle(stages, here.line);
                (radius, refusals) = (0.25 * size, refusals + 1);
            }
        }
    }

    /// The next offer, and the step to it as shares of the width and height of all offers.
    fn step(
        &mut self,
        problem: &Problem,
        stages: &Stages,
        model: &Model,
        radius: f64,
        confined: bool,
    ) -> Option<(Point, Point)> {
        let domain = problem.domain().map(|line| model.frame.corner(line).point);
        let (flattest, steepest) = (domain[0][1], domain[3][1]);
        let width = domain.iter().map(|point| point[0].abs()).fold(0.0, f64::max);
        let (shift, turn) = (radius * width, radius * (steepest - flattest));
        let Self { polygon, spare } = self;
        polygon.clear();
        polygon.extend([[-shift, -turn], [shift, -turn], [shift, turn], [-shift, turn]]);

        let coupled = Stage::spot(problem, stages, &model.frame).coupled;
        let fit = if coupled { Fit::new(&stages.spot, model) } else { Fit::default() };
        restrict(polygon, spare, Affine::TURN - (fit.tilt + 1.0) * flattest);
        restrict(polygon, spare, (fit.tilt + 1.0) * steepest - Affine::TURN);
        for stage in each_stage(problem, stages, &model.frame).filter(|_| confined) {
            stage.for_each_border(|border| restrict(polygon, spare, border.margin));
        }
        if polygon.is_empty() {
            return None;
        }
        let [_, by_shift, by_turn, ..] = model.profit.0;
        let mut objective =
            model.second_order() + Affine::TURN * (fit.level * by_shift - fit.tilt * by_turn);
        objective.0[5] -= INERTIA * objective.0[0].abs() / (steepest - flattest).powi(2);
        objective.0[0] = 0.0;
        let (_, point) = objective.maximum(polygon);
        let turn = point[1] / (1.0 + fit.tilt.at(point));
        let fitted = [point[0] + turn * fit.level.at(point), turn];
        let step = [point[0] / width, turn / (steepest - flattest)];
        fitted.iter().chain(&step).all(|value| value.is_finite()).then_some((fitted, step))
    }
}

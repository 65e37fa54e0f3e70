//! Branch and bound over polygons of offers.

use std::{
    cmp::Ordering,
    collections::BinaryHeap,
    ops::Range,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use equibid_market::stack::Line;

use super::{
    across::{GroupPrice, Shortfall},
    allowance::{Allowance, ROUNDING},
    border::BORDER_SLACK,
    climb::{Climber, Incumbent},
    frame::Corner,
    model::{Model, operating_point},
    problem::{Problem, Stages},
    quadratic::{Affine, Point, Quadratic, clip},
    two_levels::TwoLevels,
    within::{Placement, Remainder, largest},
};
use crate::Optimality;

/// How much more a shift must move output than a turn does, for a polygon to be halved by shift.
const SHIFT_HANDICAP: f64 = 3.0;
/// A wide range of slopes loosens the bounds even where it moves no output. The whole range
/// counts as a move of at least this share of the square of output.
const TURN_FLOOR: f64 = 3e-3;
/// A reference whose profit is within this many allowances of the peak stands at the peak.
const NEAR_PEAK: f64 = 1e4;
/// An idle firm looks for a profit from this share of its greatest output.
const ENTRY: f64 = 1e-4;
/// With no more suppliers × levels than this, it is quicker to cut along a straight border than to
/// bound a polygon across it.
const FEW_BORDERS: usize = 6;
/// How often the reference moves to the peak of a polygon within one regime, before it is cut.
const RECENTRINGS: usize = 3;

/// Offers still to be ruled out.
struct Node {
    bound: f64,
    corners: Range<usize>,
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound.total_cmp(&other.bound).then(self.corners.start.cmp(&other.corners.start))
    }
}

/// The state of a search. It is kept between searches, so that none allocates.
#[derive(Default)]
pub(super) struct Search {
    pub stages: Stages,
    pub best: Incumbent,
    /// Whether `best` is already the top of its regime.
    polished: bool,
    /// The greatest bound of the polygons that are ruled out.
    closed: f64,
    gap: f64,
    open: BinaryHeap<Node>,
    /// The corners of every polygon, each with `n₁ + n₂ = 1`.
    lines: Vec<Line>,
    /// The polygon in hand.
    corners: Vec<Corner>,
    points: Vec<Point>,
    prices: Vec<GroupPrice>,
    climber: Climber,
    two_levels: TwoLevels,
}

/// What became of a polygon.
enum Verdict {
    Closed(f64),
    /// Its bound, and the borders to try cutting it along before it is halved.
    Open(f64, [Option<Affine>; 2]),
}

impl Search {
    /// Starts from the better of the present offer and standing idle. Returns the present profit.
    pub fn begin(&mut self, problem: &Problem) -> f64 {
        let profit = problem.evaluate(&mut self.stages, problem.present);
        let idle = Line::through(0.0, problem.idle_price, problem.present.slope());
        self.best = if profit > 0.0 {
            Incumbent { line: problem.present, profit }
        } else {
            Incumbent { line: idle, profit: 0.0 }
        };
        self.polished = true;
        profit
    }

    /// Goes uphill from the present offer, from regime to regime, and proves nothing.
    pub fn roam(&mut self, problem: &Problem) {
        let mut here = self.best;
        if here.profit == 0.0 {
            // From a little output, the way uphill can be seen.
            let line =
                Line::through(ENTRY * problem.flood.0, problem.idle_price, problem.present.slope());
            here = Incumbent { line, profit: problem.evaluate(&mut self.stages, line) };
        }
        self.climber.stride(problem, &mut self.stages, &mut here);
        if here.profit > self.best.profit {
            self.best = here;
        }
        self.climb(problem);
    }

    /// Rules out every offer that beats the best by more than `gap`. Returns a bound on profit,
    /// and whether that was done within `most_nodes`.
    pub fn run(
        &mut self,
        problem: &Problem,
        gap: f64,
        most_nodes: usize,
        stop: &AtomicBool,
    ) -> (f64, Optimality) {
        if let Some((bound, line)) = self.two_levels.solve(problem, &self.stages.spot) {
            let profit = problem.evaluate(&mut self.stages, line);
            if profit > self.best.profit {
                self.best = Incumbent { line, profit };
            }
            if bound <= self.best.profit + gap {
                return (bound, Optimality::Global);
            }
        }
        if self.stages.spot.line_start() < problem.spot.count() {
            self.climb(problem);
        }
        (self.closed, self.gap) = (0.0, gap);
        self.open.clear();
        self.lines.clear();
        self.lines.extend(problem.domain());
        // Neither a monopoly's profit nor the premium comes near the square of the greatest output.
        self.open.push(Node { bound: problem.flood.0.powi(2), corners: 0..4 });
        for _ in (0..most_nodes).take_while(|_| !stop.load(Relaxed)) {
            match self.open.pop() {
                Some(node) if node.bound > self.best.profit + gap => self.visit(problem, &node),
                Some(node) => {
                    self.open.clear();
                    self.closed = self.closed.max(node.bound);
                    break;
                }
                None => break,
            }
        }
        if !self.polished {
            problem.settle(&mut self.stages, self.best.line);
            self.climb(problem);
        }
        let open = self.open.peek().map_or(0.0, |node| node.bound);
        (
            self.closed.max(open),
            if open <= self.best.profit + gap { Optimality::Global } else { Optimality::Feasible },
        )
    }

    /// Climbs in the regime for which the stages are solved.
    fn climb(&mut self, problem: &Problem) {
        let line = self.climber.climb(problem, &mut self.stages);
        let profit = problem.evaluate(&mut self.stages, line);
        // At a peak, Newton's answer is better than a comparison of profits can show.
        if profit >= self.best.profit - ROUNDING * self.best.profit {
            (self.best, self.polished) = (Incumbent { line, profit }, true);
        }
    }

    fn visit(&mut self, problem: &Problem, node: &Node) {
        let lines = &self.lines[node.corners.clone()];
        let mean =
            |part: fn(&Line) -> f64| lines.iter().map(part).sum::<f64>() / lines.len() as f64;
        let centre =
            Line { shift: mean(|l| l.shift), price: mean(|l| l.price), output: mean(|l| l.output) };
        problem.settle(&mut self.stages, centre);
        let mut model = self.linearise(problem, node);
        let improves = self.consider(&model);
        let remainder = Remainder::new(problem, &self.stages, &model, &self.corners);
        let (verdict, promising) =
            match remainder.placement(problem, &self.stages, &model, &self.corners) {
                Placement::Within => {
                    (self.bound_within(problem, node, &mut model, remainder), false)
                }
                Placement::Across { margin, straight: true }
                    if (self.stages.spot.suppliers().len() + 1) * problem.spot.count()
                        <= FEW_BORDERS
                        && self.cut(margin, node.bound) =>
                {
                    return;
                }
                placement => {
                    let (verdict, floor) =
                        self.bound_across(problem, &model, &remainder, &placement);
                    (verdict, improves || floor > self.best.profit + self.gap)
                }
            };
        match verdict {
            Verdict::Closed(bound) => self.closed = self.closed.max(bound.min(node.bound)),
            Verdict::Open(bound, borders) => {
                let bound = bound.min(node.bound);
                let mut cuts = borders.into_iter().flatten().chain(self.halvings(&model));
                if !cuts.any(|cut| self.cut(cut, bound)) {
                    // The polygon is a point, to rounding.
                    self.closed = self.closed.max(bound);
                }
            }
        }
        if promising {
            self.climb(problem);
        }
    }

    fn linearise(&mut self, problem: &Problem, node: &Node) -> Model {
        let model = Model::new(problem, &mut self.stages);
        self.corners.clear();
        self.corners
            .extend(self.lines[node.corners.clone()].iter().map(|&line| model.frame.corner(line)));
        self.points.clear();
        self.points.extend(self.corners.iter().map(|corner| corner.point));
        model
    }

    /// Takes a model's reference as the best offer, if it is better by more than rounding.
    fn consider(&mut self, model: &Model) -> bool {
        let profit = model.profit.0[0];
        let improves = profit > self.best.profit + ROUNDING * self.best.profit;
        if improves {
            (self.best, self.polished) = (Incumbent { line: model.frame.reference, profit }, false);
        }
        improves
    }

    fn bound_within(
        &mut self,
        problem: &Problem,
        node: &Node,
        model: &mut Model,
        mut remainder: Remainder,
    ) -> Verdict {
        let (mut bound, mut cut) = (f64::INFINITY, None);
        for recentring in 0..=RECENTRINGS {
            let ceiling = remainder.ceiling(problem, &self.stages, model, &self.corners);
            let (peak, _) = ceiling.maximum(&self.points);
            match self.judge(problem, model, &ceiling, peak) {
                Verdict::Open(open, _) => bound = bound.min(open),
                closed => return closed,
            }
            // Only a range of slopes makes this bound loose; its allowance has other causes too.
            cut = (peak > self.best.profit + self.gap).then(|| self.middle(Affine::TURN).0);
            // Moving the reference helps only while the doubt is about where the peak is.
            let (estimate, point) = model.second_order().maximum(&self.points);
            if recentring == RECENTRINGS || estimate - model.profit.0[0] < 0.05 * (peak - estimate)
            {
                break;
            }
            problem.solve(&mut self.stages, model.frame.line(point, problem.slopes));
            *model = self.linearise(problem, node);
            self.consider(model);
            remainder = Remainder::new(problem, &self.stages, model, &self.corners);
        }
        Verdict::Open(bound, [cut, None])
    }

    /// The verdict, and a profit that some offer in the polygon probably earns.
    fn bound_across(
        &mut self,
        problem: &Problem,
        model: &Model,
        remainder: &Remainder,
        placement: &Placement,
    ) -> (Verdict, f64) {
        let shortfall = Shortfall::new(
            problem,
            &self.stages,
            model,
            &self.corners,
            remainder.misfit(),
            &mut self.prices,
        );
        let (peak, _) = model.profit.maximum(&self.points);
        let verdict = match (
            self.judge(problem, model, &model.profit, peak + shortfall.total),
            placement,
            shortfall.cut,
        ) {
            (
                Verdict::Open(bound, _),
                Placement::Across { margin, straight: true },
                Some((_, 1)),
            ) => Verdict::Open(bound, [Some(*margin), None]),
            (Verdict::Open(bound, _), Placement::Across { margin, .. }, Some((border, _)))
                if shortfall.total > 2.0 * shortfall.from_turning =>
            {
                Verdict::Open(bound, [Some(border), Some(*margin)])
            }
            (verdict, ..) => verdict,
        };
        (verdict, peak - shortfall.total)
    }

    /// Adds the allowance for rounding to `peak`, and closes the polygon if that is within the gap
    /// or if no smaller polygon would have a much smaller allowance.
    fn judge(&self, problem: &Problem, model: &Model, ceiling: &Quadratic, peak: f64) -> Verdict {
        // A bound that is not a number rules nothing out.
        let peak = if peak.is_finite() { peak } else { f64::INFINITY };
        let allowance = Allowance::new(problem, &self.stages, model, ceiling);
        let most = largest(&self.corners, |corner| allowance.at(corner));
        let most = if most.is_nan() { f64::INFINITY } else { most };
        let target = self.best.profit + self.gap;
        let irreducible = || {
            let least = allowance.at(&model.frame.corner(model.frame.reference));
            peak <= target + least
                && most <= (4.0 * least).max(self.gap)
                && peak - model.profit.0[0] <= NEAR_PEAK * most
        };
        if peak + most <= target || irreducible() {
            Verdict::Closed(peak + most)
        } else {
            Verdict::Open(peak + most, [None; 2])
        }
    }

    /// The cut that halves the polygon in one coordinate, and the polygon's extent in it.
    fn middle(&self, coordinate: Affine) -> (Affine, f64) {
        let values = self.points.iter().map(|&point| coordinate.at(point));
        let (low, high) = values
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), v| (low.min(v), high.max(v)));
        (coordinate + -0.5 * (low + high), high - low)
    }

    /// Both halvings, the one across which output moves most first.
    fn halvings(&self, model: &Model) -> [Affine; 2] {
        let ((shift, width), (turn, height)) =
            (self.middle(Affine::SHIFT), self.middle(Affine::TURN));
        let looseness = height * model.frame.slope / model.frame.resistance(model.frame.slope);
        let by_shift = model.movement.0[3] * width * width;
        let by_turn = model.movement.0[5] * height * height;
        let (output, _, mass) = operating_point(&self.stages.spot);
        let scale = mass * output * output;
        if by_shift > SHIFT_HANDICAP * by_turn.max(TURN_FLOOR * scale * looseness * looseness) {
            [shift, turn]
        } else {
            [turn, shift]
        }
    }

    /// Cuts the polygon in two, unless `border` misses it.
    fn cut(&mut self, border: Affine, bound: f64) -> bool {
        let Self { corners, lines, open, .. } = self;
        // Dividing by the frame's scale makes the margin linear in the stored lines.
        let margin =
            |corner: &Corner| border.at(corner.point) / (corner.line.price + corner.line.output);
        let noise = |corner: &Corner| {
            BORDER_SLACK
                * (border.0[1].abs() * corner.magnitude[0]
                    + border.0[2].abs() * corner.magnitude[1])
        };
        let reaches =
            |side: f64| corners.iter().any(|corner| side * border.at(corner.point) > noise(corner));
        if !(reaches(1.0) && reaches(-1.0)) {
            return false;
        }
        for side in [1.0, -1.0] {
            let first = lines.len();
            let stored = |corner: &Corner| {
                let Line { shift, price, output } = corner.line;
                ([shift, price, output].map(|part| part / (price + output)), side * margin(corner))
            };
            clip(corners.iter().map(stored), |[shift, price, output]| {
                lines.push(Line { shift, price, output })
            });
            open.push(Node { bound, corners: first..lines.len() });
        }
        true
    }
}

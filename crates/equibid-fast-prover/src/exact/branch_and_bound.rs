//! Branch and bound over polygons of offers.

use equibid_engine::Optimality;
use equibid_plane::{Affine2, Quadratic2};

use super::{
    across::{self, Scratch},
    allowance::Allowance,
    climb::{BestLine, Climber, SAME_GAIN},
    flat::FlatOffers,
    frame::largest,
    limits::SearchLimits,
    mean_output::MeanOutputBound,
    model::{RegimeModel, operating_point},
    polygons::{OpenPolygon, Polygons},
    problem::Problem,
    stacks::Stacks,
    three_markets::ThreeMarkets,
    two_levels::TwoLevels,
    within::{Crossed, Placement, Reach, Remainder},
};
use equibid_market::SupplyLine;

/// A reference whose gain is within this many allowances of the peak stands at the peak.
const NEAR_PEAK: f64 = 1e4;
/// No smaller polygon would do much better, if the allowance is within this many of its least.
const NEAR_LEAST: f64 = 4.0;
/// An idle firm looks for a gain from this share of its greatest output.
const ENTRY: f64 = 1e-4;
/// With no more knots × levels than this, it is quicker to cut along a straight border than to
/// bound a polygon across it.
const FEW_BORDERS: usize = 6;
/// How often the reference moves to the peak of a polygon within one regime, before it is cut.
const RECENTRINGS: usize = 3;
/// It moves only while that would gain this share of the gap that remains.
const WORTH_RECENTRING: f64 = 0.05;

/// The state of a search. It is kept between searches, so that none allocates.
#[derive(Default)]
pub(super) struct BranchAndBound {
    pub stacks: Stacks,
    pub best: BestLine,
    /// Whether `best` is already the top of its regime.
    polished: bool,
    gap: f64,
    polygons: Polygons,
    /// It is set only where lemma 6 applies, which bounds the error in output.
    by_mean_output: Option<MeanOutputBound>,
    scratch: Scratch,
    climber: Climber,
    two_levels: TwoLevels,
    three_markets: ThreeMarkets,
}

/// What became of a polygon.
enum PolygonStatus {
    Closed(f64),
    /// Its bound, and the borders to try cutting it along before it is halved.
    Open(f64, [Option<Affine2>; 2]),
}

impl PolygonStatus {
    fn cut_along(self, borders: [Option<Affine2>; 2]) -> Self {
        match self {
            Self::Open(bound, _) => Self::Open(bound, borders),
            closed @ Self::Closed(_) => closed,
        }
    }
}

impl BranchAndBound {
    /// Starts from the better of the present offer and standing idle. Returns the present gain,
    /// which like every figure of a market that does not clear may be no number.
    pub fn begin(&mut self, problem: &Problem) -> f64 {
        let gain = problem.evaluate(&mut self.stacks, problem.present).unwrap_or(f64::NAN);
        self.best = if gain > 0.0 {
            BestLine { line: problem.present, gain }
        } else {
            BestLine { line: problem.idle(problem.present.slope()), gain: 0.0 }
        };
        self.polished = true;
        gain
    }

    /// Goes uphill from the present offer, from regime to regime, and proves nothing.
    pub fn local_search(&mut self, problem: &Problem) {
        let mut here = self.best;
        let slope = problem.present.slope();
        let groups = self.stacks.spot().groups();
        // From a little output, or a little less than all, the way uphill can be seen.
        if here.gain == 0.0 {
            here.line =
                SupplyLine::through(ENTRY * problem.largest_sale.output, problem.idle_price, slope);
            let Some(gain) = problem.evaluate(&mut self.stacks, here.line) else { return };
            here.gain = gain;
        } else if groups[0].line_segment > problem.pieces() {
            let lowest = self.stacks.spot().price_at(problem.spot, 0);
            here.line = SupplyLine::through((1.0 - ENTRY) * problem.capacity, lowest, slope);
            let Some(gain) = problem.evaluate(&mut self.stacks, here.line) else { return };
            here.gain = gain;
        }
        self.climber.local_search(problem, &mut self.stacks, &mut here);
        self.accept(here);
    }

    /// Rules out every offer that beats the best by more than the gap. Returns a bound on the gain,
    /// and whether that was done within the limits.
    pub fn run(&mut self, problem: &Problem, limits: &SearchLimits) -> (f64, Optimality) {
        self.gap = limits.gap;
        match self.short_cut(problem) {
            Some(bound) => (bound, Optimality::Global),
            None => self.branch_and_bound(problem, limits),
        }
    }

    /// A short cut's bound, if one applies and clearing at its offer comes within the gap of that.
    fn short_cut(&mut self, problem: &Problem) -> Option<f64> {
        let found = self.two_levels.solve(problem, self.stacks.spot());
        self.confirm(problem, found).or_else(|| {
            let found = self.three_markets.solve(problem, &mut self.stacks, self.best);
            self.confirm(problem, found)
        })
    }

    fn confirm(&mut self, problem: &Problem, found: Option<(f64, SupplyLine)>) -> Option<f64> {
        let (bound, line) = found?;
        let gain = problem.evaluate(&mut self.stacks, line);
        if let Some(gain) = gain.filter(|&gain| gain > self.best.gain) {
            self.best = BestLine { line, gain };
        }
        (self.best.gain..=self.target()).contains(&bound).then_some(bound)
    }

    /// [`BranchAndBound::run`] without the short cuts.
    pub fn branch_and_bound(
        &mut self,
        problem: &Problem,
        limits: &SearchLimits,
    ) -> (f64, Optimality) {
        self.gap = limits.gap;
        if self.stacks.spot().groups().iter().any(|group| group.is_free()) {
            self.climb(problem);
        }
        let flat = FlatOffers::new(problem, self.stacks.spot());
        let is_coupled = !self.stacks.spot().coupled_suppliers().is_empty();
        self.by_mean_output =
            is_coupled.then(|| MeanOutputBound::new(problem, self.stacks.spot())).flatten();
        self.polygons.reset(&problem.domain(), problem.root_bound);
        while limits.allow(self.stacks.work()) {
            let Some(node) = self.polygons.next_above(self.target()) else { break };
            let bound =
                flat.as_ref().map(|ceiling| ceiling.bound(problem, self.polygons.lines(&node)));
            match bound.filter(|&bound| bound <= self.best.gain) {
                Some(bound) => self.polygons.close(bound),
                None => self.visit(problem, &node),
            }
        }
        if !self.polished {
            problem.settle(&mut self.stacks, self.best.line);
            self.climb(problem);
        }
        self.polygons.bound(self.target())
    }

    /// A polygon whose bound is no more than this is ruled out.
    fn target(&self) -> f64 {
        self.best.gain + self.gap
    }

    /// Climbs in the regime for which the stacks are solved.
    fn climb(&mut self, problem: &Problem) {
        let line = self.climber.climb(problem, &mut self.stacks);
        if let Some(gain) = problem.evaluate(&mut self.stacks, line) {
            self.accept(BestLine { line, gain });
        }
    }

    /// At a peak, Newton's answer is better than a comparison of gains can show.
    fn accept(&mut self, peak: BestLine) {
        if peak.gain >= self.best.gain - SAME_GAIN * self.best.gain {
            self.best = peak;
            self.polished = true;
        }
    }

    fn visit(&mut self, problem: &Problem, node: &OpenPolygon) {
        if !problem.settle(&mut self.stacks, self.polygons.centre(node)) {
            return self.polygons.close(node.bound);
        }
        let mut model = self.linearise(problem, node);
        let improves = self.consider(&model);
        let corners = &self.polygons.corners;
        self.stacks.add_work(corners.len() * across::passes(self.stacks.spot()));
        let remainder = Remainder::new(problem, &self.stacks, &model, corners);
        let borders = (self.stacks.spot().segments().len() + self.stacks.spot().steps().len() - 2)
            * problem.spot.count();
        let placement = remainder.placement(problem, &self.stacks, &model, corners);
        if let Some(Crossed { margin, is_straight: true, .. }) = placement.crossed
            && borders <= FEW_BORDERS
            && self.polygons.cut(margin, node.bound)
        {
            return;
        }
        let (verdict, floor) = match placement.reach {
            Reach::Within => (self.bound_within(problem, node, &mut model, remainder), None),
            Reach::CostKnots => {
                self.bound_past_cost_knots(problem, &mut model, &remainder, placement)
            }
            Reach::OtherRegimes => self.bound_across(problem, &model, &remainder, placement),
        };
        let is_promising = floor.is_some_and(|floor| improves || floor > self.target());
        match verdict {
            PolygonStatus::Closed(bound) => self.polygons.close(bound.min(node.bound)),
            PolygonStatus::Open(bound, borders) => {
                let (sale, mass) = operating_point(self.stacks.spot());
                let halvings = self.polygons.halvings(
                    &model.frame,
                    &model.movement,
                    mass * sale.output * sale.output,
                );
                self.polygons
                    .split(borders.into_iter().flatten().chain(halvings), bound.min(node.bound));
            }
        }
        if is_promising {
            self.climb(problem);
        }
    }

    fn linearise(&mut self, problem: &Problem, node: &OpenPolygon) -> RegimeModel {
        let model = RegimeModel::new(problem, &mut self.stacks);
        self.polygons.view(node, &model.frame);
        model
    }

    /// Takes a model's reference as the best offer, if it is better by more than rounding.
    fn consider(&mut self, model: &RegimeModel) -> bool {
        let gain = model.gain.base;
        let improves = gain > self.best.gain + SAME_GAIN * self.best.gain;
        if improves {
            self.best = BestLine { line: model.frame.reference, gain };
            self.polished = false;
        }
        improves
    }

    fn bound_within(
        &mut self,
        problem: &Problem,
        node: &OpenPolygon,
        model: &mut RegimeModel,
        mut remainder: Remainder,
    ) -> PolygonStatus {
        let mut bound = f64::INFINITY;
        let mut cut = None;
        for recentring in 0..=RECENTRINGS {
            model.add_adjoint(problem, &mut self.stacks);
            let ceiling = remainder.ceiling(problem, &self.stacks, model, &self.polygons.corners);
            let (peak, _) = ceiling.maximum(&self.polygons.points);
            match self.judge(problem, model, &ceiling, peak) {
                PolygonStatus::Open(open, _) => bound = bound.min(open),
                closed @ PolygonStatus::Closed(_) => return closed,
            }
            // Only a range of slopes makes this bound loose; its allowance has other causes too.
            cut = (peak > self.target()).then(|| self.polygons.middle(Affine2::T).0);
            let (estimate, point) = model.second_order().maximum(&self.polygons.points);
            if recentring == RECENTRINGS
                || estimate - model.gain.base < WORTH_RECENTRING * (peak - estimate)
            {
                break;
            }
            self.stacks.solve(model.frame.line(point, problem.slopes));
            *model = self.linearise(problem, node);
            self.consider(model);
            remainder = Remainder::new(problem, &self.stacks, model, &self.polygons.corners);
        }
        PolygonStatus::Open(bound, [cut, None])
    }

    /// The verdict, and a gain that some offer in the polygon probably has.
    fn bound_past_cost_knots(
        &mut self,
        problem: &Problem,
        model: &mut RegimeModel,
        remainder: &Remainder,
        placement: Placement,
    ) -> (PolygonStatus, Option<f64>) {
        model.add_adjoint(problem, &mut self.stacks);
        let Polygons { corners, points, .. } = &self.polygons;
        let ceiling = remainder.ceiling(problem, &self.stacks, model, corners);
        let [peak, estimate] = [ceiling, model.second_order()].map(|gain| gain.maximum(points).0);
        let looseness = peak - estimate;
        let shortfall =
            across::past_cost_knots(problem, &self.stacks, model, remainder, corners, looseness);
        let verdict = self.judge(problem, model, &ceiling, peak + shortfall.total);
        (
            verdict.cut_along(shortfall.cuts(placement)),
            Some(estimate - looseness - shortfall.overstatement),
        )
    }

    /// The same by lemma 5 or 6.
    fn bound_across(
        &mut self,
        problem: &Problem,
        model: &RegimeModel,
        remainder: &Remainder,
        placement: Placement,
    ) -> (PolygonStatus, Option<f64>) {
        let mut shortfall = across::shortfall(
            problem,
            &self.stacks,
            model,
            remainder,
            &self.polygons.corners,
            &mut self.scratch,
        );
        let (peak, _) = model.gain.maximum(&self.polygons.points);
        let mut bound = peak + shortfall.total;
        if let Some(by_mean_output) = self.by_mean_output.as_ref().filter(|_| bound.is_finite()) {
            let (regime, corners) = (self.stacks.spot(), &self.polygons.corners);
            bound = bound.min(by_mean_output.on(
                problem,
                regime,
                model,
                corners,
                shortfall.output_error,
            ));
        }
        let verdict = self.judge(problem, model, &model.gain, bound);
        let floor = peak - shortfall.total - shortfall.overstatement;
        // A gain that the model promises over the best offer may lie past a border, and not be
        // real. Halving would show that only slowly.
        shortfall.overstatement += (floor - self.target()).max(0.0);
        (verdict.cut_along(shortfall.cuts(placement)), Some(floor))
    }

    /// Adds the allowance for rounding to `peak`, and closes the polygon if that is within the gap
    /// or if no smaller polygon would have a much smaller allowance.
    fn judge(
        &self,
        problem: &Problem,
        model: &RegimeModel,
        ceiling: &Quadratic2,
        peak: f64,
    ) -> PolygonStatus {
        // A bound that is not a number rules nothing out.
        let peak = if peak.is_finite() { peak } else { f64::INFINITY };
        let allowance = Allowance::new(problem, &self.stacks, model, ceiling);
        let most = largest(&self.polygons.corners, |corner| allowance.at(corner));
        let most = if most.is_nan() { f64::INFINITY } else { most };
        let is_irreducible = || {
            let least = allowance.at(&model.frame.corner(model.frame.reference));
            peak <= self.target() + least
                && most <= (NEAR_LEAST * least).max(self.gap)
                && peak - model.gain.base <= NEAR_PEAK * most
        };
        if peak + most <= self.target() || is_irreducible() {
            PolygonStatus::Closed(peak + most)
        } else {
            PolygonStatus::Open(peak + most, [None; 2])
        }
    }
}

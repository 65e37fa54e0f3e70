//! How far a first-order outcome overruns a knot, and which overrun matters most.

use equibid_market::regime::{Group, Ramp};
use equibid_plane::{Affine2, Point2};

use crate::exact::{
    border::{Knot, KnotSide, MarketModel},
    frame::{Corner, larger, largest},
    model::Moving,
    problem::Problem,
    within::{Crossed, Placement},
};

/// Halving is better than a cut along a border, unless the shortfall is this many times what
/// turning alone would leave.
const WORTH_A_BORDER: f64 = 4.0;

/// The positive part v of a margin, over some levels.
#[derive(Clone, Copy, Default)]
pub(super) struct Overrun {
    /// Σθ·v.
    pub mean: f64,
    /// Σθ·v².
    pub square: f64,
    /// The greatest v.
    pub peak: f64,
    pub levels: usize,
}

impl Overrun {
    #[inline]
    pub fn of(market: &MarketModel, group: &Group, ramp: Ramp) -> Self {
        let low = ramp.at(group.lowest);
        let high = ramp.at(group.highest);
        let (band, levels) = match (low <= 0.0, high <= 0.0) {
            (true, true) => return Self::default(),
            (false, false) => (group.band, group.end - group.first),
            (starts_clear, _) => {
                let levels = &market.levels.all()[group.first..group.end];
                let is_clear = |y: f64| ramp.at(y - group.band.mean) <= 0.0;
                let cut = group.first
                    + levels.partition_point(|level| is_clear(level.intercept) == starts_clear);
                let run = if starts_clear { cut..group.end } else { group.first..cut };
                (market.levels.band(run.clone()), run.len())
            }
        };
        let value = ramp.at(band.mean - group.band.mean);
        Self {
            mean: band.mass * value,
            square: band.mass * value * value + band.spread * ramp.rise * ramp.rise,
            peak: larger(low, high),
            levels,
        }
    }

    /// Adds that of other levels.
    #[inline]
    pub fn add(&mut self, other: Self) {
        self.mean += other.mean;
        self.square += other.square;
        self.peak = larger(self.peak, other.peak);
        self.levels += other.levels;
    }

    /// Raises each figure to that of another corner. All are convex in the offer.
    #[inline]
    pub fn cover(&mut self, other: Self) {
        self.mean = larger(self.mean, other.mean);
        self.square = larger(self.square, other.square);
        self.peak = larger(self.peak, other.peak);
        self.levels = self.levels.max(other.levels);
    }

    /// The most that a ramp overruns 0 anywhere on a polygon.
    #[inline]
    pub fn on_polygon(
        market: &MarketModel,
        group: &Group,
        corners: &[Corner],
        ramp: impl Fn(Point2) -> Ramp,
    ) -> Self {
        let mut most = Self::default();
        corners.iter().for_each(|corner| most.cover(Self::of(market, group, ramp(corner.point))));
        most
    }
}

/// How far the first-order outcome is beyond one end of the firm's own segment.
#[derive(Clone, Copy, Default)]
pub(super) struct OwnOverrun {
    /// The step at that end, and the overrun of it if it is a knot of the firm's cost.
    pub step: usize,
    pub of_knot: Overrun,
    /// The step that is 0 or the firm's capacity, and the overrun of that.
    pub limit: usize,
    pub of_limit: Overrun,
}

impl OwnOverrun {
    pub fn new(market: &MarketModel, group: &Group, corners: &[Corner], side: KnotSide) -> Self {
        let last = market.regime.steps().len() - 1;
        let (step, limit) = match side {
            KnotSide::Past if group.line_segment > 0 => (group.line_segment - 1, 0),
            KnotSide::Short if group.line_segment <= last => (group.line_segment, last),
            KnotSide::Past | KnotSide::Short => return Self::default(),
        };
        let of = |step| step_overrun(market, group, corners, side, step);
        if step == limit || !group.is_free() {
            return Self { step, of_knot: Overrun::default(), limit: step, of_limit: of(step) };
        }
        let of_knot = of(step);
        Self {
            step,
            of_knot,
            limit,
            of_limit: if of_knot.levels > 0 { of(limit) } else { Overrun::default() },
        }
    }

    /// What the model's cost lacks past the knot. That only raises the bound, but a cut there would
    /// lower it.
    pub fn overstatement(&self, problem: &Problem, market: &MarketModel) -> f64 {
        if self.of_knot.levels == 0 {
            return 0.0;
        }
        let output = market.regime.steps()[self.step];
        let below = problem.costs(self.step);
        let above = problem.costs(self.step + 1);
        let jump = above.marginal(output, 0.0) - below.marginal(output, 0.0);
        jump * self.of_knot.mean
            + 0.5 * (above.quadratic - below.quadratic).abs() * self.of_knot.square
    }
}

/// The overrun of a step in output, or, where that is held, in `F = n₁·p + n₀ − n₂·y`.
fn step_overrun(
    market: &MarketModel,
    group: &Group,
    corners: &[Corner],
    side: KnotSide,
    step: usize,
) -> Overrun {
    let output = market.regime.steps()[step];
    if output.is_infinite() {
        return Overrun::default();
    }
    let beyond = if group.is_free() {
        let free = Moving::of(&group.solved.output);
        Moving { mean: free.mean + -output, ..free }
    } else {
        let price = Moving::of(&group.solved.price);
        let rise = price.rise * market.frame.reference.price - Affine2::T * price.rise.base;
        // F has one more term, −τ·Δp, where coupling moves the price.
        let moved =
            |corner: &Corner, offset| price.at_level(offset).change().at(corner.point).abs();
        let error = if market.regime.is_coupled() {
            largest(corners, |corner| corner.point.t.abs())
                * largest(corners, |corner| {
                    moved(corner, group.lowest).max(moved(corner, group.highest))
                })
        } else {
            0.0
        };
        Moving { mean: market.frame.imbalance(output, price.mean) + -side.sign() * error, rise }
    };
    Overrun::on_polygon(market, group, corners, |point| beyond.at(point).scaled(-side.sign(), 0.0))
}

/// How much the true gain can exceed the first-order gain on a polygon.
#[derive(Clone, Copy, Default)]
pub(in crate::exact) struct Shortfall {
    pub total: f64,
    /// A bound on `|δy|`, from lemma 6 alone.
    pub output_error: f64,
    /// The part that would remain if no knot were overrun.
    pub(super) from_turning: f64,
    /// The sum of [`OwnOverrun::overstatement`].
    pub overstatement: f64,
    /// The border that halves the worst overrun, and how many levels that has.
    cut: Option<(Affine2, usize)>,
    harm: f64,
}

impl Shortfall {
    /// The borders that are worth cutting along, the best first. Without any, halving is better.
    pub fn cuts(&self, placement: Placement) -> [Option<Affine2>; 2] {
        let Some(Crossed { margin, is_straight, .. }) = placement.crossed else { return [None; 2] };
        let is_last_level = is_straight && self.cut.is_some_and(|(_, levels)| levels == 1);
        if is_last_level || self.total + self.overstatement >= WORTH_A_BORDER * self.from_turning {
            [self.cut.map(|(border, _)| border), Some(margin)]
        } else {
            [None; 2]
        }
    }

    /// Notes the firm's overrun at one end of `group`, of which that of its limit does `harm`.
    pub(super) fn blame_own(
        &mut self,
        harm: f64,
        problem: &Problem,
        market: &MarketModel,
        group: &Group,
        side: KnotSide,
        own: &OwnOverrun,
    ) {
        let overstatement = own.overstatement(problem, market);
        self.overstatement += overstatement;
        self.blame(overstatement, market, group, Knot::Own(own.step), side, own.of_knot.levels);
        self.blame(harm, market, group, Knot::Own(own.limit), side, own.of_limit.levels);
    }

    /// Notes an overrun that begins at one end of `group`, and what it costs.
    #[inline]
    pub(super) fn blame(
        &mut self,
        harm: f64,
        market: &MarketModel,
        group: &Group,
        knot: Knot,
        side: KnotSide,
        levels: usize,
    ) {
        if harm > self.harm && levels > 0 {
            let level = match side {
                KnotSide::Past => group.first + (levels - 1) / 2,
                KnotSide::Short => group.end - 1 - (levels - 1) / 2,
            };
            self.cut = Some((market.border_at_level(knot, side, level).margin, levels));
            self.harm = harm;
        }
    }
}

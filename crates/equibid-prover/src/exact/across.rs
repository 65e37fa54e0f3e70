//! The bound for a polygon of offers that may span many regimes.
//!
//! The first-order outcome of one regime is the exact clearing of a market whose supply curves
//! are moved a little, where its signs are wrong. Supply is monotone, so the true outcome is no
//! further away than those moves are large. `docs/proofs.md` derives the bound.

use equibid_market::stack::Group;

use super::{
    border::{Stage, each_stage},
    frame::Corner,
    model::{Model, for_each_mode},
    problem::{Problem, Stages},
    quadratic::{Affine, Point},
    within::largest,
};

/// The positive part v of a margin, over some levels.
#[derive(Clone, Copy, Default)]
struct Excess {
    /// Σθ·v.
    mean: f64,
    /// Σθ·v².
    square: f64,
    levels: usize,
}

/// A linear function of Y on a group.
#[derive(Clone, Copy, Default)]
struct Ramp {
    mean: f64,
    rise: f64,
}

impl Ramp {
    fn at(mean: [f64; 3], rise: [f64; 3], point: Point) -> Self {
        Self { mean: Affine(mean).at(point), rise: Affine(rise).at(point) }
    }

    fn scaled(self, factor: f64, constant: f64) -> Self {
        Self { mean: factor * self.mean + constant, rise: factor * self.rise }
    }
}

impl Excess {
    #[inline]
    fn add(&mut self, stage: &Stage, group: &Group, ramp: Ramp) {
        let [low, high] = group.ends.map(|end| ramp.mean + ramp.rise * end > 0.0);
        let (band, levels) = match (low, high) {
            (false, false) => return,
            (true, true) => (group.band, group.end - group.first),
            _ => {
                let levels = &stage.levels.all()[group.first..group.end];
                let positive = |y: f64| ramp.mean + ramp.rise * (y - group.band.mean) > 0.0;
                let cut =
                    group.first + levels.partition_point(|level| positive(level.intercept) == low);
                let run = if low { group.first..cut } else { cut..group.end };
                (stage.levels.band(run.clone()), run.len())
            }
        };
        let value = ramp.mean + ramp.rise * (band.mean - group.band.mean);
        self.mean += band.mass * value;
        self.square += band.mass * value * value + band.spread * ramp.rise * ramp.rise;
        self.levels += levels;
    }
}

/// The supplier and level whose border would halve the worst run of wrong signs.
#[derive(Clone, Copy, Default)]
struct Worst {
    size: f64,
    supplier: Option<usize>,
    level: usize,
    levels: usize,
}

impl Worst {
    fn consider(
        &mut self,
        size: f64,
        supplier: Option<usize>,
        start: usize,
        runs: bool,
        excess: Excess,
    ) {
        if size > self.size {
            let level = if runs {
                start + (excess.levels - 1) / 2
            } else {
                start - 1 - (excess.levels - 1) / 2
            };
            *self = Self { size, supplier, level, levels: excess.levels };
        }
    }
}

/// How much the true profit can exceed the first-order profit on a polygon.
#[derive(Default)]
pub(super) struct Shortfall {
    pub total: f64,
    /// The part that would remain if every sign were right.
    pub from_turning: f64,
    /// The border to cut along, and how many levels have the wrong sign about it.
    pub cut: Option<(Affine, usize)>,
}

/// A group's first-order price at one corner.
#[derive(Clone, Copy, Default)]
pub(super) struct GroupPrice {
    ramp: Ramp,
    /// The highest price in this group and below, and the lowest in this group and above.
    highest_below: f64,
    lowest_above: f64,
}

/// Norms of the wrong signs in one stage: the greatest over the corners.
#[derive(Default)]
struct Violations {
    /// The error in prices that rivals' wrong signs can cause.
    price: f64,
    /// The firm's own negative output.
    output: f64,
    /// `n₁·p + n₀` where it is positive, though the firm is idle.
    temptation: f64,
    /// The move in prices where the firm is idle.
    idle_move: f64,
    worst: Worst,
}

impl Violations {
    fn add_corner(
        &mut self,
        stage: &Stage,
        corner: &Corner,
        flattest: f64,
        prices: &mut Vec<GroupPrice>,
    ) {
        let (groups, point) = (stage.stack.groups(), corner.point);
        prices.clear();
        let (mut highest, mut negative, mut tempted, mut idle_move) =
            (f64::NEG_INFINITY, Excess::default(), Excess::default(), 0.0);
        for group in groups {
            let ramp = Ramp::at(group.price, group.price_gradient, point);
            let [low, high] = group.ends.map(|end| ramp.mean + ramp.rise * end);
            highest = highest.max(low).max(high);
            prices.push(GroupPrice { ramp, highest_below: highest, lowest_above: low.min(high) });
            if group.line_runs {
                negative.add(
                    stage,
                    group,
                    Ramp::at(group.output, group.output_gradient, point).scaled(-1.0, 0.0),
                );
            } else {
                let mean = stage.temptation(Affine(group.price)).at(point);
                let rise =
                    stage.frame.reference.price * ramp.rise - point[1] * group.price_gradient[0];
                tempted.add(stage, group, Ramp { mean, rise });
                idle_move += group.band.mass * (ramp.mean - group.price[0]).powi(2)
                    + group.band.spread * (ramp.rise - group.price_gradient[0]).powi(2);
            }
        }
        for g in (1..prices.len()).rev() {
            prices[g - 1].lowest_above = prices[g - 1].lowest_above.min(prices[g].lowest_above);
        }
        let (start, resistance) =
            (stage.stack.line_start(), corner.line.output + corner.line.price * flattest);
        self.worst.consider(negative.square, None, start, true, negative);
        self.worst.consider(
            tempted.square / (resistance * resistance),
            None,
            start,
            false,
            tempted,
        );
        self.output = self.output.max(negative.square.sqrt());
        self.temptation = self.temptation.max(tempted.square.sqrt());
        self.idle_move = self.idle_move.max(idle_move.sqrt());
        let price = self.rivals_error(stage, point, prices);
        self.price = self.price.max(price);
    }

    /// A rival with a wrong sign is put back on its curve by moving its output, or, if it is idle
    /// and flat, its price. Moving output moves its threshold too.
    fn rivals_error(&mut self, stage: &Stage, point: Point, prices: &[GroupPrice]) -> f64 {
        let groups = stage.stack.groups();
        let (mut by_output, mut by_price) = (0.0, 0.0);
        for (index, rival) in stage.stack.suppliers().iter().enumerate() {
            let threshold = stage.threshold(index).at(point);
            let (mut negative, mut excluded) = (Excess::default(), Excess::default());
            for g in (rival.group..groups.len()).take_while(|&g| prices[g].lowest_above < threshold)
            {
                negative.add(stage, &groups[g], prices[g].ramp.scaled(-1.0, threshold));
            }
            for g in (0..rival.group).rev().take_while(|&g| prices[g].highest_below > threshold) {
                excluded.add(stage, &groups[g], prices[g].ramp.scaled(1.0, -threshold));
            }
            if negative.levels + excluded.levels == 0 {
                continue;
            }
            let (reach, kept) = (rival.reach, rival.deviation_slope * rival.reach);
            let uniform = if reach > 1.0 {
                by_output += reach * negative.square.sqrt();
                by_price += reach * (excluded.square - excluded.mean * excluded.mean).max(0.0);
                kept * negative.mean + excluded.mean
            } else {
                by_output += reach * (negative.square + excluded.square).sqrt();
                kept * (negative.mean + excluded.mean)
            };
            by_price += uniform * uniform / rival.slope;
            let size = |excess: Excess, weight: f64| {
                weight * excess.square + (kept * excess.mean).powi(2) / rival.slope
            };
            self.worst.consider(
                size(negative, reach * reach),
                Some(index),
                rival.start,
                true,
                negative,
            );
            self.worst.consider(
                size(excluded, reach * reach.min(1.0)),
                Some(index),
                rival.start,
                false,
                excluded,
            );
        }
        (by_output * by_output + by_price).sqrt()
    }

    /// Bounds on the distance to the true outputs and prices.
    fn distances(&self, corners: &[Corner], flattest: f64, misfit: f64) -> [f64; 2] {
        let turn = largest(corners, |corner| corner.point[1].abs());
        let off_line = misfit.hypot(self.temptation + turn * self.idle_move);
        let resistance = |c: &Corner| c.line.output + c.line.price * flattest;
        let push = |c: &Corner| c.line.price * (self.price + self.output) + off_line;
        let output = largest(corners, |c| push(c) / resistance(c));
        let price = output * largest(corners, |c| resistance(c) / c.line.price).min(1.0).sqrt();
        [self.output + output, self.price + self.output + price]
    }
}

/// Norms of the derivatives of profit by the spot outputs and by the spot prices, at a corner.
pub(super) fn spot_gradients(
    problem: &Problem,
    stage: &Stage,
    model: &Model,
    point: Point,
) -> [f64; 2] {
    let (beta, delta, q) =
        (problem.quadratic_cost, problem.deviation_cost, model.predispatch.at(point));
    let sold_forward = if problem.earns_premium { q } else { 0.0 };
    // Where the firm is idle its output can only rise, so only a positive margin counts.
    let mut idle = Excess::default();
    for group in stage.stack.groups().iter().take_while(|group| !group.line_runs) {
        idle.add(
            stage,
            group,
            Ramp::at(group.price, group.price_gradient, point)
                .scaled(1.0, problem.markup + delta * q),
        );
    }
    let mut squares = [
        idle.square,
        stage.levels.mass_below(stage.stack.line_start()) * sold_forward * sold_forward,
    ];
    for_each_mode(stage.stack, |mode| {
        let output = mode.output.at(point);
        let margin = mode.price.at(point) + mode.unit * (problem.markup + delta * q)
            - (beta + delta) * output;
        squares[0] += mode.weight * margin * margin;
        squares[1] += mode.weight * (output - mode.unit * sold_forward).powi(2);
    });
    squares.map(f64::sqrt)
}

impl Shortfall {
    /// `misfit` bounds `|τ·Δw|` on the polygon.
    pub fn new(
        problem: &Problem,
        stages: &Stages,
        model: &Model,
        corners: &[Corner],
        misfit: f64,
        prices: &mut Vec<GroupPrice>,
    ) -> Self {
        let (mut shortfall, mut worst, mut spot_price) = (Self::default(), 0.0, 0.0);
        let flattest = problem.flattest_residual;
        for (position, stage) in each_stage(problem, stages, &model.frame).enumerate() {
            let (mut violations, mut gradients) = (Violations::default(), [0.0f64; 2]);
            for corner in corners {
                violations.add_corner(&stage, corner, flattest, prices);
                let point = corner.point;
                let [by_output, by_price] = if position == 0 {
                    spot_gradients(problem, &stage, model, point)
                } else {
                    let by_output = model.premium.at(point)
                        + problem.deviation_cost * model.mean_deviation.at(point);
                    [
                        by_output.abs(),
                        if problem.earns_premium { model.predispatch.at(point).abs() } else { 0.0 },
                    ]
                };
                gradients = [gradients[0].max(by_output), gradients[1].max(by_price)];
            }
            let cost =
                |[output, price]: [f64; 2]| gradients[0] * output + (gradients[1] + output) * price;
            let distances = violations.distances(corners, flattest, misfit);
            shortfall.total += cost(distances) + distances[0] * spot_price;
            shortfall.from_turning +=
                cost(Violations::default().distances(corners, flattest, misfit));
            if problem.earns_premium {
                spot_price = distances[1];
            }
            let Worst { size, supplier, level, levels } = violations.worst;
            if size > worst {
                (worst, shortfall.cut) =
                    (size, Some((stage.border(supplier, level).margin, levels)));
            }
        }
        shortfall
    }
}

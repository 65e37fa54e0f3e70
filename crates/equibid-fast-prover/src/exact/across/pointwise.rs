//! Lemma 5: the shortfall where no rival has a d, so that each level clears by itself.
//!
//! The firm then faces one residual demand `p = P(Y − y)`, whose slope is `1/(1 + ρ)` on each of
//! the pool's segments. At the model's output it misses the model's price by e. From there the true
//! outcome slides along it by δy, until it meets the firm's own curve. The gain rises by at most
//! `e·ŵ + δy·(m + e − r·ŵ)`, where r is some slope of P in between.

use equibid_market::regime::{Group, POOL, Ramp, Segment};
use equibid_plane::Point2;

use super::overrun::{Overrun, OwnOverrun, Shortfall};
use crate::exact::{
    border::{BORDER_SLACK, Knot, KnotSide, MarketModel, each_market},
    frame::{Corner, Slopes, larger, largest, least_resistance},
    model::{Moving, RegimeModel},
    problem::Problem,
    stacks::Stacks,
};

/// Bounds on how far something goes up, and down.
#[derive(Clone, Copy, Default)]
struct UpDown {
    up: f64,
    down: f64,
}

impl UpDown {
    /// Widens them to a ramp's values on a group.
    #[inline]
    fn cover(&mut self, group: &Group, ramp: Ramp) {
        for value in [ramp.at(group.lowest), ramp.at(group.highest)] {
            self.up = larger(self.up, value);
            self.down = larger(self.down, -value);
        }
    }

    fn dot(self, other: Self) -> f64 {
        self.up * other.up + self.down * other.down
    }

    fn sum(self) -> f64 {
        self.up + self.down
    }
}

/// The pool's segments on one side of a group's own, which the model or the truth may reach.
struct Window {
    /// The slopes of P on them, and on the group's own.
    slopes: Slopes,
    /// The most that the true output can differ from the model's in this direction.
    room: f64,
    /// How far the model's output overruns the nearest knot.
    overrun: Overrun,
}

/// One group on one polygon.
struct GroupBound<'a> {
    problem: &'a Problem<'a>,
    market: &'a MarketModel<'a>,
    model: &'a RegimeModel,
    corners: &'a [Corner],
    group: &'a Group,
    output: Moving,
}

impl GroupBound<'_> {
    /// The firm's output that puts the price at a knot of the pool.
    fn output_at(&self, knot: &Segment) -> Ramp {
        let origin = self.problem.origin;
        Ramp {
            mean: (self.group.band.mean - origin) - knot.price_from(origin) - knot.output,
            rise: 1.0,
        }
    }

    /// The window below the group's segment (`Past`), or above it (`Short`).
    fn window(&self, side: KnotSide) -> Window {
        let Self { problem, market, corners, group, .. } = *self;
        let pool = market.regime.pool();
        let sign = side.sign();
        let end = if side == KnotSide::Past { group.lowest } else { group.highest };
        let mut window = Window {
            slopes: Slopes::only(1.0 / group.stiffness),
            room: f64::INFINITY,
            overrun: Overrun::default(),
        };
        let mut segment = group.pool;
        loop {
            let (knot, next) = match side {
                KnotSide::Past if segment > 0 => (&pool[segment], segment - 1),
                KnotSide::Short if segment + 1 < pool.len() => (&pool[segment + 1], segment + 1),
                KnotSide::Past | KnotSide::Short => return window,
            };
            let at_knot = self.output_at(knot);
            let beyond =
                |point: Point2| self.output.at(point).plus(-1.0, at_knot).scaled(sign, 0.0);
            if segment == group.pool {
                window.overrun = Overrun::on_polygon(market, group, corners, beyond);
            }
            let price = knot.price_from(problem.origin);
            let slack = BORDER_SLACK * (price.abs() + knot.output + at_knot.mean.abs());
            let is_passed = |corner: &Corner| {
                let supplied = ((corner.line.price * price + corner.line.shift)
                    / corner.line.output)
                    .clamp(0.0, problem.capacity);
                let ramp = beyond(corner.point);
                sign * (supplied - at_knot.at(end)) > slack
                    || ramp.at(group.lowest).max(ramp.at(group.highest)) > slack
            };
            if !corners.iter().any(is_passed) {
                let mut distance = UpDown::default();
                corners.iter().for_each(|corner| distance.cover(group, beyond(corner.point)));
                return Window { room: distance.down, ..window };
            }
            window.slopes = window.slopes.with(Slopes::only(1.0 / (1.0 + pool[next].rho)));
            segment = next;
        }
    }

    /// The ranges of `ŵ`, and of `m − r·ŵ` for r within `slopes`.
    fn gradients(&self, slopes: Slopes) -> (UpDown, UpDown) {
        let mut by_price = UpDown::default();
        let mut by_dy = UpDown::default();
        for corner in self.corners {
            let (margin, exposure) = if self.market.is_forward {
                self.model.forward_gradient(self.problem, corner.point)
            } else {
                self.model.spot_gradient(self.problem, self.group, corner.point)
            };
            by_price.cover(self.group, exposure);
            by_dy.cover(self.group, margin.plus(-slopes.least, exposure));
            by_dy.cover(self.group, margin.plus(-slopes.most, exposure));
        }
        (by_price, by_dy)
    }

    /// A bound on `Σθ·|τ·Δw|`.
    fn misfit(&self, turn: f64) -> f64 {
        let band = self.group.band;
        let mean = self.output.mean.change();
        let rise = self.output.rise.change();
        let square = |corner: &Corner| {
            band.mass * mean.at(corner.point).powi(2) + band.spread * rise.at(corner.point).powi(2)
        };
        let mismatch = (self.model.frame.slope - 1.0 / self.group.stiffness).abs();
        turn * mismatch * (band.mass * largest(self.corners, square)).sqrt()
    }

    /// The most that the firm's capacity, and 0, let its output move.
    fn room(&self) -> UpDown {
        let mut output = UpDown { up: f64::NEG_INFINITY, down: f64::NEG_INFINITY };
        self.corners
            .iter()
            .for_each(|corner| output.cover(self.group, self.output.at(corner.point)));
        UpDown { up: (self.problem.capacity + output.down).max(0.0), down: output.up.max(0.0) }
    }

    /// Adds the group's part of the shortfall. Returns bounds on its `Σθ·|δy|` and `Σθ·|δp|`.
    fn add_to(&self, shortfall: &mut Shortfall, turn: f64) -> (f64, f64) {
        let Self { problem, market, corners, group, .. } = *self;
        let under = OwnOverrun::new(market, group, corners, KnotSide::Past);
        let over = OwnOverrun::new(market, group, corners, KnotSide::Short);
        if !group.is_free() && under.of_limit.levels + over.of_limit.levels == 0 {
            return (0.0, 0.0);
        }
        let below = self.window(KnotSide::Past);
        let above = self.window(KnotSide::Short);
        let slopes = below.slopes.with(above.slopes);
        let own = 1.0 / group.stiffness;
        // e for each unit by which the knot below, or above, is overrun.
        let from_below = UpDown { up: own - below.slopes.least, down: below.slopes.most - own };
        let from_above = UpDown { up: above.slopes.most - own, down: own - above.slopes.least };
        let miss = |of: fn(&Overrun) -> f64| UpDown {
            up: from_below.up * of(&below.overrun) + from_above.up * of(&above.overrun),
            down: from_below.down * of(&below.overrun) + from_above.down * of(&above.overrun),
        };
        let e = miss(|overrun| overrun.mean);
        let peak = miss(|overrun| overrun.peak);
        let (by_price, by_dy) = self.gradients(slopes);
        let mut gain_per_dy = UpDown { up: by_dy.up + peak.up, down: by_dy.down + peak.down };

        // More output slides down P, so it meets the window above only if it starts there.
        let flattest = UpDown {
            up: if above.overrun.levels > 0 { slopes.least } else { below.slopes.least },
            down: if below.overrun.levels > 0 { slopes.least } else { above.slopes.least },
        };
        let dy_per_f = UpDown {
            up: 1.0 / least_resistance(corners, flattest.up),
            down: 1.0 / least_resistance(corners, flattest.down),
        };
        let most_per_e =
            |slope| largest(corners, |corner| corner.line.price / corner.resistance(slope));
        let dy_per_e = UpDown { up: most_per_e(flattest.up), down: most_per_e(flattest.down) };
        let forced = match group.held {
            None => UpDown { up: under.of_limit.mean, down: over.of_limit.mean },
            Some(_) => UpDown {
                up: over.of_limit.mean * dy_per_f.up,
                down: under.of_limit.mean * dy_per_f.down,
            },
        };
        // Past a knot, the firm's true cost is at least the tangent of this piece there.
        for overrun in [under.of_knot, over.of_knot].into_iter().filter(|point| point.levels > 0) {
            let beta = problem.costs(group.line_segment).quadratic;
            shortfall.total += 0.5 * beta * overrun.square;
            gain_per_dy.up += beta * overrun.peak;
            gain_per_dy.down += beta * overrun.peak;
        }

        let misfit = if group.is_free() { self.misfit(turn) } else { 0.0 };
        let turning =
            misfit * larger(dy_per_f.up * gain_per_dy.up, dy_per_f.down * gain_per_dy.down);
        let from_overruns = UpDown {
            up: forced.up + dy_per_e.up * e.up,
            down: forced.down + dy_per_e.down * e.down,
        };
        let room = self.room();
        let dy = UpDown {
            up: (from_overruns.up + misfit * dy_per_f.up)
                .min(group.band.mass * room.up.min(below.room)),
            down: (from_overruns.down + misfit * dy_per_f.down)
                .min(group.band.mass * room.down.min(above.room)),
        };
        shortfall.total +=
            e.dot(by_price) + (from_overruns.dot(gain_per_dy) + turning).min(dy.dot(gain_per_dy));
        shortfall.from_turning += turning.min(dy.dot(gain_per_dy));

        let gain_per_e = UpDown {
            up: by_price.up + dy_per_e.up * gain_per_dy.up,
            down: by_price.down + dy_per_e.down * gain_per_dy.down,
        };
        for (side, segment, overrun, rate) in [
            (KnotSide::Past, group.pool, below.overrun, from_below),
            (KnotSide::Short, group.pool + 1, above.overrun, from_above),
        ] {
            let knot = Knot::Rival { supplier: POOL, segment };
            shortfall.blame(
                overrun.mean * rate.dot(gain_per_e),
                market,
                group,
                knot,
                side,
                overrun.levels,
            );
        }
        for (side, own) in [(KnotSide::Past, under), (KnotSide::Short, over)] {
            let raises_output = (side == KnotSide::Past) == group.is_free();
            let harm = if raises_output {
                forced.up * gain_per_dy.up
            } else {
                forced.down * gain_per_dy.down
            };
            shortfall.blame_own(harm, problem, market, group, side, &own);
        }
        (dy.sum(), e.sum() + slopes.most * dy.sum())
    }
}

pub(super) fn shortfall(
    problem: &Problem,
    stacks: &Stacks,
    model: &RegimeModel,
    corners: &[Corner],
) -> Shortfall {
    let turn = largest(corners, |corner| corner.point.t.abs());
    let mut shortfall = Shortfall::default();
    let mut spot_price_move = 0.0;
    for market in each_market(problem, stacks, &model.frame) {
        for group in market.regime.groups() {
            let bound = GroupBound {
                problem,
                market: &market,
                model,
                corners,
                group,
                output: Moving::of(&group.solved.output),
            };
            let (output_move, price_move) = bound.add_to(&mut shortfall, turn);
            if !market.is_forward {
                spot_price_move += price_move;
            } else if problem.earns_premium {
                shortfall.total += output_move * spot_price_move;
            }
        }
    }
    shortfall
}

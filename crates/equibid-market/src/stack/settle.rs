//! Finds the regime whose solution has the right signs, which is the market's clearing.
//!
//! In units where Z is 1, and with `m_i` the curve that supplier i offers, the market clears where
//!
//! ```text
//! p_s = Y_s − Σ_i y_is
//! p_s = m_i(y_is) + d_i·y_is − c_i,   unless i is idle, full or at a step of m_i
//! c_i = d_i·q_i,   with q_i = E[y_i]
//! ```
//!
//! Given the discounts c, the first two lines clear each scenario alone, which a *sweep* does. The
//! operator's least cost V is then a convex, piecewise quadratic function of q, and
//! `∂V/∂q_i = d_i·(q_i − E[y_i])`. So the third line says that V is least.
//!
//! A sweep finds the piece of V at some c, which is a regime. Solving all three lines in that regime
//! is Newton's step. Whole steps can circle, so later ones go only as far as V falls.

use super::{Stack, scratch::Equations};
use crate::{
    levels::Levels,
    regime::{Column, Group, POOL, Run},
    supply_line::SupplyLine,
};

/// A margin this far on the wrong side, as a share of its terms, is rounding.
const SIGN_SLACK: f64 = 8.0 * f64::EPSILON;
/// Whole Newton steps usually finish within this many, but can circle.
const WHOLE_STEPS: usize = 4;
const MOST_STEPS: usize = 200;
/// Each step that goes nowhere multiplies the slack by this, up to the next.
const LOOSENING: f64 = 8.0;
const MOST_SLACK: f64 = 1e-9;
/// A search along a step ends where the slope is this share of the first, or after this many tries.
const LEVEL_ENOUGH: f64 = 1e-3;
const MOST_TRIES: usize = 400;
/// A search that ends within this share of its length from a knot has ended at the knot.
const AT_KNOT: f64 = 16.0 * f64::EPSILON;

impl Stack {
    /// Clears the market, with `line` as one more supplier if the stack has room for it. The
    /// present regime is the first guess. Returns false if rounding keeps every regime from
    /// clearing.
    pub fn settle(&mut self, levels: &Levels, line: SupplyLine) -> bool {
        if !(self.is_settled && self.regime.line == line) {
            self.is_settled = self.find_regime(levels, line);
        }
        self.is_settled
    }

    fn find_regime(&mut self, levels: &Levels, line: SupplyLine) -> bool {
        if self.regime.suppliers.len() == 1 || self.regime.groups.is_empty() {
            self.regime.line = line;
            self.sweep(levels);
        }
        self.solve(line);
        if self.regime.suppliers.len() == 1 {
            return true;
        }
        let mut slack = SIGN_SLACK;
        for step in 0..MOST_STEPS {
            if self.signs_hold(slack) {
                return true;
            }
            if step < WHOLE_STEPS {
                for index in POOL + 1..self.regime.suppliers.len() {
                    let supplier = &self.regime.suppliers[index];
                    if supplier.is_inflexible() {
                        self.workings[index].given_base = supplier.base;
                    }
                    self.workings[index].given_discount = self.solved_discount(index);
                }
                self.sweep(levels);
            } else if !self.search_along_step(levels) {
                slack *= LOOSENING;
            }
            self.solve(line);
            if slack > MOST_SLACK {
                break;
            }
        }
        self.signs_hold(MOST_SLACK)
    }

    /// A supplier's `d·(E[y] − given_base)` in the regime's solution.
    fn solved_discount(&self, index: usize) -> f64 {
        let supplier = &self.regime.suppliers[index];
        let base = supplier.base - self.workings[index].given_base;
        self.regime.discount(supplier, Column::Solution) + supplier.deviation_slope * base
    }

    /// Whether everyone is within their segment: the price is above the knot at which it begins in
    /// the lowest scenario of their run, and below that at which it ends in the highest.
    fn signs_hold(&mut self, slack: f64) -> bool {
        self.work += self.regime.runs.len() as u64;
        let regime = &self.regime;
        let is_past = |group: &Group, offset: f64, (knot, terms): (f64, f64), side: f64| {
            side * (group.solved.price[Column::Solution].at(offset) - knot)
                >= -slack * (terms + regime.price_magnitude(group))
        };
        let is_above = |group: &Group, knot| is_past(group, group.lowest, knot, 1.0);
        let is_below = |group: &Group, knot| is_past(group, group.highest, knot, -1.0);
        let run_holds = |&Run { supplier, segment, first, end }: &Run| {
            let own = &regime.suppliers[supplier];
            (segment == own.first || is_above(&regime.groups[first], regime.knot(own, segment)))
                && (segment + 1 == own.end
                    || is_below(&regime.groups[end - 1], regime.knot(own, segment + 1)))
        };
        let line_knot = |index: usize| {
            let price = regime.line.price_at(*regime.steps.get(index).filter(|y| y.is_finite())?);
            Some((price, price.abs() + regime.line.threshold().abs()))
        };
        let line_holds = |group: &Group| {
            let lower = group.line_segment.checked_sub(1).and_then(line_knot);
            lower.is_none_or(|knot| is_above(group, knot))
                && line_knot(group.line_segment).is_none_or(|knot| is_below(group, knot))
        };
        regime.runs.iter().all(run_holds) && regime.groups.iter().all(line_holds)
    }

    /// Moves the given discounts towards the solved ones, as far as V falls, and sweeps there. It
    /// finds where V's slope is 0 by secants and bisection in turn. Returns whether that is another
    /// regime.
    fn search_along_step(&mut self, levels: &Levels) -> bool {
        let from: Vec<f64> = self.workings.iter().map(|own| own.given_discount).collect();
        let step: Vec<f64> =
            (0..from.len()).map(|index| self.solved_discount(index) - from[index]).collect();
        let pattern = |Self { regime, .. }: &Self| {
            let ends: Vec<_> =
                regime.groups.iter().map(|own| (own.end, own.line_segment)).collect();
            (regime.runs.clone(), ends)
        };
        let before = pattern(self);
        let first_slope = self.slope_along(&step);
        let mut slope_at = |share: f64| {
            for ((own, from), step) in self.workings.iter_mut().zip(&from).zip(&step) {
                own.given_discount = from + share * step;
            }
            self.sweep(levels);
            self.slope_along(&step)
        };
        let mut low = (0.0, first_slope);
        let mut high = (1.0, slope_at(1.0));
        for attempt in (0..MOST_TRIES).take_while(|_| first_slope < 0.0) {
            let middle = 0.5 * (low.0 + high.0);
            if high.1 <= -LEVEL_ENOUGH * first_slope || middle <= low.0 || middle >= high.0 {
                break;
            }
            let secant = low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1);
            let share = if attempt % 2 == 0 { secant } else { middle };
            let slope = slope_at(share);
            if slope.abs() <= -LEVEL_ENOUGH * first_slope {
                break;
            }
            *(if slope < 0.0 { &mut low } else { &mut high }) = (share, slope);
        }
        if self.move_given_bases(&from) {
            self.sweep(levels);
        }
        before != pattern(self)
    }

    /// Measures each inflexible supplier's given discount from its nearest knot, after a search that
    /// began at `from`. The pieces of V beside a knot are too narrow to be found from any other
    /// base. Returns whether a base has moved.
    fn move_given_bases(&mut self, from: &[f64]) -> bool {
        let mut has_moved = false;
        let all = self.regime.suppliers.iter().zip(&mut self.workings).zip(from);
        for ((supplier, own), from) in all.filter(|((supplier, _), _)| supplier.is_inflexible()) {
            let shift = |base: f64| supplier.deviation_slope * (base - own.given_base);
            let distance = |base: f64| (own.given_discount - shift(base)).abs();
            let knots = self.regime.segments[supplier.first..supplier.end].iter();
            let nearest =
                knots.map(|knot| knot.output).min_by(|&l, &r| distance(l).total_cmp(&distance(r)));
            let Some(base) = nearest.filter(|&base| base != own.given_base) else { continue };
            let is_at_knot = distance(base) <= AT_KNOT * (from.abs() + shift(base).abs());
            own.given_discount = if is_at_knot { 0.0 } else { own.given_discount - shift(base) };
            own.given_base = base;
            has_moved = true;
        }
        has_moved
    }

    /// Each group's mean price at the given discounts: the p of `y + K·p + Σρ·c = Y + offered`,
    /// where the line supplies y.
    fn prices_at_discounts(&self) -> Vec<f64> {
        let Self { regime, rows, workings, .. } = self;
        let demand =
            |(group, row): (&Group, &Equations)| group.band.mean - regime.origin + row.offered;
        let mut demands: Vec<f64> = regime.groups.iter().zip(rows).map(demand).collect();
        for run in regime.runs.iter().filter(|run| run.supplier != POOL) {
            let own = &regime.suppliers[run.supplier];
            let given = &workings[run.supplier];
            let discount =
                given.given_discount - own.deviation_slope * (own.base - given.given_base);
            let supplied = regime.segments[run.segment].rho * discount;
            demands[run.first..run.end].iter_mut().for_each(|demand| *demand -= supplied);
        }
        let price = |(demand, group): (f64, &Group)| {
            let own = group.equation(regime.line);
            (own.output * demand - group.held.unwrap_or(own.shift))
                / (own.price + own.output * group.stiffness)
        };
        demands.into_iter().zip(&regime.groups).map(price).collect()
    }

    /// The slope of V along a change Δc in the given discounts, `Σ_i Δc_i·E[q_i − y_i]`. On a
    /// segment from the knot `(y₀, m₀)`, `q − y = (1 − d·ρ)·(q − y₀) − ρ·(p − m₀)`.
    fn slope_along(&mut self, step: &[f64]) -> f64 {
        let (regime, prices) = (&self.regime, self.prices_at_discounts());
        let mut slope = 0.0;
        for run in regime.runs.iter().filter(|run| run.supplier != POOL) {
            let (i, segment) = (run.supplier, &regime.segments[run.segment]);
            let own = &self.workings[i];
            let above_knot = own.given_discount / regime.suppliers[i].deviation_slope
                + (own.given_base - segment.output);
            for (group, price) in regime.groups.iter().zip(&prices).take(run.end).skip(run.first) {
                let margin = price - segment.price_from(regime.origin);
                let shortfall = segment.kept * above_knot - segment.rho * margin;
                slope += step[i] * group.band.mass * shortfall;
            }
        }
        self.work += (regime.runs.len() * regime.groups.len()) as u64 / 4;
        slope
    }
}

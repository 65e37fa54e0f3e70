//! Finds the regime whose solution has the right signs, which is the market's clearing.
//!
//! The operator's least cost is a convex, piecewise quadratic function of the coupled suppliers'
//! mean outputs. A sweep finds the piece at some means, and solving its regime is Newton's step.

use super::Stack;
use crate::{
    levels::Levels,
    regime::{Column, Group, POOL},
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
const MOST_TRIES: usize = 120;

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
                    self.workings[index].frozen = self.solved_discount(index);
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

    /// A supplier's `d·E[y]` in the regime's solution.
    fn solved_discount(&self, index: usize) -> f64 {
        let supplier = &self.regime.suppliers[index];
        self.regime.discount(supplier, Column::Solution) + supplier.deviation_slope * supplier.base
    }

    /// Whether everyone is within their segment at both ends of each run.
    fn signs_hold(&mut self, slack: f64) -> bool {
        self.work += self.regime.runs.len() as u64;
        let is_above = |group: &Group, offset: f64, (knot, terms): (f64, f64), side: f64| {
            side * (group.solved.price[Column::Solution].at(offset) - knot)
                >= -slack * (terms + self.regime.price_magnitude(group))
        };
        let rivals_hold = self.regime.runs.iter().all(|run| {
            let supplier = &self.regime.suppliers[run.supplier];
            let first = &self.regime.groups[run.first];
            let last = &self.regime.groups[run.end - 1];
            (run.segment == supplier.first
                || is_above(first, first.lowest, self.regime.knot(supplier, run.segment), 1.0))
                && (run.segment + 1 == supplier.end
                    || is_above(
                        last,
                        last.highest,
                        self.regime.knot(supplier, run.segment + 1),
                        -1.0,
                    ))
        });
        let step = |index: usize| {
            let price = self
                .regime
                .line
                .price_at(*self.regime.steps.get(index).filter(|step| step.is_finite())?);
            Some((price, price.abs() + self.regime.line.threshold().abs()))
        };
        rivals_hold
            && self.regime.groups.iter().all(|group| {
                let lower = group.line_segment.checked_sub(1).and_then(step);
                lower.is_none_or(|knot| is_above(group, group.lowest, knot, 1.0))
                    && step(group.line_segment)
                        .is_none_or(|knot| is_above(group, group.highest, knot, -1.0))
            })
    }

    /// Moves the frozen discounts towards the solved ones, as far as the operator's cost falls, and
    /// sweeps there. Returns whether that is another regime.
    fn search_along_step(&mut self, levels: &Levels) -> bool {
        let from: Vec<f64> = self.workings.iter().map(|own| own.frozen).collect();
        let step: Vec<f64> =
            (0..from.len()).map(|index| self.solved_discount(index) - from[index]).collect();
        let ends = |stack: &Self| {
            stack
                .regime
                .groups
                .iter()
                .map(|group| (group.end, group.line_segment))
                .collect::<Vec<_>>()
        };
        let before = (self.regime.runs.clone(), ends(self));
        let first_slope = self.slope_along(&step);
        let mut slope_at = |share: f64| {
            for ((own, from), step) in self.workings.iter_mut().zip(&from).zip(&step) {
                own.frozen = from + share * step;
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
        before != (self.regime.runs.clone(), ends(self))
    }

    /// The slope of the operator's cost at the frozen discounts, along a change in them.
    fn slope_along(&mut self, step: &[f64]) -> f64 {
        let coupled = || self.regime.runs.iter().filter(|run| run.supplier != POOL);
        let mut prices: Vec<f64> = self
            .regime
            .groups
            .iter()
            .zip(&self.rows)
            .map(|(group, row)| group.band.mean - self.regime.origin + row.offered)
            .collect();
        for run in coupled() {
            let supplier = &self.regime.suppliers[run.supplier];
            let discount =
                self.workings[run.supplier].frozen - supplier.deviation_slope * supplier.base;
            prices[run.first..run.end]
                .iter_mut()
                .for_each(|demand| *demand -= self.regime.segments[run.segment].rho * discount);
        }
        for (price, group) in prices.iter_mut().zip(&self.regime.groups) {
            let own = group.equation(self.regime.line);
            *price = (own.output * *price - group.held.unwrap_or(own.shift))
                / (own.price + own.output * group.stiffness);
        }
        // Each term is a part of the frozen mean output less the true one.
        let mut slope = 0.0;
        for run in coupled() {
            let supplier = &self.regime.suppliers[run.supplier];
            let segment = &self.regime.segments[run.segment];
            let above_knot =
                self.workings[run.supplier].frozen / supplier.deviation_slope - segment.output;
            for (group, price) in
                self.regime.groups.iter().zip(&prices).take(run.end).skip(run.first)
            {
                let margin = price - segment.price_from(self.regime.origin);
                slope += step[run.supplier]
                    * group.band.mass
                    * (segment.kept * above_knot - segment.rho * margin);
            }
        }
        self.work += (self.regime.runs.len() * self.regime.groups.len()) as u64 / 4;
        slope
    }
}

//! Finds the regime whose solution has the right signs, which is the market's clearing.

use super::{Group, Line, Stack};
use crate::Levels;

/// A margin this far on the wrong side, as a share of its terms, is rounding.
const SIGN_SLACK: f64 = 8.0 * f64::EPSILON;
/// Active-set steps usually finish in two or three, but can circle.
const ACTIVE_SET_STEPS: usize = 8;
/// Every other shot at least halves the bracket, so this is past the digits of a double.
const SHOTS: usize = 400;

impl Stack {
    /// Clears the market, with `line` as one more supplier. The present regime is the first guess.
    pub fn settle(&mut self, levels: &Levels, line: Option<Line>) {
        self.line_start =
            if line.is_some() { self.line_start.min(levels.count()) } else { usize::MAX };
        let line = line.unwrap_or(Line::IDLE);
        for _ in 0..ACTIVE_SET_STEPS {
            self.solve(levels, line);
            if !self.move_starts(levels) {
                return;
            }
        }
        // The mean price fixes every threshold in turn, from the lowest level up, and what is left
        // of it after the highest rises at least as fast as it does. So each shot brackets it.
        let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
        let mut mean_price = self.groups[0].tail[0];
        for shot in 0..SHOTS {
            let left = self.shoot(levels, mean_price);
            low = low.max(mean_price.min(mean_price - left));
            high = high.min(mean_price.max(mean_price - left));
            self.solve(levels, line);
            let middle = 0.5 * (low + high);
            if !self.move_starts(levels) {
                return;
            }
            if !(low < middle && middle < high) {
                break;
            }
            let newton = self.groups[0].tail[0];
            mean_price =
                if shot % 2 == 0 && low < newton && newton < high { newton } else { middle };
        }
        self.shoot(levels, mean_price);
        self.solve(levels, line);
    }

    /// The size of the terms of a group's prices, of which rounding errors are a share.
    #[inline]
    pub fn price_magnitude(&self, group: &Group) -> f64 {
        let demand = (group.band.mean - self.origin).abs() + group.ends[1] - group.ends[0];
        group.price[0].abs() + demand / group.stiffness
    }

    /// Moves each supplier whose margins have the wrong sign. Returns whether any moved.
    fn move_starts(&mut self, levels: &Levels) -> bool {
        let mut moved = false;
        for index in 0..self.suppliers.len() {
            let s = &self.suppliers[index];
            if let Some(start) = self.better_start(levels, s.group, s.threshold, s.magnitude) {
                self.suppliers[index].start = start;
                moved = true;
            }
        }
        if self.line_start != usize::MAX {
            let group = self.groups.partition_point(|group| !group.line_runs);
            let threshold = self.line.threshold();
            if let Some(start) = self.better_start(levels, group, threshold, threshold.abs()) {
                self.line_start = start;
                moved = true;
            }
        }
        moved
    }

    /// The start that these prices imply, if it is not the first level of `group`.
    #[inline]
    fn better_start(
        &self,
        levels: &Levels,
        group: usize,
        threshold: f64,
        magnitude: f64,
    ) -> Option<usize> {
        let slack = |group: &Group| SIGN_SLACK * (magnitude + self.price_magnitude(group));
        let (mut low, mut high) = match (self.groups.get(group), self.groups[..group].last()) {
            (Some(runs), _) if runs.end_price(0) < threshold - slack(runs) => {
                (runs.first + 1, levels.count())
            }
            (_, Some(idle)) if idle.end_price(1) > threshold + slack(idle) => (0, idle.end - 1),
            _ => return None,
        };
        while low < high {
            let middle = (low + high) / 2;
            if self.price_at(levels, middle) > threshold {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        Some(low)
    }

    /// Sets the regime that a guess of the mean price implies. Returns the guess less the result.
    fn shoot(&mut self, levels: &Levels, mean_price: f64) -> f64 {
        let never = levels.count();
        self.suppliers.iter_mut().for_each(|supplier| supplier.start = never);
        if self.line_start != usize::MAX {
            self.line_start = never;
        }
        let (mut tail, mut stiffness, mut offered) = (mean_price, 1.0, 0.0);
        for (level, scenario) in levels.all().iter().enumerate() {
            let idle_mass = levels.mass_below(level);
            loop {
                let price = (scenario.intercept - self.origin + offered) / stiffness;
                let waiting = self.suppliers.iter_mut().filter(|s| s.start == never).map(|s| {
                    let own = (s.stated_intercept - self.origin) * (s.slope + s.deviation_slope);
                    let threshold = (own - s.deviation_slope * tail)
                        / (s.slope + s.deviation_slope * idle_mass);
                    (threshold, s.reach, &mut s.start)
                });
                let line = (self.line_start == never).then_some((
                    self.line.threshold(),
                    1.0 / self.line.slope(),
                    &mut self.line_start,
                ));
                match waiting.chain(line).min_by(|l, r| l.0.total_cmp(&r.0)) {
                    Some((threshold, reach, start)) if threshold < price => {
                        *start = level;
                        stiffness += reach;
                        offered += reach * threshold;
                    }
                    _ => {
                        tail -= scenario.probability * price;
                        break;
                    }
                }
            }
        }
        tail
    }
}

//! Finds the regime in which the market would clear if each coupled supplier's `d·E[y]` were given.
//!
//! Supply is then one rising curve for all levels, which a single pass from the lowest price meets
//! with each level in turn. Without coupled suppliers that is the true clearing.

use super::{
    Stack,
    scratch::{Bend, Equations, Event},
};
use crate::{
    levels::Levels,
    regime::{Group, POOL, Regime, Run, Segment},
    sum::Sum,
};

/// The supply of the line and the coupled suppliers, from the last event on.
#[derive(Default)]
struct Front {
    price: f64,
    output: f64,
    rho: Sum,
    /// The line's segment, and the price at which it began to supply.
    line_segment: usize,
    line_start: f64,
}

impl Front {
    /// What demand gives up at a price, and this supply.
    #[inline]
    fn met_at(&self, price: f64) -> f64 {
        price + self.output + self.rho.value() * (price - self.price)
    }
}

impl Stack {
    /// Replaces the regime, and assembles its equations.
    pub(super) fn sweep(&mut self, levels: &Levels) {
        self.sort_events();
        self.regime.groups.clear();
        self.rows.clear();
        self.regime.runs.clear();
        for (own, supplier) in self.workings.iter_mut().zip(&self.regime.suppliers) {
            own.segment = supplier.first;
            own.since_group = 0;
        }
        let mut front = Front::default();
        let mut next = 0;
        let mut met_at_next = self.met_at_event(next, &front);
        let mut level = 0;
        while level < levels.count() {
            let demand = levels.intercept(level) - self.regime.origin;
            while met_at_next < demand {
                self.pass(next, &mut front);
                next += 1;
                met_at_next = self.met_at_event(next, &front);
            }
            let pool = self.next_pool_segment(demand, &front);
            let mut limit = met_at_next.min(self.pass_cost_knots(demand, pool, &mut front));
            if let Some(knot) = self.regime.pool().get(pool + 1) {
                limit = limit.min(front.met_at(knot.price_from(self.regime.origin)) + knot.output);
            }
            if pool != self.workings[POOL].segment {
                self.end_run(POOL);
                self.workings[POOL].segment = pool;
            }
            let above = &levels.all()[level + 1..levels.end_of_tier(level)];
            let end = level
                + 1
                + above.partition_point(|higher| higher.intercept - self.regime.origin <= limit);
            self.add_group(levels, level..end, pool, front.line_segment);
            level = end;
        }
        (0..self.regime.suppliers.len()).for_each(|supplier| self.end_run(supplier));
        self.work +=
            (2 * self.events.len() + self.regime.steps.len() + 4 * self.regime.groups.len()) as u64;
        self.assemble();
    }

    /// The demand that is met at an event's price. After the last, any is.
    #[inline]
    fn met_at_event(&self, event: usize, front: &Front) -> f64 {
        let met = |next: &Event| front.met_at(next.price) + self.regime.pool_output(next.price);
        self.events.get(event).map_or(f64::INFINITY, met)
    }

    /// Moves the line on to the piece of its cost that it is on at a demand. Returns the demand at
    /// which it would reach the next.
    #[inline]
    fn pass_cost_knots(&self, demand: f64, pool: usize, front: &mut Front) -> f64 {
        let steps = &self.regime.steps;
        if front.line_segment == 0 || front.line_segment + 1 >= steps.len() {
            return f64::INFINITY;
        }
        // Until something else bends, the demand that is met is linear in the line's output.
        let Regime { line, origin, .. } = self.regime;
        let (pool, price) = (&self.regime.segments[pool], line.threshold());
        let at_no_output =
            front.met_at(price) + pool.output + pool.rho * (price - pool.price_from(origin));
        let rise = line.slope() * (1.0 + front.rho.value() + pool.rho);
        let ahead = &steps[front.line_segment..steps.len() - 1];
        let passed = ahead.partition_point(|knot| at_no_output + rise * knot < demand);
        front.line_segment += passed;
        ahead.get(passed).map_or(f64::INFINITY, |knot| at_no_output + rise * knot)
    }

    /// The pool's segment at a demand. With many levels it is nearly always the one after the last.
    #[inline]
    fn next_pool_segment(&self, demand: f64, front: &Front) -> usize {
        let is_passed = |knot: &Segment| {
            front.met_at(knot.price_from(self.regime.origin)) + knot.output < demand
        };
        let guess = self.workings[POOL].segment + 1;
        match self.regime.pool().get(guess..=guess + 1) {
            Some([start, end]) if is_passed(start) && !is_passed(end) => guess,
            _ => self.regime.pool_segment(demand, |price| front.met_at(price)),
        }
    }

    fn sort_events(&mut self) {
        for event in &mut self.events {
            event.price = match event.bend {
                Bend::Knot { supplier, segment } => {
                    let d = self.regime.suppliers[supplier].deviation_slope;
                    let knot = &self.regime.segments[segment];
                    let own = &self.workings[supplier];
                    knot.price_from(self.regime.origin)
                        + (d * (knot.output - own.given_base) - own.given_discount)
                }
                Bend::Step(step) => self.regime.line.price_at(self.regime.steps[step]),
                Bend::Pool { .. } => event.price,
            };
        }
        self.events.sort_by(|l, r| l.price.total_cmp(&r.price));
    }

    /// Moves whoever bends at an event on to their next segment. On leaving a sloped one, their
    /// output is made exactly that of its end, which the rounding of a flat segment's price misses.
    fn pass(&mut self, event: usize, front: &mut Front) {
        let price = self.events[event].price;
        front.output += front.rho.value() * (price - front.price);
        front.price = price;
        match self.events[event].bend {
            Bend::Knot { supplier, .. } => {
                self.end_run(supplier);
                let own = &mut self.workings[supplier];
                let left = &self.regime.segments[own.segment];
                let entered = &self.regime.segments[own.segment + 1];
                front.output +=
                    (entered.output - left.output) - left.rho * (price - own.since_price);
                front.rho.add(-left.rho);
                front.rho.add(entered.rho);
                own.segment += 1;
                own.since_price = price;
            }
            Bend::Step(step) => {
                let rho = self.regime.line.price / self.regime.line.output;
                if step == 0 {
                    front.rho.add(rho);
                    front.line_start = price;
                } else {
                    front.rho.add(-rho);
                    front.output += self.regime.steps[step] - rho * (price - front.line_start);
                }
                front.line_segment = step + 1;
            }
            Bend::Pool { .. } => {}
        }
    }

    fn end_run(&mut self, index: usize) {
        let own = &mut self.workings[index];
        let end = self.regime.groups.len();
        if own.since_group < end {
            self.regime.runs.push(Run {
                supplier: index,
                segment: own.segment,
                first: own.since_group,
                end,
            });
            own.since_group = end;
        }
    }

    fn add_group(
        &mut self,
        levels: &Levels,
        run: std::ops::Range<usize>,
        pool: usize,
        line_segment: usize,
    ) {
        let band = levels.band(run.clone());
        let held = match line_segment {
            0 => Some(0.0),
            _ if line_segment == self.regime.steps.len() => {
                Some(self.regime.steps[line_segment - 1])
            }
            _ => None,
        };
        self.rows
            .push(Equations { mass_below: levels.mass_below(run.start), ..Equations::default() });
        self.regime.groups.push(Group {
            first: run.start,
            end: run.end,
            band,
            lowest: levels.intercept(run.start) - band.mean,
            highest: levels.intercept(run.end - 1) - band.mean,
            pool,
            line_segment,
            held,
            ..Group::default()
        });
    }
}

//! Solves one regime, in time linear in the suppliers.
//!
//! In group g the balance is `y = Ȳ + U − K·p`, with y the line's output and `U = Σ c/(b + d)`
//! over the running suppliers. A supplier that starts in g has
//! `c/(b + d) = (a − T_g·d/(b + d)) / (b + d·P(idle))`, where `T_g = Σθ·p` from g upward. So U
//! is built from the bottom and T from the top. Eliminating upward as `U = u − v·T` only adds
//! positive terms to the pivots, which keeps it stable at any slopes.

use super::{Group, Line, Stack};
use crate::Levels;

impl Stack {
    /// Solves the present regime for `line`, whether or not its signs come out right.
    pub fn solve(&mut self, levels: &Levels, line: Line) {
        self.line = line;
        self.factor(levels);
        self.substitute(0, |_| (line.shift, 0.0));
        for supplier in &mut self.suppliers {
            let intercept = supplier.stated_intercept - self.origin;
            (supplier.threshold, supplier.magnitude) = match self.groups.get(supplier.group) {
                Some(group) if supplier.deviation_slope > 0.0 => {
                    let own = intercept * (supplier.slope + supplier.deviation_slope);
                    let earned = supplier.deviation_slope * group.tail[0];
                    (
                        (own - earned) * supplier.uniform_reach,
                        (own.abs() + earned.abs()) * supplier.uniform_reach,
                    )
                }
                _ => (intercept, intercept.abs()),
            };
        }
    }

    /// Fills column 1 or 2 of each group with the regime's response to a change in the line's
    /// `shift`. `change` gives its mean in a group, and its rise with Y.
    #[inline]
    pub fn respond(&mut self, column: usize, change: impl Fn(&Group) -> (f64, f64)) {
        self.substitute(column, change);
    }

    fn factor(&mut self, levels: &Levels) {
        let Self { suppliers, order, groups, line, line_start, origin } = self;
        // An insertion sort: the order is nearly right from the last regime.
        for k in 1..order.len() {
            let mut at = k;
            while at > 0
                && (suppliers[order[at]].start, order[at])
                    < (suppliers[order[at - 1]].start, order[at - 1])
            {
                order.swap(at, at - 1);
                at -= 1;
            }
        }
        groups.clear();
        let (mut first, mut placed, mut stiffness, mut feedback) = (0, 0, 1.0, 0.0);
        while first < levels.count() {
            let idle_mass = levels.mass_below(first);
            let mut entering = 0.0;
            let mut end =
                if *line_start > first { levels.count().min(*line_start) } else { levels.count() };
            while let Some(&index) = order.get(placed) {
                let supplier = &mut suppliers[index];
                if supplier.start > first {
                    end = end.min(supplier.start);
                    break;
                }
                supplier.group = groups.len();
                supplier.uniform_reach =
                    1.0 / (supplier.slope + supplier.deviation_slope * idle_mass);
                stiffness += supplier.reach;
                feedback += supplier.deviation_slope * supplier.reach * supplier.uniform_reach;
                entering += (supplier.stated_intercept - *origin) * supplier.uniform_reach;
                placed += 1;
            }
            let band = levels.band(first..end);
            let line_runs = first >= *line_start;
            let own = if line_runs { *line } else { Line::IDLE };
            let local = own.price + own.output * stiffness;
            let inverse_pivot = 1.0 / (local + own.output * feedback * band.mass);
            groups.push(Group {
                first,
                end,
                band,
                ends: [levels.intercept(first) - band.mean, levels.intercept(end - 1) - band.mean],
                stiffness,
                line_runs,
                entering,
                feedback,
                inverse_pivot,
                ..Group::default()
            });
            feedback *= local * inverse_pivot;
            first = end;
        }
        for &index in &order[placed..] {
            suppliers[index].group = groups.len();
            suppliers[index].uniform_reach = suppliers[index].reach;
        }
    }

    #[inline]
    fn substitute(&mut self, column: usize, shift_of: impl Fn(&Group) -> (f64, f64)) {
        let (line, origin) = (self.line, self.origin);
        // Demand and the suppliers' intercepts enter the solution, but not a response.
        let data = if column == 0 { 1.0 } else { 0.0 };
        let mut carried = 0.0;
        for group in &mut self.groups {
            let (own, (shift, tilt)) =
                if group.line_runs { (line, shift_of(group)) } else { (Line::IDLE, (0.0, 0.0)) };
            let local = own.price + own.output * group.stiffness;
            if group.end - group.first > 1 {
                group.price_gradient[column] = (own.output * data - tilt) / local;
                group.output_gradient[column] = (own.price * data + group.stiffness * tilt) / local;
            }
            let demand = data * (group.band.mean - origin);
            carried += data * group.entering;
            group.carried = carried + demand;
            // Held here until the way down.
            group.output[column] = shift;
            let pull = group.feedback * group.band.mass * (own.output * demand - shift);
            carried = (carried * local - pull) * group.inverse_pivot;
        }
        let mut tail = 0.0;
        for group in self.groups.iter_mut().rev() {
            let own = if group.line_runs { line } else { Line::IDLE };
            let shift = group.output[column];
            // The line meets the residual demand y = reach − steepness·p.
            let reach = group.carried - group.feedback * tail;
            let steepness = group.stiffness + group.feedback * group.band.mass;
            group.price[column] = (own.output * reach - shift) * group.inverse_pivot;
            group.output[column] = (own.price * reach + steepness * shift) * group.inverse_pivot;
            // T + θ·p, written so that nothing cancels when the feedback is large.
            let local = own.price + own.output * group.stiffness;
            tail = (tail * local + group.band.mass * (own.output * group.carried - shift))
                * group.inverse_pivot;
            group.tail[column] = tail;
        }
    }
}

//! Puts supply curves into the stack's units, and sums those without d into the pool.

use super::{
    Stack,
    scratch::{Bend, Event, Workings},
};
use crate::{
    regime::{POOL, Segment, Supplier},
    sum::Sum,
    supply::Supply,
};

impl Stack {
    /// Replaces the suppliers. There is no regime until the next clearing, and no line.
    pub fn load<'a>(
        &mut self,
        supplies: impl Iterator<Item = Supply<'a>> + Clone,
        demand_slope: f64,
        origin: f64,
    ) {
        self.regime.origin = origin;
        self.is_settled = false;
        self.regime.suppliers.clear();
        self.regime.segments.clear();
        self.regime.steps.clear();
        self.regime.groups.clear();
        self.load_pool(
            supplies.clone().filter(|supply| supply.deviation_slope == 0.0),
            demand_slope,
        );
        self.events.clear();
        for supply in supplies.filter(|supply| supply.deviation_slope > 0.0) {
            self.load_coupled(&supply, demand_slope);
        }
        self.workings.clear();
        self.workings.resize(self.regime.suppliers.len(), Workings::default());
        self.work += self.regime.segments.len() as u64;
    }

    /// Takes the suppliers of a stack that has only its pool, and its line's steps.
    pub fn load_like(&mut self, other: &Self) {
        self.regime.origin = other.regime.origin;
        self.is_settled = false;
        self.regime.suppliers.clone_from(&other.regime.suppliers);
        self.workings.clone_from(&other.workings);
        self.regime.segments.clone_from(&other.regime.segments);
        self.regime.steps.clone_from(&other.regime.steps);
        self.events.clone_from(&other.events);
        self.regime.groups.clear();
    }

    /// Makes room for a line with these steps: 0, the knots of its cost, and its limit or infinity.
    /// A stack that has been cleared without it keeps that regime as a first guess.
    pub fn add_line(&mut self, steps: impl Iterator<Item = f64>) {
        self.is_settled = false;
        self.regime.steps.extend(steps);
        // The knots between its ends do not change its supply.
        let ends = [0, self.regime.steps.len() - 1];
        let reached = ends.into_iter().filter(|&step| self.regime.steps[step].is_finite());
        self.events.extend(reached.map(|step| Event { price: 0.0, bend: Bend::Step(step) }));
    }

    /// Measures prices from `origin`. The stack must be solved again.
    pub fn move_origin(&mut self, origin: f64) {
        self.is_settled = false;
        let rise = origin - self.regime.origin;
        self.regime.line.shift += self.regime.line.price * rise;
        self.regime.origin = origin;
        if !self.regime.groups.is_empty() {
            self.assemble();
        }
    }

    fn load_pool<'a>(&mut self, supplies: impl Iterator<Item = Supply<'a>>, z: f64) {
        self.events.clear();
        for supply in supplies {
            for (piece, end) in supply.pieces() {
                let rho = z / piece.slope;
                let width = end - piece.output;
                self.events
                    .push(Event { price: piece.price, bend: Bend::Pool { rho, price_rest: 0.0 } });
                if width.is_finite() {
                    let (price, price_rest) = Sum::of(piece.price, piece.slope * width).parts();
                    self.events.push(Event { price, bend: Bend::Pool { rho: -rho, price_rest } });
                }
            }
        }
        let rest = |event: &Event| match event.bend {
            Bend::Pool { price_rest, .. } => price_rest,
            Bend::Knot { .. } | Bend::Step(_) => 0.0,
        };
        self.events.sort_by(|l, r| l.price.total_cmp(&r.price).then(rest(l).total_cmp(&rest(r))));
        let mut last =
            Segment::held(self.events.first().map_or(self.regime.origin, |event| event.price), 0.0);
        self.regime.segments.push(last);
        let mut total = Sum::default();
        let mut running = 0;
        let mut greatest: f64 = 0.0;
        for &Event { price, bend } in &self.events {
            let Bend::Pool { rho, price_rest } = bend else { continue };
            running += if rho > 0.0 { 1 } else { -1 };
            total.add(rho);
            if running == 0 {
                total = Sum::default();
            }
            let knot = Segment { price, price_rest, rho: total.value(), ..last };
            let rise = knot.price_above(&last);
            if rise == 0.0 && self.regime.segments.len() > 1 {
                self.regime.segments.pop();
            }
            last = Segment { output: last.output + last.rho * rise, ..knot };
            greatest = greatest.max(last.rho);
            self.regime.segments.push(last);
        }
        debug_assert_eq!(self.regime.suppliers.len(), POOL);
        let pool = Supplier {
            end: self.regime.segments.len(),
            least_slope: 1.0 / greatest,
            slack: 1.0,
            ..Supplier::default()
        };
        self.regime.suppliers.push(pool);
    }

    fn load_coupled(&mut self, supply: &Supply, z: f64) {
        let first = self.regime.segments.len();
        let mut least_slope = f64::INFINITY;
        let mut held = Some(Segment::held(supply.first.price, 0.0));
        for (piece, end) in supply.pieces() {
            // Between two pieces that meet, output is never held.
            self.regime
                .segments
                .extend(held.filter(|held| held.output == 0.0 || held.price < piece.price));
            let inverse = 1.0 / (piece.slope + supply.deviation_slope);
            self.regime.segments.push(Segment {
                price: piece.price,
                price_rest: 0.0,
                output: z * piece.output,
                rho: z * inverse,
                kept: piece.slope * inverse,
            });
            least_slope = least_slope.min(piece.slope);
            held = end.is_finite().then(|| {
                let rise = piece.slope * (end - piece.output);
                let (price, price_rest) = Sum::of(piece.price, rise).parts();
                Segment { price_rest, ..Segment::held(price, z * end) }
            });
        }
        self.regime.segments.extend(held);
        let supplier = self.regime.suppliers.len();
        let end = self.regime.segments.len();
        let knot = |segment| Event { price: 0.0, bend: Bend::Knot { supplier, segment } };
        self.events.extend((first + 1..end).map(knot));
        self.regime.suppliers.push(Supplier {
            first,
            end,
            deviation_slope: supply.deviation_slope / z,
            least_slope: least_slope / z,
            ..Supplier::default()
        });
    }
}

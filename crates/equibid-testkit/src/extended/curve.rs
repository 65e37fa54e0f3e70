//! A supply curve, as straight lines between points.

use equibid_market::Plant;

use super::real::{Real, real};

/// Output against price. It is 0 below the first point.
pub(super) struct Curve {
    /// Prices and outputs, both rising.
    points: Vec<(Real, Real)>,
    /// The rise of output with price after the last point.
    last_rate: Real,
}

impl Curve {
    /// The joint supply of some plants, with every β raised to `least_slope`, which is above 0.
    pub fn of_plants(plants: &[Plant], least_slope: f64) -> Self {
        let slope = |plant: &Plant| real(plant.quadratic_cost.max(least_slope));
        let ends = |plant: &Plant| {
            let start = real(plant.linear_cost);
            let end = plant.capacity.map(|capacity| &start + slope(plant) * real(capacity));
            [Some(start), end]
        };
        let mut prices: Vec<Real> = plants.iter().flat_map(ends).flatten().collect();
        prices.sort();
        prices.dedup();
        let point = |price: Real| {
            let output = |plant: &Plant| {
                let wanted = ((&price - real(plant.linear_cost)) / slope(plant)).max(real(0.0));
                plant.capacity.map(real).into_iter().fold(wanted, Real::min)
            };
            let total = plants.iter().map(output).sum();
            (price, total)
        };
        let unlimited = plants.iter().filter(|plant| plant.capacity.is_none());
        Self {
            points: prices.into_iter().map(point).collect(),
            last_rate: unlimited.map(|plant| real(1.0) / slope(plant)).sum(),
        }
    }

    /// The curve that asks `d·(y − q)` more.
    pub fn with_deviation(&self, d: &Real, q: &Real) -> Self {
        let moved = |(price, output): &(Real, Real)| (price + d * (output - q), output.clone());
        Self {
            points: self.points.iter().map(moved).collect(),
            last_rate: &self.last_rate / (real(1.0) + d * &self.last_rate),
        }
    }

    /// The prices at which it bends.
    pub fn knots(&self) -> impl Iterator<Item = &Real> {
        self.points.iter().map(|(price, _)| price)
    }

    /// The output at a price, and its rise with the price just above.
    pub fn at(&self, price: &Real) -> (Real, Real) {
        let passed = self.points.partition_point(|(knot, _)| knot <= price);
        let Some((from, output)) = self.points[..passed].last() else {
            return (real(0.0), real(0.0));
        };
        let rate = match self.points.get(passed) {
            Some((to, next)) => (next - output) / (to - from),
            None => self.last_rate.clone(),
        };
        (output + &rate * (price - from), rate)
    }

    /// The area under the curve's prices, up to an output.
    pub fn cost(&self, output: &Real) -> Real {
        let area = |(price, from): &(Real, Real)| {
            let next = self.points.iter().find(|(knot, _)| knot > price);
            let width = next.map_or(output, |(_, to)| output.min(to)) - from;
            let rate = self.at(price).1;
            if width > real(0.0) && rate > real(0.0) {
                &width * (price + real(0.5) * &width / rate)
            } else {
                real(0.0)
            }
        };
        self.points.iter().map(area).sum()
    }
}

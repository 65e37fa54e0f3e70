//! The true cost of running plants in merit order.

use equibid_market::Plant;

use super::number::{Number, greatest, sum};

/// A plant's cost `α·y + β/2·y²`, up to its capacity.
pub(super) struct Cost<N> {
    alpha: N,
    beta: N,
    pub capacity: Option<N>,
}

impl<N: Number> Cost<N> {
    /// The plant, with a `share` of its capacity. That limit is a double, like every other. Else 0.3 of
    /// 100 would miss a line's limit of 30 by 10⁻¹⁶, which the rule for prices counts as coinciding.
    pub fn of(plant: &Plant, share: &N) -> Self {
        let (alpha, beta) = (N::of(plant.linear_cost), N::of(plant.quadratic_cost));
        let limit = |capacity| N::of((N::of(capacity) * share).rounded());
        Self { alpha, beta, capacity: plant.capacity.map(limit) }
    }

    fn at(&self, output: &N) -> N {
        (self.beta.clone() * output / &N::of(2.0) + &self.alpha) * output
    }

    /// The marginal cost of its last unit.
    fn top(&self) -> Option<N> {
        Some(self.beta.clone() * self.capacity.as_ref()? + &self.alpha)
    }

    /// The least output that is best at a price, unless it would produce without end.
    fn supply(&self, price: &N) -> Option<N> {
        if *price <= self.alpha {
            Some(N::ZERO)
        } else if self.beta == N::ZERO || self.top().is_some_and(|top| *price >= top) {
            self.capacity.clone()
        } else {
            Some((price.clone() - &self.alpha) / &self.beta)
        }
    }
}

/// The least cost of an output. By duality it is the greatest, over all prices, of the output's
/// value less what the plants would earn at that price. The best price is one at which a plant
/// starts or fills up, or is where supply meets the output on the straight piece above such a
/// price.
pub(super) fn least_cost<N: Number>(plants: &[Cost<N>], output: &N) -> N {
    if let [plant] = plants {
        return plant.at(output);
    }
    let meeting = |corner: &N| {
        let (mut supply, mut rise) = (N::ZERO, N::ZERO);
        for plant in plants.iter().filter(|plant| plant.alpha <= *corner) {
            if plant.beta == N::ZERO || plant.top().is_some_and(|top| top <= *corner) {
                supply += plant.capacity.as_ref()?;
            } else {
                supply += &plant.supply(corner)?;
                rise += &(N::of(1.0) / &plant.beta);
            }
        }
        (rise != N::ZERO).then(|| (output.clone() - &supply) / &rise + corner)
    };
    let dual = |price: N| {
        let earned = |plant: &Cost<N>| plant.supply(&price).map(|y| -plant.at(&y) + &(y * &price));
        let earned: Vec<N> = plants.iter().map(earned).collect::<Option<_>>()?;
        Some(price * output - &sum(earned))
    };
    let corners = plants.iter().flat_map(|plant| [Some(plant.alpha.clone()), plant.top()]);
    let prices = corners.flatten().flat_map(|corner| [meeting(&corner), Some(corner)]).flatten();
    greatest(prices.filter_map(dual)).expect("a plant")
}

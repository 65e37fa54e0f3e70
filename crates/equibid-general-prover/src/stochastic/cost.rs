//! The firm's true cost on a polygon of offers, where that meets several pieces of it.
//!
//! The knots of a fleet's cost do not change the clearing, so they end no regime. The cost is convex,
//! and a polygon that holds knots takes a quadratic below it. Only a polygon that may hold the best
//! offer is then cut at them.

use equibid_market::Piece;

/// The first and the last of the pieces that the firm may be on in one scenario.
pub(super) type PieceRange = [usize; 2];

/// Where a quadratic touches the cost.
#[derive(Clone, Copy)]
pub(super) enum Touch {
    Middle,
    /// Its slope is then nowhere above the marginal cost either.
    Lowest,
}

/// A quadratic that is nowhere above a cost, on a range of outputs.
pub(super) struct CostFloor {
    pub piece: Piece,
    /// The most by which it is below there, and the piece that begins nearest the middle. There is
    /// none if it is exact.
    pub slack: Option<(f64, usize)>,
}

fn cost_at(piece: &Piece, output: f64) -> f64 {
    piece.cost + 0.5 * (piece.price + piece.price_at(output)) * (output - piece.output)
}

impl CostFloor {
    /// The floor for the `outputs` that are on a `range` of some pieces.
    #[inline]
    pub fn new(pieces: &[Piece], range: PieceRange, outputs: [f64; 2], touch: Touch) -> Self {
        let later = &pieces[range[0] + 1..=range[1]];
        let place = |output: f64| range[0] + later.partition_point(|own| own.output < output);
        let [first, last] = outputs.map(place);
        if first >= last {
            return Self { piece: pieces[first], slack: None };
        }
        let low = outputs[0].max(pieces[first].output);
        let high = pieces.get(last + 1).map_or(outputs[1], |next| outputs[1].min(next.output));
        let output = match touch {
            Touch::Middle => f64::midpoint(low, high),
            Touch::Lowest => low,
        };
        let (own, slopes) = (&pieces[place(output)], pieces[first..=last].iter());
        let piece = Piece {
            output,
            price: own.price_at(output),
            slope: slopes.map(|piece| piece.slope).fold(f64::INFINITY, f64::min),
            cost: cost_at(own, output),
        };
        let below = |at: usize, output: f64| cost_at(&pieces[at], output) - cost_at(&piece, output);
        let distance = |at: &usize| (pieces[*at].output - output).abs();
        let knot = (first + 1..=last).min_by(|l, r| distance(l).total_cmp(&distance(r)));
        Self { piece, slack: knot.map(|knot| (below(first, low).max(below(last, high)), knot)) }
    }
}

#[cfg(test)]
mod tests {
    use equibid_market::{MeritOrder, Plant};
    use equibid_testkit::random::Draw;

    use super::*;

    #[test]
    fn a_floor_is_below_the_cost_by_no_more_than_its_slack() {
        for seed in 0..500 {
            let mut draw = Draw::new(seed);
            let plant = |_| {
                Plant::new(10.0 * draw.count(0, 4) as f64, draw.pick(&[0.0, 0.5, 2.0]))
                    .with_capacity(draw.pick(&[10.0, 20.0]))
            };
            let order = MeritOrder::new(&(0..4).map(plant).collect::<Vec<_>>(), 0.0);
            let low = draw.count(0, 20) as f64;
            let outputs = [low, low + draw.count(0, 20) as f64];
            let touch = draw.pick(&[Touch::Middle, Touch::Lowest]);
            let floor =
                CostFloor::new(order.pieces(), [0, order.pieces().len() - 1], outputs, touch);
            let slack = floor.slack.map_or(0.0, |slack| slack.0);
            for output in (0..=10).map(|step| low + (outputs[1] - low) * f64::from(step) / 10.0) {
                let below = cost_at(order.piece_at(output), output) - cost_at(&floor.piece, output);
                assert!((-1e-9..=slack + 1e-9).contains(&below), "seed {seed}: {below}");
            }
        }
    }
}

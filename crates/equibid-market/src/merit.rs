//! The merit order: a fleet's marginal cost, as one rising curve of straight pieces.

use crate::{plant::Plant, profit::Costs, sum::Sum};

/// A straight piece of a curve of marginal cost. It ends where the next begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece {
    /// The output at which it begins.
    pub output: f64,
    /// The marginal cost there.
    pub price: f64,
    /// The slope of marginal cost.
    pub slope: f64,
    /// The cost of all output up to there.
    pub cost: f64,
}

impl Piece {
    /// The piece that begins at no output.
    #[inline]
    pub fn first(price: f64, slope: f64) -> Self {
        Self { output: 0.0, price, slope, cost: 0.0 }
    }

    /// The marginal cost of an output.
    #[inline]
    pub fn price_at(&self, output: f64) -> f64 {
        self.price + self.slope * (output - self.output)
    }

    /// The same cost as [`Piece::costs`], of the output beyond the piece's start. Extending a steep
    /// piece back to no output gives terms that cancel, which this form avoids.
    #[inline]
    pub fn costs_from_start(&self, deviation: f64) -> Costs {
        Costs { fixed: self.cost, linear: self.price, quadratic: self.slope, deviation }
    }

    /// The quadratic that is the fleet's cost on this piece, with the firm's δ.
    #[inline]
    pub fn costs(&self, deviation: f64) -> Costs {
        let linear = self.price_at(0.0);
        let fixed = self.cost - 0.5 * (linear + self.price) * self.output;
        Costs { fixed, linear, quadratic: self.slope, deviation }
    }
}

/// The marginal cost of plants that are run from the cheapest up.
#[derive(Clone, Debug, PartialEq)]
pub struct MeritOrder {
    /// At least one, by output.
    pieces: Vec<Piece>,
    capacity: f64,
}

/// What happens to supply at some price.
enum PlantEvent {
    /// A plant with this `1/β` starts.
    Starts(f64),
    /// It is full. `rest` is the output that the rounding of this price has hidden.
    Fills { rate: f64, capacity: f64, rest: f64 },
    /// A plant runs up to its capacity with no rise in cost that a double can show.
    Steps { width: f64, slope: f64 },
}

fn changes(plants: &[Plant], least_slope: f64) -> Vec<(f64, PlantEvent)> {
    let mut changes = Vec::with_capacity(2 * plants.len());
    for plant in plants.iter().filter(|plant| plant.limit() > 0.0) {
        let start = plant.linear_cost;
        let slope = plant.quadratic_cost.max(least_slope);
        let rate = 1.0 / slope;
        let end = start + plant.limit() / rate;
        if rate.is_infinite() || end == start {
            changes.push((start, PlantEvent::Steps { width: plant.limit(), slope }));
            continue;
        }
        changes.push((start, PlantEvent::Starts(rate)));
        if end.is_finite() {
            let rest = plant.limit() - (end - start) * rate;
            changes.push((end, PlantEvent::Fills { rate, capacity: plant.limit(), rest }));
        }
    }
    changes.sort_by(|l, r| l.0.total_cmp(&r.0));
    changes
}

/// Adds a piece, and drops those that it leaves no room.
fn append(pieces: &mut Vec<Piece>, output: f64, price: f64, slope: f64) {
    while pieces.last().is_some_and(|last| last.output >= output) {
        pieces.pop();
    }
    pieces.push(match pieces.last() {
        Some(last) if last.slope == slope && last.price_at(output) == price => return,
        Some(last) => {
            let more = 0.5 * (last.price + last.price_at(output)) * (output - last.output);
            Piece { output, price, slope, cost: last.cost + more }
        }
        None => Piece::first(price, slope),
    });
}

impl MeritOrder {
    /// The order of at least one plant, with every β raised to `least_slope`.
    pub fn new(plants: &[Plant], least_slope: f64) -> Self {
        let capacity = plants.iter().map(Plant::limit).sum();
        if plants.len() == 1 || capacity == 0.0 {
            let slope = plants[0].quadratic_cost.max(least_slope);
            return Self { pieces: vec![Piece::first(plants[0].linear_cost, slope)], capacity };
        }
        let mut pieces = Vec::new();
        let mut output = 0.0;
        let mut rate = Sum::default();
        let mut running = 0;
        let mut filled = Sum::default();
        let mut last_price = 0.0;
        for (price, change) in changes(plants, least_slope) {
            output += rate.value() * (price - last_price);
            last_price = price;
            match change {
                PlantEvent::Starts(own) => {
                    rate.add(own);
                    running += 1;
                }
                PlantEvent::Fills { rate: own, capacity, rest } => {
                    filled.add(capacity);
                    rate.add(-own);
                    running -= 1;
                    output += rest;
                }
                PlantEvent::Steps { width, slope } => {
                    append(&mut pieces, output, price, slope);
                    output += width;
                    filled.add(width);
                }
            }
            if output.is_infinite() {
                break;
            } else if running > 0 {
                append(&mut pieces, output, price, 1.0 / rate.value());
            } else {
                // The next plant may be far dearer, so its start must not depend on rounded slopes.
                output = filled.value();
                rate = Sum::default();
            }
        }
        pieces.retain(|piece| piece.output < capacity);
        Self { pieces, capacity }
    }

    /// The pieces, of which there is at least one.
    #[inline]
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// The sum of the capacities, or infinity.
    #[inline]
    pub fn capacity(&self) -> f64 {
        self.capacity
    }

    /// The piece that makes the last unit of `output`.
    #[inline]
    pub fn piece_at(&self, output: f64) -> &Piece {
        &self.pieces[self.pieces[1..].partition_point(|piece| piece.output < output)]
    }

    /// The piece that sets the marginal cost of a cleared `output`. Firms often stop exactly below
    /// a step in their cost, so an output that is only rounding above a step counts as below it.
    pub(crate) fn marginal_piece(&self, output: f64) -> &Piece {
        const ABOVE_STEP: f64 = 1e-9;
        self.piece_at(output * (1.0 - ABOVE_STEP))
    }

    /// The lowest price at which the plants supply `output`, held within their capacity.
    pub fn price_at(&self, output: f64) -> f64 {
        let output = output.clamp(0.0, self.capacity);
        self.piece_at(output).price_at(output)
    }

    /// Each plant's part of `output`. Plants of one constant marginal cost share by capacity.
    pub fn share_out(&self, plants: &[Plant], output: f64) -> Vec<f64> {
        let price = self.price_at(output);
        let below_price = |plant: &Plant| {
            let wanted = (price - plant.linear_cost) / plant.quadratic_cost;
            if price > plant.linear_cost { wanted.min(plant.limit()) } else { 0.0 }
        };
        let mut parts: Vec<f64> = plants.iter().map(below_price).collect();
        let rest = (output - parts.iter().sum::<f64>()).max(0.0);
        let room = |plant: &Plant| {
            let is_marginal = plant.quadratic_cost == 0.0 && plant.linear_cost == price;
            if is_marginal { plant.limit().min(output) } else { 0.0 }
        };
        let all_room: f64 = plants.iter().map(room).sum();
        if all_room > 0.0 {
            for (part, plant) in parts.iter_mut().zip(plants) {
                *part += room(plant) * (rest / all_room).min(1.0);
            }
        }
        parts
    }
}

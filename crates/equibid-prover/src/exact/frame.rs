//! Coordinates for the offers near a reference offer.
//!
//! An offer is a line `n₂·y = n₁·p + n₀`. A frame fixes its scale by keeping `r·n₁ + n₂` at the
//! reference's value, where r is a typical slope of residual demand. With `w = p + r·y`, the line
//! is then the reference line with `ξ − τ·(w − w̄)` added to `n₀`. Where residual demand has the
//! slope r exactly, w does not move, and the market's outcome is linear in (ξ, τ).

use equibid_market::stack::Line;

use super::quadratic::Point;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Frame {
    pub reference: Line,
    /// r.
    pub slope: f64,
    /// w̄: the mean of w where the firm runs.
    pub pivot: f64,
}

/// An offer, as a frame sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Corner {
    pub point: Point,
    /// The offer's line, at the frame's scale.
    pub line: Line,
    /// The sizes of the terms of `point`, of which rounding errors are a share.
    pub magnitude: Point,
}

impl Frame {
    /// `n₂ + n₁·slope` of the reference: how stiffly it meets a residual demand of that slope.
    pub fn resistance(&self, slope: f64) -> f64 {
        self.reference.output + self.reference.price * slope
    }

    pub fn corner(&self, line: Line) -> Corner {
        let reference = self.reference;
        let inverse = 1.0 / (line.output + line.price * self.slope);
        let scale = self.resistance(self.slope) * inverse;
        let (steeper, flatter) =
            (reference.price * line.output * inverse, reference.output * line.price * inverse);
        let (turn, shift) = (steeper - flatter, scale * line.shift);
        Corner {
            point: [shift - reference.shift - turn * self.pivot, turn],
            line: Line { shift, price: scale * line.price, output: scale * line.output },
            magnitude: [
                shift.abs() + reference.shift.abs() + (turn * self.pivot).abs(),
                steeper + flatter,
            ],
        }
    }

    /// The line at a point, with its slope kept within `slopes`.
    pub fn line(&self, [shift, turn]: Point, (flattest, steepest): (f64, f64)) -> Line {
        let reference = self.reference;
        let (price, output) = (reference.price - turn, reference.output + self.slope * turn);
        let slope = if price > 0.0 { (output / price).clamp(flattest, steepest) } else { steepest };
        let shift = reference.shift + shift + turn * self.pivot;
        let scale = (slope + self.slope) / (self.resistance(self.slope) * (1.0 + slope));
        Line { shift: shift * scale, price: 1.0 / (1.0 + slope), output: slope / (1.0 + slope) }
    }
}

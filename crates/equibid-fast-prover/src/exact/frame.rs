//! Coordinates for the offers near a reference offer.
//!
//! An offer is a line `n₂·y = n₁·p + n₀`. A frame fixes its scale by keeping `r·n₁ + n₂` at the
//! reference's value, where r is a typical slope of residual demand. With `w = p + r·y`, the line
//! is then the reference line with `ξ − τ·(w − w̄)` added to `n₀`. Where residual demand has the
//! slope r exactly, w does not move, and the market's outcome is linear in (ξ, τ).

use equibid_market::SupplyLine;

use equibid_plane::{Affine2, Point2};

/// The least and the greatest of some slopes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slopes {
    pub least: f64,
    pub most: f64,
}

impl Slopes {
    pub fn only(slope: f64) -> Self {
        Self { least: slope, most: slope }
    }

    pub fn with(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), most: self.most.max(other.most) }
    }

    pub fn clamp(self, slope: f64) -> f64 {
        slope.clamp(self.least, self.most)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Frame {
    pub reference: SupplyLine,
    /// r.
    pub slope: f64,
    /// w̄: the mean of w where the firm's output is free.
    pub pivot: f64,
}

/// An offer, as a frame sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Corner {
    pub point: Point2,
    /// The offer's line, at the frame's scale.
    pub line: SupplyLine,
    /// The sizes of the terms of `point`, of which rounding errors are a share.
    pub magnitude: Point2,
}

impl Corner {
    /// `n₂ + n₁·slope`: how stiffly it meets a residual demand of that slope.
    #[inline]
    pub fn resistance(&self, slope: f64) -> f64 {
        self.line.output + self.line.price * slope
    }
}

/// The largest of a function over the corners, or 0 if that is more. It is NaN if any value is.
#[inline]
pub(super) fn largest(corners: &[Corner], value: impl Fn(&Corner) -> f64) -> f64 {
    corners.iter().map(value).fold(0.0, larger)
}

/// `f64::max` would pass over a NaN.
#[inline]
pub(super) fn larger(most: f64, next: f64) -> f64 {
    if next > most || next.is_nan() { next } else { most }
}

/// The least `n₂ + n₁·slope` over the corners.
#[inline]
pub(super) fn least_resistance(corners: &[Corner], slope: f64) -> f64 {
    corners.iter().map(|corner| corner.resistance(slope)).fold(f64::INFINITY, f64::min)
}

impl Frame {
    /// `n₂ + n₁·slope` of the reference.
    pub fn resistance(&self, slope: f64) -> f64 {
        self.reference.output + self.reference.price * slope
    }

    pub fn corner(&self, line: SupplyLine) -> Corner {
        let reference = self.reference;
        let inverse = 1.0 / (line.output + line.price * self.slope);
        let scale = self.resistance(self.slope) * inverse;
        let steeper = reference.price * line.output * inverse;
        let flatter = reference.output * line.price * inverse;
        let turn = steeper - flatter;
        let shift = scale * line.shift;
        Corner {
            point: Point2::new(shift - reference.shift - turn * self.pivot, turn),
            line: SupplyLine { shift, price: scale * line.price, output: scale * line.output },
            magnitude: Point2::new(
                shift.abs() + reference.shift.abs() + (turn * self.pivot).abs(),
                steeper + flatter,
            ),
        }
    }

    /// The line at a point, with its slope kept within `slopes`.
    pub fn line(&self, point: Point2, slopes: Slopes) -> SupplyLine {
        let reference = self.reference;
        let price = reference.price - point.t;
        let output = reference.output + self.slope * point.t;
        let slope = if price > 0.0 { slopes.clamp(output / price) } else { slopes.most };
        let shift = reference.shift + point.x + point.t * self.pivot;
        let scale = (slope + self.slope) / (self.resistance(self.slope) * (1.0 + slope));
        SupplyLine {
            shift: shift * scale,
            price: 1.0 / (1.0 + slope),
            output: slope / (1.0 + slope),
        }
    }

    /// `F = n₁·p + n₀ − n₂·y` at a held output, without the term `−τ·Δp`. The firm would produce
    /// more where that is positive.
    #[inline]
    pub fn imbalance(&self, output: f64, price: Affine2) -> Affine2 {
        let Self { reference, slope, pivot } = *self;
        price * reference.price
            + Affine2 {
                base: reference.shift - reference.output * output,
                x: 1.0,
                t: pivot - price.base - slope * output,
            }
    }
}

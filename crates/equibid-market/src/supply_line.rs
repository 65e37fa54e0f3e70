//! The offer of the firm whose turn it is.

/// The supply curve `output·y = price·p + shift`, cut off at 0 and at its limit. Any multiple is
/// the same.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SupplyLine {
    /// The constant term.
    pub shift: f64,
    /// The weight on the price.
    pub price: f64,
    /// The weight on the output.
    pub output: f64,
}

impl SupplyLine {
    /// The equation `y = 0`.
    pub const IDLE: Self = Self { shift: 0.0, price: 0.0, output: 1.0 };

    /// The curve of the given slope through a point.
    #[inline]
    pub fn through(output: f64, price: f64, slope: f64) -> Self {
        let scale = 1.0 / (1.0 + slope);
        Self { shift: (slope * output - price) * scale, price: scale, output: slope * scale }
    }

    /// `b + d`.
    #[inline]
    pub fn slope(&self) -> f64 {
        self.output / self.price
    }

    /// The price that it asks for an output.
    #[inline]
    pub fn price_at(&self, output: f64) -> f64 {
        (self.output * output - self.shift) / self.price
    }

    /// The price at which supply starts.
    #[inline]
    pub fn threshold(&self) -> f64 {
        -self.shift / self.price
    }
}

//! What a firm tells the operator.

/// The least slope `b`, as a multiple of Z: a flat offer.
pub const FLATTEST: f64 = 1e-6;
/// The greatest slope `b` or `d`, as a multiple of Z: a fixed quantity.
pub const STEEPEST: f64 = 1e6;

/// An offered cost, `a·y + b/2·y² + d/2·x²`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Offer {
    /// `a`: the price at which supply starts. It may be negative.
    pub intercept: f64,
    /// `b`: the slope of the supply curve. The operator fixes it in `sfsp`.
    pub slope: f64,
    /// `d`: the extra slope for deviations. It is 0 outside `sfsp`.
    pub deviation_slope: f64,
}

impl Offer {
    /// The offer `(a, b, d)`.
    pub fn new(intercept: f64, slope: f64, deviation_slope: f64) -> Self {
        Self { intercept, slope, deviation_slope }
    }

    /// `b + d`: the rise in the spot price that draws one more unit from the firm.
    pub fn spot_slope(&self) -> f64 {
        self.slope + self.deviation_slope
    }
}

/// An offer of a mix, and how often it is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Chance {
    /// Its probability.
    pub probability: f64,
    /// The offer.
    pub offer: Offer,
}

impl Chance {
    /// An offer with a probability.
    pub fn new(probability: f64, offer: Offer) -> Self {
        Self { probability, offer }
    }
}

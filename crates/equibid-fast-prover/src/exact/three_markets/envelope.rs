//! A gain `a + b·x + c·x²` whose a, b and c are quadratics in `λ = 1/(s + r)`, and the peaks of its
//! envelope `a − b²/4c`, which is the gain at the best x.

use super::roots::{each_crossing, product, sum, value};
use crate::exact::frame::Slopes;

/// A sum that is less than this share of its terms has lost too many digits.
const CANCELLED: f64 = 1e-3;

/// A quadratic in λ and its derivative, times `(s + r)²` and `s + r`. As polynomials in s, their
/// terms do not cancel at a flat offer.
pub(super) struct InSlope {
    value: [f64; 3],
    rise: [f64; 2],
}

impl InSlope {
    /// From its coefficients of 1, λ and λ².
    pub fn new([level, linear, square]: [f64; 3], r: f64) -> Self {
        Self {
            value: [(level * r + linear) * r + square, 2.0 * level * r + linear, level],
            rise: [linear * r + 2.0 * square, linear],
        }
    }
}

pub(super) struct Envelope {
    pub a: InSlope,
    pub b: InSlope,
    pub c: InSlope,
}

impl Envelope {
    /// Whether, at every slope, the gain falls from the first x or rises to the last.
    pub fn is_outside(&self, [first, last]: [f64; 2]) -> bool {
        let rise_at = |x: f64| [0, 1, 2].map(|k| self.b.value[k] + 2.0 * x * self.c.value[k]);
        rise_at(first).iter().all(|&rise| rise < 0.0)
            || rise_at(last).iter().all(|&rise| rise > 0.0)
    }

    /// Whether its x may be within `width` at a slope where c loses its digits.
    pub fn is_ill_posed(&self, width: f64) -> bool {
        let b = &self.b.value;
        let c = &self.c.value;
        if c.iter().all(|&coefficient| coefficient <= 0.0) {
            return false;
        }
        // It has the fewest at a root, or else where its first and last terms are equal.
        let discriminant = c[1] * c[1] - 4.0 * c[0] * c[2];
        let half = -0.5 * (c[1] + discriminant.sqrt().copysign(c[1]));
        [half / c[2], c[0] / half, (c[0] / c[2]).sqrt()].into_iter().any(|slope| {
            let small = CANCELLED * value(&c.map(f64::abs), slope);
            slope > 0.0 && value(c, slope).abs() < small && value(b, slope).abs() < small * width
        })
    }

    /// Gives `visit` the slope and the x of each point at which it turns.
    pub fn each_turn(&self, slopes: Slopes, mut visit: impl FnMut(f64, f64)) {
        let Self { a, b, c } = self;
        // Its derivative, times 4c²: 4·a′·c² + b·(b·c′ − 2·b′·c).
        let of_a = product(
            &a.rise.map(|coefficient| 4.0 * coefficient),
            &product(&c.value, &c.value)[..5],
        );
        let of_b = sum(
            product(&b.value, &c.rise),
            product(&b.rise.map(|coefficient| -2.0 * coefficient), &c.value),
        );
        let rise = sum(of_a, product(&b.value, &of_b[..4]));
        each_crossing(&rise, [slopes.least, slopes.most], &mut |slope| {
            visit(slope, -0.5 * value(&b.value, slope) / value(&c.value, slope));
        });
    }
}

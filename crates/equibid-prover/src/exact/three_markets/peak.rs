//! The peaks of the gain within the regimes in which the firm is free in two markets or in all.
//!
//! An offer that sells x in one market sells `x + λ·g(x)` in another, where g is how far that market's
//! price is above the first one's at the output x, and `λ = 1/(s + r)` with its own slope r.

use super::{
    Each, FORWARD, HIGH, LOW, Search,
    residual::{Link, Trial},
    roots::{each_crossing, product, sum, value},
};
use crate::exact::{
    problem::Sale,
    quadratic::{Affine, Quadratic},
};

/// A sum that is less than this share of its terms has lost too many digits.
const CANCELLED: f64 = 1e-3;

/// Whether a sale on `lower` can be below one on `upper`, in output and in price.
fn can_precede(lower: &Link, upper: &Link) -> bool {
    lower.start.output < upper.end.output && lower.end.price < upper.start.price
}

impl<'a> Search<'a> {
    /// Gives `visit` the links of each regime in which the firm is free in all three markets.
    fn each_regime(&mut self, mut visit: impl FnMut(&mut Self, Each<&'a Link>)) {
        let [low, forward, high] = self.markets;
        for forward in &forward.links {
            for low in low.links.iter().filter(|low| can_precede(low, forward)) {
                for high in high.links.iter().filter(|high| can_precede(forward, high)) {
                    visit(self, [low, forward, high]);
                }
            }
        }
    }

    /// The gain at some outputs, with the prices of some links.
    #[inline]
    fn gain_on(&self, links: Each<&Link>, outputs: Each<Affine>) -> Quadratic {
        let price = |market: usize| {
            let Link { start, slope, .. } = *links[market];
            (outputs[market] + -start.output) * -slope + start.price
        };
        self.gain([LOW, FORWARD, HIGH].map(price), outputs, [&links[LOW].costs, &links[HIGH].costs])
    }

    /// Tries the peak of each regime whose gain is a quadratic.
    pub(super) fn level_peaks(&mut self) {
        let [low, forward, high] = self.markets;
        let has_capacity = self.problem.capacity <= self.problem.flood.output;
        let (idle, full) = (low.first(), high.last());
        let rising = Affine::X + Affine::T;
        for forward in &forward.links {
            for high in high.links.iter().filter(|high| can_precede(forward, high)) {
                self.level_peak([idle, forward, high], [Affine::ZERO, Affine::X, rising], HIGH);
            }
            for low in low.links.iter().filter(|low| has_capacity && can_precede(low, forward)) {
                let outputs = [Affine::X, rising, Affine::constant(full.end.output)];
                self.level_peak([low, forward, full], outputs, LOW);
            }
        }
        self.each_regime(|search, links| {
            if odd_market(links).is_none() {
                let gap = |link: &Link| link.price_at(0.0) - links[FORWARD].price_at(0.0);
                search.level_peak(links, links.map(|link| Affine::X + Affine::T * gap(link)), HIGH);
            }
        });
    }

    /// `other` is a market beside the forward one in which the firm is free.
    fn level_peak(&mut self, links: Each<&Link>, outputs: Each<Affine>, other: usize) {
        let gain = self.gain_on(links, outputs);
        let Some(peak) = gain.peak().filter(|&peak| gain.at(peak) > self.best.gain) else { return };
        let [anchor, other] = [FORWARD, other].map(|market| {
            let output = outputs[market].at(peak);
            Sale { output, price: links[market].price_at(output) }
        });
        let slope = (other.price - anchor.price) / (other.output - anchor.output);
        if self.problem.slopes.least < slope && slope < self.problem.slopes.most {
            self.attempt(Trial { anchor, slope });
        }
    }

    /// Tries the peaks of each regime in which one market has another slope than the other two.
    pub(super) fn curved_peaks(&mut self) {
        self.each_regime(|search, links| {
            if let Some(odd) = odd_market(links) {
                search.curved_peak(links, odd);
            }
        });
    }

    /// With x the output in the odd market, the gain is `a + b·x + c·x²`, and each of a, b and c is
    /// a quadratic in the others' λ. Its crest `a − b²/4c` is level where a quintic is 0.
    fn curved_peak(&mut self, links: Each<&Link>, odd: usize) {
        let own = links[odd];
        let paired = links[if odd == FORWARD { LOW } else { FORWARD }];
        // Where λ is great, g is small. So x is measured from the end at which g is least.
        let gap = |link: &Link, sale: Sale| link.price_at(sale.output) - sale.price;
        let is_start = gap(paired, own.start).abs() <= gap(paired, own.end).abs();
        let base = if is_start { own.start } else { own.end };
        // The gain is a quadratic in x, λ and λ·x. Each two of them show some of its terms.
        let terms = |x: Affine, lambda: Affine, both: Affine| {
            let output = |market: usize| {
                let beyond = lambda * gap(links[market], base) + both * (own.slope - paired.slope);
                x + if market == odd { Affine::ZERO } else { beyond } + base.output
            };
            self.gain_on(links, [LOW, FORWARD, HIGH].map(output))
        };
        let no_lambda = terms(Affine::X, Affine::ZERO, Affine::T);
        let no_both = terms(Affine::X, Affine::T, Affine::ZERO);
        let no_x = terms(Affine::ZERO, Affine::T, Affine::X);
        let a = [0.0, no_both.t, no_both.tt];
        let b = [no_lambda.x, no_lambda.t + no_both.xt, no_x.xt];
        let c = [no_lambda.xx, no_lambda.xt, no_lambda.tt];
        let [a, b, c] = [a, b, c].map(|own| InSlope::new(own, paired.slope));
        // A gain that falls from the link's start at every slope, or rises to its end, has no crest.
        let rise_at = |end: Sale| {
            let x = end.output - base.output;
            [0, 1, 2].map(|power| b.value[power] + 2.0 * x * c.value[power])
        };
        if rise_at(own.start).iter().all(|&own| own < 0.0)
            || rise_at(own.end).iter().all(|&own| own > 0.0)
        {
            return;
        }
        if Self::is_ill_posed(&b.value, &c.value, own.end.output - own.start.output) {
            // No offer replaces this, and the branch and bound takes over.
            self.best.gain = f64::NAN;
        }

        // The crest's derivative, times 4c²: 4·a′·c² + b·(b·c′ − 2·b′·c).
        let of_a = product(&a.rise.map(|own| 4.0 * own), &product(&c.value, &c.value)[..5]);
        let of_b =
            sum(product(&b.value, &c.rise), product(&b.rise.map(|own| -2.0 * own), &c.value));
        let rise = sum(of_a, product(&b.value, &of_b[..4]));
        let slopes = self.problem.slopes;
        each_crossing(&rise, [slopes.least, slopes.most], &mut |slope| {
            let x = -0.5 * value(&b.value, slope) / value(&c.value, slope);
            let anchor = Sale { output: base.output + x, price: base.price - own.slope * x };
            if (own.start.output..=own.end.output).contains(&anchor.output) {
                self.attempt(Trial { anchor, slope });
            }
        });
    }

    /// Whether the crest `x = −b/2c` may be within `width` at a slope where c loses its digits.
    fn is_ill_posed(b: &[f64; 3], c: &[f64; 3], width: f64) -> bool {
        if c.iter().all(|&own| own <= 0.0) {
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
}

/// A quadratic in λ and its derivative, times `(s + r)²` and `s + r`. As polynomials in s, their terms
/// do not cancel at a flat offer.
struct InSlope {
    value: [f64; 3],
    rise: [f64; 2],
}

impl InSlope {
    fn new([level, linear, square]: [f64; 3], r: f64) -> Self {
        Self {
            value: [(level * r + linear) * r + square, 2.0 * level * r + linear, level],
            rise: [linear * r + 2.0 * square, linear],
        }
    }
}

/// The market whose slope is not that of the other two.
fn odd_market(links: Each<&Link>) -> Option<usize> {
    let [low, forward, high] = links.map(|link| link.slope);
    match (low == forward, forward == high) {
        (true, true) => None,
        (true, false) => Some(HIGH),
        (false, true) => Some(LOW),
        (false, false) => Some(FORWARD),
    }
}

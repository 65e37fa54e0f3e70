//! The peaks of the gain within the regimes in which the firm is free in two markets or in all.
//!
//! An offer that sells x in one market sells `x + λ·g(x)` in another, where g is how far that
//! market's price is above the first one's at the output x, and `λ = 1/(s + r)` with its own slope
//! r.

use equibid_plane::{Affine2, Quadratic2};

use super::{
    enumeration::{Each, Enumeration, FORWARD, HIGH, LOW},
    envelope::{Envelope, InSlope},
    residual::{Link, TrialLine},
};
use crate::exact::problem::Sale;

/// Whether a sale on `lower` can be below one on `upper`, in output and in price.
fn can_precede(lower: &Link, upper: &Link) -> bool {
    lower.start.output < upper.end.output && lower.end.price < upper.start.price
}

impl<'a> Enumeration<'a> {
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
    fn gain_on(&self, links: Each<&Link>, outputs: Each<Affine2>) -> Quadratic2 {
        let price = |market: usize| {
            let Link { start, slope, .. } = *links[market];
            (outputs[market] + -start.output) * -slope + start.price
        };
        self.gain([LOW, FORWARD, HIGH].map(price), outputs, [&links[LOW].costs, &links[HIGH].costs])
    }

    /// Tries the peak of each regime whose gain is a quadratic.
    pub(super) fn level_peaks(&mut self) {
        let [low, forward, high] = self.markets;
        let has_capacity = self.problem.has_capacity();
        let idle = low.first();
        let full = high.last();
        let rising = Affine2::X + Affine2::T;
        for forward in &forward.links {
            for high in high.links.iter().filter(|high| can_precede(forward, high)) {
                self.level_peak([idle, forward, high], [Affine2::ZERO, Affine2::X, rising], HIGH);
            }
            for low in low.links.iter().filter(|low| has_capacity && can_precede(low, forward)) {
                let outputs = [Affine2::X, rising, Affine2::constant(full.end.output)];
                self.level_peak([low, forward, full], outputs, LOW);
            }
        }
        self.each_regime(|enumeration, links| {
            if odd_market(links).is_none() {
                let gap = |link: &Link| link.price_at(0.0) - links[FORWARD].price_at(0.0);
                enumeration.level_peak(
                    links,
                    links.map(|link| Affine2::X + Affine2::T * gap(link)),
                    HIGH,
                );
            }
        });
    }

    /// `other` is a market beside the forward one in which the firm is free.
    fn level_peak(&mut self, links: Each<&Link>, outputs: Each<Affine2>, other: usize) {
        let gain = self.gain_on(links, outputs);
        let Some(peak) = gain.peak().filter(|&peak| gain.at(peak) > self.best.gain) else { return };
        let [anchor, other] = [FORWARD, other].map(|market| {
            let output = outputs[market].at(peak);
            Sale { output, price: links[market].price_at(output) }
        });
        let slope = (other.price - anchor.price) / (other.output - anchor.output);
        if self.problem.slopes.least < slope && slope < self.problem.slopes.most {
            self.attempt(TrialLine { anchor, slope });
        }
    }

    /// Tries the peaks of each regime in which one market has another slope than the other two.
    pub(super) fn curved_peaks(&mut self) {
        self.each_regime(|enumeration, links| {
            if let Some(odd) = odd_market(links) {
                enumeration.curved_peak(links, odd);
            }
        });
    }

    /// The gain is a quadratic in x, the output in the odd market, and in the λ of the other two.
    fn curved_peak(&mut self, links: Each<&Link>, odd: usize) {
        let own = links[odd];
        let paired = links[if odd == FORWARD { LOW } else { FORWARD }];
        // Where λ is great, g is small. So x is measured from the end at which g is least.
        let gap = |link: &Link, sale: Sale| link.price_at(sale.output) - sale.price;
        let is_start = gap(paired, own.start).abs() <= gap(paired, own.end).abs();
        let base = if is_start { own.start } else { own.end };
        // The gain is a quadratic in x, λ and λ·x. Each two of them show some of its terms.
        let terms = |x: Affine2, lambda: Affine2, both: Affine2| {
            let output = |market: usize| {
                let beyond = lambda * gap(links[market], base) + both * (own.slope - paired.slope);
                x + if market == odd { Affine2::ZERO } else { beyond } + base.output
            };
            self.gain_on(links, [LOW, FORWARD, HIGH].map(output))
        };
        let no_lambda = terms(Affine2::X, Affine2::ZERO, Affine2::T);
        let no_both = terms(Affine2::X, Affine2::T, Affine2::ZERO);
        let no_x = terms(Affine2::ZERO, Affine2::T, Affine2::X);
        let envelope = Envelope {
            a: InSlope::new([0.0, no_both.t, no_both.tt], paired.slope),
            b: InSlope::new([no_lambda.x, no_lambda.t + no_both.xt, no_x.xt], paired.slope),
            c: InSlope::new([no_lambda.xx, no_lambda.xt, no_lambda.tt], paired.slope),
        };
        let [first, last] = [own.start, own.end].map(|end| end.output - base.output);
        if envelope.is_outside([first, last]) {
            return;
        }
        if envelope.is_ill_posed(last - first) {
            self.is_complete = false;
            return;
        }
        envelope.each_turn(self.problem.slopes, |slope, x| {
            if (first..=last).contains(&x) {
                let anchor = Sale { output: base.output + x, price: base.price - own.slope * x };
                self.attempt(TrialLine { anchor, slope });
            }
        });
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

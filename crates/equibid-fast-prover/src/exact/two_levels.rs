//! A short cut for two levels of demand, where an offer's two numbers are the firm's two outputs
//! (lemma 7).
//!
//! In each regime of the rivals, prices are then linear in the outputs, and the gain is a quadratic
//! on a polygon. Under `ts-spot` this leaves out the cost `δ/2·(q − E[y])²`, so it is still a
//! bound, though perhaps one that no offer attains.

use equibid_market::{
    SupplyLine,
    profit::contract_settlement,
    regime::{Regime, Segment, Supplier},
};
use equibid_plane::{Affine2, Point2, Region};

use super::{
    allowance::of_short_cut,
    border::BORDER_SLACK,
    problem::{Problem, Sale, floor_price},
};

/// An output within this share of capacity is at capacity.
const FULL: f64 = 32.0 * f64::EPSILON;
/// With more regimes than this, the branch and bound is quicker.
const MOST_REGIMES: usize = 400;

/// Something at the low level, and at the high one.
type ByLevel<T> = [T; 2];

/// The firm's outputs. A point is its output at the low level, and its rise to the high one.
const OUTPUTS: ByLevel<Affine2> = [Affine2::X, Affine2 { base: 0.0, x: 1.0, t: 1.0 }];

/// A rival on a segment at each level, where it supplies `y₀ + k·(p − m) + κ·(E[p] − E[m])`.
#[derive(Clone, Copy, Default)]
struct Placed {
    segments: ByLevel<usize>,
    /// k.
    rho: ByLevel<f64>,
    /// m: the price at the knot, with the deviation from the knots' mean output.
    price: ByLevel<f64>,
    /// κ.
    coupling: f64,
}

/// A linear function of the outputs, and the size of the terms of its constant.
#[derive(Clone, Copy, Default)]
struct Rounded {
    value: Affine2,
    terms: f64,
}

/// The prices in one regime.
#[derive(Default)]
struct Prices {
    spot: ByLevel<Rounded>,
    /// `E[p]` less `centre`, which keeps its digits where a flat rival pins it there.
    excess: Rounded,
    centre: f64,
}

/// The greatest gain so far, and the sales that give it.
#[derive(Default)]
struct Peak {
    gain: f64,
    sales: ByLevel<Sale>,
}

#[derive(Default)]
pub(super) struct TwoLevels {
    rivals: Vec<Placed>,
    /// The outputs at which a regime clears, and the part of them on two pieces of the firm's cost.
    regime: Region,
    part: Region,
}

/// One problem's levels and rivals.
struct Setting<'a> {
    problem: &'a Problem<'a>,
    regime: &'a Regime,
    probability: ByLevel<f64>,
}

impl Setting<'_> {
    #[inline]
    fn mean(&self, of: impl Fn(usize) -> f64) -> f64 {
        self.probability[0] * of(0) + self.probability[1] * of(1)
    }

    fn place(&self, rival: &Supplier, segments: ByLevel<usize>) -> Placed {
        let own: ByLevel<&Segment> = segments.map(|segment| &self.regime.segments()[segment]);
        let [low, high] = own;
        let inverse = 1.0 / self.mean(|level| own[level].kept);
        let deviation = rival.deviation_slope * (high.output - low.output);
        let origin = self.problem.origin;
        Placed {
            segments,
            rho: [low.rho * high.kept * inverse, high.rho * low.kept * inverse],
            price: [
                low.price_from(origin) - self.probability[1] * deviation,
                high.price_from(origin) + self.probability[0] * deviation,
            ],
            coupling: rival.deviation_slope * low.rho * high.rho * inverse,
        }
    }

    fn prices(&self, rivals: &[Placed]) -> Prices {
        let mut stiffness = [1.0; 2];
        let mut offered =
            [0, 1].map(|level| self.problem.spot.intercept(level) - self.problem.origin);
        let mut terms = offered.map(f64::abs);
        let mut coupling = 0.0;
        let mut moment = 0.0;
        for rival in rivals {
            for level in 0..2 {
                let output = self.regime.segments()[rival.segments[level]].output;
                let withheld = rival.rho[level] * rival.price[level];
                stiffness[level] += rival.rho[level];
                offered[level] += withheld - output;
                terms[level] += withheld.abs() + output;
            }
            coupling += rival.coupling;
            moment += rival.coupling * self.mean(|level| rival.price[level]);
        }
        let centre = if coupling > 0.0 { moment / coupling } else { 0.0 };
        let slope = stiffness.map(f64::recip);
        let alone = [0, 1].map(|level| (OUTPUTS[level] * -1.0 + offered[level]) * slope[level]);
        let damping = 1.0 / (1.0 + coupling * self.mean(|level| slope[level]));
        let excess = Rounded {
            value: (alone[0] * self.probability[0] + alone[1] * self.probability[1] + -centre)
                * damping,
            terms: (self.mean(|level| terms[level] * slope[level]) + centre.abs()) * damping,
        };
        let spot = [0, 1].map(|level| Rounded {
            value: alone[level] - excess.value * (coupling * slope[level]),
            terms: (terms[level] + excess.terms * coupling) * slope[level],
        });
        Prices { spot, excess, centre }
    }

    /// Keeps the outputs at which a rival is on its segments, with the benefit of any doubt.
    fn confine(&self, region: &mut Region, rival: &Supplier, placed: &Placed, prices: &Prices) {
        let margins = [0, 1].map(|level| Rounded {
            value: prices.spot[level].value + -placed.price[level],
            terms: prices.spot[level].terms + placed.price[level].abs(),
        });
        let d = rival.deviation_slope;
        let mut rise = Rounded::default();
        if d > 0.0 {
            let centre = self.mean(|level| placed.price[level]);
            let [low, high] = [0, 1].map(|level| d * self.probability[level] * placed.rho[level]);
            let mean = d * placed.coupling;
            rise.value = margins[0].value * low
                + margins[1].value * high
                + (prices.excess.value + (prices.centre - centre)) * mean;
            rise.terms = margins[0].terms * low
                + margins[1].terms * high
                + (prices.excess.terms + prices.centre.abs() + centre.abs()) * mean;
        }
        for (margin, segment) in margins.into_iter().zip(placed.segments) {
            let past_knot = margin.value + rise.value;
            let slack = BORDER_SLACK * (margin.terms + rise.terms);
            if segment > rival.first {
                region.restrict(past_knot + slack);
            }
            if segment + 1 < rival.end {
                let own = &self.regime.segments()[segment];
                let next = &self.regime.segments()[segment + 1];
                let length = next.price_above(own) + d * (next.output - own.output);
                region.restrict(past_knot * -1.0 + (length + BORDER_SLACK * length + slack));
            }
        }
    }
}

impl TwoLevels {
    /// A bound on the gain and an offer that may attain it, if the short cut applies.
    pub fn solve(&mut self, problem: &Problem, regime: &Regime) -> Option<(f64, SupplyLine)> {
        let pairs = |count: usize| count.saturating_mul(count + 1) / 2;
        let regimes = regime.suppliers().iter().map(|rival| pairs(rival.end - rival.first));
        if problem.spot.count() != 2
            || problem.earns_premium
            || regimes.fold(pairs(problem.pieces()), usize::saturating_mul) > MOST_REGIMES
        {
            return None;
        }
        let setting = Setting {
            problem,
            regime,
            probability: [0, 1].map(|level| problem.spot.all()[level].probability),
        };
        self.rivals.clear();
        self.rivals
            .extend(regime.suppliers().iter().map(|rival| setting.place(rival, [rival.first; 2])));
        let mut peak = Peak { gain: f64::NEG_INFINITY, ..Peak::default() };
        loop {
            self.search_regime(&setting, &mut peak);
            if !self.next_regime(&setting) {
                break;
            }
        }
        let [mut low, high] = peak.sales;
        // The line's second point is its sale at the low level. Where it is idle there, or full at
        // the high level, a forward sale that costs no deviation on average takes that place.
        let mut other = high;
        if let Some(forward) = problem.forward {
            let output = setting.mean(|level| peak.sales[level].output);
            let sale = Sale {
                output,
                price: floor_price(regime, forward.mean() - problem.origin - output),
            };
            if low.output == 0.0 {
                low = sale;
            } else if high.output >= problem.capacity * (1.0 - FULL) {
                other = sale;
            }
        }
        let slope = problem.slopes.clamp((other.price - low.price) / (other.output - low.output));
        let anchor = if slope < problem.slopes.most { other } else { low };
        let allowance = of_short_cut(problem, 0.0);
        (slope.is_finite() && peak.gain.is_finite()).then(|| {
            (peak.gain + allowance, SupplyLine::through(anchor.output, anchor.price, slope))
        })
    }

    /// Counts through every rival's pairs of segments. Returns false after the last.
    fn next_regime(&mut self, setting: &Setting) -> bool {
        for (placed, rival) in self.rivals.iter_mut().zip(setting.regime.suppliers()) {
            let [low, high] = placed.segments;
            let next = if low < high { [low + 1, high] } else { [rival.first, high + 1] };
            if next[1] < rival.end {
                *placed = setting.place(rival, next);
                return true;
            } else if high > rival.first {
                *placed = setting.place(rival, [rival.first; 2]);
            }
        }
        false
    }

    fn search_regime(&mut self, setting: &Setting, peak: &mut Peak) {
        let Setting { problem, regime, probability } = *setting;
        let prices = setting.prices(&self.rivals);
        let [low, high] = prices.spot;
        let most = problem.largest_sale.output;
        self.regime.reset(&[Point2::ZERO, Point2::new(most, 0.0), Point2::new(0.0, most)]);
        for (rival, placed) in regime.suppliers().iter().zip(&self.rivals) {
            setting.confine(&mut self.regime, rival, placed, &prices);
        }
        self.regime.restrict(
            high.value - low.value - Affine2::T * problem.slopes.least
                + BORDER_SLACK * (low.terms + high.terms),
        );
        if self.regime.corners.is_empty() {
            return;
        }
        let mean_price = low.value * probability[0] + high.value * probability[1];
        let settlement =
            contract_settlement(problem.contract, mean_price + -problem.idle_mean_price);
        let deviations = [Affine2::T * -probability[1], Affine2::T * probability[0]];
        let gain_at = |level: usize, piece| {
            problem.costs(piece).spot_profit(
                probability[level],
                prices.spot[level].value,
                OUTPUTS[level],
                deviations[level],
            )
        };
        for high_piece in 1..=problem.pieces() {
            for low_piece in 1..=high_piece {
                let mut region = &self.regime;
                if problem.pieces() > 1 {
                    self.part.reset(&self.regime.corners);
                    for (output, piece) in OUTPUTS.into_iter().zip([low_piece, high_piece]) {
                        self.part.restrict(output + -regime.steps()[piece - 1]);
                        self.part.restrict(output * -1.0 + regime.steps()[piece].min(most));
                    }
                    region = &self.part;
                }
                let (gain, point) = (gain_at(0, low_piece) + gain_at(1, high_piece) + settlement)
                    .maximum(&region.corners);
                if gain > peak.gain || gain.is_nan() {
                    let sales = [0, 1].map(|level| Sale {
                        output: OUTPUTS[level].at(point),
                        price: prices.spot[level].value.at(point),
                    });
                    *peak = Peak { gain, sales };
                }
            }
        }
    }
}

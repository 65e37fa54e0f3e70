//! The best offers on the borders between regimes, and at the two ends of the slope.
//!
//! A border is made of the lines through one knot of one market. It is cut into edges where it
//! meets the others. Along an edge, each market's sale moves straight from that at one end to that
//! at the other, at a pace that depends only on the slope of its residual demand.

use equibid_plane::{Affine2, Point2, Quadratic2};

use super::{
    enumeration::{ClearedOffer, Enumeration, FORWARD, HIGH, LOW},
    residual::TrialLine,
    roots::{each_crossing, product, sum},
};
use crate::exact::{frame::Slopes, problem::Sale};

/// A peak this near the start of an edge, as a share of it, is no higher than the start.
const AT_START: f64 = 1e-9;

/// The offer between two others at which a market whose slope is `residual` has gone `share` of its
/// way.
fn between(from: &TrialLine, to: &TrialLine, residual: f64, share: f64) -> TrialLine {
    let on_to = share * (from.slope + residual);
    let on_from = (1.0 - share) * (to.slope + residual);
    let part = |from: f64, to: f64| from + share * (to - from);
    TrialLine {
        anchor: Sale {
            output: part(from.anchor.output, to.anchor.output),
            price: part(from.anchor.price, to.anchor.price),
        },
        slope: from.slope + (to.slope - from.slope) * on_to / (on_to + on_from),
    }
}

impl Enumeration<'_> {
    /// Tries the best offer on every border. `knots` and `trials` are room to work in.
    pub(super) fn borders(&mut self, knots: &mut Vec<Sale>, trials: &mut Vec<TrialLine>) {
        let markets = self.markets;
        let slopes = self.problem.slopes;
        let has_capacity = self.problem.has_capacity();

        // Where the firm is held in two markets, the flattest line does all that any can.
        knots.clear();
        knots.push(markets[LOW].first().start);
        knots.extend(markets.iter().flat_map(|market| &market.links[1..]).map(|link| link.start));
        let pivots = knots.len() + usize::from(has_capacity);
        knots.push(markets[HIGH].last().end);
        knots.extend([FORWARD, HIGH].map(|market| markets[market].first().start));
        if has_capacity {
            knots.extend([LOW, FORWARD].map(|market| markets[market].last().end));
        }

        for slope in [slopes.least, slopes.most] {
            let height = |trial: &TrialLine| trial.anchor.price - slope * trial.anchor.output;
            trials.clear();
            trials.extend(knots.iter().map(|&anchor| TrialLine { anchor, slope }));
            trials.sort_unstable_by(|l, r| height(l).total_cmp(&height(r)));
            self.walk(trials);
        }
        for &anchor in &knots[..pivots] {
            let to = |knot: &Sale| (knot.price - anchor.price) / (knot.output - anchor.output);
            let met =
                knots.iter().map(to).filter(|&slope| slopes.least < slope && slope < slopes.most);
            trials.clear();
            trials.push(TrialLine { anchor, slope: slopes.least });
            trials.extend(met.map(|slope| TrialLine { anchor, slope }));
            trials.push(TrialLine { anchor, slope: slopes.most });
            trials.sort_unstable_by(|l, r| l.slope.total_cmp(&r.slope));
            self.walk(trials);
        }
    }

    /// Tries some offers, and the best on the edge from each to the next.
    fn walk(&mut self, trials: &[TrialLine]) {
        let mut from = self.attempt(trials[0]);
        for &trial in &trials[1..] {
            let to = self.attempt(trial);
            self.edge(&from, &to);
            from = to;
        }
    }

    /// Tries the peaks between two vertices. Where all markets keep one pace, the gain is a
    /// parabola.
    fn edge(&mut self, from: &ClearedOffer, to: &ClearedOffer) {
        let Slopes { least: flat, most: steep } = self.residual;
        let links = [LOW, FORWARD, HIGH].map(|market| {
            let middle = 0.5 * (from.sales[market].output + to.sales[market].output);
            self.markets[market].link(|start| start.output <= middle)
        });
        let moves_on = |slope: f64| {
            (LOW..=HIGH).any(|market| {
                links[market].slope == slope && from.sales[market].output != to.sales[market].output
            })
        };
        let is_curved =
            from.trial.slope != to.trial.slope && flat < steep && moves_on(flat) && moves_on(steep);
        let costs = [&links[LOW].costs, &links[HIGH].costs];
        if !is_curved {
            let middle = |of: fn(&Sale) -> f64| {
                [LOW, FORWARD, HIGH]
                    .map(|market| 0.5 * (of(&from.sales[market]) + of(&to.sales[market])))
            };
            let halfway: f64 =
                self.gain(middle(|sale| sale.price), middle(|sale| sale.output), costs);
            // The parabola through the three gains.
            let fall = 4.0 * (2.0 * halfway - from.gain - to.gain);
            let rise = to.gain - from.gain + 0.5 * fall;
            if 0.0 < rise && rise < fall && from.gain + 0.5 * rise * rise / fall > self.best.gain {
                let residual = if moves_on(flat) { flat } else { steep };
                self.attempt(between(&from.trial, &to.trial, residual, rise / fall));
            }
            return;
        }
        let moving = |of: fn(&Sale) -> f64| {
            [LOW, FORWARD, HIGH].map(|market| {
                let share = if links[market].slope == steep { Affine2::X } else { Affine2::T };
                share * (of(&to.sales[market]) - of(&from.sales[market])) + of(&from.sales[market])
            })
        };
        let gain = self.gain(moving(|sale| sale.price), moving(|sale| sale.output), costs);
        self.curved_edge(&from.trial, &to.trial, &gain);
    }

    /// `gain` is a function of the shares x and t of their ways that the steep and the flat markets
    /// have gone. On the edge `t = k·x/D`, with `D = 1 + (k − 1)·x`.
    fn curved_edge(&mut self, from: &TrialLine, to: &TrialLine, gain: &Quadratic2) {
        let stiffening = |residual: f64| (to.slope + residual) / (from.slope + residual);
        let k = stiffening(self.residual.least) / stiffening(self.residual.most);
        // The curve lies between its chord and the tangents at its ends.
        let apex = Point2::new(1.0 / (1.0 + k), k / (1.0 + k));
        if gain.maximum(&[Point2::ZERO, Point2::new(1.0, 1.0), apex]).0 <= self.best.gain {
            return;
        }
        // The derivative of the gain along the edge, times D³.
        let Quadratic2 { x, t, xx, xt, tt, .. } = *gain;
        let d = [1.0, k - 1.0];
        let by_x = sum(product(&[x, 2.0 * xx], &d), product(&[0.0, k], &[xt]));
        let by_t = sum(product(&[t, xt], &d), product(&[0.0, k], &[2.0 * tt]));
        let rise = sum(product(&by_x[..3], &product(&d, &d)[..3]), product(&by_t[..3], &[k]));
        each_crossing(&rise, [AT_START / k, 1.0], &mut |share| {
            self.attempt(between(from, to, self.residual.most, share));
        });
    }
}

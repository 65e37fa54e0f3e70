//! Searches among slopes, each with its best `a`. They prove nothing.

use equibid_engine::Scope;
use equibid_market::{Offer, STEEPEST};

use crate::{
    path::best_intercept,
    problem::{Found, ResponseProblem},
};

/// Slopes are stepped in the logarithm of their distance from the least one plus this multiple of
/// Z.
const NEARLY_FLAT: f64 = 0.02;
/// A climb's first step in that logarithm, and the width to which it closes in at most.
const FIRST_STEP: f64 = 0.03;
const NARROWEST: f64 = 1e-10;
/// Golden sections alone would reach that width in this many trials.
const MOST_TRIALS: usize = 50;
/// The share of a bracket at which golden-section search tries next.
const GOLDEN: f64 = 0.381_966;
/// The slopes that a survey tries, as multiples of Z above the least.
const SURVEYED: [f64; 6] = [0.0, 0.3, 1.0, 3.0, 15.0, 1e3];

/// The place of a b + d on the scale of slopes.
fn place(problem: &ResponseProblem, slope: f64) -> f64 {
    ((slope - problem.least_slope()).max(0.0) / problem.market.demand_slope() + NEARLY_FLAT).ln()
}

/// A firm's offers that turn about one sale.
struct Pivot<'a> {
    problem: ResponseProblem<'a>,
    /// The firm's mean output where it is free, and its pre-dispatch.
    output: f64,
    predispatch: f64,
    work: usize,
}

/// A place on the scale of slopes, and the best offer found there.
type SlopeSample = (f64, Found);

impl<'a> Pivot<'a> {
    fn at(problem: &ResponseProblem<'a>, offer: Offer) -> Option<Self> {
        let problem = problem.moved_to(offer)?;
        let ResponseProblem { nodal, firm, .. } = problem;
        let at = &problem.profiles[0].clearing;
        let is_free =
            |&(auction, _): &(usize, f64)| nodal.units(firm).any(|unit| at.is_free(auction, unit));
        let weight: f64 = nodal.spot().filter(is_free).map(|(_, probability)| probability).sum();
        let predispatch = nodal.forward_or_mean(|auction| nodal.total(at, auction, firm)).value;
        let sales = nodal
            .spot()
            .filter(is_free)
            .map(|(auction, share)| share * nodal.total(at, auction, firm).value);
        let output = if weight > 0.0 { sales.sum::<f64>() / weight } else { predispatch };
        Some(Self { problem, output, predispatch, work: 0 })
    }

    fn slope_at(&self, place: f64) -> f64 {
        let above = (place.exp() - NEARLY_FLAT) * f64::from(place > NEARLY_FLAT.ln());
        self.problem.least_slope() + above * self.problem.market.demand_slope()
    }

    /// The best offer with a slope, sought from the one through the pivot.
    fn best_with(&mut self, slope: f64, scope: Scope) -> Found {
        let ResponseProblem { market, present, .. } = self.problem;
        let asked = |asking: &Offer| {
            asking.slope * self.output + asking.deviation_slope * (self.output - self.predispatch)
        };
        let mut offer = market.offer_through(&present, 0.0, 0.0, slope);
        offer.intercept = present.intercept + asked(&present) - asked(&offer);
        let Some(turned) = self.problem.moved_to(offer) else { return Found::nothing(offer) };
        let found = best_intercept(&turned, scope);
        self.work += turned.multiplications() + found.work;
        found
    }

    fn sample(&mut self, place: f64) -> SlopeSample {
        let place = place.clamp(NEARLY_FLAT.ln(), (STEEPEST + NEARLY_FLAT).ln());
        (place, self.best_with(self.slope_at(place), Scope::Local))
    }

    /// Steps uphill in growing strides. Returns the best sample, with one on either side of it.
    fn bracket(&mut self, start: SlopeSample, tie: f64) -> [SlopeSample; 3] {
        let (mut best, mut behind) = (start, self.sample(start.0 + FIRST_STEP));
        if behind.1.profit > best.1.profit + tie {
            std::mem::swap(&mut best, &mut behind);
        }
        let mut stride = FIRST_STEP.copysign(if behind.0 < best.0 { 1.0 } else { -1.0 });
        loop {
            let ahead = self.sample(best.0 + stride);
            if ahead.1.profit <= best.1.profit + tie || ahead.0 == best.0 {
                return if stride > 0.0 { [behind, best, ahead] } else { [ahead, best, behind] };
            }
            (behind, best, stride) = (best, ahead, stride / GOLDEN);
        }
    }

    /// Closes in on the peak within a bracket. It tries the peak of the parabola through the three
    /// samples, and falls back on golden sections where the peak is a kink.
    fn close_in(&mut self, [mut low, mut best, mut high]: [SlopeSample; 3], tie: f64) -> Found {
        let mut trusts_parabola = true;
        for _ in 0..MOST_TRIALS {
            let (left, right) = (best.0 - low.0, high.0 - best.0);
            let (rise, fall) = (best.1.profit - low.1.profit, best.1.profit - high.1.profit);
            if rise.max(fall) <= tie || left + right <= NARROWEST || !(rise + fall).is_finite() {
                return best.1;
            }
            let wider = if right > left { right } else { -left };
            let curvature = (rise / left + fall / right) / (left + right);
            let to_peak = 0.5 * (rise / left - curvature * left) / curvature;
            // A step too short to change the profit goes just far enough to close the wider side.
            let shortest = (tie / curvature).sqrt().min(GOLDEN * wider.abs()) * 0.5;
            let step = if left.min(right) == 0.0 {
                GOLDEN.powi(8) * wider
            } else if !(trusts_parabola && -left < to_peak && to_peak < right) {
                GOLDEN * wider
            } else if to_peak.abs() < shortest {
                shortest.copysign(wider)
            } else {
                to_peak
            };
            let next = self.sample(best.0 + step);
            let gain = next.1.profit - best.1.profit;
            let expected = step * curvature * (2.0 * to_peak - step);
            trusts_parabola =
                !trusts_parabola || (gain - expected).abs() <= 0.5 * expected.abs() + tie;
            match (gain > tie, step > 0.0) {
                (true, true) => (low, best) = (best, next),
                (true, false) => (high, best) = (best, next),
                (false, _) if left.min(right) == 0.0 => return best.1,
                (false, true) => high = next,
                (false, false) => low = next,
            }
        }
        best.1
    }
}

/// The best offer uphill from `from`, which must have the best `a` near it for its slope.
pub(crate) fn climb(problem: &ResponseProblem, from: Found) -> Found {
    let Some(mut pivot) = Pivot::at(problem, from.offer) else { return from };
    let tie = problem.tie(problem.usual_output());
    let bracket = pivot.bracket((place(problem, from.offer.spot_slope()), from), tie);
    let best = pivot.close_in(bracket, tie);
    from.improved_by(best, tie).after(pivot.work)
}

/// The best of `from` and of the best offers with a few slopes across the range.
pub(crate) fn survey(problem: &ResponseProblem, from: Found) -> Found {
    let Some(mut pivot) = Pivot::at(problem, from.offer) else { return from };
    let (tie, z) = (problem.tie(problem.usual_output()), problem.market.demand_slope());
    let found =
        SURVEYED.map(|above| pivot.best_with(problem.least_slope() + above * z, Scope::Global));
    found.into_iter().fold(from, |best, next| best.improved_by(next, tie)).after(pivot.work)
}

/// Whether the tie rule could move `best`, since offers with a slope that is nearer the present one
/// may earn as much.
pub(crate) fn may_tie(problem: &ResponseProblem, best: &Found) -> bool {
    let [from, to] = [best.offer, problem.present].map(|offer| place(problem, offer.spot_slope()));
    let [flattest, steepest] = best.slopes.map(|slope| place(problem, slope));
    from != to
        && !(from + first_step(from, to) < flattest || steepest < from + first_step(from, to))
}

/// The step towards another slope that shows whether there is a tie at all.
fn first_step(from: f64, to: f64) -> f64 {
    (0.5 * (to - from)).clamp(-FIRST_STEP, FIRST_STEP)
}

/// The tie rule: among the offers that earn as much as `best`, the one nearest the present in
/// slope. Against mixes each trial would clear every profile, and any of them will do.
pub(crate) fn nearest(problem: &ResponseProblem, best: Found) -> Found {
    let is_turned =
        best.offer.spot_slope() != problem.present.spot_slope() && !problem.faces_mixes();
    let Some(mut pivot) = is_turned.then(|| Pivot::at(problem, best.offer)).flatten() else {
        return best;
    };
    let tie = problem.tie(problem.usual_output());
    let is_as_good = |other: &Found| other.profit >= best.profit - tie;
    let [from, mut bad] =
        [best.offer, problem.present].map(|offer| place(problem, offer.spot_slope()));
    let mut good = (from, best);
    let unturned = pivot.best_with(problem.present.spot_slope(), Scope::Local);
    if is_as_good(&unturned) {
        good = (bad, unturned);
    }
    // If there is a tie, bisection finds its end.
    let mut step = first_step(good.0, bad);
    while (bad - good.0).abs() > NARROWEST.sqrt() {
        let next = pivot.sample(good.0 + step);
        match is_as_good(&next.1) {
            true => good = next,
            false if good.1.offer == best.offer => break,
            false => bad = next.0,
        }
        step = 0.5 * (bad - good.0);
    }
    Found { offer: good.1.offer, profit: good.1.profit, ..best }.after(pivot.work)
}

/// `found`, moved to the best `a` near it for its slope.
pub(crate) fn settled(problem: &ResponseProblem, found: Found) -> Found {
    let Some(there) =
        (found.offer != problem.present).then(|| problem.moved_to(found.offer)).flatten()
    else {
        return found;
    };
    let best = best_intercept(&there, Scope::Local);
    Found { offer: best.offer, profit: best.profit, ..found }.after(best.work)
}

//! A firm's profit against its mark-up, from clearings at sampled offers. Congestion gives it
//! several peaks.

use equibid_market::{Market, Offer};
use equibid_study::Solved;

use crate::{
    figure::Plot,
    plot::{NEUTRAL, PlotSeries, Stroke, lines},
    shown::{along, firm_name, is_proven, lowest_shown, mark, price_range},
};

/// The clearings for one result, times the size of its market. That of a 73-bus system in three
/// scenarios is about 1,000.
const WORK: usize = 300_000;
/// A market up to this size gets that system's clearings all the same, and a larger one gets none.
const LARGEST: usize = 10_000;
const LEAST_CLEARINGS: usize = 300;
/// The points of a curve. With fewer it would hide a peak, and is left out.
const LEAST_POINTS: usize = 40;
const MOST_POINTS: usize = 240;

fn clearings(market: &Market) -> usize {
    let case = market.case();
    let plants: usize = case.firms.iter().map(|firm| firm.plants.len().max(1)).sum();
    match (case.buses.len() + case.lines.len() + plants) * (case.scenarios.len() + 1) {
        size @ ..=LARGEST => (WORK / size).max(LEAST_CLEARINGS),
        _ => 0,
    }
}

/// One firm's choice of a, at its own slopes.
struct InterceptChoice<'a> {
    solved: &'a Solved,
    firm: usize,
    /// Each set of the rivals' offers, with its probability.
    profiles: Vec<(f64, Vec<Offer>)>,
}

impl InterceptChoice<'_> {
    /// The a that is no mark-up: 0 for a `cost_plus` firm, and otherwise the cost of the first
    /// unit.
    fn at_cost(&self) -> f64 {
        let market = &self.solved.market;
        let is_cost_plus = market.firms()[self.firm].is_cost_plus();
        if is_cost_plus { 0.0 } else { market.fleet(self.firm).pieces()[0].price }
    }

    /// The mark-up and the expected profit at an a.
    fn point(&self, intercept: f64) -> (f64, f64) {
        let Solved { market, solution, economics, .. } = self.solved;
        let present = solution.offers[self.firm];
        let profit = |(probability, offers): &(f64, Vec<Offer>)| {
            let mut offers = offers.clone();
            offers[self.firm] = Offer::new(intercept, present.slope, present.deviation_slope);
            let outcome = market.clear_admitted(&offers);
            probability * market.settled_profit(&outcome, self.firm, Some(economics.expected_price))
        };
        (intercept - self.at_cost(), self.profiles.iter().map(profit).sum())
    }

    /// The points of those offers that lie on the curve, since they have the firm's own slopes.
    fn points_of(&self, offers: impl IntoIterator<Item = Offer>) -> Vec<(f64, f64)> {
        let slopes = |offer: &Offer| (offer.slope, offer.deviation_slope);
        let own = slopes(&self.solved.solution.offers[self.firm]);
        let on_curve = offers.into_iter().filter(|offer| slopes(offer) == own);
        on_curve.map(|offer| self.point(offer.intercept)).collect()
    }

    /// The curve through `marked`, and well past those points on both sides.
    fn curve(&self, marked: &[(f64, f64)], count: usize) -> Vec<(f64, f64)> {
        let (lowest, highest) = price_range(self.solved);
        let reach = 0.6 * (highest - lowest);
        let low = marked.iter().fold(f64::INFINITY, |low, mark| low.min(mark.0 - reach));
        let high = marked.iter().fold(low, |high, mark| high.max(mark.0 + reach));
        let markups = (0..count).map(|at| along((low, high), at, count));
        let sampled = markups.map(|markup| self.point(markup + self.at_cost()));
        let mut points: Vec<_> = sampled.chain(marked.iter().copied()).collect();
        points.sort_by(|left, right| left.0.total_cmp(&right.0));

        let best = points.iter().fold(f64::NEG_INFINITY, |best, point| best.max(point.1));
        let floor = lowest_shown(&self.solved.market, best);
        let floor = marked.iter().fold(floor, |floor, mark| floor.min(mark.1));
        points.into_iter().map(|(x, y)| (x, if y >= floor { y } else { f64::NAN })).collect()
    }

    fn plot(&self, count: usize) -> Plot {
        let Solved { market, solution, .. } = self.solved;
        let own = match solution.mixes.get(self.firm).filter(|mix| !mix.is_empty()) {
            Some(mix) => self.points_of(mix.iter().map(|chance| chance.offer)),
            None => self.points_of([solution.offers[self.firm]]),
        };
        let is_proven = is_proven(self.solved);
        let best = self.points_of((!is_proven).then(|| solution.best_responses[self.firm].offer));
        let label = if is_proven { "equilibrium" } else { "its offer, not proven" };
        let series = [
            PlotSeries::new("", 0, Stroke::Line, self.curve(&[&own[..], &best].concat(), count)),
            PlotSeries::new(label, NEUTRAL, mark(self.solved), own),
            PlotSeries::new("its best response", 1, Stroke::Dots, best),
        ];
        let firm = &market.firms()[self.firm];
        let axis = if firm.is_cost_plus() {
            "mark-up a"
        } else {
            "mark-up: a less the cost of its first unit"
        };
        let caption = format!(
            "Profit of {} against its mark-up{}",
            firm_name(market, self.firm),
            if firm.fixed_slope { "" } else { ", at the slope that it chose" }
        );
        Plot::new(caption, lines(axis, "profit", false, &series))
    }
}

/// A plot for each of `firms`, or for as many of the first as there are clearings for.
pub fn plots(solved: &Solved, firms: &[usize]) -> Vec<Plot> {
    let mut left = clearings(&solved.market);
    let mut plots = Vec::new();
    for (done, &firm) in firms.iter().enumerate() {
        let choice = InterceptChoice { solved, firm, profiles: solved.solution.rivals_of(firm) };
        let affordable = left / choice.profiles.len().max(1);
        if affordable >= LEAST_POINTS {
            let count = (affordable / (firms.len() - done)).clamp(LEAST_POINTS, MOST_POINTS);
            left -= count * choice.profiles.len();
            plots.push(choice.plot(count));
        }
    }
    plots
}

//! A short cut for two levels of demand and a forward market, where residual demand has at most two
//! slopes (lemma 10). That is so in every duopoly of the paper's.
//!
//! The best offer lies on a [`border`] between regimes, or is a [`peak`] within one. Both are few,
//! and are the roots of polynomials, so every one of them is tried.

mod border;
mod crest;
mod peak;
mod residual;
mod roots;

use std::ops::{Add, Mul};

use equibid_market::{
    Line,
    profit::{Costs, Linear, contract_settlement, forward_sale},
};

use super::{
    allowance::{of_knots, of_short_cut},
    climb::Incumbent,
    frame::Slopes,
    problem::{Problem, Sale},
    stacks::Stacks,
};
use border::Vertex;
use residual::{Residual, Trial};

/// With more links than this in the three markets, the branch and bound is quicker.
const MOST_LINKS: usize = 15;
/// What it is charged for each pair of links.
const WORK_A_PAIR: usize = 2;

/// Something in each market, by these indices. Outputs and prices rise from one to the next.
type Each<T> = [T; 3];
const LOW: usize = 0;
const FORWARD: usize = 1;
const HIGH: usize = 2;

/// The room that the short cut works in.
#[derive(Default)]
pub(super) struct ThreeMarkets {
    markets: Each<Residual>,
    knots: Vec<Sale>,
    trials: Vec<Trial>,
}

/// One problem, and the best offer that has been tried in it.
struct Search<'a> {
    problem: &'a Problem<'a>,
    markets: &'a Each<Residual>,
    /// The two slopes of residual demand, which may be the same.
    residual: Slopes,
    /// The probabilities of the low level and of the high one.
    probability: [f64; 2],
    best: Incumbent,
}

impl Search<'_> {
    /// The gain at some prices and outputs, with the costs at the low level and at the high one.
    #[inline(always)]
    fn gain<T, V>(&self, prices: Each<T>, outputs: Each<T>, costs: [&Costs; 2]) -> V
    where
        T: Linear + Copy + Add<Output = T> + Mul<T, Output = V>,
        V: Add<Output = V> + Add<T, Output = V> + Add<f64, Output = V>,
    {
        let problem = self.problem;
        let [of_low, of_high] = self.probability;
        let scale = |value: T, factor: f64| Mul::<f64>::mul(value, factor);
        let spot = |market: usize, costs: &Costs, probability: f64| -> V {
            let deviation = outputs[market] + scale(outputs[FORWARD], -1.0);
            costs.spot_profit(probability, prices[market], outputs[market], deviation)
        };
        let mean_price = scale(prices[LOW], of_low) + scale(prices[HIGH], of_high);
        let rise = Add::<f64>::add(mean_price, -problem.idle_mean_price);
        let gain = spot(LOW, costs[0], of_low)
            + spot(HIGH, costs[1], of_high)
            + contract_settlement(problem.contract, rise);
        if problem.earns_premium {
            let premium = prices[FORWARD] + scale(mean_price, -1.0);
            gain + forward_sale(premium, outputs[FORWARD]).value::<V>()
        } else {
            gain
        }
    }

    /// Clears the markets at an offer, and keeps it if it is the best so far.
    #[inline]
    fn attempt(&mut self, trial: Trial) -> Vertex {
        let [low, forward, high] = self.markets.each_ref().map(|market| market.meet(&trial));
        let sales = [low.0, forward.0, high.0];
        let gain: f64 = self.gain(
            sales.map(|sale| sale.price),
            sales.map(|sale| sale.output),
            [&low.1.costs, &high.1.costs],
        );
        if gain > self.best.gain || gain.is_nan() {
            self.best = Incumbent { line: trial.line(), gain };
        }
        Vertex { trial, sales, gain }
    }
}

impl ThreeMarkets {
    /// A bound on the gain and an offer that attains it, if the short cut applies. `known` is the
    /// best offer so far.
    pub fn solve(
        &mut self,
        problem: &Problem,
        stacks: &mut Stacks,
        known: Incumbent,
    ) -> Option<(f64, Line)> {
        let (Some(forward), [low, high], [_pool]) =
            (problem.forward, problem.spot.all(), stacks.spot().suppliers())
        else {
            return None;
        };
        let intercepts = [problem.spot.intercept(0), forward.mean(), problem.spot.highest()];
        for (market, intercept) in self.markets.iter_mut().zip(intercepts) {
            market.load(problem, stacks.spot(), intercept);
        }
        let markets = &self.markets;
        let links = || markets.iter().flat_map(|market| &market.links);
        let residual = links().map(|link| Slopes::only(link.slope)).reduce(Slopes::with)?;
        let count = links().count();
        if count > MOST_LINKS
            || links().any(|link| residual.least < link.slope && link.slope < residual.most)
        {
            return None;
        }
        stacks.add_work(WORK_A_PAIR * count * count);
        let probability = [low.probability, high.probability];
        let mut search = Search { problem, markets, residual, probability, best: known };
        search.level_peaks();
        search.borders(&mut self.knots, &mut self.trials);
        search.curved_peaks();

        // An error in a price moves output by that over the slopes of the two lines that meet.
        let sway = links().map(|link| link.start.price.abs() / (problem.slopes.least + link.slope));
        let bound = search.best.gain
            + of_short_cut(problem, sway.fold(0.0, f64::max))
            + of_knots(problem, stacks.spot());
        bound.is_finite().then_some((bound, search.best.line))
    }
}

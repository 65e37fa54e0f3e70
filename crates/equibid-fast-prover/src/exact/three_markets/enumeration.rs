//! The gain of an offer in the three markets, and the best of those that have been tried.

use std::ops::{Add, Mul};

use equibid_market::profit::{Costs, Linear, contract_settlement, forward_sale};

use super::residual::{Residual, TrialLine};
use crate::exact::{
    climb::BestLine,
    frame::Slopes,
    problem::{Problem, Sale},
};

/// Something in each market, by these indices. Outputs and prices rise from one to the next.
pub(super) type Each<T> = [T; 3];
pub(super) const LOW: usize = 0;
pub(super) const FORWARD: usize = 1;
pub(super) const HIGH: usize = 2;

/// An offer, and its outcome.
#[derive(Clone, Copy)]
pub(super) struct ClearedOffer {
    pub trial: TrialLine,
    pub sales: Each<Sale>,
    pub gain: f64,
}

/// One problem, and the best offer that has been tried in it.
pub(super) struct Enumeration<'a> {
    pub problem: &'a Problem<'a>,
    pub markets: &'a Each<Residual>,
    /// The two slopes of residual demand, which may be the same.
    pub residual: Slopes,
    /// The probabilities of the low level and of the high one.
    pub probability: [f64; 2],
    pub best: BestLine,
    /// Whether rounding has hidden no offer that should be tried. Otherwise there is no bound.
    pub is_complete: bool,
}

impl Enumeration<'_> {
    /// The gain at some prices and outputs, with the costs at the low level and at the high one.
    #[inline(always)]
    pub fn gain<T, V>(&self, prices: Each<T>, outputs: Each<T>, costs: [&Costs; 2]) -> V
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
    pub fn attempt(&mut self, trial: TrialLine) -> ClearedOffer {
        let [low, forward, high] = self.markets.each_ref().map(|market| market.meet(&trial));
        let sales = [low.0, forward.0, high.0];
        let gain: f64 = self.gain(
            sales.map(|sale| sale.price),
            sales.map(|sale| sale.output),
            [&low.1.costs, &high.1.costs],
        );
        self.is_complete &= !gain.is_nan();
        if gain > self.best.gain {
            self.best = BestLine { line: trial.line(), gain };
        }
        ClearedOffer { trial, sales, gain }
    }
}

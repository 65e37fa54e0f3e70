//! Clears a small network in rational arithmetic, with none of the product's clearing.
//!
//! Limits and capacities hold exactly as stated. Of the prices that clear an auction, it takes
//! those whose lines' shadow prices have the least sum of squares, and of those the lowest. Every
//! scenario must have a probability above 0.
//!
//! The same code runs in doubles, to estimate a clearing quickly and to guess which limits bind. An
//! exact clearing starts from that guess, corrects it, and checks the conditions of optimality.

mod auctions;
mod cost;
mod grid;
mod number;
mod program;

use std::ops::Range;

use auctions::{Auctions, Cleared, Fleet};
pub use dashu_ratio::RBig as Rational;
use equibid_market::{Case, Mechanism, Offer};
pub use number::Number;
use number::{dot, sum};

/// The prices, quantities and profits of a clearing.
pub struct Settlement<N> {
    /// f, by bus.
    pub forward_prices: Vec<N>,
    /// p, by scenario and bus.
    pub spot_prices: Vec<Vec<N>>,
    /// The expected spot price at the hub.
    pub hub_price: N,
    /// q, by firm.
    pub predispatch: Vec<N>,
    /// y, by firm and scenario.
    pub outputs: Vec<Vec<N>>,
    /// By firm, without its contract.
    pub profits: Vec<N>,
}

impl<N: Number> Settlement<N> {
    /// A firm's profit, with a `contract` that was sold at `fixed_price`.
    pub fn objective(&self, firm: usize, contract: f64, fixed_price: &N) -> N {
        (fixed_price.clone() - &self.hub_price) * &N::of(contract) + &self.profits[firm]
    }
}

/// The operator of one market.
pub struct Operator {
    rough: Auctions<f64>,
    exact: Auctions<Rational>,
    /// The constraints that were active in each program at the last clearing.
    active: Vec<Vec<usize>>,
}

impl Operator {
    /// The operator of a valid case.
    pub fn new(case: &Case) -> Self {
        let rough = Auctions::new(case);
        Self { active: vec![Vec::new(); rough.programs()], rough, exact: Auctions::new(case) }
    }

    /// The clearing in doubles, unless rounding derails it. It is no evidence of anything.
    pub fn estimate(&mut self, offers: &[Offer]) -> Option<Settlement<f64>> {
        let cleared = self.rough.clear(offers, &mut self.active);
        if cleared.is_none() {
            self.active.fill(Vec::new());
        }
        Some(settle(&self.rough, cleared?))
    }

    /// The exact clearing at one offer a firm.
    pub fn clear(&mut self, offers: &[Offer]) -> Settlement<Rational> {
        self.estimate(offers);
        let cleared = self.exact.clear(offers, &mut self.active);
        settle(&self.exact, cleared.expect("a market always clears"))
    }
}

fn settle<N: Number>(auctions: &Auctions<N>, mut spot: Vec<Cleared<N>>) -> Settlement<N> {
    let Auctions { case, probabilities, units, fleets, shares, .. } = auctions;
    let forward = (spot.len() > probabilities.len()).then(|| spot.remove(probabilities.len()));
    let mean = |of: &dyn Fn(&Cleared<N>) -> N| {
        sum(spot.iter().zip(probabilities).map(|(at, probability)| of(at) * probability))
    };
    let forward_or_mean =
        |of: &dyn Fn(&Cleared<N>) -> N| forward.as_ref().map_or_else(|| mean(of), of);
    let total = |at: &Cleared<N>, units: &Range<usize>| sum(at.quantities[units.clone()].to_vec());
    let firms = || 0..fleets.len();
    let predispatch: Vec<N> =
        firms().map(|firm| forward_or_mean(&|at| total(at, &fleets[firm].all))).collect();
    let sold_forward = forward.as_ref().filter(|_| case.mechanism == Mechanism::TwoSettlement);
    let earned = |scenario: usize, unit: usize| {
        let at = &spot[scenario];
        let (bus, output) = (units[unit].bus, &at.quantities[unit]);
        let premium = sold_forward.map_or(N::ZERO, |forward| {
            (forward.prices[bus].clone() - &at.prices[bus]) * &forward.quantities[unit]
        });
        let cost = cost::least_cost(&units[unit].plants[scenario], output);
        at.prices[bus].clone() * output + &premium - &cost
    };
    let profit = |firm: usize| {
        let Fleet { offered, all } = &fleets[firm];
        let (sold, delta) =
            (forward_or_mean(&|at| total(at, offered)), case.firms[firm].deviation_cost);
        sum(probabilities.iter().enumerate().map(|(scenario, probability)| {
            let deviation = total(&spot[scenario], offered) - &sold;
            let of_deviation = N::of(delta / 2.0) * &deviation * &deviation;
            (sum(all.clone().map(|unit| earned(scenario, unit))) - &of_deviation) * probability
        }))
    };
    Settlement {
        forward_prices: (0..shares.len())
            .map(|bus| forward_or_mean(&|at| at.prices[bus].clone()))
            .collect(),
        spot_prices: spot.iter().map(|at| at.prices.clone()).collect(),
        hub_price: mean(&|at| dot(shares, &at.prices)),
        outputs: firms()
            .map(|firm| spot.iter().map(|at| total(at, &fleets[firm].all)).collect())
            .collect(),
        profits: firms().map(profit).collect(),
        predispatch,
    }
}

#[cfg(test)]
mod tests;

//! Who gains what, and how prices stand to costs.

use crate::{Market, Outcome};

/// The economics of an outcome. All are expectations over the scenarios.
///
/// Consumers pay what firms are paid, so `consumer_surplus + producer_profit` is welfare, and
/// `payments` is `producer_profit + production_cost + deviation_cost`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Economics {
    /// `E[Y·C − Z/2·C²]` less the payments.
    pub consumer_surplus: f64,
    /// The sum of the firms' profits.
    pub producer_profit: f64,
    /// What the firms are paid.
    pub payments: f64,
    /// `E[Σ α·y + β/2·y²]`.
    pub production_cost: f64,
    /// `E[Σ δ/2·x²]`.
    pub deviation_cost: f64,
    /// Welfare over first-best welfare, unless that is 0.
    pub efficiency: Option<f64>,
    /// The spot price less marginal cost `α + β·y + δ·x`, averaged over all output, if there is any.
    pub markup: Option<f64>,
    /// The Lerner index: the mark-up over the mean spot price of that output.
    pub lerner: Option<f64>,
    /// `E[p]`.
    pub expected_price: f64,
    /// `f − E[p]`.
    pub forward_premium: f64,
    /// The highest spot price less the lowest.
    pub price_spread: f64,
    /// The standard deviation of the spot price.
    pub price_sd: f64,
}

fn ratio(above: f64, below: f64) -> Option<f64> {
    (below > 0.0).then(|| above / below)
}

impl Market {
    /// The mean of a function of a firm's spot price, output and deviation.
    fn mean_for(&self, outcome: &Outcome, firm: usize, of: impl Fn(f64, f64, f64) -> f64) -> f64 {
        let (states, q) = (
            self.scenarios().iter().zip(outcome.spot_prices()).zip(outcome.outputs(firm)),
            outcome.predispatch()[firm],
        );
        states.map(|((scenario, &p), &y)| scenario.probability * of(p, y, y - q)).sum()
    }

    fn margin(&self, outcome: &Outcome, firm: usize) -> f64 {
        let costs = &self.firms()[firm];
        self.mean_for(outcome, firm, |p, y, x| {
            (p - costs.linear_cost - costs.quadratic_cost * y - costs.deviation_cost * x) * y
        })
    }

    /// One firm's [`Economics::markup`] in an outcome of this market.
    pub fn markup(&self, outcome: &Outcome, firm: usize) -> Option<f64> {
        ratio(self.margin(outcome, firm), self.mean_for(outcome, firm, |_, y, _| y))
    }

    /// The economics of an outcome of this market.
    pub fn economics(&self, outcome: &Outcome) -> Economics {
        let total = |of: &dyn Fn(usize) -> f64| (0..self.firms().len()).map(of).sum::<f64>();
        let prices =
            self.scenarios().iter().zip(outcome.spot_prices()).filter(|(s, _)| s.probability > 0.0);
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            prices.clone().map(|(s, &p)| s.probability * of(s.intercept, p)).sum::<f64>()
        };
        let expected_price = mean(&|_, p| p);
        let forward_premium = if self.mechanism().has_forward_market() {
            outcome.forward_price() - expected_price
        } else {
            0.0
        };
        let premiums = if self.mechanism().pays_forward_price() {
            forward_premium * outcome.predispatch().iter().sum::<f64>()
        } else {
            0.0
        };
        let (at_spot, margin) = (
            total(&|i| self.mean_for(outcome, i, |p, y, _| p * y)),
            total(&|i| self.margin(outcome, i)),
        );
        let (low, high) =
            prices.clone().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), (_, &p)| {
                (low.min(p), high.max(p))
            });
        let costs = self.firms();
        Economics {
            consumer_surplus: mean(&|y, p| (y - p).powi(2)) / (2.0 * self.demand_slope())
                - premiums,
            producer_profit: outcome.profits().iter().sum(),
            payments: at_spot + premiums,
            production_cost: total(&|i| {
                self.mean_for(outcome, i, |_, y, _| {
                    (costs[i].linear_cost + 0.5 * costs[i].quadratic_cost * y) * y
                })
            }),
            deviation_cost: total(&|i| {
                self.mean_for(outcome, i, |_, _, x| 0.5 * costs[i].deviation_cost * x * x)
            }),
            efficiency: ratio(outcome.welfare(), self.first_best_welfare()),
            markup: ratio(margin, total(&|i| self.mean_for(outcome, i, |_, y, _| y))),
            lerner: ratio(margin, at_spot),
            expected_price,
            forward_premium,
            price_spread: high - low,
            price_sd: mean(&|_, p| (p - expected_price).powi(2)).sqrt(),
        }
    }
}

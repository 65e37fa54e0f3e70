//! Dispatch, prices, profit and welfare.

use crate::{Market, Mechanism};

/// What the operator's clearing gives. Firms and scenarios are in input order, from 0; a method
/// that takes an index panics if it is out of range.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    forward_price: f64,
    spot_prices: Vec<f64>,
    predispatch: Vec<f64>,
    /// y, firm after firm.
    outputs: Vec<f64>,
    profits: Vec<f64>,
    welfare: f64,
}

impl Outcome {
    /// Settles the accounts of a dispatch.
    pub(crate) fn new(
        market: &Market,
        mechanism: Mechanism,
        forward_price: f64,
        spot_prices: Vec<f64>,
        predispatch: Vec<f64>,
        outputs: Vec<f64>,
    ) -> Self {
        let scenarios = market.scenarios();
        // Welfare is the consumers' surplus at spot prices, E[Z/2·C²], plus each firm's profit
        // at spot prices. Measuring prices from α avoids the difference of two large sums.
        let consumed = scenarios.iter().zip(&spot_prices);
        let mut welfare =
            consumed.map(|(s, p)| s.probability * (s.intercept - p).powi(2)).sum::<f64>()
                / (2.0 * market.demand_slope());
        let mut profits = Vec::with_capacity(predispatch.len());
        for ((firm, &q), outputs) in
            market.firms().iter().zip(&predispatch).zip(outputs.chunks(scenarios.len()))
        {
            let (mut at_spot, mut premium) = (0.0, 0.0);
            for ((scenario, p), y) in scenarios.iter().zip(&spot_prices).zip(outputs) {
                let margin = p - firm.linear_cost - 0.5 * firm.quadratic_cost * y;
                at_spot += scenario.probability
                    * (margin * y - 0.5 * firm.deviation_cost * (y - q).powi(2));
                premium += scenario.probability * (forward_price - p);
            }
            welfare += at_spot;
            let paid_forward = mechanism.has_forward_market() && mechanism.pays_forward_price();
            profits.push(if paid_forward { at_spot + premium * q } else { at_spot } + 0.0);
        }
        Self { forward_price, spot_prices, predispatch, outputs, profits, welfare }
    }

    /// f.
    pub fn forward_price(&self) -> f64 {
        self.forward_price
    }

    /// p, by scenario.
    pub fn spot_prices(&self) -> &[f64] {
        &self.spot_prices
    }

    /// q, by firm.
    pub fn predispatch(&self) -> &[f64] {
        &self.predispatch
    }

    /// A firm's y, by scenario.
    pub fn outputs(&self, firm: usize) -> &[f64] {
        &self.outputs[firm * self.spot_prices.len()..][..self.spot_prices.len()]
    }

    /// A firm's x = y − q, by scenario.
    pub fn deviations(&self, firm: usize) -> impl ExactSizeIterator<Item = f64> + Clone + '_ {
        let predispatch = self.predispatch[firm];
        self.outputs(firm).iter().map(move |output| output - predispatch)
    }

    /// Payment less expected cost, by firm.
    pub fn profits(&self) -> &[f64] {
        &self.profits
    }

    /// `E[Y·C − Z/2·C² − Σ cost]`.
    pub fn welfare(&self) -> f64 {
        self.welfare
    }

    /// How far two outcomes of one case are apart: the largest difference in a price, as a share
    /// of the largest price, or likewise in a quantity.
    pub fn distance(&self, other: &Self) -> f64 {
        fn apart<'a>(pairs: impl Iterator<Item = (&'a f64, &'a f64)>) -> f64 {
            let start = (0.0, f64::MIN_POSITIVE);
            let (gap, size) = pairs.fold(start, |(gap, size), (l, r)| {
                ((l - r).abs().max(gap), l.abs().max(r.abs()).max(size))
            });
            gap / size
        }
        let prices = self
            .spot_prices
            .iter()
            .zip(&other.spot_prices)
            .chain([(&self.forward_price, &other.forward_price)]);
        apart(prices).max(apart(
            self.outputs
                .iter()
                .zip(&other.outputs)
                .chain(self.predispatch.iter().zip(&other.predispatch)),
        ))
    }

    /// Whether every firm produces in every scenario.
    pub fn all_dispatched(&self) -> bool {
        self.outputs.iter().all(|&output| output > 0.0)
    }
}

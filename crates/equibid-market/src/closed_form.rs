//! Offers that meet the first-order conditions when every firm runs in every scenario.
//!
//! These are candidates. A firm may still gain by standing idle somewhere, or by pricing a rival
//! out, so only a global check makes one an equilibrium.

use crate::{
    market::Market,
    offer::{FLATTEST, Offer, STEEPEST},
};

/// The slopes rise to their limit geometrically, except for firms with no cost slope at all.
const SLOPE_STEPS: usize = 10_000;

/// Gives `visit` each firm's `k(s)_i = Z / (1 + Z·Σ_{j≠i} 1/s_j)`, the slope of its residual
/// demand, and lets it change the firm's own slope. Sums from both ends keep a flat offer from
/// cancelling.
fn each_residual_slope(z: f64, slopes: &mut [f64], mut visit: impl FnMut(usize, f64, &mut f64)) {
    let mut later = vec![0.0; slopes.len()];
    for firm in (1..slopes.len()).rev() {
        later[firm - 1] = later[firm] + 1.0 / slopes[firm];
    }
    let mut earlier = 0.0;
    for (firm, slope) in slopes.iter_mut().enumerate() {
        visit(firm, 1.0 / (1.0 / z + (earlier + later[firm])), slope);
        earlier += 1.0 / *slope;
    }
}

/// The one solution of the first-order conditions with all firms running, for any of the
/// paper's firms. It knows nothing of capacities, further plants, contracts or price takers.
///
/// The spot slopes solve `s_i = β_i + δ_i + k(s)_i`, kept within their range. Then
/// `q_i = (f − α_i)/(β_i + k(b)_i)` with `f = E[Y] − Z·Σq`, and `a_i = f − b_i·q_i`.
pub fn all_dispatched(market: &Market) -> Vec<Offer> {
    let z = market.demand_slope();
    let firms: Vec<_> = (0..market.firms().len()).map(|firm| market.costs(firm, 0.0)).collect();
    let start = market.starting_offers();
    let mut slopes = vec![STEEPEST * z; firms.len()];
    for _ in 0..SLOPE_STEPS {
        let mut moved = false;
        each_residual_slope(z, &mut slopes, |i, residual, slope| {
            let (least, most) = market.spot_slope_range(&start[i]);
            let wanted = firms[i].quadratic + firms[i].deviation + residual;
            let next = wanted.clamp(least.max(FLATTEST * z), most);
            moved |= (next - *slope).abs() > f64::EPSILON * next;
            *slope = next;
        });
        if !moved {
            break;
        }
    }
    let mut forward: Vec<f64> = (start.iter().zip(&slopes))
        .map(|(present, &slope)| market.offer_through(present, 0.0, 0.0, slope).slope)
        .collect();
    let mut rates = Vec::with_capacity(firms.len());
    each_residual_slope(z, &mut forward, |i, residual, _| {
        rates.push(1.0 / (firms[i].quadratic + residual));
    });
    let offered: f64 = firms.iter().zip(&rates).map(|(firm, rate)| firm.linear * rate).sum();
    let price = (market.spot_levels().mean() + z * offered) / (1.0 + z * rates.iter().sum::<f64>());
    let offer = |i: usize| {
        market.offer_through(&start[i], (price - firms[i].linear) * rates[i], price, slopes[i])
    };
    (0..firms.len()).map(offer).collect()
}

/// A market of like firms, for which the companion has formulas.
///
/// They are an equilibrium of `ts-spot` and `sfsp` when α is at most the lowest Y. Under `ts`
/// they may not be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LikeFirms {
    n: f64,
    alpha: f64,
    beta: f64,
    delta: f64,
    z: f64,
    mean_demand: f64,
}

impl LikeFirms {
    /// The market's formulas, if all its firms have the same costs, and are the paper's.
    pub fn of(market: &Market) -> Option<Self> {
        let firms = market.firms();
        let costs = market.costs(0, 0.0);
        let like = Self {
            n: firms.len() as f64,
            alpha: costs.linear,
            beta: costs.quadratic,
            delta: costs.deviation,
            z: market.demand_slope(),
            mean_demand: market.spot_levels().mean(),
        };
        (0..firms.len())
            .all(|firm| firms[firm].is_plain() && market.costs(firm, 0.0) == costs)
            .then_some(like)
    }

    /// b̂ of proposition 5.1: the slope that firms choose under two settlements. Stochastic
    /// settlement has the higher welfare exactly when the operator's b is below it.
    pub fn threshold_slope(&self) -> f64 {
        let Self { n, z, .. } = *self;
        let cost = self.beta + self.delta;
        let root = ((z * (n - 2.0)).powi(2) + 2.0 * z * n * cost + cost * cost).sqrt();
        0.5 * (cost - z * (n - 2.0) + root)
    }

    /// Equation (31), with Z for the misprinted Y in its denominator.
    fn intercept(&self, slope: f64) -> f64 {
        let Self { n, alpha, beta, z, mean_demand: y, .. } = *self;
        let rate = 1.0 / slope;
        let inner = -z * (y * (n - 2.0) - (2.0 * n - 1.0) * alpha)
            + y * beta
            + z * (n - 1.0) * (z * n * alpha + y * beta) * rate;
        (alpha - y + rate * inner)
            / (rate * (z * (n + 1.0) + beta + z * (n - 1.0) * (z * n + beta) * rate))
    }

    /// Each firm's offer under two settlements (proposition 3.4).
    pub fn two_settlement(&self) -> Offer {
        let slope = self.threshold_slope().max(FLATTEST * self.z);
        Offer::new(self.intercept(slope), slope, 0.0)
    }

    /// Each firm's offer under stochastic settlement at the operator's b (proposition 4.8).
    pub fn stochastic(&self, slope: f64) -> Offer {
        let slope = slope.max(FLATTEST * self.z);
        Offer::new(self.intercept(slope), slope, (self.threshold_slope() - slope).max(0.0))
    }
}

//! A market of two firms, in units that make Z = 1, and the accounts of any dispatch in it.

use equibid_market::{Market, Outcome};

use crate::form::{Form, Interval};

/// The markets that have one Y: scenarios, the forward market, or both.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DemandLevel {
    pub intercept: f64,
    /// The probability of its scenarios.
    pub probability: f64,
    /// That of all scenarios below it.
    pub probability_below: f64,
    /// One of its scenarios, unless it is only the forward market.
    scenario: Option<usize>,
}

/// A firm's costs, and the slopes that are open to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Duopolist {
    pub alpha: f64,
    pub beta: f64,
    pub delta: f64,
    /// The operator's b, under `sfsp`.
    pub operator_slope: Option<f64>,
    /// The range of its steepness s = (b + d)/(1 + b + d).
    pub steepness: Interval,
}

/// What a firm sells at each level, with the prices there.
pub(crate) struct Sales<'a> {
    pub outputs: &'a [Form],
    pub prices: &'a [Form],
}

pub(crate) struct Duopoly<'a> {
    pub market: &'a Market,
    /// In rising order of Y.
    pub levels: Vec<DemandLevel>,
    /// The level of the forward market, if there is one.
    pub forward: Option<usize>,
    pub pays_premium: bool,
    pub firms: [Duopolist; 2],
}

/// s = B/(1 + B), for a slope B. It is also the slope of the residual demand that the rival faces.
pub(crate) fn steepness(slope: f64) -> f64 {
    slope / (1.0 + slope)
}

impl<'a> Duopoly<'a> {
    /// `market` must have two firms of the paper's kind.
    pub fn new(market: &'a Market) -> Self {
        let (z, has_forward) = (market.demand_slope(), market.mechanism().has_forward_market());
        let scenarios = market.scenarios().iter().enumerate().filter(|own| own.1.probability > 0.0);
        let spot = scenarios.map(|(index, own)| (own.intercept, own.probability, Some(index)));
        let mean = market.spot_levels().mean();
        let mut markets: Vec<_> = spot.chain(has_forward.then_some((mean, 0.0, None))).collect();
        markets.sort_by(|l, r| l.0.total_cmp(&r.0));
        let mut probability_below = 0.0;
        let level = |same: &[(f64, f64, Option<usize>)]| {
            let (intercept, _, scenario) = same[0];
            let probability = same.iter().map(|own| own.1).sum();
            let level = DemandLevel { intercept, probability, probability_below, scenario };
            probability_below += probability;
            level
        };
        let levels: Vec<_> = markets.chunk_by(|l, r| l.0 == r.0).map(level).collect();
        let firm = |firm: usize| {
            let (costs, start) = (&market.firms()[firm], &market.starting_offers()[firm]);
            let (flattest, steepest) = market.spot_slope_range(start);
            Duopolist {
                alpha: costs.linear_cost,
                beta: costs.quadratic_cost / z,
                delta: costs.deviation_cost / z,
                operator_slope: (!has_forward).then_some(start.slope / z),
                steepness: [flattest / z, steepest / z].map(steepness),
            }
        };
        Self {
            market,
            forward: levels.iter().position(|level| has_forward && level.intercept == mean),
            levels,
            pays_premium: market.mechanism().pays_premium(),
            firms: [0, 1].map(firm),
        }
    }

    /// The highest level.
    pub fn top(&self) -> usize {
        self.levels.len() - 1
    }

    /// Y at a level.
    #[inline]
    pub fn intercept(&self, level: usize) -> f64 {
        self.levels[level].intercept
    }

    /// Lemma 1: no firm sells more than this at the lowest level, or it would lose money.
    pub fn most_output(&self, firm: usize) -> f64 {
        let (lowest, highest) = (self.intercept(0), self.intercept(self.top()));
        let for_premium = if self.pays_premium { 2.0 * (highest - lowest) } else { 0.0 };
        (highest - self.firms[firm].alpha).max(0.0) + for_premium
    }

    /// A firm's output at a level, in an outcome of the market.
    pub fn output(&self, outcome: &Outcome, firm: usize, level: usize) -> f64 {
        let scenario = self.levels[level].scenario;
        let output = scenario.map_or(outcome.predispatch()[firm], |own| outcome.outputs(firm)[own]);
        output * self.market.demand_slope()
    }

    /// Σ θ·figure, over the levels from one upward.
    #[inline]
    pub fn weighted_from(&self, first: usize, figure: impl Fn(usize) -> Form) -> Form {
        let levels = (first..self.levels.len()).filter(|&own| self.levels[own].probability > 0.0);
        levels.map(|level| figure(level) * self.levels[level].probability).sum()
    }

    /// q.
    #[inline]
    pub fn predispatch(&self, outputs: &[Form]) -> Form {
        self.forward.map_or_else(|| self.weighted_from(0, |level| outputs[level]), |f| outputs[f])
    }

    /// f − E[p], if pre-dispatch is paid it.
    #[inline]
    pub fn premium(&self, prices: &[Form]) -> Option<Form> {
        let forward = self.forward.filter(|_| self.pays_premium)?;
        Some(prices[forward] - self.weighted_from(0, |level| prices[level]))
    }

    /// E[p·y − α·y − β/2·y² − δ/2·(y − q)²].
    fn profit_at_spot(&self, firm: usize, Sales { outputs, prices }: &Sales) -> Form {
        let (Duopolist { alpha, beta, delta, .. }, q) =
            (self.firms[firm], self.predispatch(outputs));
        self.weighted_from(0, |level| {
            let (y, deviation) = (outputs[level], outputs[level] - q);
            y * (prices[level] + -alpha - y * (0.5 * beta)) - deviation * deviation * (0.5 * delta)
        })
    }

    pub fn profit(&self, firm: usize, sales: &Sales) -> Form {
        let on_premium =
            self.premium(sales.prices).map(|own| own * self.predispatch(sales.outputs));
        self.profit_at_spot(firm, sales) + on_premium.unwrap_or_default()
    }

    /// Each unit is valued at Y − C/2, which is halfway from the price to Y.
    pub fn welfare(&self, outputs: &[Vec<Form>; 2], prices: &[Form]) -> Form {
        let value = |(price, level): (&Form, &DemandLevel)| (*price + level.intercept) * 0.5;
        let prices = &prices.iter().zip(&self.levels).map(value).collect::<Vec<_>>();
        (0..2)
            .map(|firm| self.profit_at_spot(firm, &Sales { outputs: &outputs[firm], prices }))
            .sum()
    }
}

//! One firm's problem, in the stack's units, and the market at one of its offers.

use equibid_market::{
    Levels, Market, Offer, Predispatch,
    profit::{Costs, forward_sale},
    stack::{Group, Line, Stack},
};

/// The firm's costs and limits. Slopes are over Z, quantities and money times Z.
pub(super) struct Problem<'a> {
    pub spot: &'a Levels,
    /// Absent where the firm's profit does not depend on a forward market.
    pub forward: Option<&'a Levels>,
    /// Whether pre-dispatch earns the premium `f − E[p]`.
    pub earns_premium: bool,
    /// The origin of prices less α.
    pub markup: f64,
    /// β.
    pub quadratic_cost: f64,
    /// δ.
    pub deviation_cost: f64,
    /// The least and the greatest `b + d`.
    pub slopes: (f64, f64),
    /// No regime's residual demand is flatter than this.
    pub flattest_residual: f64,
    /// The highest price while the firm is idle.
    pub idle_price: f64,
    /// The rounding error that `idle_price` may have, in the user's prices.
    pub price_noise: f64,
    /// Whether it is certain that no offer earns more than nothing.
    pub hopeless: bool,
    /// An output and a price. Offers that pass to the right of this point make a loss.
    pub flood: (f64, f64),
    /// The present offer.
    pub present: Line,
}

/// The rivals' stacks, solved at one offer of the firm.
#[derive(Default)]
pub(super) struct Stages {
    pub spot: Stack,
    pub forward: Stack,
}

impl<'a> Problem<'a> {
    /// States the problem, and loads `stages` with the rivals. The least slope is `flatter` times the
    /// market's.
    pub fn new(
        market: &'a Market,
        offers: &[Offer],
        firm: usize,
        flatter: f64,
        stages: &mut Stages,
    ) -> Self {
        let (z, mechanism, spot) =
            (market.demand_slope(), market.mechanism(), market.spot_levels());
        let (own, costs, top) = (offers[firm], &market.firms()[firm], spot.highest());
        let threshold = if own.deviation_slope > 0.0 {
            stages.spot.load(
                offers.iter().copied(),
                z,
                own.intercept.clamp(spot.intercept(0) - top.abs(), top),
            );
            stages.spot.settle(spot, None);
            (stages.spot.suppliers()[firm].threshold, stages.spot.origin())
        } else {
            (0.0, own.intercept)
        };

        // No price exceeds the highest Y, so a rival that asks more never runs.
        let rivals = || {
            (offers.iter().enumerate())
                .filter(|&(i, offer)| i != firm && offer.intercept < top)
                .map(|(_, &offer)| offer)
        };
        let stack = &mut stages.spot;
        stack.load(rivals(), z, top);
        stack.settle(spot, None);
        let flattest = stack.flattest_running(spot).map(|s| (s.slope, s.stated_intercept));
        let origin = match flattest {
            Some((slope, intercept)) if slope < 1.0 => intercept,
            _ => top + stack.price_at(spot, spot.count() - 1),
        };
        stack.move_origin(origin);
        stack.solve(spot, Line::IDLE);
        let idle_price = stack.price_at(spot, spot.count() - 1);

        let earns_premium = mechanism.pays_premium() && spot.count() > 1;
        let deviates = match mechanism.predispatch() {
            Predispatch::ForwardMarket => costs.deviation_cost > 0.0 && spot.count() > 1,
            Predispatch::ExpectedOutput => false,
        };
        let forward = (earns_premium || deviates).then(|| market.forward_levels());
        if forward.is_some() {
            stages.forward.load(rivals(), z, origin);
        }
        let markup = origin - costs.linear_cost;
        let most_output = (top - costs.linear_cost).max(0.0) + 2.0 * (top - spot.intercept(0));
        let (flattest_slope, steepest_slope) = market.spot_slope_range(&own);
        Self {
            spot,
            forward,
            earns_premium,
            markup,
            quadratic_cost: costs.quadratic_cost / z,
            deviation_cost: costs.deviation_cost / z,
            slopes: (flatter * flattest_slope / z, steepest_slope / z),
            flattest_residual: 1.0
                / (1.0 + stages.spot.suppliers().iter().map(|s| 1.0 / s.slope).sum::<f64>()),
            idle_price,
            price_noise: 16.0 * f64::EPSILON * (top.abs() + origin.abs() + idle_price.abs()),
            hopeless: idle_price + markup <= 0.0 && (!earns_premium || flattest.is_none()),
            flood: (most_output, flat_price(&stages.spot, top - origin - most_output)),
            present: Line::through(0.0, threshold.0 + (threshold.1 - origin), own.spot_slope() / z),
        }
    }

    /// Whether writing an offer as two doubles can move its profit by a visible share of `gap`.
    pub fn is_delicate(&self, gap: f64) -> bool {
        self.price_noise * self.flood.0 > gap * self.flattest_residual
    }

    /// The firm's costs.
    pub fn costs(&self) -> Costs {
        Costs {
            linear: -self.markup,
            quadratic: self.quadratic_cost,
            deviation: self.deviation_cost,
        }
    }

    /// The corners of the offers that neither leave the firm idle nor flood the market.
    pub fn domain(&self) -> [Line; 4] {
        let (flat, steep) = self.slopes;
        let idle = |slope| Line::through(0.0, self.idle_price, slope);
        let flood = |slope| Line::through(self.flood.0, self.flood.1, slope);
        [idle(flat), flood(flat), flood(steep), idle(steep)]
    }

    /// Clears the market at `line`.
    pub fn settle(&self, stages: &mut Stages, line: Line) {
        stages.spot.settle(self.spot, Some(line));
        if let Some(levels) = self.forward {
            stages.forward.settle(levels, Some(line));
        }
    }

    /// Solves the present regime at `line`.
    pub fn solve(&self, stages: &mut Stages, line: Line) {
        stages.spot.solve(self.spot, line);
        if let Some(levels) = self.forward {
            stages.forward.solve(levels, line);
        }
    }

    /// Clears the market at `line`, and returns the firm's profit.
    pub fn evaluate(&self, stages: &mut Stages, line: Line) -> f64 {
        self.settle(stages, line);
        let groups = stages.spot.groups();
        let (predispatch, mut profit) = match self.forward {
            Some(_) => {
                let forward = &stages.forward.groups()[0];
                let premium =
                    if self.earns_premium { forward.price[0] - groups[0].tail[0] } else { 0.0 };
                (forward.output[0], forward_sale(premium, forward.output[0]).value())
            }
            None => (groups.iter().map(|group| group.band.mass * group.output[0]).sum(), 0.0),
        };
        let costs = self.costs();
        for group in groups {
            let Group { band, price, output, price_gradient, output_gradient, .. } = group;
            profit += costs.spot_profit(band.mass, price[0], output[0], output[0] - predispatch);
            profit += costs.spread_profit(band.spread, price_gradient[0], output_gradient[0]);
        }
        profit
    }
}

/// The price if rivals supply `(p − a)/b`, when `demand` is what the firm leaves of Y. With d it is
/// a floor for the highest scenario's price, since deviations there are not negative.
pub(super) fn flat_price(rivals: &Stack, demand: f64) -> f64 {
    let mut price = demand;
    loop {
        let offers = rivals
            .suppliers()
            .iter()
            .map(|s| (s.stated_intercept - rivals.origin(), 1.0 / s.slope));
        let running = offers.filter(|&(intercept, _)| intercept < price);
        let (sum, stiffness) =
            running.fold((demand, 1.0), |(u, k), (a, reach)| (u + a * reach, k + reach));
        if sum / stiffness >= price {
            return price;
        }
        price = sum / stiffness;
    }
}

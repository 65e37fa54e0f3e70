//! One firm's problem, in a regime's units, and the market at one of its offers.

use equibid_market::{
    Levels, Market, MeritOrder, Offer, Predispatch, SupplyLine,
    profit::{Costs, contract_settlement, forward_sale},
    regime::{Column::Solution, Regime},
};

pub(super) use equibid_plane::Sale;

use super::{frame::Slopes, premium, price_ceiling::price_ceiling, stacks::Stacks};

/// The rounding error of a price, as a share of its terms.
const PRICE_NOISE: f64 = 16.0 * f64::EPSILON;

/// The firm's costs and limits. Slopes are over Z, quantities and money times Z.
///
/// The firm's *gain* is its profit, with its contract settled, less that of standing idle.
pub(super) struct Problem<'a> {
    pub spot: &'a Levels,
    /// Absent where the firm's profit does not depend on a forward market.
    pub forward: Option<&'a Levels>,
    /// Whether pre-dispatch earns the premium `f − E[p]`.
    pub earns_premium: bool,
    fleet: &'a MeritOrder,
    z: f64,
    /// The user's price that the stacks call 0.
    pub origin: f64,
    /// δ.
    pub deviation_cost: f64,
    /// K, or infinity.
    pub capacity: f64,
    /// h.
    pub contract: f64,
    /// The range of `b + d`.
    pub slopes: Slopes,
    /// `r_min`: no regime's residual demand is flatter than this.
    pub flattest_residual: f64,
    /// The highest price while the firm is idle.
    pub idle_price: f64,
    /// `E[p]` and `Var p` while the firm is idle.
    pub idle_mean_price: f64,
    pub idle_price_variance: f64,
    /// The rounding error that `idle_price` may have, in the user's prices.
    pub price_noise: f64,
    /// Whether it is certain that no offer gains anything.
    pub cannot_gain: bool,
    /// No offer gains more than this.
    pub root_bound: f64,
    /// Offers that pass to the right of this point gain nothing, or are at capacity everywhere.
    pub largest_sale: Sale,
    /// The present offer.
    pub present: SupplyLine,
}

/// Lemma 1: `T = (Y_max − α)⁺ + 2R + 2h`. An offer that sells more in the top scenario gains
/// nothing, and no offer gains more than `T²`.
pub(super) fn largest_output(levels: &Levels, least_cost: f64, contract: f64) -> f64 {
    let top = levels.highest();
    (top - least_cost).max(0.0) + 2.0 * (top - levels.intercept(0) + contract)
}

/// `K_max`: the most that demand and the rivals answer a price in one scenario.
pub(super) fn greatest_stiffness(rivals: &Regime) -> f64 {
    let rhos =
        rivals.suppliers().iter().map(|rival| 1.0 / (rival.least_slope + rival.deviation_slope));
    1.0 + rhos.sum::<f64>()
}

/// A floor for the highest scenario's price, when `demand` is what the firm leaves of its Y.
///
/// Deviations there are not negative, so a coupled rival supplies at most `(p − a)/b`.
pub(super) fn floor_price(rivals: &Regime, demand: f64) -> f64 {
    let mut price = f64::INFINITY;
    loop {
        let mut offered = demand;
        let mut stiffness = 1.0;
        for rival in rivals.coupled_suppliers() {
            let intercept = rivals.segments()[rival.first].price - rivals.origin();
            if intercept < price {
                offered += intercept / rival.least_slope;
                stiffness += 1.0 / rival.least_slope;
            }
        }
        let next = rivals.pool_price(offered, stiffness);
        if next < price && stiffness > 1.0 {
            price = next;
        } else {
            return next;
        }
    }
}

impl<'a> Problem<'a> {
    /// States the problem, and loads `stacks` with the rivals. Prices are measured from `origin`,
    /// or else from where rounding does least harm.
    pub fn new(
        market: &'a Market,
        offers: &[Offer],
        firm: usize,
        origin: Option<f64>,
        stacks: &mut Stacks,
    ) -> Self {
        let z = market.demand_slope();
        let spot = market.spot_levels();
        let top = spot.highest();
        let ceiling = price_ceiling(market, offers, firm);
        let (present_origin, threshold) = stacks.present_threshold(market, offers, firm, ceiling);
        let has_settled = stacks.load_rivals(market, offers, firm, ceiling, origin);
        let regime = stacks.spot();
        let origin = regime.origin();
        let idle_price =
            if has_settled { regime.price_at(spot, spot.count() - 1) } else { f64::NAN };
        let has_rivals = regime.segments().len() > 1;

        let own = &market.firms()[firm];
        let fleet = market.fleet(firm);
        let capacity = z * fleet.capacity();
        let contract = z * own.contract;
        let least_cost = fleet.pieces()[0].price;
        let earns_premium = market.mechanism().pays_premium() && spot.count() > 1;
        let deviates = match market.mechanism().predispatch() {
            Predispatch::ForwardMarket => own.deviation_cost > 0.0 && spot.count() > 1,
            Predispatch::ExpectedOutput => false,
        };
        let forward = (earns_premium || deviates).then(|| market.forward_levels());
        stacks.add_firm(
            fleet.pieces().iter().map(|piece| z * piece.output),
            capacity,
            forward.is_some(),
        );

        let regime = stacks.spot();
        let most_output = largest_output(spot, least_cost, contract);
        let output = most_output.min(capacity);
        // No price is lower than the top one by more than the range of Y.
        let fall = if capacity < most_output { top - spot.intercept(0) } else { 0.0 };
        let price = floor_price(regime, top - origin - output) - fall;
        let (least, most) = market.spot_slope_range(&offers[firm]);
        let greatest_rho: f64 =
            regime.suppliers().iter().map(|rival| 1.0 / rival.least_slope).sum();
        let best_margin = idle_price + (origin - least_cost);
        let rivals_run = has_rivals && idle_price < top - origin;
        let is_undercut = if rivals_run {
            best_margin <= 0.0
                && contract == 0.0
                && (!earns_premium || premium::never_pays(regime, spot, least_cost - origin))
        } else {
            best_margin + contract <= 0.0
        };
        Self {
            spot,
            forward,
            earns_premium,
            fleet,
            z,
            origin,
            deviation_cost: own.deviation_cost / z,
            capacity,
            contract,
            slopes: Slopes { least: least / z, most: most / z },
            flattest_residual: 1.0 / (1.0 + greatest_rho),
            idle_price,
            idle_mean_price: regime.mean_price(Solution),
            idle_price_variance: regime.price_variance(),
            price_noise: PRICE_NOISE * (top.abs() + origin.abs() + idle_price.abs()),
            cannot_gain: capacity == 0.0 || is_undercut,
            root_bound: most_output * most_output,
            largest_sale: Sale { output, price },
            present: SupplyLine::through(
                0.0,
                threshold + (present_origin - origin),
                offers[firm].spot_slope() / z,
            ),
        }
    }

    /// Whether writing an offer as two doubles can move its profit by a visible share of `gap`.
    pub fn is_delicate(&self, gap: f64) -> bool {
        self.price_noise * self.largest_sale.output > gap * self.flattest_residual
    }

    /// Whether the firm reaches its capacity within the sales that can gain anything.
    pub fn has_capacity(&self) -> bool {
        self.capacity <= self.largest_sale.output
    }

    /// How many pieces the firm's cost has.
    pub fn pieces(&self) -> usize {
        self.fleet.pieces().len()
    }

    /// The firm's cost on a segment of its line. Idle it is on its first piece, and full on its
    /// last.
    #[inline]
    pub fn costs(&self, line_segment: usize) -> Costs {
        let own = self.fleet.pieces()[line_segment.clamp(1, self.pieces()) - 1].costs(0.0);
        Costs {
            fixed: own.fixed * self.z,
            linear: own.linear - self.origin,
            quadratic: own.quadratic / self.z,
            deviation: self.deviation_cost,
        }
    }

    /// The corners of the offers that neither leave the firm idle nor pass its largest sale.
    pub fn domain(&self) -> [SupplyLine; 4] {
        let Slopes { least, most } = self.slopes;
        let selling_most =
            |slope| SupplyLine::through(self.largest_sale.output, self.largest_sale.price, slope);
        [self.idle(least), selling_most(least), selling_most(most), self.idle(most)]
    }

    /// The line of a slope that just leaves the firm idle.
    pub fn idle(&self, slope: f64) -> SupplyLine {
        SupplyLine::through(0.0, self.idle_price, slope)
    }

    /// Clears the market at `line`, and returns whether it could.
    pub fn settle(&self, stacks: &mut Stacks, line: SupplyLine) -> bool {
        stacks.settle(self.spot, self.forward, line)
    }

    /// What the contract adds to the gain, at the offer for which `stacks` is solved.
    pub fn settlement(&self, stacks: &Stacks) -> f64 {
        if self.contract == 0.0 {
            return 0.0;
        }
        contract_settlement(
            self.contract,
            stacks.spot().mean_price(Solution) - self.idle_mean_price,
        )
    }

    /// Clears the market at `line`, and returns the firm's gain if it could.
    pub fn evaluate(&self, stacks: &mut Stacks, line: SupplyLine) -> Option<f64> {
        if !self.settle(stacks, line) {
            return None;
        }
        let groups = stacks.spot().groups();
        let mut gain = self.settlement(stacks);
        let predispatch = match self.forward {
            Some(_) => stacks.forward().groups()[0].solved.output[Solution].mean,
            None => stacks.spot().mean_output(Solution),
        };
        if self.earns_premium {
            let premium =
                stacks.forward().mean_price(Solution) - stacks.spot().mean_price(Solution);
            gain += forward_sale(premium, predispatch).value();
        }
        for group in groups {
            let costs = self.costs(group.line_segment);
            let price = group.solved.price[Solution];
            let output = group.solved.output[Solution];
            gain += costs.spot_profit(
                group.band.mass,
                price.mean,
                output.mean,
                output.mean - predispatch,
            );
            gain += costs.spread_profit(group.band.spread, price.rise, output.rise);
        }
        (!gain.is_nan()).then_some(gain)
    }
}

//! One firm's problem, in the stack's units, and the market at one of its offers.

use equibid_market::{
    Levels, Market, MeritOrder, Offer, Predispatch,
    profit::{Costs, contract_settlement, forward_sale},
    stack::{Column::Solution, Line, POOL, Stack},
};

use super::frame::Slopes;

/// The rounding error of a price, as a share of its terms.
const PRICE_NOISE: f64 = 16.0 * f64::EPSILON;

/// An output and a price.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sale {
    pub output: f64,
    pub price: f64,
}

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
    /// The user's price that the stages call 0.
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
    /// `E[p]` while the firm is idle.
    pub idle_mean_price: f64,
    /// The rounding error that `idle_price` may have, in the user's prices.
    pub price_noise: f64,
    /// Whether it is certain that no offer gains anything.
    pub hopeless: bool,
    /// No offer gains more than this.
    pub root_bound: f64,
    /// Offers that pass to the right of this point gain nothing, or are at capacity everywhere.
    pub flood: Sale,
    /// The present offer.
    pub present: Line,
}

/// The rivals' stacks, solved at one offer of the firm.
#[derive(Default)]
pub(super) struct Stages {
    pub spot: Stack,
    pub forward: Stack,
}

impl Stages {
    /// The work done since it was last taken.
    pub fn work(&self) -> u64 {
        self.spot.work() + self.forward.work()
    }

    /// The same, which starts the count again.
    pub fn take_work(&mut self) -> u64 {
        self.spot.take_work() + self.forward.take_work()
    }
}

/// Lemma 1: `T = (Y_max − α)⁺ + 2R + 2h`. An offer that sells more in the top scenario gains
/// nothing, and no offer gains more than `T²`.
pub(super) fn flood_output(levels: &Levels, least_cost: f64, contract: f64) -> f64 {
    let top = levels.highest();
    (top - least_cost).max(0.0) + 2.0 * (top - levels.intercept(0) + contract)
}

/// A floor for the highest scenario's price, when `demand` is what the firm leaves of its Y.
///
/// Deviations there are not negative, so a coupled rival supplies at most `(p − a)/b`.
pub(super) fn floor_price(rivals: &Stack, demand: f64) -> f64 {
    let mut price = f64::INFINITY;
    loop {
        let mut offered = demand;
        let mut stiffness = 1.0;
        for rival in &rivals.suppliers()[POOL + 1..] {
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

/// The price at which `firm` starts to supply, as an origin and a distance from it.
fn present_threshold(
    market: &Market,
    offers: &[Offer],
    firm: usize,
    stack: &mut Stack,
) -> (f64, f64) {
    let own = &offers[firm];
    if own.deviation_slope == 0.0 {
        return (own.intercept, 0.0);
    }
    let spot = market.spot_levels();
    let top = spot.highest();
    let in_turn = std::iter::once(firm).chain((0..offers.len()).filter(|&other| other != firm));
    let origin = own.intercept.clamp(spot.intercept(0) - top.abs(), top);
    stack.load(
        in_turn.map(|index| market.supply(index, &offers[index])),
        market.demand_slope(),
        origin,
    );
    let has_settled = stack.settle(spot, Line::IDLE);
    let threshold = stack.threshold(&stack.suppliers()[POOL + 1], 0.0, own.intercept);
    (origin, if has_settled { threshold } else { f64::NAN })
}

impl<'a> Problem<'a> {
    /// States the problem, and loads `stages` with the rivals. Prices are measured from `origin`, or
    /// else from where rounding does least harm.
    pub fn new(
        market: &'a Market,
        offers: &[Offer],
        firm: usize,
        origin: Option<f64>,
        stages: &mut Stages,
    ) -> Self {
        let z = market.demand_slope();
        let spot = market.spot_levels();
        let top = spot.highest();
        let stack = &mut stages.spot;
        let (present_origin, threshold) = present_threshold(market, offers, firm, stack);

        // No price exceeds the highest Y, so a rival that asks more never runs.
        let others = offers.iter().enumerate().filter(|&(other, _)| other != firm);
        let rivals = others.map(|(other, offer)| market.supply(other, offer));
        stack.load(rivals.filter(|supply| supply.first.price < top), z, top);
        let has_settled = stack.settle(spot, Line::IDLE);
        let origin = origin.unwrap_or_else(|| match stack.flattest() {
            Some((price, reach)) if reach > 1.0 => price,
            _ => top + stack.price_at(spot, spot.count() - 1),
        });
        stack.move_origin(origin);
        stack.solve(Line::IDLE);
        let idle_price =
            if has_settled { stack.price_at(spot, spot.count() - 1) } else { f64::NAN };
        let has_rivals = stack.segments().len() > 1;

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
        if forward.is_some() {
            stages.forward.load_like(stack);
            stages.forward.add_line([0.0, capacity].into_iter());
        }
        stack.add_line(fleet.pieces().iter().map(|piece| z * piece.output).chain([capacity]));

        let most_output = flood_output(spot, least_cost, contract);
        let flood_output = most_output.min(capacity);
        // No price is lower than the top one by more than the range of Y.
        let fall = if capacity < most_output { top - spot.intercept(0) } else { 0.0 };
        let flood_price = floor_price(stack, top - origin - flood_output) - fall;
        let (least, most) = market.spot_slope_range(&offers[firm]);
        let greatest_reach: f64 =
            stack.suppliers().iter().map(|rival| 1.0 / rival.least_slope).sum();
        let best_margin = idle_price + (origin - least_cost);
        let rivals_run = has_rivals && idle_price < top - origin;
        let is_undercut = if rivals_run {
            best_margin <= 0.0 && contract == 0.0 && !earns_premium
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
            flattest_residual: 1.0 / (1.0 + greatest_reach),
            idle_price,
            idle_mean_price: stack.mean_price(Solution),
            price_noise: PRICE_NOISE * (top.abs() + origin.abs() + idle_price.abs()),
            hopeless: capacity == 0.0 || is_undercut,
            root_bound: most_output * most_output,
            flood: Sale { output: flood_output, price: flood_price },
            present: Line::through(
                0.0,
                threshold + (present_origin - origin),
                offers[firm].spot_slope() / z,
            ),
        }
    }

    /// Whether writing an offer as two doubles can move its profit by a visible share of `gap`.
    pub fn is_delicate(&self, gap: f64) -> bool {
        self.price_noise * self.flood.output > gap * self.flattest_residual
    }

    /// Whether the firm reaches its capacity before it floods the market.
    pub fn has_capacity(&self) -> bool {
        self.capacity <= self.flood.output
    }

    /// How many pieces the firm's cost has.
    pub fn pieces(&self) -> usize {
        self.fleet.pieces().len()
    }

    /// The firm's cost in a stage of its line. Idle it is on its first piece, and full on its last.
    #[inline]
    pub fn costs(&self, stage: usize) -> Costs {
        let own = self.fleet.pieces()[stage.clamp(1, self.pieces()) - 1].costs(0.0);
        Costs {
            fixed: own.fixed * self.z,
            linear: own.linear - self.origin,
            quadratic: own.quadratic / self.z,
            deviation: self.deviation_cost,
        }
    }

    /// The corners of the offers that neither leave the firm idle nor flood the market.
    pub fn domain(&self) -> [Line; 4] {
        let Slopes { least, most } = self.slopes;
        let flood = |slope| Line::through(self.flood.output, self.flood.price, slope);
        [self.idle(least), flood(least), flood(most), self.idle(most)]
    }

    /// The line of a slope that just leaves the firm idle.
    pub fn idle(&self, slope: f64) -> Line {
        Line::through(0.0, self.idle_price, slope)
    }

    /// Clears the market at `line`, and returns whether it could.
    pub fn settle(&self, stages: &mut Stages, line: Line) -> bool {
        stages.spot.settle(self.spot, line)
            && self.forward.is_none_or(|levels| stages.forward.settle(levels, line))
    }

    /// Solves the present regime at `line`.
    pub fn solve(&self, stages: &mut Stages, line: Line) {
        stages.spot.solve(line);
        if self.forward.is_some() {
            stages.forward.solve(line);
        }
    }

    /// What the contract adds to the gain, at the offer for which `stages` is solved.
    pub fn settlement(&self, stages: &Stages) -> f64 {
        if self.contract == 0.0 {
            return 0.0;
        }
        contract_settlement(self.contract, stages.spot.mean_price(Solution) - self.idle_mean_price)
    }

    /// Clears the market at `line`, and returns the firm's gain.
    pub fn evaluate(&self, stages: &mut Stages, line: Line) -> f64 {
        if !self.settle(stages, line) {
            return f64::NAN;
        }
        let groups = stages.spot.groups();
        let mut gain = self.settlement(stages);
        let predispatch = match self.forward {
            Some(_) => stages.forward.groups()[0].output[Solution].mean,
            None => stages.spot.mean_output(Solution),
        };
        if self.earns_premium {
            let premium = stages.forward.mean_price(Solution) - stages.spot.mean_price(Solution);
            gain += forward_sale(premium, predispatch).value();
        }
        for group in groups {
            let costs = self.costs(group.stage);
            let price = group.price[Solution];
            let output = group.output[Solution];
            gain += costs.spot_profit(
                group.band.mass,
                price.mean,
                output.mean,
                output.mean - predispatch,
            );
            gain += costs.spread_profit(group.band.spread, price.rise, output.rise);
        }
        gain
    }
}

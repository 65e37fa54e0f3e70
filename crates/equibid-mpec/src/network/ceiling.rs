//! A ceiling on the firm's profit.
//!
//! Profit is what demand pays, less the rivals' revenue, the congestion rent and the firm's cost.
//! Charge all output at a `cost` that is at most that of the firm's offer, and leave the rent out:
//! profit then has a ceiling. The *room* between the ceiling and the present profit is all that a
//! better offer can lose, to the rent or by selling too much. `docs/proofs/big-m.md` has the steps.

use super::NetworkProblem;

/// The room is widened by this share of the ceiling, for rounding.
const ROOM_MARGIN: f64 = 1e-6;

/// The peak of `(gap − slope·y)·y`, for an output y up to `capacity`.
fn peak(gap: f64, slope: f64, capacity: f64) -> f64 {
    if gap <= 0.0 {
        return 0.0;
    }
    let output = (gap / (2.0 * slope)).min(capacity);
    if output.is_finite() { (gap - slope * output) * output } else { output }
}

impl NetworkProblem<'_> {
    /// The consumption at which each demand adds most to the ceiling, and its slope. A contract
    /// gains as consumption lowers the price. A cap is left out, since it only lowers the price.
    pub(super) fn peaks(&self, cost: f64, auction: usize) -> impl Iterator<Item = (f64, f64)> {
        self.demands().map(move |demand| {
            let (intercept, slope) =
                (self.uncapped(demand, auction), self.curve(demand, auction).1);
            ((intercept - cost + self.contract * self.z).max(0.0) / (2.0 * slope), slope)
        })
    }

    fn ceiling_of_demand(&self, cost: f64, auction: usize) -> f64 {
        self.peaks(cost, auction).map(|(peak, slope)| slope * peak.powi(2)).sum()
    }

    /// The mean over the scenarios of a figure that may be infinite. It is exact for a constant.
    fn mean(&self, of: impl Fn(usize) -> f64) -> f64 {
        if self.nodal.spot().all(|(scenario, _)| of(scenario) == of(0)) {
            return of(0);
        }
        let possible = self.nodal.spot().filter(|&(_, probability)| probability > 0.0);
        possible.map(|(scenario, probability)| probability * of(scenario)).sum()
    }

    /// The most by which the revenue of a rival's offer falls short of its output at `cost`.
    fn ceiling_of_rival(&self, cost: f64, rival: usize) -> f64 {
        let markup = self.markups[rival];
        let gap = cost - self.least_asked(rival) - markup.intercept;
        self.mean(|scenario| peak(gap, markup.slope, self.offered(rival, scenario)))
    }

    /// The same of a unit that is offered at cost. Its true cost is what the firm bears if it is
    /// the owner, and the least that any other owner is paid.
    fn ceiling_at_cost(&self, cost: f64, unit: usize) -> f64 {
        self.mean(|scenario| {
            let own = self.nodal.true_cost(scenario, unit).pieces()[0];
            peak(cost - own.price, 0.5 * own.slope, self.capacity(unit, scenario))
        })
    }

    /// The least cost of any unit whose limit varies. It may set the price in one market alone.
    pub(super) fn least_varying_cost(&self) -> f64 {
        let costs = |unit| self.auctions().map(move |at| self.nodal.true_cost(at, unit));
        self.varying().flat_map(costs).map(|own| own.price_at(0.0)).fold(f64::INFINITY, f64::min)
    }

    pub(super) fn ceiling_of_premium(&self, cost: f64) -> Option<f64> {
        let spot_price = cost.min(self.least_varying_cost());
        self.paying_forward().map(|forward| self.ceiling_of_demand(spot_price, forward))
    }

    /// What the best offer is sure to earn. An idle offer loses nothing, unless the firm has a
    /// contract, or plants at cost whose forward sales it may have to buy back at a higher price.
    fn assured_profit(&self) -> f64 {
        let must_sell_forward =
            self.paying_forward().is_some() && self.at_cost().any(|(owner, _)| owner == self.firm);
        let can_lose = self.contract != 0.0 || must_sell_forward;
        if can_lose { self.present_profit } else { self.present_profit.max(0.0) }
    }

    fn room(&self, cost: f64) -> f64 {
        let of_scenario = |(scenario, probability): (usize, f64)| {
            let settlement = self.contract * (self.fixed_price - self.hub_intercept(scenario));
            probability * (self.ceiling_of_demand(cost, scenario) + settlement)
        };
        let ceiling = self.nodal.spot().map(of_scenario).sum::<f64>()
            + self.rivals().map(|rival| self.ceiling_of_rival(cost, rival)).sum::<f64>()
            + self.at_cost().map(|(_, unit)| self.ceiling_at_cost(cost, unit)).sum::<f64>()
            + self.ceiling_of_premium(cost).unwrap_or(0.0);
        (ceiling - self.assured_profit()).max(0.0) + ROOM_MARGIN * ceiling.abs()
    }

    /// The least room at any cost at which some supply starts, and that cost.
    pub(super) fn least_room(&self) -> (f64, f64) {
        let own_cost = self.market.fleet(self.firm).price_at(0.0);
        let asked = |rival| self.least_asked(rival) + self.markups[rival].intercept;
        let at_cost = self.at_cost().map(|(_, unit)| self.curve(unit, 0).0);
        let costs = self.rivals().map(asked).chain(at_cost).filter(|&cost| cost < own_cost);
        let with_room = |cost| (self.room(cost), cost);
        let least = |l: (f64, f64), r: (f64, f64)| if r.0 < l.0 { r } else { l };
        costs.map(with_room).fold(with_room(own_cost), least)
    }
}

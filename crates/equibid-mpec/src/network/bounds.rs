//! Bounds that hold for every offer that earns at least as much as the firm's present one.
//!
//! Profit is what demand pays, less the rivals' revenue, the congestion rent and the firm's cost.
//! Charge all output at a `cost` that is at most the firm's, and leave the rent out: profit then
//! has a ceiling. The *room* between the ceiling and the present profit is all that a better offer
//! can lose, to the rent or by selling too much. `docs/big-m.md` has the steps.

use super::NetworkProblem;
use crate::mpec::Ends;

/// The room is widened by this share of the ceiling, for rounding.
const ROOM_MARGIN: f64 = 1e-6;
/// The multiplier of a line whose limit is 0 is assumed to be within this multiple of the prices.
const CLOSED_LINE: f64 = 100.0;

/// The bounds of one auction.
pub struct AuctionBounds {
    /// The most that each demand buys, and that all do.
    pub consumption: Vec<f64>,
    pub total: f64,
    pub rent: f64,
    /// The range of each bus's price.
    pub prices: Vec<Ends>,
}

pub struct NetworkBounds {
    pub auctions: Vec<AuctionBounds>,
    /// The most that each firm sells in any auction.
    pub outputs: Vec<f64>,
    /// The range of the firm's mark-up.
    pub markup: Ends,
    /// The most that the firm is assumed to earn by the forward premium, if that is paid.
    pub premium: Option<f64>,
}

fn hull(ranges: impl Iterator<Item = Ends>) -> Ends {
    let none = (f64::INFINITY, f64::NEG_INFINITY);
    ranges.fold(none, |all, range| (all.0.min(range.0), all.1.max(range.1)))
}

impl NetworkProblem<'_> {
    /// The most that the multiplier of a line whose limit is 0 is assumed to be.
    pub fn closed_line(&self) -> f64 {
        CLOSED_LINE * self.nodal.program().scale
    }

    fn rivals(&self) -> impl Iterator<Item = usize> {
        self.firms().filter(|&other| other != self.firm)
    }

    /// The least that any of a firm's units asks before its mark-up, and their capacity.
    fn supply(&self, firm: usize) -> (f64, f64) {
        let units = self.nodal.units(firm);
        let least = units.clone().map(|unit| self.curve(unit, 0).0).fold(f64::INFINITY, f64::min);
        (least, units.map(|unit| self.capacity(unit)).sum())
    }

    /// The mean of the buses' Y, by their shares of demand.
    fn hub_intercept(&self, auction: usize) -> f64 {
        let shares = self.nodal.hub().zip(self.demands());
        shares.map(|((_, share), demand)| share * self.curve(demand, auction).0).sum()
    }

    /// The consumption at which each demand adds most to the ceiling, and its slope. A contract
    /// gains as consumption lowers the price.
    fn peaks(&self, cost: f64, auction: usize) -> impl Iterator<Item = (f64, f64)> {
        self.demands().map(move |demand| {
            let (intercept, slope) = self.curve(demand, auction);
            ((intercept - cost + self.contract * self.z).max(0.0) / (2.0 * slope), slope)
        })
    }

    fn ceiling_of_demand(&self, cost: f64, auction: usize) -> f64 {
        self.peaks(cost, auction).map(|(peak, slope)| slope * peak.powi(2)).sum()
    }

    /// The most by which a rival's revenue falls short of its output at `cost`.
    fn ceiling_of_rival(&self, cost: f64, rival: usize) -> f64 {
        let (markup, (least, capacity)) = (self.markups[rival], self.supply(rival));
        let gap = cost - least - markup.intercept;
        if gap <= 0.0 {
            return 0.0;
        }
        let output = (gap / (2.0 * markup.slope)).min(capacity);
        if output.is_finite() { (gap - markup.slope * output) * output } else { output }
    }

    fn ceiling_of_premium(&self, cost: f64) -> Option<f64> {
        self.paying_forward().map(|forward| self.ceiling_of_demand(cost, forward))
    }

    fn room(&self, cost: f64) -> f64 {
        let of_scenario = |(scenario, probability): (usize, f64)| {
            let settlement = self.contract * (self.fixed_price - self.hub_intercept(scenario));
            probability * (self.ceiling_of_demand(cost, scenario) + settlement)
        };
        let ceiling = self.nodal.spot().map(of_scenario).sum::<f64>()
            + self.rivals().map(|rival| self.ceiling_of_rival(cost, rival)).sum::<f64>()
            + self.ceiling_of_premium(cost).unwrap_or(0.0);
        // Without a contract, standing idle earns 0.
        let present = self.present_profit;
        let assured = if self.contract == 0.0 { present.max(0.0) } else { present };
        (ceiling - assured).max(0.0) + ROOM_MARGIN * ceiling.abs()
    }

    /// The bounds of an auction that may take up all of `room`.
    fn auction_bounds(&self, cost: f64, auction: usize, room: f64) -> AuctionBounds {
        let peaks = || self.peaks(cost, auction);
        let consumption: Vec<_> = peaks().map(|(peak, z)| peak + (room / z).sqrt()).collect();
        let total = peaks().map(|(peak, _)| peak).sum::<f64>() + (room / self.z).sqrt();
        // Some bus buys at no more than its Y, and the hub price is at least that of all demand.
        let highest = hull(self.demands().map(|demand| (0.0, self.curve(demand, auction).0))).1;
        let spread = self.spread(room);
        let lowest = self.hub_intercept(auction) - self.z * total - spread;
        let mut prices = vec![(lowest, highest + spread); self.nodal.program().grid.buses()];
        for (demand, most) in self.demands().zip(&consumption) {
            let (intercept, slope) = self.curve(demand, auction);
            prices[self.nodal.bus(demand)].0 = lowest.max(intercept - slope * most);
        }
        AuctionBounds { consumption, total, rent: room, prices }
    }

    /// The most by which two buses' prices differ, where the congestion rent is at most `rent`.
    fn spread(&self, rent: f64) -> f64 {
        let (mut of_open, mut of_closed) = (0.0_f64, 0.0);
        for (line, limit) in self.limits().filter(|(_, limit)| limit.is_finite()) {
            let factors = self.nodal.program().grid.shift_factors(line);
            let (least, most) = hull(factors.iter().map(|&factor| (factor, factor)));
            if limit > 0.0 {
                of_open = of_open.max((most - least) * rent / limit);
            } else {
                of_closed += (most - least) * self.closed_line();
            }
        }
        of_open + of_closed
    }

    /// The most that a firm sells. Where a rival sells most, it asks at least `a + b·y`.
    fn most_output(&self, firm: usize, total: f64, highest_price: f64) -> f64 {
        let (markup, (least, capacity)) = (self.markups[firm], self.supply(firm));
        if firm == self.firm || markup.slope == 0.0 {
            return total.min(capacity);
        }
        total.min(capacity).min((highest_price - least - markup.intercept).max(0.0) / markup.slope)
    }
}

impl NetworkBounds {
    pub fn new(of: &NetworkProblem) -> Self {
        let own_cost = of.market.fleet(of.firm).price_at(0.0);
        let asked = |rival| of.supply(rival).0 + of.markups[rival].intercept;
        let costs = of.rivals().map(asked).filter(|&cost| cost < own_cost);
        let with_room = |cost| (of.room(cost), cost);
        let least = |l: (f64, f64), r: (f64, f64)| if r.0 < l.0 { r } else { l };
        let (room, cost) = costs.map(with_room).fold(with_room(own_cost), least);

        // The forward market, and a scenario of no weight, get the widest bounds of the others.
        let weights = of.nodal.program().auctions.iter().map(|auction| auction.probability);
        let rarest = weights.clone().filter(|&weight| weight > 0.0).fold(1.0, f64::min);
        let bound =
            |(at, weight): (usize, f64)| of.auction_bounds(cost, at, room / weight.max(rarest));
        let auctions: Vec<_> = weights.enumerate().map(bound).collect();

        let total = auctions.iter().map(|auction| auction.total).fold(0.0, f64::max);
        let (low, high) = hull(auctions.iter().flat_map(|auction| auction.prices.iter().copied()));
        let (cheapest, dearest) = hull(of.nodal.units(of.firm).map(|unit| {
            let (intercept, slope) = of.curve(unit, 0);
            (intercept, intercept + slope * of.capacity(unit).min(total))
        }));
        Self {
            auctions,
            outputs: of.firms().map(|firm| of.most_output(firm, total, high)).collect(),
            markup: (low - dearest, high - cheapest),
            premium: of.ceiling_of_premium(cost),
        }
    }
}

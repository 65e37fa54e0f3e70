//! Bounds that hold for every offer that earns at least as much as the firm's present one.
//!
//! They follow from the room that `ceiling` leaves.

use super::{Demand, NetworkProblem};
use crate::mpec::Ends;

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
    /// The most that each firm's offer sells in any auction.
    pub outputs: Vec<f64>,
    /// The range of the firm's mark-up.
    pub markup: Ends,
    /// The most that the firm is assumed to earn by the forward premium, if that is paid.
    pub premium: Option<f64>,
}

/// How far a line's multiplier can set two buses' prices apart.
struct LineReach {
    limit: f64,
    /// The range of its shift factors.
    width: f64,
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

    /// How much more the units may sell in an auction of no weight than in some scenario. Profit
    /// does not bound that.
    fn extra_capacity(&self, auction: usize) -> f64 {
        if self.nodal.program().auctions[auction].probability > 0.0 {
            return 0.0;
        }
        let extra = |unit| {
            let over = |(other, _)| self.capacity(unit, auction) - self.capacity(unit, other);
            self.nodal.spot().map(over).fold(0.0, f64::max)
        };
        self.varying().map(extra).sum()
    }

    /// The bounds of an auction that may take up all of `room`.
    fn auction_bounds(
        &self,
        cost: f64,
        auction: usize,
        room: f64,
        lines: &[LineReach],
    ) -> AuctionBounds {
        let (peaks, extra) = (|| self.peaks(cost, auction), self.extra_capacity(auction));
        let consumption: Vec<_> =
            peaks().map(|(peak, z)| peak + (room / z).sqrt() + extra).collect();
        let total = peaks().map(|(peak, _)| peak).sum::<f64>() + (room / self.z).sqrt() + extra;
        // Some bus buys at no more than its Y or the cap, and the hub price is at least that of all
        // demand.
        let highest = hull(self.demands().map(|demand| (0.0, self.demand(demand, auction).bid))).1;
        let rent = room + extra * (highest - self.least_varying_cost()).max(0.0);
        let spread = self.spread(rent, lines);
        let lowest = self.hub_intercept(auction) - self.z * total - spread;
        let mut prices = vec![(lowest, highest + spread); self.nodal.program().grid.buses()];
        for (demand, most) in self.demands().zip(&consumption) {
            let Demand { bid, slope, .. } = self.demand(demand, auction);
            prices[self.nodal.bus(demand)].0 = lowest.max(bid - slope * most);
        }
        AuctionBounds { consumption, total, rent, prices }
    }

    /// The reach of each line that has a limit.
    fn reaches(&self) -> Vec<LineReach> {
        let reach = |(line, limit)| {
            let factors = self.nodal.program().grid.unkept_shift_factors(line);
            let (least, most) = hull(factors.into_iter().map(|factor| (factor, factor)));
            LineReach { limit, width: most - least }
        };
        self.limits().filter(|(_, limit)| limit.is_finite()).map(reach).collect()
    }

    /// The most by which two buses' prices differ, where the congestion rent is at most `rent`.
    fn spread(&self, rent: f64, lines: &[LineReach]) -> f64 {
        let (mut of_open, mut of_closed) = (0.0_f64, 0.0);
        for &LineReach { limit, width } in lines {
            if limit > 0.0 {
                of_open = of_open.max(width * rent / limit);
            } else {
                of_closed += width * self.closed_line();
            }
        }
        of_open + of_closed
    }

    /// The most that a firm sells. Where a rival sells most, it asks at least `a + b·y`.
    fn most_output(&self, firm: usize, total: f64, highest_price: f64) -> f64 {
        let (markup, least) = (self.markups[firm], self.least_asked(firm));
        let capacity = self.auctions().map(|at| self.offered(firm, at)).fold(0.0, f64::max);
        if firm == self.firm || markup.slope == 0.0 {
            return total.min(capacity);
        }
        total.min(capacity).min((highest_price - least - markup.intercept).max(0.0) / markup.slope)
    }
}

impl NetworkBounds {
    /// By how much the firm's limit in an auction is below the most that it sells in another.
    pub fn shortfall(&self, of: &NetworkProblem, auction: usize) -> Option<f64> {
        Some(self.outputs[of.firm] - of.offered(of.firm, auction)).filter(|&short| short > 0.0)
    }

    /// The range of the firm's `a`, given its greatest `b`.
    pub fn intercepts(&self, of: &NetworkProblem, b: f64) -> Ends {
        // In the mean, or in the forward market, its mark-up is `a + b·q`. If a limit holds that
        // mean down, the mark-up is known to be in its range only where the firm sells most.
        let present = of.markups[of.firm];
        let slope = match of.auctions().any(|auction| self.shortfall(of, auction).is_some()) {
            false => b,
            true if of.market.firms()[of.firm].fixed_slope => b + present.deviation_slope,
            true => of.market.spot_slope_range(&present).1,
        };
        (self.markup.0 - slope * self.outputs[of.firm], self.markup.1)
    }

    pub fn new(of: &NetworkProblem) -> Self {
        let (room, cost) = of.least_room();

        // The forward market, and a scenario of no weight, get the widest bounds of the others.
        let weights = of.nodal.program().auctions.iter().map(|auction| auction.probability);
        let rarest = weights.clone().filter(|&weight| weight > 0.0).fold(1.0, f64::min);
        let lines = of.reaches();
        let bound = |(at, weight): (usize, f64)| {
            of.auction_bounds(cost, at, room / weight.max(rarest), &lines)
        };
        let auctions: Vec<_> = weights.enumerate().map(bound).collect();

        let total = auctions.iter().map(|auction| auction.total).fold(0.0, f64::max);
        let (low, high) = hull(auctions.iter().flat_map(|auction| auction.prices.iter().copied()));
        let (cheapest, dearest) = hull(of.nodal.units(of.firm).map(|unit| {
            let (intercept, slope) = of.curve(unit, 0);
            let capacity = of.auctions().map(|at| of.capacity(unit, at)).fold(0.0, f64::max);
            (intercept, intercept + slope * capacity.min(total))
        }));
        Self {
            auctions,
            outputs: of.firms().map(|firm| of.most_output(firm, total, high)).collect(),
            markup: (low - dearest, high - cheapest),
            premium: of.ceiling_of_premium(cost),
        }
    }
}

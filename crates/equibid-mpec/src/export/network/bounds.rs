//! Bounds that hold for every offer that earns at least as much as the firm's present one.
//!
//! Profit is what demand pays, less the rivals' revenue, the congestion rent and the firm's cost.
//! Without the rent, that has a ceiling. The *room* between the ceiling and the present profit is
//! all that a better offer can lose, to the rent or by flooding the market. `docs/big-m.md` has the
//! steps.

use super::data::{Data, Demand};

/// The least and the greatest value of a variable.
pub type Range = (f64, f64);

/// The room is widened by this share of the ceiling, for rounding.
const ROUNDING: f64 = 1e-6;
/// The multiplier of a line whose limit is 0 is assumed to be within this multiple of the prices.
const CLOSED_LINE: f64 = 100.0;

/// The bounds of one auction.
pub struct Auction {
    /// The most that each demand buys, and that all do.
    pub consumption: Vec<f64>,
    pub total: f64,
    pub rent: f64,
    /// The range of each bus's price.
    pub prices: Vec<Range>,
}

pub struct Bounds {
    pub auctions: Vec<Auction>,
    /// The most that each firm sells in any auction.
    pub outputs: Vec<f64>,
    /// The range of the firm's mark-up.
    pub markup: Range,
    /// The most that the firm is assumed to earn by the forward premium, if that is paid.
    pub premium: Option<f64>,
    /// The most that the multiplier of a line whose limit is 0 is assumed to be.
    pub closed_line: f64,
}

fn hull(ranges: impl Iterator<Item = Range>) -> Range {
    let none = (f64::INFINITY, f64::NEG_INFINITY);
    ranges.fold(none, |all, range| (all.0.min(range.0), all.1.max(range.1)))
}

/// The ceiling on profit, with every unit of output charged at `cost`, which is at most the firm's.
struct Ceiling<'a> {
    data: &'a Data<'a>,
    cost: f64,
}

impl Ceiling<'_> {
    /// The consumption at which a demand adds most. A contract gains as consumption lowers the
    /// price.
    fn peak(&self, demand: &Demand, auction: usize) -> f64 {
        let gain = self.data.contract() * self.data.market.demand_slope();
        (demand.intercepts[auction] - self.cost + gain).max(0.0) / (2.0 * demand.slope)
    }

    fn of_demand(&self, auction: usize) -> f64 {
        self.data
            .demands
            .iter()
            .map(|demand| demand.slope * self.peak(demand, auction).powi(2))
            .sum()
    }

    /// The most by which a rival's revenue falls short of its output at `cost`.
    fn of_rival(&self, rival: usize) -> f64 {
        let markup = self.data.markups[rival];
        let gap = self.cost - self.data.least_intercept(rival) - markup.intercept;
        if gap <= 0.0 {
            return 0.0;
        }
        let output = (gap / (2.0 * markup.slope)).min(self.data.capacity(rival));
        if output.is_finite() { (gap - markup.slope * output) * output } else { output }
    }

    fn premium(&self) -> Option<f64> {
        self.data.paying_forward().map(|forward| self.of_demand(forward))
    }

    fn room(&self) -> f64 {
        let data = self.data;
        let of_scenario = |(scenario, probability): (usize, f64)| {
            let hub: f64 = data.demands.iter().map(|d| d.share * d.intercepts[scenario]).sum();
            probability * (self.of_demand(scenario) + data.contract() * (data.fixed_price - hub))
        };
        let ceiling = data.nodal.spot().map(of_scenario).sum::<f64>()
            + data.rivals().map(|rival| self.of_rival(rival)).sum::<f64>()
            + self.premium().unwrap_or(0.0);
        let idle = if data.contract() == 0.0 { 0.0 } else { f64::NEG_INFINITY };
        (ceiling - data.present_profit.max(idle)).max(0.0) + ROUNDING * ceiling.abs()
    }

    /// The bounds of an auction that may take up all of `room`.
    fn auction(&self, auction: usize, room: f64, closed_line: f64) -> Auction {
        let (data, demands) = (self.data, &self.data.demands);
        let most = |demand: &Demand| self.peak(demand, auction) + (room / demand.slope).sqrt();
        let peak: f64 = demands.iter().map(|demand| self.peak(demand, auction)).sum();
        let total = peak + (room / data.market.demand_slope()).sqrt();
        // Some bus buys at no more than its Y, and the hub price is at least that of all demand.
        let hub: f64 = demands.iter().map(|demand| demand.share * demand.intercepts[auction]).sum();
        let highest = hull(demands.iter().map(|demand| (0.0, demand.intercepts[auction]))).1;
        let spread = spread(data, room, closed_line);
        let lowest = hub - data.market.demand_slope() * total - spread;
        let mut prices = vec![(lowest, highest + spread); data.buses().len()];
        for own in demands {
            prices[own.bus].0 = lowest.max(own.intercepts[auction] - own.slope * most(own));
        }
        Auction { consumption: demands.iter().map(most).collect(), total, rent: room, prices }
    }
}

/// The most by which two buses' prices differ, where the congestion rent is at most `rent`.
fn spread(data: &Data, rent: f64, closed_line: f64) -> f64 {
    let (mut of_open, mut of_closed) = (0.0_f64, 0.0);
    for (index, line) in data.lines.iter().enumerate().filter(|(_, line)| line.limit.is_finite()) {
        let factors = data.nodal.program().grid.shift_factors(index);
        let (least, most) = hull(factors.iter().map(|&factor| (factor, factor)));
        if line.limit > 0.0 {
            of_open = of_open.max((most - least) * rent / line.limit);
        } else {
            of_closed += (most - least) * closed_line;
        }
    }
    of_open + of_closed
}

/// The most that a firm sells. Where a rival sells most, it asks at least `a + b·y`.
fn most_output(data: &Data, firm: usize, total: f64, highest_price: f64) -> f64 {
    let (most, markup) = (total.min(data.capacity(firm)), data.markups[firm]);
    if firm == data.firm || markup.slope == 0.0 {
        return most;
    }
    let gap = highest_price - data.least_intercept(firm) - markup.intercept;
    most.min(gap.max(0.0) / markup.slope)
}

impl Bounds {
    pub fn new(data: &Data) -> Self {
        let own_cost = data.market.fleet(data.firm).price_at(0.0);
        let asked = |rival| data.least_intercept(rival) + data.markups[rival].intercept;
        let costs = data.rivals().map(asked).filter(|&cost| cost < own_cost);
        let with_room = |cost| (Ceiling { data, cost }.room(), cost);
        let least = |l: (f64, f64), r: (f64, f64)| if r.0 < l.0 { r } else { l };
        let (room, cost) = costs.map(with_room).fold(with_room(own_cost), least);
        let ceiling = Ceiling { data, cost };

        let closed_line = CLOSED_LINE * data.nodal.program().scale;
        let weights = data.nodal.spot().chain(data.nodal.forward().map(|forward| (forward, 0.0)));
        // The forward market, and a scenario of no weight, get the widest bounds of the others.
        let rarest = data
            .nodal
            .spot()
            .map(|scenario| scenario.1)
            .filter(|&probability| probability > 0.0)
            .fold(1.0, f64::min);
        let auctions: Vec<_> = weights
            .map(|(auction, weight)| {
                ceiling.auction(auction, room / weight.max(rarest), closed_line)
            })
            .collect();

        let total = auctions.iter().map(|auction| auction.total).fold(0.0, f64::max);
        let (low, high) = hull(auctions.iter().flat_map(|auction| auction.prices.iter().copied()));
        let asks = data.units_of(data.firm).iter();
        let (cheapest, dearest) = hull(
            asks.map(|ask| (ask.intercept, ask.intercept + ask.slope * ask.capacity.min(total))),
        );
        Self {
            auctions,
            outputs: data.firms().map(|firm| most_output(data, firm, total, high)).collect(),
            markup: (low - dearest, high - cheapest),
            premium: ceiling.premium(),
            closed_line,
        }
    }
}

//! The prover's one way into the market's solver. Every other file only reads a [`Regime`].

use equibid_market::{
    Levels, Market, Offer, Stack, Supply, SupplyLine,
    regime::{Column, Group, Ramp, Regime},
};

/// The rivals in the spot market and in the forward one, solved at one offer of the firm.
#[derive(Default)]
pub(super) struct Stacks {
    spot: Stack,
    forward: Stack,
    /// Whether the firm's profit depends on the forward market.
    has_forward: bool,
}

/// The firm's rivals that ask less than a `ceiling` on the price. No others ever run.
fn rivals<'a>(
    market: &'a Market,
    offers: &'a [Offer],
    firm: usize,
    ceiling: f64,
) -> impl Iterator<Item = Supply<'a>> + Clone {
    let others = offers.iter().enumerate().filter(move |&(other, _)| other != firm);
    others
        .map(|(other, offer)| market.supply(other, offer))
        .filter(move |curve| curve.first.price < ceiling)
}

impl Stacks {
    #[inline]
    pub fn spot(&self) -> &Regime {
        self.spot.regime()
    }

    #[inline]
    pub fn forward(&self) -> &Regime {
        self.forward.regime()
    }

    /// The price at which `firm` starts to supply, as an origin and a distance from it. The rivals
    /// must be loaded again afterwards.
    pub fn present_threshold(
        &mut self,
        market: &Market,
        offers: &[Offer],
        firm: usize,
        ceiling: f64,
    ) -> (f64, f64) {
        let own = &offers[firm];
        if own.deviation_slope == 0.0 {
            return (own.intercept, 0.0);
        }
        let spot = market.spot_levels();
        let top = spot.highest();
        let origin = own.intercept.clamp(spot.intercept(0) - top.abs(), top);
        let supplies =
            std::iter::once(market.supply(firm, own)).chain(rivals(market, offers, firm, ceiling));
        self.spot.load(supplies, market.demand_slope(), origin);
        let has_settled = self.spot.settle(spot, SupplyLine::IDLE);
        let threshold =
            self.spot().threshold(&self.spot().coupled_suppliers()[0], 0.0, own.intercept);
        (origin, if has_settled { threshold } else { f64::NAN })
    }

    /// Clears the spot market without `firm`, and returns whether it could. Prices are measured
    /// from `origin`, or else from where rounding does least harm.
    pub fn load_rivals(
        &mut self,
        market: &Market,
        offers: &[Offer],
        firm: usize,
        ceiling: f64,
        origin: Option<f64>,
    ) -> bool {
        let spot = market.spot_levels();
        let top = spot.highest();
        self.spot.load(rivals(market, offers, firm, ceiling), market.demand_slope(), top);
        let has_settled = self.spot.settle(spot, SupplyLine::IDLE);
        let origin = origin.unwrap_or_else(|| match self.spot().flattest() {
            Some((price, rho)) if rho > 1.0 => price,
            _ => top + self.spot().price_at(spot, spot.count() - 1),
        });
        self.spot.move_origin(origin);
        self.spot.solve(SupplyLine::IDLE);
        has_settled
    }

    /// Adds the firm to the rivals. `starts` are the outputs at which the pieces of its cost begin.
    pub fn add_firm(
        &mut self,
        starts: impl Iterator<Item = f64>,
        capacity: f64,
        has_forward: bool,
    ) {
        self.has_forward = has_forward;
        if has_forward {
            self.forward.load_like(&self.spot);
            self.forward.add_line([0.0, capacity].into_iter());
        }
        self.spot.add_line(starts.chain([capacity]));
    }

    /// Clears the markets at `line`, and returns whether it could.
    #[inline]
    pub fn settle(&mut self, spot: &Levels, forward: Option<&Levels>, line: SupplyLine) -> bool {
        self.spot.settle(spot, line)
            && forward.is_none_or(|forward| self.forward.settle(forward, line))
    }

    /// Solves the present regimes at `line`, whether or not they clear there.
    pub fn solve(&mut self, line: SupplyLine) {
        self.spot.solve(line);
        if self.has_forward {
            self.forward.solve(line);
        }
    }

    /// Fills a column of each regime with its response to a change in the line's shift and in Y.
    #[inline]
    pub fn respond(
        &mut self,
        column: Column,
        in_spot: impl Fn(&Group) -> (Ramp, Ramp),
        in_forward: impl Fn(&Group) -> (Ramp, Ramp),
    ) {
        self.spot.respond(column, in_spot);
        if self.has_forward {
            self.forward.respond(column, in_forward);
        }
    }

    /// Fills [`Column::Shift`].
    pub fn respond_to_shift(&mut self) {
        let shift = |_: &Group| (Ramp::level(1.0), Ramp::default());
        self.respond(Column::Shift, shift, shift);
    }

    /// Counts work that was done on the regimes.
    #[inline]
    pub fn add_work(&mut self, passes: usize) {
        self.spot.add_work(passes);
    }

    /// The work done since it was last taken.
    pub fn work(&self) -> u64 {
        self.spot.work() + self.forward.work()
    }

    /// The same, which starts the count again.
    pub fn take_work(&mut self) -> u64 {
        self.spot.take_work() + self.forward.take_work()
    }
}

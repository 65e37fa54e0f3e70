//! A firm's profit on a network, as a function of the distance moved along a path.
//!
//! These are the terms of [`crate::profit`], with each unit paid the price at its bus. They are in
//! the case's own quantities and money.

use std::ops::Range;

use equibid_dispatch::{Affine, Clearing, Quadratic};

use super::layout::Nodal;
use crate::{
    merit::MeritOrder,
    profit::{Costs, forward_sale},
};

impl Nodal {
    /// The units of a firm's offer.
    #[inline]
    pub fn units(&self, firm: usize) -> Range<usize> {
        self.program.sellers[firm].clone()
    }

    /// The units that earn for it: those, and then the ones that are offered at cost.
    #[inline]
    pub fn owned(&self, firm: usize) -> impl Iterator<Item = usize> + Clone + use<> {
        self.units(firm).chain(self.firms[firm].at_cost.clone())
    }

    /// Under a cap, the units that are the flat part of demand, one for each unit of that.
    pub fn rationed(&self) -> Range<usize> {
        self.rationed.clone()
    }

    /// A unit's bus.
    #[inline]
    pub fn bus(&self, unit: usize) -> usize {
        self.program.units[unit].bus
    }

    /// A unit's true marginal cost in one of the program's auctions, up to its limit there. Only a
    /// firm that offers one line for several plants has more than one piece.
    #[inline]
    pub fn true_cost(&self, auction: usize, unit: usize) -> &MeritOrder {
        self.costs[unit].at(auction)
    }

    /// A unit's output.
    #[inline]
    pub fn output(&self, at: &Clearing, auction: usize, unit: usize) -> Affine {
        at.output(auction, unit) * self.demand_slope.recip()
    }

    /// The output of the units of a firm's offer.
    #[inline]
    pub fn total(&self, at: &Clearing, auction: usize, firm: usize) -> Affine {
        at.total(auction, firm) * self.demand_slope.recip()
    }

    /// The hub price: the mean of the buses' prices, by their shares of demand.
    #[inline]
    pub fn hub_price(&self, at: &Clearing, auction: usize) -> Affine {
        self.hub().map(|(bus, share)| at.price(auction, bus) * share).sum()
    }

    /// Each bus that has demand, with its share.
    #[inline]
    pub fn hub(&self) -> impl Iterator<Item = (usize, f64)> {
        self.program.demand().map(|unit| (self.bus(unit), self.shares[self.bus(unit)]))
    }

    /// The mean of a figure over the scenarios.
    #[inline]
    pub fn mean(&self, of: impl Fn(usize) -> Affine) -> Affine {
        self.spot().map(|(scenario, probability)| of(scenario) * probability).sum()
    }

    /// A figure of the forward market, or its mean if there is none.
    #[inline]
    pub fn forward_or_mean(&self, of: impl Fn(usize) -> Affine) -> Affine {
        self.forward().map_or_else(|| self.mean(&of), &of)
    }

    /// The distance at which the true cost of a player's offer next bends, beyond `from`.
    #[inline]
    pub fn next_bend(&self, at: &Clearing, auctions: usize, firm: usize, from: f64) -> f64 {
        let (unit, mut next) = (self.units(firm).start, f64::INFINITY);
        for auction in 0..auctions {
            let output = self.output(at, auction, unit);
            let starts = self.true_cost(at.place_of(auction), unit).pieces()[1..].iter();
            let distances = starts.map(|piece| (piece.output - output.value) / output.rate);
            next = distances.filter(|&distance| distance > from).fold(next, f64::min);
        }
        next
    }

    /// What a firm's output in an auction is paid at that auction's prices.
    #[inline]
    pub fn revenue(&self, at: &Clearing, auction: usize, firm: usize) -> Quadratic {
        let paid = at.sales(auction, self.owned(firm)).map(|(_, price, output)| price * output);
        paid.sum::<Quadratic>() * self.demand_slope.recip()
    }

    /// The true cost of that output, on the pieces of cost that hold at the distance `near`.
    #[inline]
    pub fn production_cost(
        &self,
        at: &Clearing,
        auction: usize,
        firm: usize,
        near: f64,
    ) -> Quadratic {
        let to_quantity = self.demand_slope.recip();
        let of = |(unit, _, output): (usize, Affine, Affine)| {
            let output = output * to_quantity;
            let piece = self.true_cost(at.place_of(auction), unit).piece_at(output.at(near));
            let (none, beyond) = (Affine::default(), output + -piece.output);
            piece.costs_from_start(0.0).spot_profit::<_, Quadratic>(-1.0, none, beyond, none)
        };
        at.sales(auction, self.owned(firm)).map(of).sum()
    }

    /// The expected cost of the deviations of the firm's offer from its pre-dispatch.
    #[inline]
    pub fn deviation_cost(&self, at: &Clearing, firm: usize) -> Quadratic {
        let costs = Costs { deviation: self.firms[firm].deviation_cost, ..Costs::default() };
        let predispatch = self.forward_or_mean(|auction| self.total(at, auction, firm));
        let of = |(scenario, probability): (usize, f64)| {
            let deviation = self.total(at, scenario, firm) - predispatch;
            let [_, of_deviation] = costs.squares(Affine::default(), deviation);
            of_deviation.times(probability).value()
        };
        self.spot().map(of).sum()
    }

    /// What a unit's pre-dispatch earns by being paid the forward price. Demand's is negative.
    #[inline]
    pub fn premium(&self, at: &Clearing, unit: usize) -> Quadratic {
        let Some(forward) = self.forward().filter(|_| self.mechanism.pays_premium()) else {
            return Quadratic::default();
        };
        let price = |auction| at.price(auction, self.bus(unit));
        forward_sale(price(forward) - self.mean(price), self.output(at, forward, unit)).value()
    }

    /// What a firm is paid, in expectation.
    #[inline]
    pub fn payment(&self, at: &Clearing, firm: usize) -> Quadratic {
        let at_spot =
            self.spot().map(|(auction, probability)| self.revenue(at, auction, firm) * probability);
        let sold_forward =
            self.forward().into_iter().flat_map(|forward| at.sales(forward, self.owned(firm)));
        at_spot.chain(sold_forward.map(|(unit, ..)| self.premium(at, unit))).sum()
    }

    /// Its expected cost, on the pieces that hold at the distance `near`.
    #[inline]
    pub fn cost(&self, at: &Clearing, firm: usize, near: f64) -> Quadratic {
        let of =
            |(auction, probability)| self.production_cost(at, auction, firm, near) * probability;
        self.spot().map(of).sum::<Quadratic>() + self.deviation_cost(at, firm)
    }
}

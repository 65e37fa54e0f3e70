//! Clears a market at given supply curves.

use std::cell::RefCell;

use crate::{
    case::{Case, Scenario},
    levels::{DemandLevels, Levels},
    mechanism::Predispatch,
    merit::Piece,
    outcome::Dispatch,
    regime::{POOL, Regime, Supplier},
    stack::Stack,
    supply::Supply,
    supply_line::SupplyLine,
};

/// A segment that responds to prices this many times more than demand does turns the rounding of a
/// price into a visible error in output, unless prices are measured from it.
const NEARLY_FLAT: f64 = 1e2;
/// A margin within this share of the price is rounding, and gives no output.
const NO_MARGIN: f64 = 4.0 * f64::EPSILON;

thread_local! {
    static STACK: RefCell<Stack> = RefCell::default();
}

/// A price, in the two forms that keep its digits.
#[derive(Clone, Copy)]
struct Price {
    /// Measured from the stack's origin, for the coupled suppliers.
    from_origin: f64,
    /// A stated price near it, and the distance from that, for the suppliers of the pool.
    base: f64,
    from_base: f64,
}

/// The regime in which a market clears, and the curves that it was found for.
struct Settled<'a, I> {
    regime: &'a Regime,
    levels: &'a Levels,
    z: f64,
    supplies: I,
}

impl<'a, 'b, I: Iterator<Item = Supply<'b>> + Clone> Settled<'a, I> {
    /// It is absent if rounding keeps the market from clearing.
    fn new(stack: &'a mut Stack, levels: &'a Levels, z: f64, supplies: I) -> Option<Self> {
        stack.load(supplies.clone(), z, levels.smallest_price());
        let mut has_settled = stack.settle(levels, SupplyLine::IDLE);
        let is_coupled = !stack.regime().coupled_suppliers().is_empty();
        let flattest = is_coupled.then(|| stack.regime().flattest()).flatten();
        if let Some((price, _)) = flattest.filter(|&(_, rho)| rho > NEARLY_FLAT) {
            stack.move_origin(price);
            has_settled = stack.settle(levels, SupplyLine::IDLE);
        }
        has_settled.then_some(Self { regime: stack.regime(), levels, z, supplies })
    }

    /// Each curve, and the supplier of the stack that it is, or is part of.
    fn suppliers(&self) -> impl Iterator<Item = (Supply<'b>, &'a Supplier)> {
        let suppliers = self.regime.suppliers();
        self.supplies.clone().scan(POOL, move |coupled, supply| {
            let is_coupled = supply.deviation_slope > 0.0;
            *coupled += usize::from(is_coupled);
            Some((supply, &suppliers[if is_coupled { *coupled } else { POOL }]))
        })
    }

    #[inline]
    fn output(&self, (supply, supplier): &(Supply, &Supplier), price: Price) -> f64 {
        supply.output(|piece: &Piece| {
            let (price, threshold) = if supply.deviation_slope > 0.0 {
                let output = self.z * piece.output;
                (price.from_origin, self.regime.threshold(supplier, output, piece.price))
            } else {
                (price.from_base, piece.price - price.base)
            };
            if price - threshold > NO_MARGIN * price.abs() { price - threshold } else { 0.0 }
        })
    }

    fn plain_price(&self, from_origin: f64) -> Price {
        Price { from_origin, base: self.regime.origin(), from_base: from_origin }
    }

    /// The price at a level. One origin cannot suit nearly flat segments at several prices, so on
    /// such a segment of the pool the price is found again, from that segment's own knot.
    fn price_of_level(&self, level: usize) -> Price {
        let price = self.plain_price(self.regime.price_at(self.levels, level));
        let pool = self.regime.pool_segment_at(level);
        if pool.rho <= NEARLY_FLAT {
            return price;
        }
        let mut demand = -pool.price_from(self.levels.intercept(level)) - pool.output;
        if !self.regime.coupled_suppliers().is_empty() {
            let coupled = self.suppliers().filter(|(supply, _)| supply.deviation_slope > 0.0);
            demand -= self.z * coupled.map(|supplier| self.output(&supplier, price)).sum::<f64>();
        }
        let from_base = pool.price_from(pool.price) + demand / (1.0 + pool.rho);
        Price { base: pool.price, from_base, ..price }
    }

    /// The price at any Y. That is no level if its scenario has no probability.
    fn price(&self, intercept: f64) -> Price {
        let levels = self.levels.all();
        if let Ok(level) = levels.binary_search_by(|l| l.intercept.total_cmp(&intercept)) {
            return self.price_of_level(level);
        }
        let supplied = |price| {
            let outputs =
                self.suppliers().map(|supplier| self.output(&supplier, self.plain_price(price)));
            self.z * outputs.sum::<f64>()
        };
        let demand = intercept - self.regime.origin();
        let mut low = demand - supplied(demand);
        let mut high = demand;
        loop {
            let middle = 0.5 * (low + high);
            if !(low < middle && middle < high) {
                return self.plain_price(middle);
            }
            *(if middle + supplied(middle) < demand { &mut low } else { &mut high }) = middle;
        }
    }

    /// The prices at some values of Y, and the outputs there, firm after firm.
    fn sales(&self, scenarios: &[Scenario], firms: usize) -> (Vec<f64>, Vec<f64>) {
        let prices: Vec<_> = scenarios.iter().map(|s| self.price(s.intercept)).collect();
        let mut outputs = Vec::with_capacity(firms * scenarios.len());
        for own in self.suppliers() {
            outputs.extend(prices.iter().map(|&price| self.output(&own, price)));
        }
        let stated = |(s, price): (usize, &Price)| {
            let is_idle = outputs[s..].iter().step_by(scenarios.len()).all(|&output| output == 0.0);
            if is_idle { scenarios[s].intercept } else { price.base + price.from_base }
        };
        (prices.iter().enumerate().map(stated).collect(), outputs)
    }
}

/// The operator's dispatch, unless rounding keeps a market from clearing.
pub(crate) fn clear<'a>(
    case: &Case,
    demand: &DemandLevels,
    predispatch: Predispatch,
    supplies: impl Iterator<Item = Supply<'a>> + Clone,
) -> Option<Dispatch> {
    STACK.with_borrow_mut(|stack| {
        let z = case.demand_slope;
        let scenarios = &case.scenarios;
        let spot = Settled::new(stack, &demand.spot, z, supplies.clone())?;
        let (spot_prices, outputs) = spot.sales(scenarios, case.firms.len());
        let (forward_price, predispatch) = match predispatch {
            Predispatch::ForwardMarket => {
                let forward = Settled::new(stack, &demand.forward, z, supplies)?;
                let price = forward.price_of_level(0);
                let sold = forward.suppliers().map(|supplier| forward.output(&supplier, price));
                (price.base + price.from_base, sold.collect())
            }
            Predispatch::ExpectedOutput => {
                let mean = |values: &[f64]| {
                    values.iter().zip(scenarios).map(|(v, s)| v * s.probability).sum()
                };
                (mean(&spot_prices), outputs.chunks(scenarios.len()).map(mean).collect())
            }
        };
        Some(Dispatch { forward_price, spot_prices, predispatch, outputs })
    })
}

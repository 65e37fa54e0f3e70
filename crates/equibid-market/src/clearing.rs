//! Clears a market at given supply curves.

use std::cell::RefCell;

use crate::{
    case::Case,
    levels::{Demand, Levels},
    mechanism::Predispatch,
    merit::Piece,
    outcome::Dispatch,
    stack::{Line, POOL, Stack, Supplier},
    supply::Supply,
};

/// A segment that responds to prices this many times more than demand does turns the rounding of a
/// price into a visible error in output, unless prices are measured from it.
const NEARLY_FLAT: f64 = 1e2;
/// A margin within this share of the price is rounding, and gives no output.
const NO_MARGIN: f64 = 4.0 * f64::EPSILON;

thread_local! {
    static STACK: RefCell<Stack> = RefCell::default();
}

/// A stack that has cleared, and the curves that it was loaded with.
struct Cleared<'a, I> {
    stack: &'a Stack,
    supplies: I,
    /// 1, or NaN if rounding kept the market from clearing.
    trust: f64,
}

impl<'a, 'b, I: Iterator<Item = Supply<'b>> + Clone> Cleared<'a, I> {
    fn new(stack: &'a mut Stack, levels: &Levels, z: f64, supplies: I) -> Self {
        stack.load(supplies.clone(), z, levels.mean());
        let mut has_settled = stack.settle(levels, Line::IDLE);
        if let Some((price, _)) = stack.flattest().filter(|&(_, reach)| reach > NEARLY_FLAT) {
            stack.move_origin(price);
            has_settled = stack.settle(levels, Line::IDLE);
        }
        Self { stack, supplies, trust: if has_settled { 1.0 } else { f64::NAN } }
    }

    /// Each curve, and the supplier of the stack that it is, or is part of.
    fn suppliers(&self) -> impl Iterator<Item = (Supply<'b>, &'a Supplier)> {
        let suppliers = self.stack.suppliers();
        self.supplies.clone().scan(POOL, move |coupled, supply| {
            let is_coupled = supply.deviation_slope > 0.0;
            *coupled += usize::from(is_coupled);
            Some((supply, &suppliers[if is_coupled { *coupled } else { POOL }]))
        })
    }

    #[inline]
    fn output(&self, (supply, supplier): &(Supply, &Supplier), z: f64, price: f64) -> f64 {
        supply.output(|piece: &Piece| {
            let margin = price - self.stack.threshold(supplier, z * piece.output, piece.price);
            if margin > NO_MARGIN * price.abs() { margin } else { 0.0 }
        })
    }

    /// The price at any Y. That is no level if its scenario has no probability.
    fn price(&self, levels: &Levels, z: f64, intercept: f64) -> f64 {
        if let Ok(level) = levels.all().binary_search_by(|l| l.intercept.total_cmp(&intercept)) {
            return self.trust * self.stack.price_at(levels, level);
        }
        let supplied =
            |price| z * self.suppliers().map(|own| self.output(&own, z, price)).sum::<f64>();
        let demand = intercept - self.stack.origin();
        let mut low = demand - supplied(demand);
        let mut high = demand;
        loop {
            let middle = 0.5 * (low + high);
            if !(low < middle && middle < high) {
                return middle;
            }
            *(if middle + supplied(middle) < demand { &mut low } else { &mut high }) = middle;
        }
    }
}

pub(crate) fn clear<'a>(
    case: &Case,
    demand: &Demand,
    predispatch: Predispatch,
    supplies: impl Iterator<Item = Supply<'a>> + Clone,
) -> Dispatch {
    STACK.with_borrow_mut(|stack| {
        let z = case.demand_slope;
        let scenarios = &case.scenarios;
        let spot = Cleared::new(stack, &demand.spot, z, supplies.clone());
        let mut spot_prices: Vec<f64> =
            scenarios.iter().map(|s| spot.price(&demand.spot, z, s.intercept)).collect();
        let mut outputs = Vec::with_capacity(case.firms.len() * scenarios.len());
        for own in spot.suppliers() {
            outputs.extend(spot_prices.iter().map(|&price| spot.output(&own, z, price)));
        }
        spot_prices.iter_mut().for_each(|price| *price += stack.origin());

        let (forward_price, predispatch) = match predispatch {
            Predispatch::ForwardMarket => {
                let forward = Cleared::new(stack, &demand.forward, z, supplies);
                let price = forward.stack.price_at(&demand.forward, 0);
                let sold = forward.suppliers().map(|own| forward.output(&own, z, price));
                (price + forward.stack.origin(), sold.collect())
            }
            Predispatch::ExpectedOutput => {
                let mean = |values: &[f64]| {
                    values.iter().zip(scenarios).map(|(v, s)| v * s.probability).sum()
                };
                (mean(&spot_prices), outputs.chunks(scenarios.len()).map(mean).collect())
            }
        };
        Dispatch { forward_price, spot_prices, predispatch, outputs }
    })
}

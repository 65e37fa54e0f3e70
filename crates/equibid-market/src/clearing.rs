//! Clears a market at given offers.

use std::cell::RefCell;

use crate::{Levels, Market, Mechanism, Offer, Outcome, stack::Stack};

/// An offer flatter than this multiple of Z turns the rounding of a price into a visible error
/// in output, unless prices are measured from its intercept.
const NEARLY_FLAT: f64 = 1e-2;

thread_local! {
    static STACK: RefCell<Stack> = RefCell::default();
}

fn settle(stack: &mut Stack, levels: &Levels, z: f64, offers: &[Offer]) {
    stack.load(offers.iter().copied(), z, levels.mean());
    stack.settle(levels, None);
    if let Some(flattest) = stack.flattest_running(levels).filter(|s| s.slope < NEARLY_FLAT) {
        let origin = flattest.stated_intercept;
        stack.move_origin(origin);
        stack.settle(levels, None);
    }
}

pub(crate) fn clear(market: &Market, mechanism: Mechanism, offers: &[Offer]) -> Outcome {
    STACK.with_borrow_mut(|stack| {
        let (z, scenarios) = (market.demand_slope(), market.scenarios());
        settle(stack, market.spot_levels(), z, offers);
        let mut prices: Vec<f64> = scenarios
            .iter()
            .map(|s| stack.price_at_intercept(market.spot_levels(), s.intercept))
            .collect();
        let mut outputs = Vec::with_capacity(offers.len() * scenarios.len());
        for supplier in stack.suppliers() {
            outputs.extend(prices.iter().map(|&price| supplier.output(price) / z));
        }
        prices.iter_mut().for_each(|price| *price += stack.origin());

        let (forward_price, predispatch) = if mechanism.has_forward_market() {
            settle(stack, market.forward_levels(), z, offers);
            let price = stack.groups()[0].price[0];
            (
                price + stack.origin(),
                stack.suppliers().iter().map(|s| s.output(price) / z).collect(),
            )
        } else {
            let mean =
                |values: &[f64]| values.iter().zip(scenarios).map(|(v, s)| v * s.probability).sum();
            (mean(&prices), outputs.chunks(scenarios.len()).map(mean).collect())
        };
        Outcome::new(market, mechanism, forward_price, prices, predispatch, outputs)
    })
}

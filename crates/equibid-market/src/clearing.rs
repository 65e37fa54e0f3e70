//! Clears a market at given offers.

use std::cell::RefCell;

use crate::{
    case::Case,
    levels::{Demand, Levels},
    mechanism::{Mechanism, Predispatch},
    offer::Offer,
    outcome::{Dispatch, Outcome},
    stack::Stack,
};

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

pub(crate) fn clear(
    case: &Case,
    demand: &Demand,
    mechanism: Mechanism,
    offers: &[Offer],
) -> Outcome {
    STACK.with_borrow_mut(|stack| {
        let z = case.demand_slope;
        let scenarios = &case.scenarios;
        settle(stack, &demand.spot, z, offers);
        let mut spot_prices: Vec<f64> =
            scenarios.iter().map(|s| stack.price_at_intercept(&demand.spot, s.intercept)).collect();
        let mut outputs = Vec::with_capacity(offers.len() * scenarios.len());
        for supplier in stack.suppliers() {
            outputs.extend(spot_prices.iter().map(|&price| supplier.output(price) / z));
        }
        spot_prices.iter_mut().for_each(|price| *price += stack.origin());

        let (forward_price, predispatch) = match mechanism.predispatch() {
            Predispatch::ForwardMarket => {
                settle(stack, &demand.forward, z, offers);
                let price = stack.groups()[0].price[0];
                let sold = stack.suppliers().iter().map(|s| s.output(price) / z);
                (price + stack.origin(), sold.collect())
            }
            Predispatch::ExpectedOutput => {
                let mean = |values: &[f64]| {
                    values.iter().zip(scenarios).map(|(v, s)| v * s.probability).sum()
                };
                (mean(&spot_prices), outputs.chunks(scenarios.len()).map(mean).collect())
            }
        };
        Outcome::new(case, mechanism, Dispatch { forward_price, spot_prices, predispatch, outputs })
    })
}

//! The figures by which a merger is judged.

use crate::record::Solved;

/// What a merger is judged by: either the figures of one result, or the change in them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MergerFigures {
    /// `E[p]`. On a network it is the hub's.
    pub expected_price: f64,
    /// `E[p]` at each bus. It is empty for a case without buses.
    pub bus_prices: Vec<f64>,
    /// The consumers' surplus.
    pub consumer_surplus: f64,
    /// The sum of the firms' profits.
    pub producer_profit: f64,
    /// Welfare.
    pub welfare: f64,
    /// The HHI, unless nothing is produced.
    pub hhi: Option<f64>,
}

impl MergerFigures {
    /// The figures of a result.
    pub fn of(Solved { market, solution, economics, .. }: &Solved) -> Self {
        let buses = solution.outcome.buses().iter();
        Self {
            expected_price: economics.expected_price,
            bus_prices: buses.map(|bus| market.mean(&bus.spot_prices)).collect(),
            consumer_surplus: economics.consumer_surplus,
            producer_profit: economics.producer_profit,
            welfare: solution.outcome.welfare(),
            hhi: economics.hhi,
        }
    }

    /// These plus `weight` times others. Where only the others have a bus, it counts from 0.
    #[doc(hidden)]
    #[must_use]
    pub fn plus(&self, weight: f64, other: &Self) -> Self {
        let own = self.bus_prices.iter().chain(std::iter::repeat(&0.0));
        Self {
            expected_price: self.expected_price + weight * other.expected_price,
            bus_prices: own.zip(&other.bus_prices).map(|(own, more)| own + weight * more).collect(),
            consumer_surplus: self.consumer_surplus + weight * other.consumer_surplus,
            producer_profit: self.producer_profit + weight * other.producer_profit,
            welfare: self.welfare + weight * other.welfare,
            hhi: self.hhi.zip(other.hhi).map(|(own, more)| own + weight * more),
        }
    }
}

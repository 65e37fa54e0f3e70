//! One mechanism's result beside another's.

use equibid_game::{Solution, Status};
use equibid_market::{Economics, Mechanism};

/// A result less that of the same case under the first mechanism. Both are proven equilibria.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Versus {
    /// The first mechanism.
    pub mechanism: Mechanism,
    /// The difference in welfare.
    pub welfare: f64,
    /// The same, as a share of first-best welfare.
    pub efficiency: f64,
    /// The difference in consumer surplus.
    pub consumer_surplus: f64,
    /// The difference in producer profit.
    pub producer_profit: f64,
    /// The difference in deviation cost.
    pub deviation_cost: f64,
    /// The difference in f.
    pub forward_price: f64,
}

/// A solution, with its economics.
pub(crate) type Side<'a> = (&'a Solution, &'a Economics);

impl Versus {
    /// No difference, for a reader to fill in; no part of the stable interface.
    #[doc(hidden)]
    pub fn level(mechanism: Mechanism) -> Self {
        Self {
            mechanism,
            welfare: 0.0,
            efficiency: 0.0,
            consumer_surplus: 0.0,
            producer_profit: 0.0,
            deviation_cost: 0.0,
            forward_price: 0.0,
        }
    }

    /// `other` less `first`, which is under `mechanism`, if both are proven.
    pub(crate) fn new(mechanism: Mechanism, first: Side, other: Side) -> Option<Self> {
        let less = |figure: fn(Side) -> f64| figure(other) - figure(first);
        let is_proven = |(solution, _): &Side| solution.status == Status::Equilibrium;
        [first, other].iter().all(is_proven).then(|| Self {
            mechanism,
            welfare: less(|(solution, _)| solution.outcome.welfare()),
            efficiency: less(|(_, economics)| economics.efficiency.unwrap_or(0.0)),
            consumer_surplus: less(|(_, economics)| economics.consumer_surplus),
            producer_profit: less(|(_, economics)| economics.producer_profit),
            deviation_cost: less(|(_, economics)| economics.deviation_cost),
            forward_price: less(|(solution, _)| solution.outcome.forward_price()),
        })
    }
}

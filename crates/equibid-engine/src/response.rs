//! A firm's best offer, and what is proven of it.

use equibid_market::Offer;

/// How the search for a best offer ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimality {
    /// The engine closed its own bound.
    Global,
    /// A search ran to its end, but no bound covers every offer.
    Local,
    /// A work limit, a time limit or a solver's failure stopped the search.
    Feasible,
}

impl Optimality {
    /// LINGO's code for the same ending: 0, 6 or 4.
    pub fn lingo_status(self) -> u32 {
        match self {
            Self::Global => 0,
            Self::Local => 6,
            Self::Feasible => 4,
        }
    }
}

/// A firm's best offer, given the others'.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BestResponse {
    /// The best offer found. Among equals it is the present one, or else the nearest in slope.
    pub offer: Offer,
    /// Its profit, with any contract settled at the price that the present offers fix.
    pub profit: f64,
    /// No offer earns more than this. It is absent if the engine proved no bound.
    pub bound: Option<f64>,
    /// What `offer` earns above the present offer.
    pub gain: f64,
    /// How the search ended.
    pub optimality: Optimality,
    /// The work that the search took; no part of the stable interface.
    #[doc(hidden)]
    pub work: Work,
}

/// An amount of work. It is no part of a result, so any two are equal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work(pub u64);

impl PartialEq for Work {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl BestResponse {
    /// For engines; no part of the stable interface.
    #[doc(hidden)]
    pub fn new(
        offer: Offer,
        profit: f64,
        bound: Option<f64>,
        present_profit: f64,
        optimality: Optimality,
    ) -> Self {
        // A bound that is no number, or that a known profit exceeds, proves nothing.
        let holds = |bound: &f64| bound.is_finite() && *bound >= profit && *bound >= present_profit;
        let gain = (profit - present_profit).max(0.0);
        Self { offer, profit, bound: bound.filter(holds), gain, optimality, work: Work::default() }
    }

    /// For engines; no part of the stable interface.
    #[doc(hidden)]
    #[must_use]
    pub fn with_work(self, work: u64) -> Self {
        Self { work: Work(work), ..self }
    }

    /// A price taker has no choice, and so nothing to gain; no part of the stable interface.
    #[doc(hidden)]
    pub fn of_price_taker(offer: Offer, profit: f64) -> Self {
        Self::new(offer, profit, Some(profit), profit, Optimality::Global)
    }

    /// For engines that cannot search: the firm keeps its offer, and nothing is proven.
    #[doc(hidden)]
    pub fn none(offer: Offer, profit: f64) -> Self {
        Self::new(offer, profit, None, profit, Optimality::Feasible)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_that_is_no_number_or_is_beaten_is_dropped() {
        let kept = |bound, profit, present| {
            let offer = Offer::new(0.0, 1.0, 0.0);
            BestResponse::new(offer, profit, Some(bound), present, Optimality::Global).bound
        };
        assert_eq!(kept(2.0, 2.0, 1.0), Some(2.0));
        for (bound, profit, present) in
            [(f64::NAN, 2.0, 1.0), (1.5, 2.0, 1.0), (2.0, 2.0, 3.0), (2.0, f64::NAN, 1.0)]
        {
            assert_eq!(kept(bound, profit, present), None);
        }
    }
}

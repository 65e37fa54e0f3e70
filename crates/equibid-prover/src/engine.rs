//! What it takes to compute a firm's best offer.

use equibid_market::{Market, Offer};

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
    /// Its profit.
    pub profit: f64,
    /// No offer earns more than this. It is absent if the engine proved no bound.
    pub bound: Option<f64>,
    /// What `offer` earns above the present offer.
    pub gain: f64,
    /// How the search ended.
    pub optimality: Optimality,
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
        Self { offer, profit, bound, gain: (profit - present_profit).max(0.0), optimality }
    }
}

/// A method for one firm's MPEC.
pub trait Engine: Sync {
    /// The best offer of `firm` while the others keep `offers`, which the market has admitted.
    fn best_response(&self, market: &Market, offers: &[Offer], firm: usize) -> BestResponse;

    /// The best offer near the present one, which proves nothing but may be much cheaper.
    fn local_response(&self, market: &Market, offers: &[Offer], firm: usize) -> BestResponse {
        self.best_response(market, offers, firm)
    }
}

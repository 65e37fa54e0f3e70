//! The units of a model.

use equibid_market::{Market, profit::Costs};

/// The user's price, quantity and money for 1 in the model, and the user's price for its 0.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    pub origin: f64,
    pub price: f64,
    pub quantity: f64,
}

impl Units {
    pub const USERS: Self = Self { origin: 0.0, price: 1.0, quantity: 1.0 };

    /// Units in which Z is 1, α is 0, and the firm's prices and outputs are near 1.
    pub fn natural(market: &Market, firm: usize) -> Self {
        let levels = market.spot_levels();
        let origin = market.fleet(firm).price_at(0.0);
        let price = (levels.highest() - origin).abs().max(levels.highest() - levels.intercept(0));
        let price = if price > 0.0 { price } else { 1.0 };
        Self { origin, price, quantity: price / market.demand_slope() }
    }

    pub fn level(&self, price: f64) -> f64 {
        (price - self.origin) / self.price
    }

    pub fn slope(&self, slope: f64) -> f64 {
        slope * self.quantity / self.price
    }

    /// The cost whose marginal cost is `price + slope·y` in the user's units.
    pub fn costs(&self, price: f64, slope: f64) -> Costs {
        Costs { linear: self.level(price), quadratic: self.slope(slope), ..Costs::default() }
    }

    pub fn money(&self) -> f64 {
        self.price * self.quantity
    }
}

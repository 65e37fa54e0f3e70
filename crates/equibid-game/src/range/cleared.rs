//! Offers together with the clearing at them, and the offers that would leave a firm's sales as
//! they are.

use equibid_market::{Market, Offer, Outcome};

use crate::{
    model::Model,
    offers::{Choices, MarketScale},
    tuning::TUNING,
};

/// A firm's sale in a scenario.
#[derive(Clone, Copy)]
pub(super) struct PricedOutput {
    pub output: f64,
    pub price: f64,
}

/// The sale at the highest price.
pub(super) fn highest(sales: impl Iterator<Item = PricedOutput>) -> Option<PricedOutput> {
    sales.max_by(|l, r| l.price.total_cmp(&r.price))
}

/// Everyone's offers, and the clearing at them.
#[derive(Clone)]
pub(super) struct ClearedOffers<'a> {
    pub market: &'a Market,
    pub offers: Vec<Offer>,
    pub outcome: Outcome,
}

impl<'a> ClearedOffers<'a> {
    pub fn new(model: &'a Model<'a>, offers: Vec<Offer>) -> Self {
        Self { market: model.market(), outcome: model.clear(&offers), offers }
    }

    pub fn welfare(&self) -> f64 {
        self.outcome.welfare()
    }

    /// Whether every firm is free in as many scenarios of both.
    pub fn has_regime_of(&self, other: &Self) -> bool {
        let is_alike = |firm| self.free_sales(firm).count() == other.free_sales(firm).count();
        self.market.players().all(is_alike)
    }

    /// A firm's sales in the scenarios that can occur.
    pub fn sales(&self, firm: usize) -> impl Iterator<Item = PricedOutput> {
        let sales = self.outcome.outputs(firm).iter().zip(self.outcome.spot_prices());
        let possible = sales.zip(self.market.scenarios()).filter(|(_, s)| s.probability > 0.0);
        possible.map(|((&output, &price), _)| PricedOutput { output, price })
    }

    /// Those in which it is free: it sells neither nothing nor its capacity.
    pub fn free_sales(&self, firm: usize) -> impl Iterator<Item = PricedOutput> {
        let near = TUNING.negligible * MarketScale::of(self.market).output;
        let capacity = self.market.fleet(firm).capacity();
        self.sales(firm).filter(move |sale| sale.output > near && sale.output < capacity - near)
    }

    /// The spot price at which a firm starts to supply.
    pub fn entry_price(&self, firm: usize) -> f64 {
        let offer = &self.offers[firm];
        Choices::of(self.market, firm).price_asked(offer, 0.0)
            - offer.deviation_slope * self.outcome.predispatch()[firm]
    }

    /// The firm's offer through its highest free sale that has a slope.
    pub fn with_slope(&self, firm: usize, slope: f64) -> Option<Offer> {
        Some(self.through(firm, highest(self.free_sales(firm))?, slope))
    }

    /// The firm's offer through its highest free sale that starts to supply at a price.
    pub fn with_entry_price(&self, firm: usize, price: f64) -> Option<Offer> {
        let sale = highest(self.free_sales(firm))?;
        Some(self.through(firm, sale, (sale.price - price) / sale.output))
    }

    /// The firm's offer with a slope through a sale, if its pre-dispatch stays as it is.
    pub fn through(&self, firm: usize, sale: PricedOutput, slope: f64) -> Offer {
        let choices = Choices::of(self.market, firm);
        let q = self.outcome.predispatch()[firm];
        let slope = choices.through(0.0, 0.0, slope).spot_slope();
        choices.through(q, sale.price - slope * (sale.output - q), slope)
    }
}

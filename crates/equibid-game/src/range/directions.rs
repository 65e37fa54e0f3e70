//! The directions in which an equilibrium can move along a tie or a kink.

use equibid_market::Offer;

use super::cleared::{ClearedOffers, highest};
use crate::{
    model::Model,
    offers::{Choices, MarketScale},
    tuning::TUNING,
};

/// A way in which some firms' offers can change at no cost to them.
#[derive(Clone, Debug)]
pub(super) struct RangeDirection {
    firms: Vec<usize>,
    change: OfferChange,
    /// −1 for flatter or cheaper, and 1 for steeper or dearer.
    sign: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum OfferChange {
    /// A tied firm's offer turns about its highest free sale.
    Slope,
    /// The same for a firm that is not tied, but at whose kink a rival holds a price. The rival may
    /// follow, or the firm may turn back.
    Kink,
    /// A tied firm's offer turns so far that it starts to supply below a price at which it was
    /// idle. A rival may then lower that price to keep it out.
    EntryPrice,
    /// A firm that is idle or full everywhere offers flat, at another price.
    FlatPrice,
    /// A firm that stands at a kink of a network moves its price. Firms that share a full line can
    /// share it in many ways.
    Price,
}

impl RangeDirection {
    /// How far along it some offers are.
    pub fn position(&self, at: &ClearedOffers) -> f64 {
        let of = |firm: usize| match self.change {
            OfferChange::Slope | OfferChange::Kink => {
                (at.offers[firm].spot_slope() + nearly_flat(at)).ln()
            }
            OfferChange::FlatPrice | OfferChange::Price => at.offers[firm].intercept,
            OfferChange::EntryPrice => at.entry_price(firm),
        };
        self.firms.iter().copied().map(of).sum()
    }

    /// Keeps a firm where a step has put it in `target`, if the tie rule would not.
    pub fn hold(&self, model: &Model, target: &ClearedOffers, offers: &mut [Offer], firm: usize) {
        let now = || self.firms.contains(&firm).then(|| ClearedOffers::new(model, offers.to_vec()));
        let held = match self.change {
            OfferChange::Slope => {
                now().and_then(|now| now.with_slope(firm, target.offers[firm].spot_slope()))
            }
            OfferChange::EntryPrice => {
                now().and_then(|now| now.with_entry_price(firm, target.entry_price(firm)))
            }
            OfferChange::Kink | OfferChange::FlatPrice | OfferChange::Price => None,
        };
        offers[firm] = held.unwrap_or(offers[firm]);
    }

    /// The offers after a step of this length, unless it changes nothing.
    pub fn step<'a>(
        &self,
        model: &'a Model<'a>,
        from: &ClearedOffers,
        length: f64,
    ) -> Option<ClearedOffers<'a>> {
        let mut offers = from.offers.clone();
        for &firm in &self.firms {
            offers[firm] = self.moved(from, firm, self.sign * length)?;
        }
        let next = ClearedOffers::new(model, offers);
        let advance = self.sign * (self.position(&next) - self.position(from));
        (advance > TUNING.negligible).then_some(next)
    }

    /// One firm's offer after a step. A step of 1 doubles a slope.
    fn moved(&self, from: &ClearedOffers, firm: usize, step: f64) -> Option<Offer> {
        let market = from.market;
        let rise = step * TUNING.price_step * MarketScale::of(market).price;
        match self.change {
            OfferChange::Slope | OfferChange::Kink => {
                let flat = nearly_flat(from);
                from.with_slope(firm, (from.offers[firm].spot_slope() + flat) * step.exp2() - flat)
            }
            OfferChange::EntryPrice => {
                let near = TUNING.negligible * highest(from.free_sales(firm))?.output;
                let idle = highest(from.sales(firm).filter(|sale| sale.output < near))?;
                from.with_entry_price(firm, from.entry_price(firm).min(idle.price) + rise)
            }
            OfferChange::Price => {
                let mut offer = from.offers[firm];
                offer.intercept += rise;
                Some(offer)
            }
            OfferChange::FlatPrice => {
                let top = highest(from.sales(firm))?;
                let is_full = top.output > 0.5 * market.fleet(firm).capacity();
                let lowest = from.sales(firm).map(|sale| sale.price).fold(top.price, f64::min);
                let (output, edge) = if is_full { (top.output, lowest) } else { (0.0, top.price) };
                Some(Choices::of(market, firm).through(output, edge + rise, 0.0))
            }
        }
    }
}

/// The slope below which an offer is as good as flat, and from which a flat one turns.
fn nearly_flat(at: &ClearedOffers) -> f64 {
    TUNING.nearly_flat * at.market.demand_slope()
}

/// The directions that an equilibrium's ties and kinks leave open: for all such firms together, and
/// for each.
pub(super) fn open_at(model: &Model, at: &ClearedOffers) -> Vec<RangeDirection> {
    let market = at.market;
    let fragility = model.market().fragility(&at.offers, &at.outcome);
    let tied = market.players().filter(|&firm| fragility[firm].tie);
    let (selling, held): (Vec<usize>, Vec<usize>) =
        tied.partition(|&firm| at.free_sales(firm).next().is_some());
    let may_have_the_kink = |&firm: &usize| {
        !fragility[firm].tie && market.players().any(|other| other != firm && fragility[other].kink)
    };
    // Firms that share a full line, or cannot turn a whole offer, can move along a kink by price.
    let is_bound =
        |firm: usize| market.firms()[firm].fixed_slope || market.firms()[firm].is_cost_plus();
    let moves_by_price = !market.case().lines.is_empty() || market.players().any(is_bound);
    let at_kink_by_price = |&firm: &usize| fragility[firm].kink && moves_by_price;
    let has_kink = fragility.iter().any(|weakness| weakness.kink);
    let both = &[-1.0, 1.0][..];
    let mut directions = Vec::new();
    for (firms, change, signs) in [
        (selling.clone(), OfferChange::Slope, both),
        (selling, OfferChange::EntryPrice, if has_kink { both } else { &[-1.0] }),
        (held, OfferChange::FlatPrice, both),
        (market.players().filter(may_have_the_kink).collect(), OfferChange::Kink, both),
        (market.players().filter(at_kink_by_price).collect(), OfferChange::Price, both),
    ] {
        let together = (firms.len() > 1).then(|| firms.clone());
        let alone = firms.iter().take(TUNING.most_movers).map(|&firm| vec![firm]);
        for firms in together.into_iter().chain(alone) {
            let direction = |&sign| RangeDirection { firms: firms.clone(), change, sign };
            directions.extend(signs.iter().map(direction));
        }
    }
    directions
}

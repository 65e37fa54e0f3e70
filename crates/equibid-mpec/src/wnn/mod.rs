//! WNN: the paper's statement of a firm's MPEC in a market at one price.
//!
//! Firm j chooses its offer to maximise
//!
//! ```text
//! E[(p − α)·y_j − β/2·y_j² − δ/2·x_j²] + q_j·(f − E[p]) + the settlement of its contract
//! ```
//!
//! where only `ts` pays the second term. The constraints are the operator's KKT conditions, in
//! `y = q + x`. For each firm i and scenario s, under the labels of the companion's §6.1, they are
//!
//! ```text
//! [C1]         q_i = E[y_i], under sfsp
//! [C2]–[C4]    p_s = Y_s − Z·Σ_i y_is
//! [C6]         e_is/θ_s = g_is + rent_is − p_s, with g_is = a_i + b_i·y_is + d_i·x_is
//! [C7]–[C9]    0 ≤ y_is ⊥ e_is ≥ 0
//! capacity     0 ≤ K_i − y_is ⊥ rent_is ≥ 0
//! ```
//!
//! A forward market adds all but the first once more, with `E[Y]`, f, q and λ for Y, p, y and e/θ.
//! A price taker has the last three for each *block*, which is a piece of its merit order.
//!
//! Only the price g that firm j asks is not linear, since it chooses a slope. So g is a variable.
//! An export ties it to the offer by [`Wnn::with_offer`], and the engine by the rows of
//! [`relaxation`]. `formulate` writes the constraints, and [`bounds`] finds each M.

pub mod bounds;
mod formulate;
pub mod relaxation;

use equibid_market::{
    Market, Offer,
    profit::{Costs, Product, forward_sale},
};
use good_lp::{Expression, Variable};

use crate::{
    mpec::{Complementarity, Ends, Mpec, Products},
    units::Units,
};
use bounds::{BlockBounds, MarketBounds};
pub use formulate::ChosenM;

/// One block of a firm in one market.
#[derive(Clone, Copy)]
pub struct Offered {
    pub block: BlockBounds,
    pub output: Variable,
    /// Its multiplier is e/θ or λ.
    pub idle: Complementarity,
    /// Its multiplier is the rent. It is absent without a capacity.
    pub full: Option<Complementarity>,
}

/// The variables of one market: a scenario, or the forward market.
pub struct Traded {
    pub auction: MarketBounds,
    /// p, or f.
    pub price: Variable,
    /// g and y of the firm that chooses.
    pub asked: Variable,
    pub sold: Variable,
    /// Each firm's y or q, and its blocks.
    pub outputs: Vec<Variable>,
    pub blocks: Vec<Vec<Offered>>,
    /// If the firm's cost has several pieces: each, in the model's units, and its output.
    pub pieces: Vec<(Costs, Variable)>,
}

/// The program, and what its variables mean.
pub struct Wnn<'a> {
    pub market: &'a Market,
    pub offers: &'a [Offer],
    pub firm: usize,
    pub units: Units,
    big_m: ChosenM,
    pub mpec: Mpec,
    /// The markets, by rising Y.
    pub markets: Vec<Traded>,
    /// Each firm's q.
    pub predispatch: Vec<Variable>,
    /// What the firm's contract pays, if it has one.
    pub settlement: Option<Variable>,
}

impl Wnn<'_> {
    pub fn forward(&self) -> Option<&Traded> {
        self.markets.iter().find(|market| market.auction.is_forward)
    }

    pub fn scenarios(&self) -> impl Iterator<Item = &Traded> {
        self.markets.iter().filter(|market| !market.auction.is_forward)
    }

    /// The market of the highest Y.
    pub fn top(&self) -> &Traded {
        &self.markets[self.markets.len() - 1]
    }

    /// Every block, market by market.
    pub fn offered(&self) -> impl Iterator<Item = &Offered> {
        self.markets.iter().flat_map(|market| &market.blocks).flatten()
    }

    /// The mean of a variable over the scenarios.
    pub fn mean(&self, of: impl Fn(&Traded) -> Variable) -> Expression {
        self.scenarios().map(|s| s.auction.probability * of(s)).sum()
    }

    /// `f − E[p]`, if the firm's pre-dispatch earns it.
    pub fn premium(&self) -> Option<Expression> {
        let forward = self.forward().filter(|_| self.market.mechanism().pays_premium())?;
        Some(forward.price - self.mean(|s| s.price))
    }

    /// The firm's costs in the model's units, apart from those of [`Traded::pieces`].
    pub fn costs(&self) -> Costs {
        let Costs { linear, quadratic, deviation, .. } = self.market.costs(self.firm, 0.0);
        let has_pieces = self.market.fleet(self.firm).pieces().len() > 1;
        let of_output =
            if has_pieces { Costs::default() } else { self.units.costs(linear, quadratic) };
        Costs { deviation: self.units.slope(deviation), ..of_output }
    }

    fn profit(&self) -> Products {
        let q = self.predispatch[self.firm];
        let mut terms =
            Vec::from_iter(self.premium().map(|premium| forward_sale(premium, q.into())));
        terms.extend(self.settlement.map(|pays| Product::new(1.0, pays.into(), 1.into())));
        for Traded { auction, price, sold, pieces, .. } in self.scenarios() {
            let own = self.costs().spot_terms((*price).into(), (*sold).into(), *sold - q);
            let of_piece = |&(costs, part): &(Costs, Variable)| {
                costs.spot_terms(0.into(), part.into(), 0.into())
            };
            let all = own.into_iter().chain(pieces.iter().flat_map(of_piece));
            terms.extend(all.map(|term| term.times(auction.probability)));
        }
        terms
    }

    /// The least and the greatest `b + d`, in the model's units.
    pub fn slopes(&self) -> Ends {
        let (low, high) = self.market.spot_slope_range(&self.offers[self.firm]);
        (self.units.slope(low), self.units.slope(high))
    }

    /// The most that the firm produces in a market, in the model's units.
    pub fn most_output(&self, market: &Traded) -> f64 {
        market.auction.most_output(self.firm) / self.units.quantity
    }

    /// The whole MPEC of a model in the user's units: g is `a + b·y + d·x` in every market.
    pub fn with_offer(mut self) -> Mpec {
        // The firm runs in the highest scenario, at least just, so there a = p − b·y − d·x.
        let top = &self.top().auction;
        let (own, (low, high)) = (top.blocks[self.firm][0], top.prices);
        let intercepts = (low - own.rent - self.slopes().1 * own.output, high);
        let (present, q) = (&self.offers[self.firm], self.predispatch[self.firm]);
        let offer = self.mpec.choose_offer(self.market, self.firm, present, |_| intercepts);
        for &Traded { asked, sold, .. } in &self.markets {
            let name = format!("offer_{}", self.mpec.name(asked));
            self.mpec.ask(name, &offer, asked, [sold.into(), sold - q]);
        }
        self.mpec
    }
}

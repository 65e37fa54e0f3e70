//! One firm's problem: the rivals' offers, and the profit that it maximises.

use equibid_dispatch::{Basis, Clearing, Quadratic};
use equibid_market::{Market, Nodal, Offer, profit::contract_settlement};

/// The share of a firm's turnover that is allowed for rounding, and for the leeway of the limits.
const ROUNDING: f64 = 2e-12;
/// How many multiplications make one unit of the game's work.
const MULTIPLICATIONS: usize = 20;

/// One set of everyone's offers.
pub(crate) struct Profile<'a> {
    pub probability: f64,
    pub offers: Vec<Offer>,
    /// The clearing at them.
    pub clearing: Clearing<'a>,
}

/// A firm against its rivals' offers, or against the profiles that their mixes make.
pub(crate) struct Problem<'a> {
    pub market: &'a Market,
    pub nodal: &'a Nodal,
    pub firm: usize,
    /// The firm's own offer, which is the same in every profile.
    pub present: Offer,
    pub profiles: Vec<Profile<'a>>,
    /// The price at which its contract is settled.
    pub fixed_price: f64,
}

impl<'a> Problem<'a> {
    /// The problem at everyone's offers, each set with its probability. Without a `fixed_price`, the
    /// contract's is the present mean hub price. There is none if rounding derails a clearing.
    pub fn new(
        (market, nodal): (&'a Market, &'a Nodal),
        profiles: &[(f64, Vec<Offer>)],
        firm: usize,
        fixed_price: Option<f64>,
        near: Option<&Basis>,
    ) -> Option<Self> {
        let present = profiles[0].1[firm];
        let profile = |(probability, offers): &(f64, Vec<Offer>)| {
            Some(Profile {
                probability: *probability,
                offers: offers.clone(),
                clearing: nodal.clear(offers, near)?,
            })
        };
        let profiles: Vec<_> = profiles.iter().map(profile).collect::<Option<_>>()?;
        let fixed_price = fixed_price
            .unwrap_or_else(|| nodal.mean(|own| nodal.hub_price(&profiles[0].clearing, own)).value);
        Some(Self { market, nodal, firm, present, profiles, fixed_price })
    }

    pub fn contract(&self) -> f64 {
        self.market.firms()[self.firm].contract
    }

    /// The firm's profit along a clearing's path, with its contract settled. Its costs are those of
    /// the pieces that hold at the distance `near`.
    pub fn profit(&self, at: &Clearing, near: f64) -> Quadratic {
        let Self { nodal, firm, .. } = *self;
        let profit = nodal.payment(at, firm) - nodal.cost(at, firm, near);
        if self.contract() == 0.0 {
            return profit;
        }
        let rise = nodal.mean(|own| nodal.hub_price(at, own)) + -self.fixed_price;
        profit + contract_settlement(self.contract(), rise)
    }

    /// Its expected profit at the present offers.
    pub fn present_profit(&self) -> f64 {
        self.profiles
            .iter()
            .map(|own| own.probability * self.profit(&own.clearing, 0.0).value)
            .sum()
    }

    /// The same problem with the firm at another offer, unless rounding derails a clearing.
    pub fn moved_to(&self, offer: Offer) -> Option<Self> {
        let moved = |own: &Profile| {
            let mut offers = own.offers.clone();
            offers[self.firm] = offer;
            let clearing = self.nodal.clear(&offers, Some(&own.clearing.basis()))?;
            Some(Profile { probability: own.probability, offers, clearing })
        };
        let profiles = self.profiles.iter().map(moved).collect::<Option<_>>()?;
        Some(Self { present: offer, profiles, ..*self })
    }

    /// The allowance for rounding in a profit, where the firm sells at most `output`.
    pub fn allowance(&self, output: f64) -> f64 {
        ROUNDING * self.nodal.program().scale * (output.abs() + self.contract())
    }

    /// The work of its clearings, and of so many multiplications more.
    pub fn work(&self, more: usize) -> u64 {
        let all = self.profiles.iter().map(|own| own.clearing.work()).sum::<usize>() + more;
        1 + (all / MULTIPLICATIONS) as u64
    }
}

/// The best that a search has found, and what it has proven.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Found {
    pub offer: Offer,
    pub profit: f64,
    /// No offer earns more. It is infinite if nothing is proven.
    pub bound: f64,
    /// The multiplications that it took.
    pub work: usize,
}

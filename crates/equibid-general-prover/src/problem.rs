//! One firm's problem: the rivals' offers, and the profit that it maximises.

use std::sync::atomic::AtomicBool;

use equibid_dispatch::{Affine, Clearing, Quadratic, WarmStart};
use equibid_market::{Market, Nodal, Offer, Plant, profit::contract_settlement};

/// The share of a firm's turnover that is allowed for rounding.
const TURNOVER_ROUNDING: f64 = 2e-12;
/// Profits that differ by less than this share of that allowance are equal.
const TIE: f64 = 4e-3;
/// How many multiplications make one unit of the game's work.
const MULTIPLICATIONS: usize = 20;

/// The stop flag of a problem that has been given none.
static NEVER: AtomicBool = AtomicBool::new(false);

/// One set of everyone's offers.
pub(crate) struct ClearedProfile<'a> {
    pub probability: f64,
    pub offers: Vec<Offer>,
    /// The clearing at them.
    pub clearing: Clearing<'a>,
}

/// A firm against its rivals' offers, or against the profiles that their mixes make.
pub(crate) struct ResponseProblem<'a> {
    pub market: &'a Market,
    pub nodal: &'a Nodal,
    pub firm: usize,
    /// The firm's own offer, which is the same in every profile.
    pub present: Offer,
    pub profiles: Vec<ClearedProfile<'a>>,
    /// The price at which its contract is settled.
    pub fixed_price: f64,
    /// The units that it owns at each bus at which it has any.
    pub sites: Vec<Vec<usize>>,
    /// It is set when the user gives up.
    pub stop: &'a AtomicBool,
    /// The capacity of all its plants.
    capacity: f64,
}

impl<'a> ResponseProblem<'a> {
    /// The problem at everyone's offers, each set with its probability. Without a `fixed_price`,
    /// the contract's is the present mean hub price. There is none if rounding derails a clearing.
    pub fn new(
        market: &'a Market,
        profiles: &[(f64, Vec<Offer>)],
        firm: usize,
        fixed_price: Option<f64>,
        near: Option<&WarmStart>,
    ) -> Option<Self> {
        let (nodal, present) = (market.nodal(), profiles[0].1[firm]);
        let mut cleared: Vec<ClearedProfile> = Vec::with_capacity(profiles.len());
        for (probability, offers) in profiles {
            let last = cleared.last().map(|last| last.clearing.basis());
            let clearing = nodal.clear(offers, last.as_ref().or(near))?;
            cleared.push(ClearedProfile {
                probability: *probability,
                offers: offers.clone(),
                clearing,
            });
        }
        let profiles = cleared;
        let fixed_price = fixed_price.unwrap_or_else(|| {
            nodal.mean(|auction| nodal.hub_price(&profiles[0].clearing, auction)).value
        });
        let mut units: Vec<usize> = nodal.owned(firm).collect();
        units.sort_by_key(|&unit| nodal.bus(unit));
        let sites =
            units.chunk_by(|&l, &r| nodal.bus(l) == nodal.bus(r)).map(<[usize]>::to_vec).collect();
        let capacity = market.firms()[firm].own_plants().iter().map(Plant::limit).sum();
        Some(Self {
            market,
            nodal,
            firm,
            present,
            profiles,
            fixed_price,
            sites,
            stop: &NEVER,
            capacity,
        })
    }

    /// The first firm's problem at a market's own offers.
    #[cfg(test)]
    pub fn at_starting_offers(market: &'a Market) -> Self {
        let profiles = [(1.0, market.starting_offers().to_vec())];
        Self::new(market, &profiles, 0, None, None).unwrap()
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
        profit + self.settlement(nodal.mean(|auction| nodal.hub_price(at, auction)))
    }

    /// What its contract pays at a hub price.
    pub fn settlement(&self, price: Affine) -> Affine {
        contract_settlement(self.contract(), price + -self.fixed_price)
    }

    /// Whether some rival draws its offer at random.
    pub fn faces_mixes(&self) -> bool {
        self.profiles.len() > 1
    }

    /// Whether the firm faces no uncertainty. Any offer then makes one sale, which an offer with
    /// its present slope makes too.
    pub fn is_certain(&self) -> bool {
        let program = self.nodal.program();
        let mut auctions = program.possible().map(|auction| &program.auctions[auction]);
        let Some(first) = auctions.next() else { return false };
        // Where all scenarios are alike, the forward market has their demand, up to rounding.
        let forward = self.nodal.forward().map(|auction| &program.auctions[auction]);
        !self.faces_mixes()
            && auctions.all(|other| other.is_like(first))
            && forward.is_none_or(|forward| forward.limits.is(&first.limits))
    }

    /// The least b + d that it may offer.
    pub fn least_slope(&self) -> f64 {
        self.market.spot_slope_range(&self.present).0
    }

    /// An output of the size that the firm could sell at a profit.
    pub fn usual_output(&self) -> f64 {
        let of_market = (self.market.first_best_welfare() / self.market.demand_slope()).sqrt();
        of_market.min(self.capacity)
    }

    /// Profits that differ by no more than this are equal, where the firm sells about `output`.
    pub fn tie(&self, output: f64) -> f64 {
        TIE * self.allowance(output)
    }

    /// `found` with the profit that a clearing gives its offer, or the present offer if that is no
    /// more.
    pub fn confirmed(&self, found: Found) -> Found {
        let present = self.present_profit();
        let there = (found.offer != self.present).then(|| self.moved_to(found.offer)).flatten();
        match there.map(|moved| moved.present_profit()) {
            Some(profit) if profit > present => Found { profit, ..found },
            _ => Found { offer: self.present, profit: present, ..found },
        }
    }

    /// Its expected profit at the present offers.
    pub fn present_profit(&self) -> f64 {
        self.profiles
            .iter()
            .map(|profile| profile.probability * self.profit(&profile.clearing, 0.0).value)
            .sum()
    }

    /// A profile with the firm at another offer, unless rounding derails its clearing.
    pub fn moved(&self, profile: &ClearedProfile, offer: Offer) -> Option<ClearedProfile<'a>> {
        let mut offers = profile.offers.clone();
        offers[self.firm] = offer;
        let clearing = self.nodal.clear(&offers, Some(&profile.clearing.basis()))?;
        Some(ClearedProfile { probability: profile.probability, offers, clearing })
    }

    /// The same for the whole problem.
    pub fn moved_to(&self, offer: Offer) -> Option<Self> {
        let moved = |profile| self.moved(profile, offer);
        let profiles = self.profiles.iter().map(moved).collect::<Option<_>>()?;
        Some(Self { present: offer, profiles, sites: self.sites.clone(), ..*self })
    }

    /// The allowance for rounding in a profit, where the firm sells at most `output`.
    pub fn allowance(&self, output: f64) -> f64 {
        TURNOVER_ROUNDING * self.nodal.program().scale * (output.abs() + self.contract())
    }

    /// What the rounding of an output is worth at a `price`, beyond that. An output is rounded as
    /// the highest price of its clearing is, which a steep offer can drive far beyond those at
    /// stake.
    pub fn rounding_at(&self, at: &Clearing, price: f64) -> f64 {
        let price = price.abs().max(self.fixed_price.abs()).max(self.nodal.program().scale);
        16.0 * f64::EPSILON * at.highest_price() * price / self.market.demand_slope()
    }

    /// The same at the present offers, for a sale at any of their prices.
    pub fn present_rounding(&self) -> f64 {
        let of = |ClearedProfile { probability, clearing, .. }: &ClearedProfile| {
            probability * self.rounding_at(clearing, clearing.highest_price())
        };
        self.profiles.iter().map(of).sum()
    }

    /// How much less than its present profit the firm may truly earn, where rounding [leaves a regime
    /// in doubt](Clearing::doubts). The truth is then the clearing of an `a` that is off by that
    /// rounding, and a tie between flat offers magnifies the difference a million times.
    pub fn doubt(&self) -> f64 {
        let of = |profile: &ClearedProfile| {
            let present = self.profit(&profile.clearing, 0.0).value;
            let loss = |(seller, by): (usize, f64)| {
                let mut markups = self.nodal.markups(&profile.offers);
                markups[seller].intercept += by;
                let there = self.nodal.program().clear(&markups, Some(&profile.clearing.basis()));
                there.map_or(f64::INFINITY, |at| present - self.profit(&at, 0.0).value)
            };
            let moves = profile.clearing.doubts().flat_map(|(own, by)| [(own, by), (own, -by)]);
            profile.probability * moves.map(loss).fold(0.0, f64::max)
        };
        self.profiles.iter().map(of).sum()
    }

    /// What a clearing's [error](Clearing::error) adds to that. Prices and outputs may both be off
    /// by it.
    pub fn allowance_for(&self, error: f64, output: f64) -> f64 {
        let scale = self.nodal.program().scale;
        error * scale * (output.abs() + self.contract() + scale / self.market.demand_slope())
    }

    /// The multiplications that its clearings took.
    pub fn multiplications(&self) -> usize {
        self.profiles.iter().map(|profile| profile.clearing.work()).sum()
    }

    /// The game's units of work for those, and for so many multiplications more.
    pub fn work(&self, more: usize) -> u64 {
        1 + ((self.multiplications() + more) / MULTIPLICATIONS) as u64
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
    /// The least and the greatest b + d of the offers that may earn as much.
    pub slopes: [f64; 2],
}

impl Found {
    /// An offer of which nothing is known.
    pub fn nothing(offer: Offer) -> Self {
        Self {
            offer,
            profit: f64::NEG_INFINITY,
            bound: f64::INFINITY,
            work: 0,
            slopes: [0.0, f64::INFINITY],
        }
    }

    /// It with the offer of `other`, if that earns more than a `tie` more.
    pub fn improved_by(self, other: Self, tie: f64) -> Self {
        if other.profit > self.profit + tie {
            Self { offer: other.offer, profit: other.profit, ..self }
        } else {
            self
        }
    }

    /// It without its bound.
    pub fn unproven(self) -> Self {
        Self { bound: f64::INFINITY, ..self }
    }

    /// It, after so many multiplications more.
    pub fn after(self, work: usize) -> Self {
        Self { work: self.work + work, ..self }
    }
}

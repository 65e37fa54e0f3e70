//! The fast prover: one firm's best offer in a market that clears at one price, with a proven bound
//! on its profit.
//!
//! [`Exact`] runs a branch and bound over the plane of offers, and `docs/proofs/fast.md` has the
//! argument. [`FastProver`] makes that an [`Engine`], and says which firms it covers. The general
//! prover covers those too, and all others.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod exact;

use equibid_engine::{BestResponse, Engine, ExcludedGain, Profile, Request, Scope};
use equibid_market::{FLATTEST, Market, Offer};
pub use exact::Exact;

/// Slopes within this factor of the least are looked at: above it as offers that it may hold back,
/// and below it as offers that might gain. Further down, rounding leaves no digits.
const NEAR_LEAST_SLOPE: f64 = 1e3;

/// The prover of firms that choose their slope, in a market that clears at one price.
#[derive(Clone, Copy, Debug)]
pub struct FastProver;

impl FastProver {
    /// Whether it covers a firm. It proves nothing of any other.
    pub fn covers(market: &Market, firm: usize) -> bool {
        Self::market_of(market, firm).is_some()
    }

    fn market_of(market: &Market, firm: usize) -> Option<&Market> {
        market.at_one_price().filter(|_| !market.firms()[firm].fixed_slope)
    }

    fn search<'a>(request: &Request<'a>) -> Option<(Exact<'a>, &'a Market)> {
        let exact = Exact { gap: request.gap, stop: request.stop, ..Exact::default() };
        Some((exact, Self::market_of(request.market, request.firm)?))
    }
}

impl Engine for FastProver {
    fn respond(&self, request: &Request, offers: &[Offer], scope: Scope) -> BestResponse {
        match Self::search(request) {
            Some((exact, market)) => exact.respond(market, offers, request.firm, scope),
            None => BestResponse::none(offers[request.firm], 0.0),
        }
    }

    fn respond_to_mixes(
        &self,
        request: &Request,
        profiles: &[Profile],
        fixed_price: f64,
        scope: Scope,
    ) -> Option<BestResponse> {
        let (exact, market) = Self::search(request).filter(|_| scope == Scope::Proof)?;
        Some(exact.best_response_to_mixes(market, profiles, request.firm, fixed_price))
    }

    /// Only an offer that is nearly flat is held back by the least slope, or can be undercut from
    /// below it. Under `sfsp` the least slope is d = 0, and nothing lies below.
    fn excluded_gain(
        &self,
        request: &Request,
        profiles: &[Profile],
        _: f64,
    ) -> Option<ExcludedGain> {
        let ((exact, market), [(_, offers)]) = (Self::search(request)?, profiles) else {
            return None;
        };
        let flat = NEAR_LEAST_SLOPE * FLATTEST * market.demand_slope();
        let has_flat_offer = || market.players().any(|seller| offers[seller].slope <= flat);
        (market.mechanism().has_forward_market() && has_flat_offer()).then(|| {
            let flatter = NEAR_LEAST_SLOPE.recip();
            ExcludedGain::FlatterSlope(exact.gain_below_range(
                market,
                offers,
                request.firm,
                flatter,
            ))
        })
    }
}

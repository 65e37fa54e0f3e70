//! The one way in which the game reaches a market and its provers.

use std::sync::{Mutex, OnceLock};

use equibid_engine::{BestResponse, Engine, ExcludedGain, Profile, Request, Scope};
use equibid_market::{Market, Offer, Outcome, WarmStart};

use crate::rules::{Method, Rules};

/// Gives the prover of one firm of a market.
pub type ChooseProver = fn(&Market, usize) -> &'static dyn Engine;

/// A market, with the engines that solve one firm's problem in it.
///
/// Firms are counted from 0, and `offers` holds one admitted offer for each. A search may use any
/// method, but an equilibrium rests only on [`Model::clear`] and the two that prove.
pub struct Model<'a> {
    market: &'a Market,
    rules: &'a Rules,
    prover: ChooseProver,
    /// The engine that takes the firms' turns, if that is not their prover.
    player: Option<&'a dyn Engine>,
    last_turn: Mutex<Option<WarmStart>>,
    responds_in_parallel: OnceLock<bool>,
}

impl<'a> Model<'a> {
    /// The model of `market`, with proofs as accurate as `rules` need.
    pub fn new(market: &'a Market, rules: &'a Rules, prover: ChooseProver) -> Self {
        let (last_turn, responds_in_parallel) = Default::default();
        Self { market, rules, prover, player: None, last_turn, responds_in_parallel }
    }

    /// The model with another engine to take the firms' turns.
    #[must_use]
    pub fn played_by(self, engine: &'a dyn Engine) -> Self {
        Self { player: Some(engine), ..self }
    }

    /// The model of another market or other rules. Its provers take the turns too.
    pub fn of<'b>(&self, market: &'b Market, rules: &'b Rules) -> Model<'b> {
        Model::new(market, rules, self.prover)
    }

    /// The market.
    pub fn market(&self) -> &'a Market {
        self.market
    }

    /// The operator's clearing at `offers`.
    pub fn clear(&self, offers: &[Offer]) -> Outcome {
        self.market.clear_admitted(offers)
    }

    fn prover(&self, firm: usize) -> &'static dyn Engine {
        (self.prover)(self.market, firm)
    }

    fn request(&self, firm: usize, gap: f64) -> Request<'_> {
        let (market, last_turn) = (self.market, &self.last_turn);
        Request { market, firm, gap, stop: &self.rules.watch.stop, last_turn }
    }

    /// The offer that `firm` moves to in a search, while the others keep theirs. Only the LINGO
    /// loop insists on the best offer where a wide look is far cheaper.
    pub fn respond(&self, offers: &[Offer], firm: usize, scope: Scope) -> BestResponse {
        let is_wide = scope == Scope::Global && self.rules.method != Method::Plain;
        let engine = self.player.unwrap_or_else(|| self.prover(firm));
        let request = self.request(firm, self.rules.gap());
        engine.respond(&request, offers, if is_wide { Scope::Wide } else { scope })
    }

    /// The same against rivals that mix, with the contract settled at a price of 0, if the prover
    /// has a quicker way than a direct search.
    pub fn respond_to_mixes(
        &self,
        profiles: &[Profile],
        firm: usize,
        scope: Scope,
    ) -> Option<BestResponse> {
        let request = self.request(firm, self.rules.mixed_gap());
        self.prover(firm).respond_to_mixes(&request, profiles, 0.0, scope)
    }

    /// The best response of `firm`, with a bound on its profit if one is proven.
    pub fn prove(&self, offers: &[Offer], firm: usize) -> BestResponse {
        self.prover(firm).respond(&self.request(firm, self.rules.gap()), offers, Scope::Proof)
    }

    /// The same against rivals that mix, with the firm's contract settled at `fixed_price`.
    pub fn prove_against_mixes(
        &self,
        profiles: &[Profile],
        firm: usize,
        fixed_price: f64,
    ) -> BestResponse {
        let gap = if profiles.len() == 1 { self.rules.gap() } else { self.rules.mixed_gap() };
        let request = self.request(firm, gap);
        let proven =
            self.prover(firm).respond_to_mixes(&request, profiles, fixed_price, Scope::Proof);
        proven.unwrap_or_else(|| BestResponse::none(profiles[0].1[firm], 0.0))
    }

    /// What `firm` would gain by an offer that the game does not allow.
    pub(crate) fn excluded_gain(
        &self,
        profiles: &[Profile],
        firm: usize,
        fixed_price: f64,
    ) -> Option<ExcludedGain> {
        let request = self.request(firm, self.rules.gap());
        self.prover(firm).excluded_gain(&request, profiles, fixed_price)
    }

    /// Whether responses are the same in whatever order they are computed.
    pub(crate) fn responds_in_parallel(&self) -> bool {
        *self.responds_in_parallel.get_or_init(|| {
            self.market.players().all(|firm| !self.prover(firm).starts_from_last_turn())
        })
    }
}

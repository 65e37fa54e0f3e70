//! The one way in which the game reaches a market.

use equibid_fast_prover::BestResponse;
use equibid_market::{Market, Offer, Outcome};

use crate::{fragility::Fragility, notice::Notice, rules::Rules, solution::Solution};

/// How far a firm looks for a better offer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Among all its offers.
    Global,
    /// Uphill from its present offer, which may cost far less.
    Local,
}

/// A kind of market, with the methods that solve one firm's problem in it.
///
/// Firms are counted from 0, and `offers` holds one admitted offer for each. A search may use any
/// method, but an equilibrium rests only on [`Model::clear`] and the two that prove.
pub trait Model: Sync {
    /// The market's data: its firms, its demand and its first best.
    fn market(&self) -> &Market;

    /// The operator's clearing at `offers`.
    fn clear(&self, offers: &[Offer]) -> Outcome {
        self.market().clear_admitted(offers)
    }

    /// The offer that `firm` moves to in a search, while the others keep theirs.
    fn respond(&self, offers: &[Offer], firm: usize, scope: Scope) -> BestResponse;

    /// The same against rivals that mix, with the contract settled at a price of 0, if the model
    /// has a quicker way than a direct search.
    fn respond_to_mixes(
        &self,
        _profiles: &[(f64, Vec<Offer>)],
        _firm: usize,
    ) -> Option<BestResponse> {
        None
    }

    /// The best response of `firm`, with a proven bound on its profit if the model has one.
    fn prove(&self, offers: &[Offer], firm: usize) -> BestResponse;

    /// The same against rivals that mix. `profiles` are everyone's offers with their probability,
    /// and the firm's contract is settled at `fixed_price`.
    fn prove_against_mixes(
        &self,
        profiles: &[(f64, Vec<Offer>)],
        firm: usize,
        fixed_price: f64,
    ) -> BestResponse;

    /// The same kind of model for another market or other rules. Its prover takes the turns too.
    fn of<'a>(&self, market: &'a Market, rules: &'a Rules) -> Box<dyn Model + 'a>;

    /// An input of the market that the proof does not cover, if there is one.
    fn uncovered(&self) -> Option<&'static str>;

    /// Whether a global response costs far more than a local one, even in a market of modest size.
    fn has_costly_responses(&self) -> bool;

    /// Whether responses are the same in whatever order they are computed.
    fn responds_in_parallel(&self) -> bool {
        true
    }

    /// What each firm's part in an equilibrium rests on.
    fn fragility(&self, offers: &[Offer], outcome: &Outcome) -> Vec<Fragility>;

    /// What the user should know of a result that only this kind of market has.
    fn notices(&self, _solution: &Solution) -> Vec<Notice> {
        Vec::new()
    }

    /// The offers that meet the first-order conditions if every firm runs in every scenario,
    /// where a formula gives them.
    fn closed_form(&self) -> Option<Vec<Offer>> {
        None
    }

    /// The most that `firm` is found to gain by a slope below the range that the proof covers.
    fn gain_below_range(&self, _offers: &[Offer], _firm: usize) -> f64 {
        0.0
    }
}

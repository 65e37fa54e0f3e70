//! What a search needs of an engine: a firm's best response, and a bound on its profit.
//!
//! An [`Engine`] answers a [`Request`] with a [`BestResponse`]. That holds the best offer found,
//! its profit, and a bound on the profit of any offer, if one was proven. A **prover** is an engine
//! whose bounds the certificate accepts. The game depends on this crate, and on no engine.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod response;

use std::sync::{Mutex, atomic::AtomicBool};

use equibid_market::{Market, Offer, WarmStart};
pub use response::{BestResponse, Optimality};

/// Everyone's offers, with their probability.
pub type Profile = (f64, Vec<Offer>);

/// How far a firm looks for a better offer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Uphill from its present offer, which may cost far less than the others.
    Local,
    /// Among all its offers, though it may pass over one where a proof would cost far more.
    Wide,
    /// Among all its offers.
    Global,
    /// The same for the sake of the bound, so that an offer within the gap of the best is enough.
    Proof,
}

/// Whose best response is wanted, and how accurately.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// The market, which has admitted every offer that comes with the request.
    pub market: &'a Market,
    /// The firm, counted from 0.
    pub firm: usize,
    /// The gain that is too small to seek, as a share of first-best welfare.
    pub gap: f64,
    /// Setting it ends the search at once.
    pub stop: &'a AtomicBool,
    /// The clearing of the last turn in this market, from which that of the next is soon reached.
    /// A proof never starts from it, and so does not depend on the search that led to it.
    pub last_turn: &'a Mutex<Option<WarmStart>>,
}

/// A gain from an offer that the game does not allow, and that no bound therefore covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ExcludedGain {
    /// From a slope below the range.
    FlatterSlope(f64),
    /// From marking up the plants at one bus alone.
    OneBus {
        /// The bus, counted from 0.
        bus: usize,
        /// The best rise in the firm's prices there.
        rise: f64,
        /// What that would earn it.
        gain: f64,
    },
}

/// A method for one firm's MPEC.
pub trait Engine: Sync {
    /// The firm's best offer while the others keep theirs.
    fn respond(&self, request: &Request, offers: &[Offer], scope: Scope) -> BestResponse;

    /// The same against rivals that mix, if the engine has a method for that scope. The firm's own
    /// offer is the same in every profile, and its contract is settled at `fixed_price`.
    fn respond_to_mixes(
        &self,
        _request: &Request,
        _profiles: &[Profile],
        _fixed_price: f64,
        _scope: Scope,
    ) -> Option<BestResponse> {
        None
    }

    /// The greatest such gain that is found at those profiles, if it is worth a warning.
    fn excluded_gain(
        &self,
        _request: &Request,
        _profiles: &[Profile],
        _fixed_price: f64,
    ) -> Option<ExcludedGain> {
        None
    }

    /// Whether its turns start from [`Request::last_turn`], and so must be taken in order.
    fn starts_from_last_turn(&self) -> bool {
        false
    }
}

//! The market designs.

use std::{fmt, str::FromStr};

/// How pre-dispatch is set. The rest of Equibid matches on this, so a design that clears in a new
/// way adds a variant, and the compiler then lists every place that must answer.
#[derive(Clone, Copy, Debug)]
pub enum Predispatch {
    /// In a market of its own, against mean demand. Firms choose `a` and `b`.
    ForwardMarket,
    /// As `q = E[y]`, with `f = E[p]`. The operator fixes `b`, and firms choose `a` and `d`.
    ExpectedOutput,
}

/// How the operator clears the market and pays the firms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mechanism {
    /// `ts`: pre-dispatch against mean demand, then a spot market. Pays `f·q + E[p·x]`.
    TwoSettlement,
    /// `ts-spot`: clears as `ts`, but pays all output at the spot price, `E[p·y]`.
    TwoSettlementSpot,
    /// `sfsp`: one stochastic program sets pre-dispatch and deviations. Pays `f·q + E[p·x]`.
    Stochastic,
}

impl Mechanism {
    /// Every mechanism.
    pub const ALL: &[Self] = &[Self::TwoSettlement, Self::TwoSettlementSpot, Self::Stochastic];

    /// The name used in files and on the command line.
    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// Its name, and then the others that are read.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::TwoSettlement => &["ts", "ts1"],
            Self::TwoSettlementSpot => &["ts-spot"],
            Self::Stochastic => &["sfsp"],
        }
    }

    /// Whether pre-dispatch is a market of its own, in which firms choose `b`. Otherwise
    /// `q = E[y]`, the operator fixes `b`, and firms choose `d`.
    #[inline]
    pub fn has_forward_market(self) -> bool {
        match self.predispatch() {
            Predispatch::ForwardMarket => true,
            Predispatch::ExpectedOutput => false,
        }
    }

    /// Whether pre-dispatch is paid the forward price rather than the spot prices.
    pub fn pays_forward_price(self) -> bool {
        match self {
            Self::TwoSettlement | Self::Stochastic => true,
            Self::TwoSettlementSpot => false,
        }
    }
}

/// For the other crates of Equibid; no part of the stable interface.
#[doc(hidden)]
impl Mechanism {
    /// How pre-dispatch is set.
    #[inline]
    pub fn predispatch(self) -> Predispatch {
        match self {
            Self::TwoSettlement | Self::TwoSettlementSpot => Predispatch::ForwardMarket,
            Self::Stochastic => Predispatch::ExpectedOutput,
        }
    }

    /// Whether pre-dispatch can earn a premium `f − E[p]` other than 0.
    #[inline]
    pub fn pays_premium(self) -> bool {
        self.has_forward_market() && self.pays_forward_price()
    }
}

impl fmt::Display for Mechanism {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that is no mechanism's.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a mechanism: use {names}", names = every_name())]
pub struct UnknownMechanism(String);

fn every_name() -> String {
    let mut names: Vec<_> = Mechanism::ALL.iter().map(|mechanism| mechanism.name()).collect();
    let last = names.pop().unwrap_or_default();
    format!("{} or {last}", names.join(", "))
}

impl FromStr for Mechanism {
    type Err = UnknownMechanism;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let name = text.trim().to_lowercase().replace(['_', ' ', '–', '−'], "-");
        let found = Self::ALL.iter().find(|mechanism| mechanism.names().contains(&name.as_str()));
        found.copied().ok_or_else(|| UnknownMechanism(text.into()))
    }
}

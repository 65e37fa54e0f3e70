//! The market designs.

use std::{fmt, str::FromStr};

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
        match self {
            Self::TwoSettlement => "ts",
            Self::TwoSettlementSpot => "ts-spot",
            Self::Stochastic => "sfsp",
        }
    }

    /// Whether pre-dispatch is a market of its own, in which firms choose `b`. Otherwise
    /// `q = E[y]`, the operator fixes `b`, and firms choose `d`.
    pub fn has_forward_market(self) -> bool {
        self != Self::Stochastic
    }

    /// Whether pre-dispatch is paid the forward price rather than the spot prices.
    pub fn pays_forward_price(self) -> bool {
        self != Self::TwoSettlementSpot
    }
}

impl fmt::Display for Mechanism {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that is no mechanism's.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a mechanism: use ts, ts-spot or sfsp")]
pub struct UnknownMechanism(String);

impl FromStr for Mechanism {
    type Err = UnknownMechanism;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let name = text.trim().to_lowercase().replace(['_', ' ', '–', '−'], "-");
        let name = if name == "ts1" { "ts" } else { &name };
        let found = Self::ALL.iter().find(|mechanism| mechanism.name() == name);
        found.copied().ok_or_else(|| UnknownMechanism(text.into()))
    }
}

//! One mechanism's result beside another's.

use std::fmt;

use equibid_game::Solution;
use equibid_market::{Economics, Market, Mechanism, Outcome};

/// Differences in welfare under this share of first best count as none.
pub const LEVEL: f64 = 1e-5;

/// How a mechanism's welfare stands to the first's, over all the equilibria found of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ranking {
    /// Every one has more welfare than every one of the first.
    Higher,
    /// Every one has less.
    Lower,
    /// All have the same.
    Same,
    /// It depends on which equilibria are compared.
    Depends,
}

impl Ranking {
    /// Every ranking.
    pub const ALL: &[Self] = &[Self::Higher, Self::Lower, Self::Same, Self::Depends];

    /// The name used in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Higher => "higher",
            Self::Lower => "lower",
            Self::Same => "same",
            Self::Depends => "depends",
        }
    }

    /// The ranking for the least and the greatest difference, of which those within `level` are none.
    pub(crate) fn of((least, most): (f64, f64), level: f64) -> Self {
        if least > level {
            Self::Higher
        } else if most < -level {
            Self::Lower
        } else if least >= -level && most <= level {
            Self::Same
        } else {
            Self::Depends
        }
    }
}

impl fmt::Display for Ranking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A result less that of the same case under the first mechanism. Both are proven equilibria.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Versus {
    /// The first mechanism.
    pub mechanism: Mechanism,
    /// Which has the higher welfare, over all the equilibria found of each.
    pub ranking: Ranking,
    /// The least and the greatest difference in welfare over those.
    pub welfare_range: (f64, f64),
    /// The difference in welfare between the two results' own equilibria.
    pub welfare: f64,
    /// The same, as a share of first-best welfare.
    pub efficiency: f64,
    /// The difference in consumer surplus.
    pub consumer_surplus: f64,
    /// The difference in producer profit.
    pub producer_profit: f64,
    /// The difference in deviation cost.
    pub deviation_cost: f64,
    /// The difference in f.
    pub forward_price: f64,
}

/// A solution, with its economics.
pub(crate) type Side<'a> = (&'a Solution, &'a Economics);

/// The least and the most welfare among a solution's equilibria, or its own.
pub fn welfare_range(solution: &Solution) -> (f64, f64) {
    solution
        .range(Outcome::welfare)
        .unwrap_or((solution.outcome.welfare(), solution.outcome.welfare()))
}

impl Versus {
    /// No difference, for a reader to fill in; no part of the stable interface.
    #[doc(hidden)]
    pub fn level(mechanism: Mechanism) -> Self {
        Self {
            mechanism,
            ranking: Ranking::Same,
            welfare_range: (0.0, 0.0),
            welfare: 0.0,
            efficiency: 0.0,
            consumer_surplus: 0.0,
            producer_profit: 0.0,
            deviation_cost: 0.0,
            forward_price: 0.0,
        }
    }

    /// It with the ranking that its range gives.
    pub(crate) fn ranked(self, market: &Market) -> Self {
        Self {
            ranking: Ranking::of(self.welfare_range, LEVEL * market.first_best_welfare()),
            ..self
        }
    }

    /// `other` less `first`, which is of `market`, if both are proven.
    pub(crate) fn new(market: &Market, first: Side, other: Side) -> Option<Self> {
        let less = |figure: fn(Side) -> f64| figure(other) - figure(first);
        let (least, most) = welfare_range(other.0);
        let (first_least, first_most) = welfare_range(first.0);
        let versus = Self {
            welfare_range: (least - first_most, most - first_least),
            welfare: less(|(solution, _)| solution.outcome.welfare()),
            efficiency: less(|(_, economics)| economics.efficiency.unwrap_or(0.0)),
            consumer_surplus: less(|(_, economics)| economics.consumer_surplus),
            producer_profit: less(|(_, economics)| economics.producer_profit),
            deviation_cost: less(|(_, economics)| economics.deviation_cost),
            forward_price: less(|(solution, _)| solution.outcome.forward_price()),
            ..Self::level(market.mechanism())
        };
        (first.0.status.is_proven() && other.0.status.is_proven()).then(|| versus.ranked(market))
    }
}

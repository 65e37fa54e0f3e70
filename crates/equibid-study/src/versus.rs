//! One mechanism's result beside another's.

use std::fmt;

use equibid_game::Solution;
use equibid_market::{Mechanism, Outcome};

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

    /// The ranking for the least and the greatest difference, of which those within `level` are
    /// none.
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
    /// Whether `ranking` is proven over all the pure-strategy equilibria of both. Those found prove
    /// [`Ranking::Depends`], and any other takes
    /// [`Settings::all_equilibria`](crate::Settings::all_equilibria).
    pub proven: bool,
    /// The least and the greatest difference in welfare over those.
    pub welfare_range: (f64, f64),
    /// Where `ranking` is [`Ranking::Depends`] and the results are ordinary ones: the ranking over
    /// the robust equilibria, unless either mechanism has none.
    pub robust_ranking: Option<Ranking>,
    /// The least and the greatest difference in welfare over those.
    pub robust_welfare_range: Option<(f64, f64)>,
    /// The least and the most welfare of this mechanism's equilibria, on which `ranking` rests.
    /// Results that were stored before release 0.4 lack this and the next three.
    pub own_welfare: Option<(f64, f64)>,
    /// The same for the first mechanism.
    pub other_welfare: Option<(f64, f64)>,
    /// The least and the most welfare of this mechanism's robust equilibria, on which
    /// `robust_ranking` rests, if they were sought and found.
    pub own_robust_welfare: Option<(f64, f64)>,
    /// The same for the first mechanism.
    pub other_robust_welfare: Option<(f64, f64)>,
    /// Whether the robust equilibria were sought; no part of the stable interface.
    #[doc(hidden)]
    pub has_sought_robust: bool,
    /// Under [`Settings::robust`](crate::Settings::robust): whether both results are robust. If
    /// not, `ranking` is no robust ranking.
    pub robust: Option<bool>,
    /// The difference in welfare between the two results' own equilibria.
    pub welfare: f64,
    /// The same, as a share of first-best welfare.
    pub efficiency: f64,
    /// The difference in consumer surplus.
    pub consumer_surplus: f64,
    /// The difference in producer profit.
    pub producer_profit: f64,
    /// The difference in congestion rent, on a network.
    pub congestion_rent: Option<f64>,
    /// The difference in deviation cost.
    pub deviation_cost: f64,
    /// The difference in f.
    pub forward_price: f64,
}

/// The equilibria that a ranking is taken over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Basis {
    /// The robust ones, where the ranking over all those found depends on the equilibrium.
    RobustFirst,
    /// All those that the results list.
    AllFound,
}

impl Basis {
    /// The ranking on this basis, with its range. There is none if robust results were asked for
    /// and one is not.
    pub fn rank(self, versus: &Versus) -> Option<(Ranking, (f64, f64))> {
        let robust = versus.robust_ranking.zip(versus.robust_welfare_range);
        let ranking = robust.filter(|_| self == Self::RobustFirst);
        (versus.robust != Some(false))
            .then(|| ranking.unwrap_or((versus.ranking, versus.welfare_range)))
    }
}

/// The least and the greatest difference between a value in one range and a value in `first`.
pub(crate) fn difference(own: (f64, f64), first: (f64, f64)) -> (f64, f64) {
    (own.0 - first.1, own.1 - first.0)
}

/// The least and the most welfare among a solution's equilibria, or its own.
pub fn welfare_range(solution: &Solution) -> (f64, f64) {
    let own = solution.outcome.welfare();
    solution.range(Outcome::welfare).unwrap_or((own, own))
}

/// No difference from a mechanism, to be filled in.
pub fn no_difference(mechanism: Mechanism) -> Versus {
    Versus {
        mechanism,
        ranking: Ranking::Same,
        proven: false,
        welfare_range: (0.0, 0.0),
        robust_ranking: None,
        robust_welfare_range: None,
        own_welfare: None,
        other_welfare: None,
        own_robust_welfare: None,
        other_robust_welfare: None,
        has_sought_robust: false,
        robust: None,
        welfare: 0.0,
        efficiency: 0.0,
        consumer_surplus: 0.0,
        producer_profit: 0.0,
        congestion_rent: None,
        deviation_cost: 0.0,
        forward_price: 0.0,
    }
}

/// A difference with its rankings, which follow from its ranges and first-best welfare.
pub fn ranked(versus: Versus, first_best: f64) -> Versus {
    let rank = |range| Ranking::of(range, LEVEL * first_best);
    let robust_ranking = versus.robust_welfare_range.map(rank);
    Versus { ranking: rank(versus.welfare_range), robust_ranking, ..versus }
}

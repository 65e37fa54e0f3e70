//! What the user should know of a result, as data. The crate `equibid` puts it into words.

use equibid_duopoly::NotCovered;
use equibid_market::Offer;

use crate::rules::Method;

/// A firm's move to a better offer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Deviation {
    /// The firm, counted from 0.
    pub firm: usize,
    /// Its better offer.
    pub offer: Offer,
    /// What that earns above its present one.
    pub gain: f64,
}

/// Why a bound on regret is above the tolerance, though no better offer was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Looseness {
    /// The prover met its work limit.
    WorkLimit,
    /// The allowance for rounding is too large.
    Rounding,
}

/// An end of the range of the slope that firms choose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlopeEnd {
    /// `b = 10⁻⁶·Z`.
    FlatOffer,
    /// `d = 0`.
    NoDeviationSlope,
    /// `10⁶·Z`.
    FixedQuantity,
}

/// Something that the game noticed. Firms are counted from 0.
#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    /// The loop repeats itself with this period, in turns.
    Cycle(usize),
    /// This method met its limit.
    RanOut(Method),
    /// A firm gains more than the tolerance.
    Gain(Deviation),
    /// No firm is known to gain, but that is not proven.
    LooseBound {
        /// Why not.
        cause: Looseness,
        /// The regret allowed, in money.
        allowed: f64,
    },
    /// These firms earn the same with other offers.
    Tie(Vec<usize>),
    /// These firms hold a price at a bend in a rival's supply.
    Kink(Vec<usize>),
    /// This firm would gain this much by an offer flatter than the range of slopes allows.
    FlatterGains(usize, f64),
    /// This firm's gain is within the tolerance, but is a large share of its own best profit.
    SmallFirmGains(Deviation),
    /// Other prices clear the network too, and the rule of least squares chose among them.
    OtherPrices,
    /// A firm would gain by marking up its plants at one bus alone, which its offer cannot do.
    BusMarkup {
        /// The firm.
        firm: usize,
        /// The bus, counted from 0.
        bus: usize,
        /// The best rise in its prices there.
        rise: f64,
        /// What that would earn it.
        gain: f64,
    },
    /// A robust equilibrium was asked for, and none was found.
    NoRobustFound,
    /// None could be sought: the market is too large to take a tremble's scenarios.
    TooLargeToTremble,
    /// The equilibrium is a mixed one.
    Mixed,
    /// Each firm makes one offer, and those pass the mixed tolerance.
    Approximate,
    /// The firms mix, but their regret is above the mixed tolerance.
    MixFallsShort,
    /// No mixed equilibrium was sought.
    TryMixed,
    /// None was found either.
    NoMixFound,
    /// All equilibria were asked for, but the market is not one for that search.
    NotCovered(NotCovered),
    /// That search ran out of work, or ended with cells that it could neither discard nor prove.
    NotClosed,
    /// It has proven that there is no pure-strategy equilibrium.
    NoPureEquilibrium,
    /// It has proven that there is no exact one, though the offers pass the tolerance.
    OnlyApproximate,
    /// The solution lists several equilibria.
    SeveralEquilibria,
    /// These firms' slopes are on an end of their range.
    SlopeAtEnd(SlopeEnd, Vec<usize>),
}

impl Notice {
    /// A name that notices of one kind share.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Cycle(_) => "cycle",
            Self::RanOut(_) => "ran-out",
            Self::Gain(_) => "gain",
            Self::LooseBound { .. } => "loose-bound",
            Self::Tie(_) => "tie",
            Self::Kink(_) => "kink",
            Self::FlatterGains(..) => "flatter-gains",
            Self::SmallFirmGains(_) => "small-firm-gains",
            Self::NoRobustFound => "no-robust-found",
            Self::OtherPrices => "other-prices",
            Self::BusMarkup { .. } => "bus-markup",
            Self::TooLargeToTremble => "too-large-to-tremble",
            Self::Mixed => "mixed",
            Self::Approximate => "approximate",
            Self::MixFallsShort => "mix-falls-short",
            Self::TryMixed => "try-mixed",
            Self::NoMixFound => "no-mix-found",
            Self::NotCovered(_) => "not-covered",
            Self::NotClosed => "not-closed",
            Self::NoPureEquilibrium => "no-pure-equilibrium",
            Self::OnlyApproximate => "only-approximate",
            Self::SeveralEquilibria => "several-equilibria",
            Self::SlopeAtEnd(..) => "slope-at-end",
        }
    }
}

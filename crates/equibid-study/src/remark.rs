//! What the user should know of a record, as data. The `equibid` crate puts it into words.

use equibid_game::{Deviation, Notice, Status};
use equibid_market::Adjustment;

use crate::compare::Difference;

/// Why an equilibrium does not count as robust.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NotRobust {
    /// A firm would rather have made another offer.
    Regretted(Deviation),
    /// The market is too large to take a tremble's scenarios as well, so nothing is known.
    TooLarge,
}

/// A way in which the two engines differ. Firms are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Disagreement {
    /// On a firm's best profit.
    Profit {
        /// The firm.
        firm: usize,
        /// The exact engine's.
        exact: f64,
        /// The big-M engine's.
        big_m: f64,
        /// LINGO's code for how the big-M engine ended.
        ending: u32,
    },
    /// The other engine ends with this status.
    Status(Status),
    /// The other engine reaches another proven equilibrium.
    Outcome {
        /// Its f.
        forward_price: f64,
        /// Its welfare.
        welfare: f64,
    },
    /// What the other engine found is at odds with the claim about all equilibria.
    AllEquilibria,
}

/// Something about the result that a workbook records.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Finding {
    /// There is none.
    Missing,
    /// A value does not follow from the recorded offers. It stands beside what they give.
    Stray(Difference),
    /// No offers are recorded, and a figure differs from Equibid's, or that result is not proven.
    Unconfirmed(Option<Difference>),
    /// The offers beside the recorded figures were taken as starting offers.
    StartingOffers,
    /// A firm gains by leaving its recorded offer.
    Gain(Deviation),
    /// The recorded equilibrium is not the robust one.
    NotRobust(NotRobust),
    /// No exact equilibrium has the welfare of the recorded offers.
    OutsideBounds {
        /// That welfare.
        welfare: f64,
        /// The bounds on that of every equilibrium.
        bounds: (f64, f64),
    },
    /// The recorded offers pass as another equilibrium, but all exact ones have one outcome.
    OnlyOneOutcome,
    /// A profit or welfare follows the misprint in SFSP's listing.
    Misprint,
    /// The offers that were judged are not the recorded ones, but round to them.
    Rounded,
    /// The loop took all of its turns.
    RanIntoMaxRep(usize),
    /// `st1` and `st2`, where they are not 0.
    Endings([Option<f64>; 2]),
}

/// Something that the user should know of a record.
#[derive(Clone, Debug, PartialEq)]
pub enum Remark {
    /// Of the recorded result.
    Recorded(Finding),
    /// Of the search.
    Search(Notice),
    /// The equilibrium that was checked is not robust.
    NotRobust(NotRobust),
    /// The first mechanism's result is not robust, and so neither is the ranking against it.
    FirstNotRobust,
    /// Validation changed the case.
    Adjusted(Adjustment),
    /// An M cuts off a best response.
    SmallBigM {
        /// Whether it is the user's flag, as against the workbook's `MyBigM`.
        forced: bool,
        /// Its value.
        limit: f64,
        /// The firm, counted from 0.
        firm: usize,
        /// The M that the best response needs.
        needed: f64,
    },
    /// The workbook's `MyBigM` means nothing in a case that has this.
    UnusedBigM(&'static str),
    /// Of the cross-check.
    Engines(Disagreement),
    /// The big-M engine met a limit or a solver's failure.
    EngineStopped,
    /// A stored result claims an equilibrium that the certificate does not grant.
    ProofLost,
    /// A check used this tolerance, which the result stored.
    StoredTolerance(f64),
    /// A check failed of a result that was stored with this regret, as a share of first-best
    /// welfare, which is above the tolerance of the check.
    LooserProof(f64),
    /// A sentence that came with the file.
    Read(String),
}

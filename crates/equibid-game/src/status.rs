//! What is known of a set of offers.

use std::fmt;

/// What is known of a set of offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// No firm can gain more than the tolerance. This is proven.
    Equilibrium,
    /// The offers settled, but the bound on regret is above the tolerance.
    Unproven,
    /// The firms' best responses repeat for ever.
    Cycle,
    /// The search ended without an equilibrium. One may exist all the same.
    NotFound,
    /// The offers that were checked leave a firm a gain above the tolerance.
    NotAnEquilibrium,
    /// The case could not be read, or a number in it is out of range.
    Invalid,
    /// Firms draw their offers from lists, and none can gain more than the mixed tolerance. This is
    /// proven.
    MixedEquilibrium,
}

impl Status {
    /// Every status.
    pub const ALL: &[Self] = &[
        Self::Equilibrium,
        Self::Unproven,
        Self::Cycle,
        Self::NotFound,
        Self::NotAnEquilibrium,
        Self::Invalid,
        Self::MixedEquilibrium,
    ];

    /// Whether it is an equilibrium of either kind.
    pub fn is_proven(self) -> bool {
        matches!(self, Self::Equilibrium | Self::MixedEquilibrium)
    }

    /// The name used in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Equilibrium => "equilibrium",
            Self::Unproven => "unproven",
            Self::Cycle => "cycle",
            Self::NotFound => "not-found",
            Self::NotAnEquilibrium => "not-an-equilibrium",
            Self::Invalid => "invalid",
            Self::MixedEquilibrium => "mixed-equilibrium",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

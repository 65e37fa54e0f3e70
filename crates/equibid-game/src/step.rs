//! The names of the stages, as results give them in `found_by` and in a trace.

/// Declares [`Step`] from one row for each stage: its documentation, its variant and its name.
macro_rules! steps {
    ($($(#[$doc:meta])+ $variant:ident $name:literal,)+) => {
        /// A stage of the search.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Step {
            $($(#[$doc])+ $variant,)+
        }

        impl Step {
            /// Every stage that a result can name, in the order in which they were added to
            /// Equibid.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name used in results.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }
    };
}

steps! {
    /// The LINGO loop.
    Loop "loop",
    /// Anderson acceleration from where the loop settled.
    Polish "polish",
    /// Rounds of best responses, with Anderson acceleration.
    Anderson "anderson",
    /// The closed form for firms that all run, as a last resort. Only stored results name it.
    Candidate "candidate",
    /// Rounds of best responses, each taken only in part. Only stored results name it.
    Damping "damping",
    /// Newton steps within a regime.
    Newton "newton",
    /// Another start.
    Restart "restart",
    /// A marginal firm offers flat below its cost, and is priced out.
    Undercut "undercut",
    /// A direct search for the least regret.
    LeastRegret "least-regret",
    /// The search for the least and the most welfare.
    Range "range",
    /// The search for a mixed equilibrium.
    DoubleOracle "double-oracle",
    /// The equilibrium is followed down from a larger operator's b.
    Continuation "continuation",
    /// The search for a robust equilibrium, in a market whose demand trembles.
    Tremble "tremble",
    /// The search for all the equilibria of two firms.
    AllEquilibria "all-equilibria",
}

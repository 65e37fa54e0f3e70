//! One firm's MPEC, for another solver to audit.

mod lng;
mod lp;
mod program;

use equibid_market::{Market, Offer};

use crate::{formulate::Limit, units::Units, wnn::Wnn};
use program::Program;

/// A language for models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelFormat {
    /// The `.lp` format with quadratic terms, for SCIP and Gurobi. CPLEX refuses it as not convex.
    Lp,
    /// A self-contained LINGO `.lng` file.
    Lingo,
}

/// The MPEC of `firm` while its rivals keep `offers`, which the market has admitted.
pub fn export(
    market: &Market,
    offers: &[Offer],
    firm: usize,
    big_m: Option<f64>,
    format: ModelFormat,
) -> String {
    let program = Program::new(Wnn::new(
        market,
        offers,
        firm,
        Units::USERS,
        big_m.map_or(Limit::Derived, Limit::Forced),
    ));
    let lines = match format {
        ModelFormat::Lp => lp::lines(&program),
        ModelFormat::Lingo => lng::lines(&program),
    };
    lines.join("\n") + "\n"
}

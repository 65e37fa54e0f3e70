//! One firm's MPEC, for another solver to audit.

mod lng;
mod lp;
mod network;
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

/// The MPEC of `firm` while its rivals keep `offers`, which the market has admitted. There is
/// none if a network cannot be cleared at them.
pub fn export(
    market: &Market,
    offers: &[Offer],
    firm: usize,
    big_m: Option<f64>,
    format: ModelFormat,
) -> Option<String> {
    let program = if !market.is_at_one_price() {
        network::program(market, offers, firm, big_m)?
    } else {
        let limit = big_m.map_or(Limit::Derived, Limit::Forced);
        Program::new(Wnn::new(market, offers, firm, Units::USERS, limit))
    };
    let lines = match format {
        ModelFormat::Lp => lp::lines(&program),
        ModelFormat::Lingo => lng::lines(&program),
    };
    Some(lines.join("\n") + "\n")
}

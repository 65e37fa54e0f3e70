//! One firm's MPEC, for another solver to audit.

mod header;
mod lng;
mod lp;
mod terms;

use equibid_market::{Market, Offer};

use crate::{
    network::{NetworkBounds, NetworkProblem},
    units::Units,
    wnn::{ChosenM, Wnn},
};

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
    let (header, mpec) = if market.is_at_one_price() {
        let big_m = big_m.map_or(ChosenM::Derived, ChosenM::Forced);
        let model = Wnn::new(market, offers, firm, Units::USERS, big_m);
        (header::of_wnn(&model), model.with_offer())
    } else {
        let problem = NetworkProblem::new(market, offers, firm)?;
        let bounds = NetworkBounds::new(&problem);
        (header::of_network(&problem, &bounds, offers), problem.mpec(&bounds, big_m))
    };
    let lines = match format {
        ModelFormat::Lp => lp::lines(&header, &mpec),
        ModelFormat::Lingo => lng::lines(&header, &mpec),
    };
    Some(lines.join("\n") + "\n")
}

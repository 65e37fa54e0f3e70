//! The operator's program for a case, and what its units stand for.

use std::{ops::Range, sync::Arc};

use equibid_dispatch::{Branch, Clearing, Grid, Markup, Program, WarmStart};

use super::builder::{Builder, Offering};
use crate::{case::Case, firm::Firm, mechanism::Mechanism, merit::MeritOrder, offer::Offer};

/// What a firm is to the operator's program, beside the seller that makes its offer.
#[derive(Clone, Debug)]
pub(super) struct Participant {
    /// Its units that are offered at cost, outside that offer.
    pub at_cost: Range<usize>,
    /// Its mark-up, if it has no choice.
    pub fixed_markup: Option<Markup>,
    pub deviation_cost: f64,
}

/// A unit's true marginal cost up to its limit, in the case's own quantities.
#[derive(Clone, Debug)]
pub(super) enum UnitCost {
    Constant(MeritOrder),
    ByAuction(Vec<MeritOrder>),
}

impl UnitCost {
    #[inline]
    pub fn at(&self, auction: usize) -> &MeritOrder {
        match self {
            Self::Constant(order) => order,
            Self::ByAuction(orders) => &orders[auction],
        }
    }
}

/// A case as the operator's program.
///
/// The program's auctions are the scenarios, and then the forward market if there is one. Its
/// quantities are the case's times Z, and so are its sums of money.
#[derive(Clone, Debug)]
pub struct Nodal {
    pub(super) program: Program,
    pub(super) mechanism: Mechanism,
    pub(super) demand_slope: f64,
    pub(super) has_buses: bool,
    pub(super) scenarios: usize,
    pub(super) firms: Vec<Participant>,
    /// The true cost of each firm's unit.
    pub(super) costs: Vec<UnitCost>,
    /// Under a cap, the units that are the flat part of demand, one for each unit of that.
    pub(super) rationed: Range<usize>,
    /// Each bus's share of demand. They sum to 1.
    pub(super) shares: Vec<f64>,
    /// The solution from which a clearing starts if it has no nearer one.
    pub(super) start: Option<WarmStart>,
}

impl Nodal {
    /// The network of a valid case, unless its reactances leave the flows undetermined.
    pub(crate) fn grid(case: &Case) -> Option<Arc<Grid>> {
        let places = case.bus_places();
        let branch = |line: &crate::network::Line| Branch {
            from: places[line.from_bus.as_str()],
            to: places[line.to_bus.as_str()],
            reactance: line.reactance,
            limit: line.limit.unwrap_or(f64::INFINITY) * case.demand_slope,
        };
        Grid::new(case.buses.len().max(1), case.lines.iter().map(branch).collect()).map(Arc::new)
    }

    /// The programs of a valid case: at the firms' offers, and at first best.
    pub(crate) fn both(case: &Case, grid: &Arc<Grid>) -> [Self; 2] {
        let [mut offered, mut truthful] = [Offering::AsStated, Offering::TrueCosts]
            .map(|offering| Builder::new(case, Arc::clone(grid), offering).build());
        let offers: Vec<_> = case.firms.iter().map(Firm::offer).collect();
        let basis = |nodal: &Self, offers: &[Offer]| Some(nodal.clear(offers, None)?.basis());
        truthful.start = basis(&truthful, &offers);
        let (from, to) = (&truthful.program, &offered.program);
        let has_one_set_of_limits = offered.rationed.is_empty()
            && to.auctions.iter().all(|auction| auction.limits.is(&to.auctions[0].limits));
        offered.start = if has_one_set_of_limits {
            truthful.start.as_ref().map(|basis| basis.carried(from, to))
        } else {
            let near_cost = |firm: &Firm| {
                let cost =
                    if firm.is_cost_plus() { 0.0 } else { firm.merit_order(0.0).price_at(0.0) };
                Offer::new(cost, case.demand_slope, 0.0)
            };
            basis(&offered, &case.firms.iter().map(near_cost).collect::<Vec<_>>())
        };
        [offered, truthful]
    }

    /// The operator's program.
    #[inline]
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The mark-up of each seller, given admitted offers.
    pub fn markups(&self, offers: &[Offer]) -> Vec<Markup> {
        let of = |(seller, offer): (&Participant, &Offer)| {
            seller.fixed_markup.unwrap_or(Markup {
                intercept: offer.intercept,
                slope: offer.slope / self.demand_slope,
                deviation_slope: offer.deviation_slope / self.demand_slope,
            })
        };
        let mut markups: Vec<_> = self.firms.iter().zip(offers).map(of).collect();
        markups.resize(self.program.sellers.len(), Markup::default());
        markups
    }

    /// The clearing at admitted offers, unless rounding derails it.
    pub fn clear(&self, offers: &[Offer], near: Option<&WarmStart>) -> Option<Clearing<'_>> {
        self.program.clear(&self.markups(offers), near.or(self.start.as_ref()))
    }

    /// The forward market's place among the auctions, if there is one.
    #[inline]
    pub fn forward(&self) -> Option<usize> {
        self.mechanism.has_forward_market().then_some(self.scenarios)
    }

    /// Each scenario's place among the auctions, and its probability.
    #[inline]
    pub fn spot(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.program.auctions[..self.scenarios]
            .iter()
            .map(|auction| auction.probability)
            .enumerate()
    }
}

//! A validated case.

use std::sync::{Arc, OnceLock};

use crate::{
    case::{Case, Scenario},
    clearing,
    fault::{CaseError, fault},
    firm::Firm,
    inputs::Field,
    levels::{DemandLevels, Levels},
    mechanism::{Mechanism, Predispatch},
    merit::MeritOrder,
    nodal::Nodal,
    offer::{FLATTEST, Offer, STEEPEST},
    outcome::{Dispatch, Outcome},
    profit::{Costs, contract_settlement},
    supply::Supply,
};

/// Probabilities that miss a sum of 1 by more than this are reported when they are rescaled.
const EXACT_SUM: f64 = 1e-9;
/// A sum that is 1 to rounding is left alone, so that results repeat the user's digits.
const FLOATING_POINT_SUM: f64 = 4.0 * f64::EPSILON;

/// What validation changed in a case.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Adjustment {
    /// The probabilities were rounded, and are rescaled to sum to 1.
    ProbabilitiesRescaled {
        /// Their sum as stated.
        sum: f64,
    },
    /// A slope was outside its range, and is moved to the nearer end.
    SlopeMoved {
        /// The firm, counted from 0.
        firm: usize,
    },
}

/// A valid case, ready to clear any offers.
#[derive(Clone, Debug)]
pub struct Market {
    case: Case,
    demand: DemandLevels,
    /// What [`Market::states`] gives.
    states: usize,
    /// Each firm's true marginal cost.
    fleets: Vec<MeritOrder>,
    /// The same as an offer, with no β below the least slope, where that differs.
    truthful: Vec<Option<MeritOrder>>,
    /// Whether each firm is a price taker. A pass over many firms reads this far sooner than them.
    takes_prices: Vec<bool>,
    start: Vec<Offer>,
    competitive_price: f64,
    competitive_bus_prices: Vec<f64>,
    /// Whether it clears by its merit order, since it has nothing that only the program can clear.
    is_at_one_price: bool,
    /// The operator's program at the firms' offers, and at first best.
    programs: OnceLock<Arc<[Nodal; 2]>>,
    /// The same market without its buses, if they change nothing.
    without_buses: OnceLock<Option<Box<Market>>>,
    /// Each firm's residual supply index on the network.
    pub(crate) network_indices: OnceLock<Vec<Option<f64>>>,
    first_best_welfare: f64,
    adjustments: Vec<Adjustment>,
}

fn programs(case: &Case) -> Result<Arc<[Nodal; 2]>, CaseError> {
    let problem = "have reactances that cancel, or differ too much, for flows to be computed";
    let Some(grid) = Nodal::grid(case) else { return fault(Field::Lines, problem) };
    Ok(Arc::new(Nodal::both(case, &grid)))
}

impl Market {
    /// Validates `case`, and rescales probabilities that were rounded.
    ///
    /// # Errors
    /// The first number that is out of its range, or missing.
    pub fn new(mut case: Case) -> Result<Self, CaseError> {
        case.validate()?;
        let mut adjustments = Vec::new();
        let sum: f64 = case.scenarios.iter().map(|s| s.probability).sum();
        if (sum - 1.0).abs() > EXACT_SUM {
            adjustments.push(Adjustment::ProbabilitiesRescaled { sum });
        }
        if (sum - 1.0).abs() > FLOATING_POINT_SUM {
            case.scenarios.iter_mut().for_each(|s| s.probability /= sum);
        }
        let demand = DemandLevels::new(&case.scenarios);
        let possible = || case.scenarios.iter().filter(|own| own.probability > 0.0).count();
        let states = if case.has_availability() { possible() } else { demand.spot.count() };
        let flattest = FLATTEST * case.demand_slope;
        let fleets: Vec<_> = case.firms.iter().map(|firm| firm.merit_order(0.0)).collect();
        let truthful = |firm: &Firm| {
            let has_flat = firm.own_plants().iter().any(|plant| plant.quadratic_cost < flattest);
            has_flat.then(|| firm.merit_order(flattest))
        };
        let truthful = case.firms.iter().map(truthful).collect();
        let is_at_one_price = !case.is_nodal();
        let mut market = Self {
            is_at_one_price,
            programs: if is_at_one_price { OnceLock::new() } else { programs(&case)?.into() },
            without_buses: OnceLock::new(),
            network_indices: OnceLock::new(),
            competitive_bus_prices: Vec::new(),
            takes_prices: case.firms.iter().map(|firm| firm.price_taker).collect(),
            case,
            demand,
            states,
            fleets,
            truthful,
            start: Vec::new(),
            competitive_price: 0.0,
            first_best_welfare: 0.0,
            adjustments,
        };
        for firm in 0..market.case.firms.len() {
            let stated = market.case.firms[firm].offer();
            let offer = market.admit(stated);
            let moved_b = stated.slope != 0.0 && stated.slope != offer.slope;
            let moved_d =
                offer.deviation_slope > 0.0 && stated.deviation_slope > offer.deviation_slope;
            if (moved_b || moved_d) && market.case.firms[firm].is_player() {
                market.adjustments.push(Adjustment::SlopeMoved { firm });
            }
            market.start.push(offer);
        }
        let first_best = market.first_best();
        market.first_best_welfare = first_best.welfare().max(0.0);
        market.competitive_price = first_best.forward_price();
        market.competitive_bus_prices =
            first_best.buses().iter().map(|bus| bus.forward_price).collect();
        Ok(market)
    }

    /// The case, with its probabilities summing to 1.
    pub fn case(&self) -> &Case {
        &self.case
    }

    /// The market design.
    #[inline]
    pub fn mechanism(&self) -> Mechanism {
        self.case.mechanism
    }

    /// Z.
    #[inline]
    pub fn demand_slope(&self) -> f64 {
        self.case.demand_slope
    }

    /// The firms, in input order.
    #[inline]
    pub fn firms(&self) -> &[Firm] {
        &self.case.firms
    }

    /// The scenarios, in input order.
    #[inline]
    pub fn scenarios(&self) -> &[Scenario] {
        &self.case.scenarios
    }

    /// The case's own offers, with defaults filled in and slopes within their range.
    pub fn starting_offers(&self) -> &[Offer] {
        &self.start
    }

    /// The welfare of the dispatch that knows true costs. Tolerances are shares of it.
    #[inline]
    pub fn first_best_welfare(&self) -> f64 {
        self.first_best_welfare
    }

    /// `E[p]` at first best.
    pub fn competitive_price(&self) -> f64 {
        self.competitive_price
    }

    /// `E[p]` at first best at each bus. It is empty for a case without buses.
    pub fn competitive_bus_prices(&self) -> &[f64] {
        &self.competitive_bus_prices
    }

    /// The dispatch that knows true costs: `sfsp` clearing with every firm a price taker.
    pub fn first_best(&self) -> Outcome {
        if !self.is_at_one_price {
            return self.clear_network(&self.programs()[1], &self.start);
        }
        let firms = self.firms().iter().enumerate();
        let supplies = firms.map(|(firm, inputs)| self.true_supply(firm, inputs.deviation_cost));
        self.clear_merit_order(Mechanism::Stochastic, supplies)
    }

    /// Clears the market at one offer a firm. Slopes out of range are read as the nearer end,
    /// and a price taker's offer is not read.
    ///
    /// # Errors
    /// If the offers are not one a firm, or hold a number that is not finite.
    pub fn clear(&self, offers: &[Offer]) -> Result<Outcome, CaseError> {
        if offers.len() != self.firms().len() {
            let problem =
                format!("number {}, but there are {} offers", self.firms().len(), offers.len());
            return fault(Field::Firms, problem);
        }
        self.case.clone().with_offers(offers).validate()?;
        let offers: Vec<_> = offers.iter().map(|&offer| self.admit(offer)).collect();
        Ok(self.clear_admitted(&offers))
    }
}

/// For the other crates of Equibid; no part of the stable interface.
#[doc(hidden)]
impl Market {
    /// Clears offers that came from [`Market::admit`], one a firm.
    pub fn clear_admitted(&self, offers: &[Offer]) -> Outcome {
        if !self.is_at_one_price {
            return self.clear_network(self.nodal(), offers);
        }
        let supplies = offers.iter().enumerate().map(|(firm, offer)| self.supply(firm, offer));
        self.clear_merit_order(self.mechanism(), supplies)
    }

    fn programs(&self) -> &[Nodal; 2] {
        self.programs.get_or_init(|| programs(&self.case).expect("one bus has no flows to fail"))
    }

    /// The operator's program.
    pub fn nodal(&self) -> &Nodal {
        &self.programs()[0]
    }

    /// Whether it is stated without buses, and every firm offers one line of any slope.
    #[inline]
    pub fn is_at_one_price(&self) -> bool {
        self.is_at_one_price
    }

    /// A market at one price in which any offers clear as they do in this one, if there is one.
    /// Its firms' slopes are all free.
    #[inline]
    pub fn at_one_price(&self) -> Option<&Self> {
        if self.is_at_one_price {
            return Some(self);
        }
        let without_buses = || Self::new(self.case.without_buses()?).ok().map(Box::new);
        self.without_buses.get_or_init(without_buses).as_deref().filter(|own| own.is_at_one_price)
    }

    /// That market, if every firm chooses its slope.
    pub(crate) fn with_free_slopes(&self) -> Option<&Self> {
        self.at_one_price().filter(|_| self.players().all(|firm| !self.firms()[firm].fixed_slope))
    }

    /// That market, if its firms are also those of the paper.
    pub fn of_the_paper(&self) -> Option<&Self> {
        self.with_free_slopes().filter(|market| market.firms().iter().all(Firm::is_plain))
    }

    /// Whether other prices would clear the buses at admitted offers, with the same dispatch.
    pub fn has_other_prices(&self, offers: &[Offer]) -> bool {
        !self.is_at_one_price
            && self.nodal().clear(offers, None).is_some_and(|at| at.has_other_prices())
    }

    fn clear_network(&self, nodal: &Nodal, offers: &[Offer]) -> Outcome {
        let cleared = nodal.clear(offers, None);
        cleared.map_or_else(|| self.settle(self.mechanism(), None), |at| nodal.outcome(&at))
    }

    fn clear_merit_order<'a>(
        &self,
        mechanism: Mechanism,
        supplies: impl Iterator<Item = Supply<'a>> + Clone,
    ) -> Outcome {
        let dispatch = clearing::clear(&self.case, &self.demand, mechanism.predispatch(), supplies);
        self.settle(mechanism, dispatch)
    }

    /// The accounts of a dispatch at one price, or of a market that did not clear.
    fn settle(&self, mechanism: Mechanism, dispatch: Option<Dispatch>) -> Outcome {
        let dispatch = dispatch.unwrap_or_else(|| Dispatch::unknown(&self.case));
        Outcome::new(&self.case, &self.fleets, mechanism, dispatch)
    }

    /// The mean of a figure that is given by scenario.
    pub fn mean(&self, by_scenario: &[f64]) -> f64 {
        self.scenarios().iter().zip(by_scenario).map(|(s, figure)| s.probability * figure).sum()
    }

    /// A firm's profit, with its contract settled at `fixed_price`.
    pub fn settled_profit(&self, outcome: &Outcome, firm: usize, fixed_price: Option<f64>) -> f64 {
        let rise = fixed_price.map_or(0.0, |fixed| self.expected_price(outcome) - fixed);
        outcome.profits()[firm] + contract_settlement(self.firms()[firm].contract, rise)
    }

    fn true_supply(&self, firm: usize, deviation_slope: f64) -> Supply<'_> {
        Supply::of_costs(
            self.truthful[firm].as_ref().unwrap_or(&self.fleets[firm]),
            deviation_slope,
        )
    }

    /// The curve that a firm hands in: its admitted offer, or a price taker's true cost.
    #[inline]
    pub fn supply(&self, firm: usize, offer: &Offer) -> Supply<'_> {
        match (self.takes_prices[firm], self.mechanism().predispatch()) {
            (false, _) => Supply::of_offer(offer, self.fleets[firm].capacity()),
            (true, Predispatch::ForwardMarket) => self.true_supply(firm, 0.0),
            (true, Predispatch::ExpectedOutput) => {
                self.true_supply(firm, self.case.firms[firm].deviation_cost)
            }
        }
    }

    /// The true marginal cost of the plants in a firm's offer, at their whole capacity.
    #[inline]
    pub fn fleet(&self, firm: usize) -> &MeritOrder {
        &self.fleets[firm]
    }

    /// The quadratic that is a firm's true cost at an output.
    #[inline]
    pub fn costs(&self, firm: usize, output: f64) -> Costs {
        self.fleets[firm].piece_at(output).costs(self.case.firms[firm].deviation_cost)
    }

    /// The firms that choose their offers.
    pub fn players(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.firms().len()).filter(|&firm| self.firms()[firm].is_player())
    }

    /// What validation changed.
    pub fn adjustments(&self) -> &[Adjustment] {
        &self.adjustments
    }

    /// How many scenarios can occur. Without any availability, those with the same Y count once.
    pub fn states(&self) -> usize {
        self.states
    }

    /// The levels of demand in the spot market. With an availability or a bus's own Y, a level is
    /// not the whole of a scenario.
    #[inline]
    pub fn spot_levels(&self) -> &Levels {
        &self.demand.spot
    }

    /// Demand in the forward market: one level, at `E[Y]`.
    #[inline]
    pub fn forward_levels(&self) -> &Levels {
        &self.demand.forward
    }

    /// `offer` with its slopes within their range, and no `d` where the mechanism has none.
    #[inline]
    pub fn admit(&self, offer: Offer) -> Offer {
        let z = self.demand_slope();
        let deviation_slope = match self.mechanism().predispatch() {
            Predispatch::ForwardMarket => 0.0,
            Predispatch::ExpectedOutput => offer.deviation_slope.clamp(0.0, STEEPEST * z) + 0.0,
        };
        Offer::new(offer.intercept, offer.slope.clamp(FLATTEST * z, STEEPEST * z), deviation_slope)
    }

    /// The least and the greatest `b + d` open to a firm that now offers `present`.
    #[inline]
    pub fn spot_slope_range(&self, present: &Offer) -> (f64, f64) {
        let z = self.demand_slope();
        match self.mechanism().predispatch() {
            Predispatch::ForwardMarket => (FLATTEST * z, STEEPEST * z),
            Predispatch::ExpectedOutput => (present.slope, present.slope + STEEPEST * z),
        }
    }

    /// The admitted offer, of a firm that now offers `present`, whose spot supply curve has the
    /// slope `b + d` and passes through the point (`predispatch`, `price`).
    #[inline]
    pub fn offer_through(
        &self,
        present: &Offer,
        predispatch: f64,
        price: f64,
        spot_slope: f64,
    ) -> Offer {
        let mut offer = self.admit(match self.mechanism().predispatch() {
            Predispatch::ForwardMarket => Offer::new(0.0, spot_slope, 0.0),
            Predispatch::ExpectedOutput => {
                Offer::new(0.0, present.slope, spot_slope - present.slope)
            }
        });
        offer.intercept = price - offer.slope * predispatch;
        offer
    }
}

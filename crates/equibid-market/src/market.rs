//! A validated case.

use crate::{
    case::{Case, Scenario},
    clearing,
    firm::Firm,
    inputs::Field,
    levels::{Demand, Levels},
    mechanism::{Mechanism, Predispatch},
    offer::{FLATTEST, Offer, STEEPEST},
    outcome::Outcome,
    validate::{CaseError, fault},
};

/// Probabilities that miss a sum of 1 by more than this are reported when they are rescaled.
const EXACT_SUM: f64 = 1e-9;
/// A sum that is 1 to rounding is left alone, so that results repeat the user's digits.
const ROUNDED_SUM: f64 = 4.0 * f64::EPSILON;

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
    demand: Demand,
    start: Vec<Offer>,
    first_best_welfare: f64,
    adjustments: Vec<Adjustment>,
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
        if (sum - 1.0).abs() > ROUNDED_SUM {
            case.scenarios.iter_mut().for_each(|s| s.probability /= sum);
        }
        let demand = Demand::new(&case.scenarios);
        let mut market =
            Self { case, demand, start: Vec::new(), first_best_welfare: 0.0, adjustments };
        for firm in 0..market.case.firms.len() {
            let stated = market.case.firms[firm].offer();
            let offer = market.admit(stated);
            let moved_b = stated.slope != 0.0 && stated.slope != offer.slope;
            let moved_d =
                offer.deviation_slope > 0.0 && stated.deviation_slope > offer.deviation_slope;
            if moved_b || moved_d {
                market.adjustments.push(Adjustment::SlopeMoved { firm });
            }
            market.start.push(offer);
        }
        market.first_best_welfare = market.first_best().welfare().max(0.0);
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

    /// The dispatch that knows true costs: `sfsp` clearing at `a = α`, `b = β`, `d = δ`.
    pub fn first_best(&self) -> Outcome {
        let flattest = FLATTEST * self.demand_slope();
        let truthful =
            |f: &Firm| Offer::new(f.linear_cost, f.quadratic_cost.max(flattest), f.deviation_cost);
        let offers: Vec<_> = self.firms().iter().map(truthful).collect();
        clearing::clear(&self.case, &self.demand, Mechanism::Stochastic, &offers)
    }

    /// Clears the market at one offer a firm. Slopes out of range are read as the nearer end.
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
        clearing::clear(&self.case, &self.demand, self.mechanism(), offers)
    }

    /// What validation changed.
    pub fn adjustments(&self) -> &[Adjustment] {
        &self.adjustments
    }

    /// Demand in the spot market.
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
